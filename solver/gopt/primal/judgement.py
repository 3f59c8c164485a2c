"""What the model as written says of a point. Nothing is reported that has not passed through here."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from gopt.model.batch import DISCARDED, new_batch
from gopt.model.graph import ONE
from gopt.model.model import Constraint
from gopt.model.problem import Problem
from gopt.model.tape import Tape
from gopt.numerics.evaluation import evaluate_at
from gopt.numerics.propagation import Propagation
from gopt.primal.exact_values import values_over
from gopt.primal.local.linearisation import violation
from gopt.primal.way_back import PROOF_REACH, Witness
from gopt.runtime.compiling import Array, kernel

SHARP = 1e-9  # a violation or a doubt about the objective that doubles put above this is found in rationals


@dataclass(frozen=True)
class Point:
    x: Array  # the model's own variables
    value: float  # as minimised. At least the objective at x or, if proved, at a feasible point beside it.
    proved: bool
    violation: float  # at least that of any bound or constraint at x; inf if the model may be undefined there


def judged(problem: Problem, x: Array) -> Point:
    """A point's value and violation, with no proof. No tolerance covers a fraction in an integer variable."""
    if (x != np.floor(x))[problem.original.nodes["integer"][: len(x)]].any():
        return Point(x, math.inf, False, math.inf)
    ranges = np.zeros_like(problem.original.outer)
    distance = _violation_at(problem.original, x, ranges)
    low, high = ranges[problem.original.objective].tolist()
    if distance <= SHARP and high - low < SHARP * max(1.0, abs(high)):
        return Point(x, high, False, distance)
    return _judged_exactly(problem, x)


def judged_as_proved(problem: Problem, witness: Witness, slack: float) -> Point | None:
    """None if the model refutes the witness. The value rises by up to `slack` to cover the objective at x."""
    if _is_refuted(problem.original, witness):
        return None

    def mismatch(point: Point) -> float:
        return max(point.violation, abs(point.value - witness.value) / max(1.0, abs(witness.value)))

    point = judged(problem, witness.x)
    if mismatch(point) > PROOF_REACH and (witness.box[:, 0] < witness.box[:, 1]).any():
        # No double equals the feasible point, and the nearest may be on the wrong side of a jump.
        corners = (judged(problem, corner + 0.0) for corner in witness.box.T)
        point = next((corner for corner in corners if mismatch(corner) <= PROOF_REACH), point)
    covers_x = witness.value < point.value <= witness.value + slack
    return replace(point, value=point.value if covers_x else witness.value, proved=True)


def _is_refuted(tape: Tape, witness: Witness) -> bool:
    batch = new_batch(tape, 1, cutoff=witness.value)
    sides = batch.ranges[0, : tape.variable_count]
    np.maximum(sides[:, 0], witness.box[:, 0], out=sides[:, 0])
    np.minimum(sides[:, 1], witness.box[:, 1], out=sides[:, 1])
    Propagation(tape, passes=0)(batch)
    return bool(batch.boxes["bound"][0] == DISCARDED)


def _judged_exactly(problem: Problem, x: Array) -> Point:
    model = problem.model
    objective, graph = model.minimised_objective(), model.graph.copy()
    bounds = [
        Constraint(each.name, graph.variable(index), each.lower, each.upper)
        for index, each in enumerate(model.variables)
    ]
    excesses = []
    for row in [*bounds, *model.constraints]:
        for sign, side in ((-ONE, row.lower), (ONE, row.upper)):
            if isinstance(side, Fraction):
                excesses.append(graph.linear([(sign, row.body)], -sign * side))
            elif sign * side < 0:  # a lower side of +inf
                return Point(x, math.inf, False, math.inf)
    bodies = [row.body for row in model.constraints]  # even one with no side must be defined
    found = values_over(graph, [objective, *excesses, *bodies], np.stack([x, x], axis=1))
    if found is None:
        return Point(x, math.inf, False, math.inf)
    value, *amounts = found.ranges[: 1 + len(excesses), 1].tolist()
    return Point(x, value, False, max([0.0, *amounts]))


@kernel
def _violation_at(tape: Tape, point: Array, ranges: Array) -> float:
    return violation(tape, ranges) if evaluate_at(tape, point, ranges) else math.inf
