"""A bound on a box around a minimiser, from the interval Hessian of an augmented Lagrangian.

L need only be convex along the active constraints. A penalty p * h^2 supplies the curvature across them, and
keeps L below the objective as long as the box is so small that the slack stays under |m| / (2 p).
If the Hessian is then at least c * I, L falls no further than |gradient|^2 / (2 c).

If L is convex everywhere, so is its penalised form, continued level beyond that slack (Rockafellar, 1973).
Should it be higher all round the box than at the point, no point outside is lower: the bound is global.
"""

import math
from typing import NamedTuple

import numpy as np

from gopt.bounding.convexity.lagrangian import Prices, expansion, lagrangian_adjoints
from gopt.model.tape import Tape
from gopt.numerics.evaluation import evaluate
from gopt.numerics.gradients import enclose_gradients, new_gradients
from gopt.numerics.hessian import add_curvature, add_outer_products
from gopt.numerics.semidefinite import balancing, least_eigenvalue
from gopt.runtime.compiling import Array

MAX_VARIABLES = 1500  # the Hessian is dense
SAFE = 1 + 1e-9  # covers the rounding of the few operations on doubles below


class LocalBound(NamedTuple):
    box: Array
    bound: float
    rises_to_the_rim: bool


class SecondOrder:
    """`is_firm` marks the equalities that may take any penalty. For a global bound, they must be affine."""

    def __init__(self, tape: Tape, is_firm: Array) -> None:
        self._tape, self._is_firm, self._gradients = tape, is_firm, new_gradients(tape)

    def bound(self, prices: Prices, point: Array, radii: Array, stiffness: float) -> LocalBound | None:
        """`stiffness` is how far the penalties may outweigh the curvature that L has by itself."""
        tape, bounds = self._tape, self._tape.outer[: len(point)]
        box = np.clip(np.column_stack([point - radii, point + radii]), bounds[:, :1], bounds[:, 1:])
        ranges, moves = tape.outer.copy(), box[:, 0] < box[:, 1]
        ranges[: len(point)] = box
        is_inside = ((box[:, 0] <= point) & (point <= box[:, 1])).all()
        if not (is_inside and moves.any() and evaluate(tape, ranges)):
            return None
        enclose_gradients(tape, ranges, self._gradients)
        with np.errstate(all="ignore"):
            prices = prices._replace(penalties=self._penalties(prices, ranges, radii, stiffness))
            hessian = self._hessian(prices, ranges)[moves][:, moves]
            scale = balancing(hessian[..., 0].diagonal())
            scales = np.outer(scale, scale)
            curvature = least_eigenvalue(hessian[..., 0] * scales, hessian[..., 1] * scales)
            if not (curvature > 1e-100 and (at := expansion(tape, prices, point))):
                return None
            slope = SAFE * math.hypot(*np.abs(at.gradient[moves]).max(axis=1) * scale) + 1e-100
            widths = np.where(self._is_firm, tape.outer[:, 1] - tape.outer[:, 0], 0.0)
            loss = SAFE * (slope * slope / (2 * curvature) + prices.penalties @ widths**2) + 1e-200
            distances = np.where(box == bounds, math.inf, np.abs(box - point[:, np.newaxis])).min(axis=1)
            rim = (distances[moves] / scale).min() if (distances > 0).all() else 0.0
        if not loss < math.inf:
            return None
        return LocalBound(box, math.nextafter(at.value - loss, -math.inf), curvature * rim > 2 * SAFE * slope)

    def _hessian(self, prices: Prices, ranges: Array) -> Array:
        size, adjoints = self._tape.variable_count, np.zeros_like(ranges)
        hessian = np.zeros((size, size, 2))
        lagrangian_adjoints(self._tape, prices, ranges, adjoints)
        add_curvature(self._tape, ranges, adjoints, self._gradients, False, hessian)
        add_outer_products(2 * prices.penalties, self._gradients, hessian)
        return hessian

    def _penalties(self, prices: Prices, ranges: Array, radii: Array, stiffness: float) -> Array:
        tape, multipliers = self._tape, prices.multipliers
        if not (multipliers.any() or self._is_firm.any()):
            return np.zeros(len(multipliers))
        own = np.abs(self._hessian(prices, ranges)).max(axis=2) * np.outer(radii, radii)
        values = ranges[:, 1] - ranges[:, 0]
        curvature = max(own.max(), 1e-3 * values[tape.objective], 1e-30)
        wanted = np.nan_to_num(stiffness * curvature / values**2, posinf=0.0)
        slack = np.where(multipliers > 0, prices.sides - ranges[:, 0], ranges[:, 1] - prices.sides)
        allowed = np.abs(multipliers) / (2 * SAFE * np.maximum(slack, 1e-100))
        penalties = np.where(self._is_firm, wanted, np.minimum(wanted, allowed))
        return np.where((penalties > 1e-100) & (penalties < 1e100), penalties, 0.0)
