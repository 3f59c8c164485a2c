"""Sums of two rows in which a free variable cancels (one step of Fourier and Motzkin's elimination).

From y = x^3 and y = x^2, propagation only passes infinite ranges back and forth. Their difference bounds x.
This only proposes the multipliers: `row_sums.py` makes the row.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

from gopt.model.graph import ONE
from gopt.model.model import Variable
from gopt.model.rounded import Uncertain
from gopt.presolve.polynomial import Monomial, atoms_of, constant, is_linear
from gopt.presolve.row_sums import Multipliers, Row, row_sum

MAX_ROWS = 8  # that are added
MAX_TERMS = 12  # of a row that is used
MAX_USES = 3  # rows that hold the variable


def cancelling_multipliers(variables: Sequence[Variable], rows: list[Row]) -> Iterator[Multipliers]:
    """Variable i is atom i."""
    return itertools.islice(_combinations(variables, rows), MAX_ROWS)


def _combinations(variables: Sequence[Variable], rows: list[Row]) -> Iterator[Multipliers]:
    free = {index for index, variable in enumerate(variables) if not variable.is_bounded}
    uses: dict[Monomial, list[int]] = defaultdict(list)
    for index, (_, body) in enumerate(rows):
        if len(body) <= MAX_TERMS and not is_linear(body):
            for atom in sorted(atoms_of(body) & free):
                term: Monomial = ((atom, 1),)
                if term in body and not isinstance(body[term], Uncertain):
                    uses[term].append(index)
    for term, holders in uses.items():
        if len(holders) > MAX_USES:
            continue
        for first, second in itertools.combinations(holders, 2):
            one, other = rows[first][1], rows[second][1]
            for sign in (ONE, -ONE):
                multipliers = {first: constant(sign / one[term]), second: constant(-sign / other[term])}
                if total := row_sum(rows, multipliers):
                    # It pays where the rows pull the same other variable both ways.
                    shared = atoms_of(one) & atoms_of(other) & atoms_of(total[1])
                    if shared & free and term[0][0] not in shared:
                        yield multipliers
                    break
