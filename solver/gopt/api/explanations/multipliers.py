"""Estimates of the multipliers at a point: the duals of the model's linearisation, within a small step.

At a stationary point no step gains anything, and those duals are Lagrange's multipliers. Near one, they
leave the least of the gradient unexplained. Signs, ranges, bounds and degenerate corners need no rules of
their own, and the program is as sparse as the model.
"""

from typing import NamedTuple

import numpy as np

from gopt.api.explanations.first_order import Jacobian, jacobian_at, values_at
from gopt.api.explanations.linear_program import limits_of, solved
from gopt.lp.highs import highspy
from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.runtime.compiling import Array

STEP = 1e-4  # of a variable's size
TIGHT = 1e-6  # a slack that counts as none, of the size of the row's terms and of its value
ROUNDING = 1e-15
MAX_COST = 1e6
NOISE = 1e-4  # a slope that counts as none, of the objective's size over a variable's
MISFIT = 0.01  # the share of a variable's slopes that multipliers may leave unexplained

_BENT_AT_ZERO = (Operator.ABS, Operator.IS_NEGATIVE, Operator.SQRT, Operator.X_LOG_X)


class _Fit(NamedTuple):
    multipliers: Array
    is_unexplained: Array  # of each variable


def estimate_multipliers(model: Model, x: Array, seconds_left: float | None) -> tuple[Array, Array]:
    """Whether each row is active, and how fast the optimum grows with its sides: NaN if that is unknown."""
    count, kinks = len(model.constraints), _kinks(model)
    expressions = [*(row.body for row in model.constraints), *kinks, model.minimised_objective()]
    values, jacobian = values_at(model, expressions, x), jacobian_at(model, expressions, x)
    below, above = _room(model, values[:count])
    slack, sizes = np.minimum(below, above), np.abs(values[:count])
    tolerance = TIGHT * np.maximum(1.0, sizes)
    if jacobian is None or not np.isfinite(values).all():
        return slack <= tolerance, np.where(slack > tolerance, 0.0, np.nan)

    local = _Linearisation(model, x, values, jacobian, seconds_left)
    reach = local.reach[:count]
    is_tight = slack <= np.minimum(tolerance, TIGHT / STEP * reach) + ROUNDING * sizes
    local.hold_steep_variables(is_tight)
    fit = local.fit(below, above)
    is_at_kink = np.abs(values[count:-1]) <= local.reach[count:-1]
    if is_at_kink.any() and (fit is None or fit.is_unexplained.any()):
        room = np.where(is_at_kink, 0.0, np.inf)  # the optimum stays on a kink as the sides move
        fit = local.fit(np.append(below, room), np.append(above, room))
    if fit is None or fit.is_unexplained[local.variables_of(is_tight)].any():
        return is_tight, np.where(is_tight, np.nan, 0.0)

    multipliers = fit.multipliers[:count]
    # The gap lets a point stop short of a row that binds.
    is_active = is_tight | (np.abs(multipliers) * reach > local.noise)
    multipliers = np.where(is_active, -multipliers if model.maximize else multipliers, 0.0)
    # If only steep variables can move a row, its multiplier may be infinite.
    is_frozen = is_active & (reach > 0.0) & (local.reach[:count] == 0.0)
    return is_active, np.where(is_frozen, np.nan, multipliers)


def _room(model: Model, values: Array) -> tuple[Array, Array]:
    """How far each row may fall, and rise. A tiny violation counts as none."""
    lower, upper = limits_of(model.constraints)
    is_equality = np.array([row.lower == row.upper for row in model.constraints])
    below, above = np.where(is_equality, 0.0, np.maximum(0.0, [values - lower, upper - values]))
    return below, above


