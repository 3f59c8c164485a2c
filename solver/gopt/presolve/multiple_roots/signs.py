"""Proof of a point by changes of sign, which needs no slope and so works at a multiple root.

Give each equality a variable of its own. If each changes sign between the two faces of a box on which its
variable is least and greatest, all of them hold at some point of the box (Poincaré and Miranda).
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from flint import arb

from gopt.model.model import Bound, Constraint, Model, Variable
from gopt.model.rounded import exact, least, most
from gopt.presolve.multiple_roots.balls import BITS, doubles_around, lies_within, number
from gopt.presolve.multiple_roots.expansion import Expansion, Side, Unknown
from gopt.presolve.multiple_roots.order import Order, movable_variables
from gopt.runtime.precision import working_precision

RADII = [Fraction(2) ** power for power in range(-48, -7, 4)]  # relative: where a change of sign is sought
HALVINGS = 64
MAX_CHOICES = 4  # of a variable for one row
MAX_MISSED = 2

Box = Mapping[int, Side]  # with exact ends, as a ball could reach beyond a bound


@working_precision(BITS)
def feasible_box(
    model: Model, point: Sequence[float], order: Order
) -> tuple[list[Side], tuple[float, float]] | None:
    """A box near the point that holds a feasible one, and the objective's range on it."""
    box = {index: _start(variable, point[index]) for index, variable in enumerate(model.variables)}
    solved: dict[int, _Equality] = {}
    try:
        for equality, choices in _equalities(model, box, order):
            for variable in [each for each in choices if each not in solved][:MAX_CHOICES]:
                if (side := equality.bracket(box, variable, model.variables[variable])) is not None:
                    box[variable], solved[variable] = side, equality
                    break
            else:
                return None
        if not _is_proof(model, box, solved):
            return None
        return list(box.values()), doubles_around(Expansion(model.graph, model.objective).over(box))
    except Unknown:
        return None


def _equalities(model: Model, box: Box, order: Order) -> Iterator[tuple["_Equality", list[int]]]:
    """Those of the model. Then a few inequalities that the box, as it is by then, still misses."""
    for row, choices in order:
        yield _Equality(model, row, row.lower), choices
    inequalities = [
        row for row in model.constraints if most(row.lower) < least(row.upper) and not row.implied
    ]
    ranges = ((row, Expansion(model.graph, row.body).over(box)) for row in inequalities)
    missed = ((row, values) for row, values in ranges if not lies_within(values, row.lower, row.upper))
    for row, values in itertools.islice(missed, MAX_MISSED):
        side = row.upper if values >= number(most(row.lower)) else row.lower
        yield _Equality(model, row, side), sorted(movable_variables(model, row))


def _start(variable: Variable, value: float) -> Side:
    """A bound may be a decimal that no double equals."""
    start = Fraction(value) if variable.integer else min(max(Fraction(value), variable.lower), variable.upper)
    return least(start), most(start)


def _is_proof(model: Model, box: Box, solved: Mapping[int, "_Equality"]) -> bool:
    """All that came before only proposed the box. An enclosure over it also shows continuity."""
    for index, variable in enumerate(model.variables):
        low, high = box[index]
        if variable.integer and (index in solved or low != high or low % 1):
            return False
        # A side that was not solved for encloses one number, which `_start` put within the bounds.
        is_exact = index not in solved and not variable.integer and variable.lower <= variable.upper
        if not (is_exact or (most(variable.lower) <= low and high <= least(variable.upper))):
            return False
    equalities = [equality.row for equality in solved.values()]
    for row in model.constraints:
        if not row.implied:
            values = Expansion(model.graph, row.body).over(box)
            if not (any(row is each for each in equalities) or lies_within(values, row.lower, row.upper)):
                return False
    return all(equality.changes_sign(box, variable, box[variable]) for variable, equality in solved.items())


class _Equality:
    """A row, held at one of its sides."""

    def __init__(self, model: Model, row: Constraint, side: Bound) -> None:
        self.row, self._body, self._side = row, Expansion(model.graph, row.body), number(side)

    def changes_sign(self, box: Box, variable: int, side: Side) -> bool:
        first, last = (self._residual(box, variable, end) for end in side)
        return first <= 0 <= last or last <= 0 <= first

    def bracket(self, box: Box, variable: int, bounds: Variable) -> Side | None:
        """A tiny range for the variable, over which the sign changes."""
        centre = _middle(box[variable])
        for radius in RADII:
            reach = radius * max(1, centre, -centre)
            low, high = max(centre - reach, most(bounds.lower)), min(centre + reach, least(bounds.upper))
            # The doubt about a rounded bound may leave nothing of a small radius.
            if low <= high and self.changes_sign(box, variable, (low, high)):
                return self._narrowed(box, variable, (low, high))
        return None

    def _narrowed(self, box: Box, variable: int, side: Side) -> Side:
        for _ in range(HALVINGS):
            middle = _middle(side)
            halves = (side[0], middle), (middle, side[1])
            half = next((each for each in halves if self.changes_sign(box, variable, each)), None)
            if half is None:
                break
            side = half
        # An end that is a root itself is better, as no ball around it overshoots.
        return next(((end, end) for end in side if self._residual(box, variable, end).is_zero()), side)

    def _residual(self, box: Box, variable: int, value: Bound) -> arb:
        return self._body.over({**box, variable: (value, value)}) - self._side


def _middle(side: Side) -> Bound:
    low, high = (end if isinstance(end, float) else exact(end) for end in side)
    return (low + high) / 2
