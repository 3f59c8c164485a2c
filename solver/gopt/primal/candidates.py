"""The step that looks for a feasible point in each box, from its LP's point or its midpoint."""

from enum import IntEnum, auto
from typing import NamedTuple, Self

import numpy as np

from gopt.bounding.context import BoxContext, Relaxation
from gopt.bounding.contractors.contractor import Contractor
from gopt.model.batch import DISCARDED, Batch, new_batch
from gopt.model.problem import Problem
from gopt.model.tape import Tape
from gopt.numerics.evaluation import evaluate_at
from gopt.numerics.interval import clip, integers_in, is_empty, load, midpoint, store
from gopt.numerics.rounding import INFINITY
from gopt.numerics.vectors import copy
from gopt.primal.local.descent import Descent, descend, new_descent
from gopt.primal.local.linearisation import Values, new_values, violation
from gopt.primal.local.projection import project
from gopt.primal.local.quadratic import Quadratic, new_quadratic
from gopt.primal.proofs.dense import Equalities, new_system, prove
from gopt.runtime.compiling import Array, kernel

MARGINS = (4.0, 300.0, 3e4)  # tried in turn, inside the inequalities: each costs more of the objective
NEARLY_FEASIBLE = 1e-6
SECOND_PROOF_REACH = 1e-9  # a point this nearly feasible may yet be proved, whatever the tolerance
MAX_DENSE_WORK = 10**8  # variables^2 * (variables + constraints): larger models get no Newton steps
LARGE_WORK = 10**5  # in the same units: from here on, sparse methods are quicker
DESCENT_WORK = 2 * 10**8
DESCENT_PERIOD, PROJECTION_PERIOD = 201, 11  # boxes. Odd, so that both halves of a box get their turn.


class Effort(IntEnum):
    CHECK = auto()  # take the point only if it is nearly feasible as it is
    PROJECT = auto()
    DESCEND = auto()


class Workspace(NamedTuple):
    point: Array
    start: Array
    values: Values
    problem: Quadratic
    descent: Descent
    system: Equalities
    tolerance: float
    can_project: bool
    local_search: bool


def dense_work(tape: Tape) -> int:
    """The work of one dense Newton step."""
    return 1 + tape.variable_count**2 * (tape.variable_count + len(tape.constraints))


def is_large(tape: Tape) -> bool:
    return dense_work(tape) > LARGE_WORK


