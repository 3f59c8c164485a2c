"""Where a constraint on one variable provably fails, right up to its multiple roots."""

import itertools
import math
from collections import deque
from collections.abc import Iterable

from flint import arb

from gopt.model.model import Model
from gopt.model.rounded import least, most
from gopt.presolve.budget import POLL_WORK, Budget
from gopt.presolve.multiple_roots.balls import BITS, number
from gopt.presolve.multiple_roots.expansion import Expansion, Unknown
from gopt.presolve.multiple_roots.zones import Piece, joined
from gopt.runtime.precision import working_precision

DEGREE = 8  # a root of higher multiplicity is closed in on slowly
FINEST = 2.0**-40  # relative
MAX_OPEN = 64  # pieces: with more, the roots are not isolated, as for an identity or rounded data
MAX_WORK = 4000  # pieces times operations, in one model: a few seconds


class Gaps:
    def __init__(self, budget: Budget) -> None:
        self._budget, self._work_left = budget, MAX_WORK

    @working_precision(BITS)
    def __call__(self, curve: Model, zones: Iterable[Piece]) -> list[Piece]:
        """Closed intervals within the zones, at no point of which the curve's constraint holds."""
        (row,) = curve.constraints
        expansion = Expansion(curve.graph, row.body)
        lower, upper = number(least(row.lower)), number(most(row.upper))
        pieces, failing = deque(zones), []
        while 0 < len(pieces) <= MAX_OPEN and self._work_left > 0:
            self._budget.spend(POLL_WORK)  # a piece is slow, so each polls the time limit
            self._work_left -= len(expansion)
            low, high = piece = pieces.popleft()
            values = bernstein_coefficients(expansion, piece)
            may_fail = not all(lower <= each <= upper for each in values)
            if all(each < lower for each in values) or all(each > upper for each in values):
                failing.append(piece)
            elif may_fail and high - low > FINEST * max(1.0, abs(low)):
                middle = 0.5 * low + 0.5 * high
                pieces += [(low, middle), (middle, high)]
        return joined(failing)


@working_precision(BITS)
def bernstein_coefficients(expansion: Expansion, piece: Piece) -> list[arb]:
    """An expression lies between the least and the greatest on a piece. NaN if it may not be smooth there.

    They are those of Taylor's polynomial at the left end, with Lagrange's remainder as its last coefficient.
    They have one sign on any piece beside a multiple root, however near.
    """
    low, high = piece
    try:
        at_end = expansion.coefficients({0: (low, low)}, DEGREE)
        remainder = expansion.coefficients({0: piece}, DEGREE + 1)[DEGREE]
    except Unknown:
        return [arb.nan()]
    taylor, width = [*at_end, remainder], arb(high) - low
    sums = [each * width**degree / math.comb(DEGREE, degree) for degree, each in enumerate(taylor)]
    bernstein = []
    while sums:  # Pascal's triangle
        bernstein.append(sums[0])
        sums = [left + right for left, right in itertools.pairwise(sums)]
    return bernstein
