"""Rows that follow from others, as sums of their multiples. Any multipliers may be proposed."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from gopt.model.graph import ONE, ZERO
from gopt.model.model import Constraint
from gopt.model.rounded import is_nonzero
from gopt.presolve.polynomial import Polynomial, atoms_of, combination, constant, is_linear, product, value_of

Row = tuple[Constraint, Polynomial]  # a polynomial between the sides of a constraint, whose body is unused
Multipliers = dict[int, Polynomial]  # by the index of the row


def row_sums(objective: Polynomial, rows: Sequence[Row], proposals: Iterable[Multipliers]) -> Iterator[Row]:
    """The proposed sums that are valid. A multiplier may use only the model's atoms, which are defined."""
    if not (proposals := list(proposals)):
        return
    defined = atoms_of(objective).union(*(atoms_of(body) for _, body in rows))
    for multipliers in proposals:
        is_defined = all(atoms_of(each) <= defined for each in multipliers.values())
        if is_defined and (total := row_sum(rows, multipliers)):
            yield total


def row_sum(rows: Sequence[Row], multipliers: Multipliers) -> Row | None:
    """The sum of multiplier * (body - side): zero if all rows are equalities, and else at most zero.

    An equality takes any linear multiplier, and an inequality a number, whose sign picks the side.
    None for another multiplier, or if that side is infinite.
    """
    terms = []
    for index, multiplier in multipliers.items():
        (row, body), number = rows[index], value_of(multiplier)
        if _is_equality(row) and is_linear(multiplier):
            side = row.lower
        elif number is not None and is_nonzero(number):
            side = row.upper if number > 0 else row.lower
        else:
            return None
        if not isinstance(side, Fraction):
            return None
        terms.append((ONE, product(multiplier, combination([(ONE, body), (-ONE, constant(side))]))))
    lower = ZERO if all(_is_equality(rows[index][0]) for index in multipliers) else -math.inf
    first, _ = rows[next(iter(multipliers))]
    return replace(first, lower=lower, upper=ZERO, implied=True), combination(terms)


def _is_equality(row: Constraint) -> bool:
    return row.lower == row.upper
