"""The minimiser of a smooth convex objective that no limit holds back, by BFGS. It only proposes.

On a dense model, this ends long before CasADi has written out the Hessian for Ipopt.
"""

from collections.abc import Callable

import numpy as np

from gopt.bounding.convexity.lagrangian import Expansion, expansion, prices_for
from gopt.model.tape import Tape
from gopt.runtime.compiling import Array

MAX_EVALUATIONS = 400
CONVERGED = 1e-20  # the gain that a step promises, relative to the objective
LEAST_LENGTH = 1e-6  # a step cut shorter than this has met a kink, or the edge of a domain


def free_minimum(tape: Tape, start: Array, must_stop: Callable[[], object]) -> Expansion | None:
    prices, bounds = prices_for(tape, np.zeros(len(tape.nodes))), tape.outer[: len(start)]
    if len(tape.constraints) or (at := expansion(tape, prices, start)) is None:
        return None
    inverse, length = np.eye(len(start)) / max(1.0, np.abs(at.gradient).max(initial=0.0)), 1.0
    for _ in range(MAX_EVALUATIONS):
        slope = at.gradient.mean(axis=1)
        step = -length * inverse @ slope
        promise = -slope @ step
        if must_stop() or not promise > CONVERGED * max(1.0, abs(at.value)):
            is_inside = ((bounds[:, 0] <= at.point) & (at.point <= bounds[:, 1])).all()
            return at if is_inside and length > LEAST_LENGTH else None
        # Slopes judge the step, since near the minimum they are more accurate than values.
        following = expansion(tape, prices, at.point + step)
        if following is None or not following.gradient.mean(axis=1) @ step < 0.5 * promise:
            length *= 0.4
            continue
        change = following.gradient.mean(axis=1) - slope
        if (curvature := change @ step) > 1e-8 * promise:
            pull = inverse @ change
            shift = (0.5 * (1 + change @ pull / curvature) * step - pull) / curvature
            inverse += np.outer(shift, step) + np.outer(step, shift)
        at, length = following, 1.0
    return None
