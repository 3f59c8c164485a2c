"""Sums of two rows in which a free variable cancels (one step of Fourier and Motzkin's elimination).

From y = x^3 and y = x^2, propagation only passes infinite ranges back and forth. Their difference bounds x.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from gopt.model.graph import ONE, ZERO
from gopt.model.model import Constraint, Variable
from gopt.model.rounded import Uncertain
from gopt.presolve.polynomial import Monomial, Polynomial, combination, constant, is_linear

MAX_ROWS = 8  # that are added
MAX_TERMS = 12  # of a row that is used
MAX_USES = 3  # rows that hold the variable

Row = tuple[Constraint, Polynomial]


def combined_rows(variables: Sequence[Variable], rows: list[Row]) -> Iterator[Row]:
    """A row is a polynomial between the sides of a constraint, whose body is unused. Variable i is atom i."""
    return itertools.islice(_combinations(variables, rows), MAX_ROWS)


def _combinations(variables: Sequence[Variable], rows: list[Row]) -> Iterator[Row]:
    free = {index for index, variable in enumerate(variables) if not variable.is_bounded}
    uses: dict[Monomial, list[Row]] = defaultdict(list)
    for row, body in rows:
        if len(body) <= MAX_TERMS and not is_linear(body):
            for atom in sorted(_atoms(body) & free):
                term: Monomial = ((atom, 1),)
                if term in body and not isinstance(body[term], Uncertain):
                    uses[term].append((row, body))
    for term, holders in uses.items():
        if len(holders) > MAX_USES:
            continue
        for first, second in itertools.combinations(holders, 2):
            if total := _cancelled(term, first, second):
                # It pays where the rows pull the same other variable both ways.
                shared = _atoms(first[1]) & _atoms(second[1]) & _atoms(total[1])
                if shared & free and term[0][0] not in shared:
                    yield total


def _cancelled(term: Monomial, first: Row, second: Row) -> Row | None:
    for sign in (ONE, -ONE):
        rising, falling = _at_most_zero(term, first, sign), _at_most_zero(term, second, -sign)
        if rising is not None and falling is not None:
            lower = ZERO if all(row.lower == row.upper for row, _ in (first, second)) else -math.inf
            total = combination([(ONE, rising), (ONE, falling)])
            return replace(first[0], lower=lower, upper=ZERO, implied=True), total
    return None


def _at_most_zero(term: Monomial, holder: Row, coefficient: Fraction) -> Polynomial | None:
    """The row as polynomial <= 0, with this coefficient for the term, if it has the side for that."""
    row, body = holder
    scale = coefficient / body[term]
    side = row.upper if scale > 0 else row.lower
    return combination([(scale, body), (-scale, constant(side))]) if isinstance(side, Fraction) else None


def _atoms(body: Polynomial) -> set[int]:
    return {atom for monomial in body for atom, _ in monomial}