def _kinks(model: Model) -> list[int]:
    """Expressions at whose zeros the model is not smooth."""
    graph, kinks = model.graph, []
    for position in graph.reachable([model.objective, *(row.body for row in model.constraints)]):
        node = graph.nodes[position]
        if node.operator in _BENT_AT_ZERO or (node.operator is Operator.POWER and 0 < node.constant < 1):
            kinks.append(node.arguments[0])
        elif node.operator in (Operator.MIN, Operator.MAX):
            kinks.append(graph.subtract(*node.arguments))
        elif node.operator is Operator.FLOOR:
            fraction = graph.subtract(node.arguments[0], position)
            kinks += [fraction, graph.subtract(fraction, graph.number(1))]
    return kinks


class _Linearisation:
    """Of some rows and, last, the objective. A variable is measured in steps; an integer takes none."""

    def __init__(
        self, model: Model, x: Array, values: Array, jacobian: Jacobian, seconds_left: float | None
    ) -> None:
        self._jacobian, self._objective, self._seconds_left = jacobian, len(values) - 1, seconds_left
        lower, upper = limits_of(model.variables)
        is_held = np.array([each.integer or each.lower >= each.upper for each in model.variables])
        with np.errstate(over="ignore"):
            self._steps = np.where(is_held, 0.0, STEP * np.minimum(np.maximum(1.0, np.abs(x)), upper - lower))
            unit = np.where(self._steps > 0.0, self._steps, np.inf)
            self._room = (
                np.clip(x - lower, 0.0, self._steps) / unit,
                np.clip(upper - x, 0.0, self._steps) / unit,
            )
        self.noise = NOISE * STEP * max(1.0, abs(values[-1]))  # a gain over one step

    @property
    def reach(self) -> Array:
        """How far a step can move each row."""
        return self._jacobian.row_sums(np.abs(self._changes()), self._objective + 1)

    def variables_of(self, is_chosen: Array) -> Array:
        return self._jacobian.columns[np.isin(self._jacobian.rows, np.flatnonzero(is_chosen))]

    def hold_steep_variables(self, is_tight: Array) -> None:
        """Those with no finite slope in the objective or in a tight row, like x in sqrt(x) at 0."""
        rows, columns, slopes = self._jacobian
        matters = np.isin(rows, [*np.flatnonzero(is_tight), self._objective])
        self._steps[columns[matters & np.isnan(slopes)]] = 0.0

    def fit(self, room_below: Array, room_above: Array) -> _Fit | None:
        """For the first rows, which may move so far."""
        reach, width = self.reach, len(self._steps)
        changes = self._jacobian._replace(slopes=self._changes())
        objective = changes.entries(changes.rows == self._objective)
        costs = objective.column_sums(objective.slopes, width)
        # One very steep variable must not push the others' costs below the solver's tolerance.
        largest = np.abs(costs).max() or 1.0
        unit = np.clip(self.noise / NOISE, largest / MAX_COST, largest)

        near = np.flatnonzero(np.minimum(room_below, room_above) < reach[: len(room_below)])
        rows, columns, slopes = changes.entries(np.isin(changes.rows, near) & (changes.slopes != 0.0))
        matrix = Jacobian(np.searchsorted(near, rows), columns, slopes / reach[rows])
        sides = -room_below[near] / reach[near], room_above[near] / reach[near]
        solver = solved(costs / unit, (-self._room[0], self._room[1]), matrix, sides, self._seconds_left)
        if solver.getModelStatus() != highspy().HighsModelStatus.kOptimal:
            return None

        answer, multipliers = solver.getSolution(), np.zeros(len(room_below))
        duals = unit * np.array(answer.row_dual)
        multipliers[near] = duals / reach[near]
        gains = unit * np.abs(np.array(answer.col_dual) * answer.col_value)
        terms = np.abs(costs) + matrix.column_sums(np.abs(matrix.slopes * duals[matrix.rows]), width)
        return _Fit(multipliers, gains > MISFIT * (terms + MISFIT * unit) + self.noise)

    def _changes(self) -> Array:
        return np.nan_to_num(self._jacobian.slopes) * self._steps[self._jacobian.columns]
