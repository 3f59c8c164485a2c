"""Proof that a function is convex on a box, and its tangents."""

from fractions import Fraction

import numpy as np

from gopt.api.methods.task import enclosures, gradient
from gopt.model.tape import Tape
from gopt.numerics.forms.roundings import total
from gopt.numerics.hessian import hessian
from gopt.numerics.interval import Interval, exactly, midpoint, multiply, scale, subtract
from gopt.runtime.compiling import Array


def is_convex(tape: Tape, ranges: Array, node: int, sign: float) -> bool:
    """Whether sign * node is, over an evaluated box."""
    return any(_is_semidefinite(hessian(tape, ranges, node, sign, without)) for without in (True, False))


def _is_semidefinite(matrices: Array) -> bool:
    """Every one of an interval matrix is, if its midpoint less its rows' radii is. By exact elimination."""
    if not np.isfinite(matrices).all():
        return False
    exact = np.vectorize(Fraction, otypes=[object])(matrices)
    lower, upper = np.maximum(exact[..., 0], exact[..., 0].T), np.minimum(exact[..., 1], exact[..., 1].T)
    matrix = (lower + upper) / 2 - np.diag(((upper - lower) / 2).sum(axis=1))
    while len(matrix):
        pivot, row = matrix[0, 0], matrix[0, 1:]
        if pivot < 0 or (pivot == 0 and row.any()):
            return False
        matrix = matrix[1:, 1:]
        if row.any():
            matrix = matrix - np.outer(row, row) / pivot
    return True


def tangent(tape: Tape, box: Array, node: int, sign: float, point: Array) -> tuple[Array, float]:
    """Slopes and an offset with sign * node >= slopes * x + offset on the box, where that is convex."""
    ranges = enclosures(tape, np.stack([point, point], axis=1))
    if ranges is None:
        return np.zeros(len(point)), -np.inf
    slopes = [scale(sign, Interval(*each)) for each in gradient(tape, ranges, node).tolist()]
    middles = [midpoint(slope) for slope in slopes]
    parts = [scale(sign, Interval(*ranges[node].tolist()))]
    for slope, middle, x, at in zip(slopes, middles, box.tolist(), point.tolist(), strict=True):
        parts.append(multiply(subtract(slope, exactly(middle)), subtract(Interval(*x), exactly(at))))
        parts.append(scale(-middle, exactly(at)))
    return np.array(middles), total(parts).lower
