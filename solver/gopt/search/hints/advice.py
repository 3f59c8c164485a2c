"""Chooses the hint: the cause that a user can do most about comes first."""

import math
from typing import NamedTuple

import numpy as np

from gopt.bounding.relaxation.lifted_step import nonlinear_variables
from gopt.model.problem import Problem
from gopt.options import Options
from gopt.result import Status
from gopt.runtime.compiling import Array
from gopt.search.hints.obstacles import Obstacles

MOVING = 0.02  # the share of the gap that the later part of a search must have closed
HUGE = 1e20
BESIDE = 1e-6  # relative: how far a pole may be from the best point


class Ending(NamedTuple):
    """How a search ended with its gap open. Values are as minimised."""

    status: Status
    boxes: int
    earlier_lower: float  # after a quarter to a half of the boxes
    lower: float
    upper: float
    weakest_box: Array | None  # the open one of least bound, in the searched variables

    @property
    def was_moving(self) -> bool:
        if self.status == "precision_limit" or self.lower == -math.inf:
            return False
        gap = self.upper - self.lower if self.upper < math.inf else abs(self.lower)
        return self.lower - self.earlier_lower > MOVING * gap


def hint(problem: Problem, options: Options, ending: Ending) -> str:
    if options.method != "ibba":
        return f"The method {options.method} is there for comparison; the default one closes far more gaps."
    if ending.status == "memory_limit":
        return "Boxes were dropped at the memory cap; raise --max-memory or --max-boxes."
    if not ending.boxes:
        return "The search had not begun; allow it more time or boxes."
    causes = [_cause(problem, options, ending)]
    has_free_variables = not all(variable.is_bounded for variable in problem.model.variables)
    if ending.lower == -math.inf and ending.upper < -HUGE and has_free_variables:
        causes.append("The model may be unbounded, but no ray was found to prove that.")
    if ending.upper == math.inf:
        causes.append(
            "No feasible point was found; give one with --start, or widen the constraints with --relax."
        )
    return " ".join(causes)


def unbounded_hint(problem: Problem, point: Array) -> str | None:
    """What lets the objective run away at a point of the searched tape. Often a bound was forgotten."""
    reach = BESIDE * np.maximum(1.0, np.abs(point))
    obstacles = Obstacles(problem, np.stack([point - reach, point + reach], axis=1))
    return obstacles.pole(anywhere=True) or obstacles.missing_bounds(np.ones(len(point), np.bool_))


def _cause(problem: Problem, options: Options, ending: Ending) -> str:
    tape, has_no_bound = problem.tape, ending.lower == -math.inf
    box = tape.outer[: tape.variable_count] if ending.weakest_box is None else ending.weakest_box
    obstacles, is_nonlinear = Obstacles(problem, box), nonlinear_variables(tape)
    found = obstacles.pole(anywhere=False) or obstacles.missing_bounds(is_nonlinear)
    if ending.was_moving:
        return f"{_still_moving(options)} {found or ''}".rstrip()
    if found:
        return found
    if has_no_bound and (found := obstacles.pole(anywhere=True) or obstacles.missing_bounds(~is_nonlinear)):
        return found
    if found := obstacles.overflow() or obstacles.jump():
        return found
    if ending.status == "precision_limit":
        place = "" if ending.weakest_box is None else f" {obstacles.whereabouts()}"
        return f"Rounding errors exceed the gap{place}; ask for a wider --gap, or rescale the model."
    widest = obstacles.widest_variables(np.logical_or(is_nonlinear, tape.nodes["integer"][: len(box)]))
    return f"The bound had stalled; try {f'tighter bounds on {widest}, or ' if widest else ''}a wider --gap."


def _still_moving(options: Options) -> str:
    if options.checkpoint is not None:
        return "The bound was still moving; run the same command again to go on."
    if options.proof is not None:
        return "The bound was still moving; allow more time."
    return "The bound was still moving; allow more time, with --checkpoint FILE to keep the work."
