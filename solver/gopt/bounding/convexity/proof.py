"""A bound on a whole model from one stationary point, if its Lagrangian is convex."""

import math

import numpy as np

from gopt.bounding.convexity.lagrangian import (
    convex_part,
    expansion,
    lies_in_region,
    prices_for,
    tangent_bound,
)
from gopt.bounding.convexity.rules import Convexity
from gopt.bounding.convexity.second_order import MAX_VARIABLES, SecondOrder
from gopt.model.tape import Tape
from gopt.runtime.compiling import Array

# A box must be small for a sharp Hessian, yet large against the point's own error.
RADII = (1e-4, 1e-6, 1e-2, 1e-8)
STIFFNESS = 10.0


def convex_bound(
    tape: Tape, convexity: Convexity, point: Array, multipliers: Array, box: Array, enough: float
) -> float:
    """On the feasible points within a box. It tries no harder once the bound is enough."""
    prices = prices_for(tape, convex_part(multipliers, convexity))
    at = expansion(tape, prices, point)
    if not (convexity.is_convex[tape.objective] and at and lies_in_region(at, convexity)):
        return -math.inf
    bound = tangent_bound(at, box)
    if bound >= enough or at.value < enough or len(point) > MAX_VARIABLES:
        return bound
    second_order = SecondOrder(tape, tape.nodes["equality"] & convexity.is_convex & convexity.is_concave)
    for radius in RADII:
        found = second_order.bound(prices, point, radius * np.maximum(1.0, np.abs(point)), STIFFNESS)
        if found and found.rises_to_the_rim:
            return max(bound, found.bound)
    return bound


def rows_allow(tape: Tape, convexity: Convexity, on_either_side: bool) -> bool:
    """Whether the model is convex; or whether it may be, if the multipliers pick the right sides."""
    has_limit = np.isfinite(tape.inner).any(axis=1)
    has_bends = bool((convexity.is_convex | convexity.is_concave)[has_limit].all())
    is_fine = has_bends if on_either_side else has_convex_rows(tape, convexity)
    return is_fine and bool(convexity.is_convex[tape.objective])


def has_convex_rows(tape: Tape, convexity: Convexity) -> bool:
    has_lower, has_upper = np.isfinite(tape.inner).T
    return bool(convexity.is_concave[has_lower].all() and convexity.is_convex[has_upper].all())
