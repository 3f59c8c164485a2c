"""Where a constraint on one variable provably fails, right up to its multiple roots."""

import itertools
import math
from collections import deque
from collections.abc import Iterable

from gopt.model.model import Model
from gopt.multiple_roots.expansion import Expansion
from gopt.multiple_roots.series import Interval, Series, Unknown, between, iv
from gopt.multiple_roots.zones import Piece, joined
from gopt.presolve.budget import POLL_WORK, Budget

DEGREE = 8  # a root of higher multiplicity is closed in on slowly
FINEST = 2.0**-40  # relative
MAX_OPEN = 64  # pieces: with more, the roots are not isolated, as for an identity or rounded data
MAX_WORK = 4000  # pieces times operations, in one model: a few seconds


class Gaps:
    def __init__(self, budget: Budget) -> None:
        self._budget, self._work_left = budget, MAX_WORK

    def __call__(self, curve: Model, zones: Iterable[Piece]) -> list[Piece]:
        """Closed intervals within the zones, at no point of which the curve's constraint holds."""
        (row,) = curve.constraints
        expansion, allowed = Expansion(curve.graph, row.body), between(row.lower, row.upper)
        pieces, failing = deque(zones), []
        while 0 < len(pieces) <= MAX_OPEN and self._work_left > 0:
            self._budget.spend(POLL_WORK)  # a piece is slow, so each polls the time limit
            self._work_left -= len(expansion)
            low, high = piece = pieces.popleft()
            values = taylor_range(expansion, piece)
            if values.b < allowed.a or values.a > allowed.b:
                failing.append(piece)
            elif values not in allowed and high - low > FINEST * max(1.0, abs(low)):
                middle = 0.5 * low + 0.5 * high
                pieces += [(low, middle), (middle, high)]
        return joined(failing)


def taylor_range(expansion: Expansion, piece: Piece) -> Interval:
    """Encloses an expression on a piece; it is everything if the expression may not be smooth there.

    Taylor's polynomial at the left end, with Lagrange's remainder as its last coefficient, lies between its
    Bernstein coefficients. Those have one sign on any piece beside a multiple root, however near.
    """
    low, high = piece
    try:
        at_end = expansion.series({0: Series([iv.mpf(low), iv.one], DEGREE)}, DEGREE)
        overall = expansion.series({0: Series([between(low, high), iv.one], DEGREE + 1)}, DEGREE + 1)
    except Unknown:
        return between(-math.inf, math.inf)
    taylor, width = [*(at_end[degree] for degree in range(DEGREE)), overall[DEGREE]], iv.mpf(high) - low
    sums = [each * width**degree / math.comb(DEGREE, degree) for degree, each in enumerate(taylor)]
    bernstein = []
    while sums:  # Pascal's triangle
        bernstein.append(sums[0])
        sums = [left + right for left, right in itertools.pairwise(sums)]
    return iv.mpf([min(each.a for each in bernstein), max(each.b for each in bernstein)])
