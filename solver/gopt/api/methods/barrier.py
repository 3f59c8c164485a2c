"""An entropy barrier on a box (after Dang and Xu). A heuristic: only intervals bound its minimum from below.

With a heavy barrier the problem is convex. The method follows its minimum as the barrier fades.
"""

from collections.abc import Iterator

import numpy as np

from gopt.api.methods.task import Task, gradient
from gopt.model.batch import new_batch
from gopt.numerics.hessian import hessian
from gopt.primal.candidates import Candidates

STEP, FADING, LAST_WEIGHT = 0.6, 0.95, 1e-8


def search(task: Task) -> Iterator[float]:
    task.require_variables(integer=False)
    task.require_no_constraints()
    task.ending = "heuristic"
    tape, ranges, (low, high) = task.tape, task.whole_ranges(), task.box.T
    bound = task.objective.least(ranges)

    # The barrier's curvature is at least 4 * weight / width, which must outweigh the objective's.
    bend = np.abs(hessian(tape, ranges, tape.objective)).max(axis=2).sum(axis=1) * (high - low) / 4
    first = (
        float(bend.max()) if 0 < bend.max() < np.inf else float(task.lipschitz(task.objective, ranges) or 1)
    )
    point = low + (high - low) * np.random.default_rng(0).uniform(0.49, 0.51, task.size)  # off any symmetry
    weight = first
    while weight > LAST_WEIGHT * first:
        yield bound
        task.run.boxes += 1
        slopes = (
            np.nan_to_num(gradient(tape, task.at(point), tape.objective)).clip(-1e100, 1e100).mean(axis=1)
        )
        target = low + (high - low) * (1 - np.tanh(slopes / weight / 2)) / 2  # a sigmoid
        point, weight = np.clip(point + STEP * (target - point), low, high), FADING * weight

    batch = new_batch(tape, 1, first_serial=1)
    batch.points[0] = point
    Candidates(task.run.problem, task.run.options.feas_tol, local_search=True)(batch)
    task.run.incumbent.consider(batch)