class Candidates(Contractor):
    """It narrows nothing, but leaves a point with each box. With `only_checks`, it moves none."""

    keeps_every_optimum = is_published = True
    passes = 6.0

    def __init__(
        self, problem: Problem, tolerance: float, local_search: bool, only_checks: bool = False
    ) -> None:
        self._tape = tape = problem.tape
        size, constraints = tape.variable_count, len(tape.constraints)
        work = dense_work(tape)
        is_small = work <= MAX_DENSE_WORK and not only_checks
        self._workspace = Workspace(
            np.zeros(size),
            problem.start,
            new_values(tape),
            new_quadratic(size, constraints) if is_small else new_quadratic(0, 0),
            new_descent(tape, DESCENT_WORK // work),
            new_system(tape, only_checks),
            float(tolerance),
            is_small,
            local_search and is_small,
        )

    @classmethod
    def build(cls, context: BoxContext) -> Self | None:
        """Dives hand their points to the heuristics, and a system's come from its regions."""
        if context.relaxation is Relaxation.WARM or context.is_system:
            return None
        is_automatic = context.options.strategy == "auto"
        return cls(
            context.problem, context.options.feas_tol, is_automatic, is_automatic and is_large(context.tape)
        )

    def __call__(self, batch: Batch) -> None:
        _try_batch(self._tape, batch, self._workspace)

    def tried(self, point: Array) -> Batch:
        """The model's own box, after an attempt to project and prove this point."""
        batch = new_batch(self._tape, 1, first_serial=1)  # box 0 would try the model's start as well
        batch.points[0] = point
        self(batch)
        return batch


@kernel
def _try_batch(tape: Tape, batch: Batch, workspace: Workspace) -> None:
    for index in range(len(batch.boxes)):
        box = batch.boxes[index]
        if box.bound == DISCARDED:
            continue
        effort = _effort(box.serial, workspace.local_search)
        _try_point(tape, batch, index, batch.points[index], effort, workspace)
        if box.serial == 0:
            # First as it is, since it may be a known optimum.
            _try_point(tape, batch, index, workspace.start, Effort.CHECK, workspace)
            _try_point(tape, batch, index, workspace.start, effort, workspace)
        elif not workspace.local_search:
            no_source = workspace.start[:0]  # so the midpoint is tried
            _try_point(tape, batch, index, no_source, Effort.CHECK, workspace)


@kernel
def _effort(serial: int, local_search: bool) -> Effort:
    """Local search and projection are costly, so they run less often as the search grows."""
    age = int(np.sqrt(serial))
    if local_search and serial % min(_made_odd(age), DESCENT_PERIOD) == 0:
        return Effort.DESCEND
    return Effort.PROJECT if serial % min(_made_odd(age // 4), PROJECTION_PERIOD) == 0 else Effort.CHECK


@kernel
def _made_odd(number: int) -> int:
    return number + 1 if number % 2 == 0 else number


@kernel
def _try_point(
    tape: Tape, batch: Batch, index: int, source: Array, effort: Effort, workspace: Workspace
) -> None:
    """The midpoint stands in for whatever the source lacks."""
    box, ranges, point, values = batch.boxes[index], batch.ranges[index], workspace.point, workspace.values
    for variable in range(tape.variable_count):
        x = load(ranges, variable)
        is_given = variable < len(source) and abs(source[variable]) < INFINITY
        point[variable] = _admissible(tape, variable, clip(source[variable], x) if is_given else midpoint(x))
    if not evaluate_at(tape, point, values.ranges):
        return
    if effort == Effort.DESCEND:
        descend(tape, point, values, workspace.problem, workspace.descent)
        if not evaluate_at(tape, point, values.ranges):
            return
    if violation(tape, values.ranges) <= NEARLY_FEASIBLE:
        if values.ranges[tape.objective, 0] > ranges[tape.objective, 1]:
            return
    elif effort == Effort.CHECK:
        return
    value, proved = _settle(tape, workspace)
    if value < box.value and (proved or not box.proved):
        box.value, box.proved = value, proved
        copy(batch.candidates[index], point)
        for variable in range(tape.variable_count):
            store(batch.witnesses[index], variable, load(values.ranges, variable))


@kernel
def _admissible(tape: Tape, variable: int, value: float) -> float:
    if tape.nodes[variable].integer:  # by the outer bounds, so that one printed as 2.99999999999999 admits 3
        return clip(np.floor(value + 0.5), integers_in(load(tape.outer, variable)))
    bounds = load(tape.inner, variable)
    return clip(bounds.lower, load(tape.outer, variable)) if is_empty(bounds) else clip(value, bounds)


@kernel
def _settle(tape: Tape, workspace: Workspace) -> tuple[float, bool]:
    """Make the evaluated point feasible. Returns its objective, or inf, and whether it is proved.

    After a proof, the variables' ranges are the box that holds the feasible point.
    """
    point, values = workspace.point, workspace.values
    if violation(tape, values.ranges) == 0.0 or not workspace.can_project:
        value = prove(tape, point, values, workspace.system)
        if value < INFINITY:
            return value, True
    for margin in MARGINS:
        if not _move(tape, margin, workspace):
            return INFINITY, False
        if violation(tape, values.ranges) > max(NEARLY_FEASIBLE, workspace.tolerance):
            return INFINITY, False
        value = prove(tape, point, values, workspace.system) if workspace.can_project else INFINITY
        if value < INFINITY:
            return value, True
    reach = max(workspace.tolerance, SECOND_PROOF_REACH)
    if _move(tape, 0.0, workspace) and violation(tape, values.ranges) <= reach:
        return values.ranges[tape.objective, 1], False
    return INFINITY, False


@kernel
def _move(tape: Tape, margin: float, workspace: Workspace) -> bool:
    if workspace.can_project:
        return project(tape, workspace.point, margin, workspace.values, workspace.problem)
    return evaluate_at(tape, workspace.point, workspace.values.ranges)
