"""From a point of the searched tape back to the variables of the model as written."""

from typing import NamedTuple

import numpy as np

from gopt.model.batch import Batch
from gopt.model.operators import Operator
from gopt.model.problem import Problem
from gopt.numerics.evaluation import evaluate
from gopt.primal.exact_values import Values, middles, values_over
from gopt.runtime.compiling import Array

PROOF_REACH = 1e-6  # relative: a reported point is no further than this from the one that is proved feasible
SHARP = 1e-12  # relative: a value that doubles enclose less well is computed again in rationals


class Witness(NamedTuple):
    """Some point of `box` is feasible, and its objective, as minimised, is at most `value`."""

    x: Array
    box: Array
    value: float


def witness_of(batch: Batch, index: int) -> Witness:
    """The witness of a box whose candidate is proved."""
    return Witness(batch.candidates[index], batch.witnesses[index], float(batch.boxes["value"][index]))


def model_point(problem: Problem, point: Array) -> Array | None:
    """None where a variable that presolve removed has no finite value."""
    found = _variables_over(problem, np.stack([point, point], axis=1))
    return None if found is None else _within_bounds(problem, found.nearest)


def model_witness(problem: Problem, searched: Witness) -> Witness | None:
    """None if the box is no longer tiny, as when it straddles a jump that defines a variable."""
    x, found = model_point(problem, searched.x), _variables_over(problem, searched.box)
    if x is None or found is None:
        return None
    distances = np.abs(found.ranges - x[:, np.newaxis]).max(axis=1)
    is_tiny = (distances < PROOF_REACH * np.maximum(1.0, np.abs(x))).all()
    return Witness(x, found.ranges, searched.value) if is_tiny else None


def _variables_over(problem: Problem, box: Array) -> Values | None:
    ranges = problem.tape.outer.copy()
    ranges[: len(box)] = box
    is_defined = evaluate(problem.tape, ranges)
    found = Values(ranges[problem.outputs], middles(ranges[problem.outputs]))
    with np.errstate(invalid="ignore"):
        widths = found.ranges[:, 1] - found.ranges[:, 0]
        is_sharp = is_defined & (widths < SHARP * np.maximum(1.0, np.abs(found.nearest)))
    # A constant costs nothing to redo, and then comes out as the double nearest to it.
    is_constant = problem.tape.nodes["first"] == problem.tape.nodes["last"]
    is_constant &= problem.tape.nodes["operator"] == Operator.LINEAR
    is_blunt = ~is_sharp | (is_constant[problem.outputs] & (widths > 0.0))
    is_blunt &= problem.outputs >= len(box)
    if is_blunt.any():
        expressions = [problem.definitions[index] for index in np.flatnonzero(is_blunt).tolist()]
        if (sharper := values_over(problem.reduced.graph, expressions, box)) is None:
            return None
        found.ranges[is_blunt], found.nearest[is_blunt] = sharper
    return found if np.isfinite(found.ranges).all() else None


def _within_bounds(problem: Problem, x: Array) -> Array:
    """Clipping only undoes rounding. It spares integers, and variables whose bounds hold no double."""
    lower, upper = problem.original.inner[: len(x)].T
    may_move = (lower <= upper) & ~problem.original.nodes["integer"][: len(x)]
    return np.where(may_move, np.clip(x, lower, upper), x) + 0.0  # no negative zero
