"""Lower bounds from multipliers at a point, however wrong either is.

Each priced node has h = node - side, where a positive multiplier m goes with its upper side. Then
L = objective + sum of m * h is nowhere above the objective at a feasible point.
"""

import math
from typing import NamedTuple

import numpy as np

from gopt.bounding.convexity.rules import Convexity
from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.model.tape import Tape
from gopt.numerics.binary import partial_derivatives
from gopt.numerics.evaluation import Record, evaluate_at, function_of, pass_adjoints_down
from gopt.numerics.functions import derivatives
from gopt.numerics.interval import (
    ONE,
    ZERO,
    Interval,
    add,
    exactly,
    is_bounded,
    load,
    multiply,
    scale,
    store,
    subtract,
)
from gopt.runtime.compiling import Array, kernel


class Prices(NamedTuple):
    """One entry a node. Second-order bounds add penalty * h^2 to L."""

    multipliers: Array
    sides: Array
    penalties: Array


class Expansion(NamedTuple):
    """Of L at a point."""

    point: Array
    value: float  # rounded down
    gradient: Array
    ranges: Array  # of every node


def prices_for(tape: Tape, multipliers: Array) -> Prices:
    sides = np.where(multipliers > 0, tape.outer[:, 1], tape.outer[:, 0])
    has_side = np.isfinite(sides)
    usable = np.where(has_side & np.isfinite(multipliers), multipliers, 0.0)
    return Prices(usable, np.where(has_side, sides, 0.0), np.zeros(len(sides)))


def convex_part(multipliers: Array, convexity: Convexity) -> Array:
    """Without the multipliers that would make L anything but convex."""
    return np.where(np.where(multipliers > 0, convexity.is_convex, convexity.is_concave), multipliers, 0.0)


def expansion(tape: Tape, prices: Prices, point: Array) -> Expansion | None:
    ranges, adjoints = np.zeros((2, *tape.outer.shape))
    value = _expand(tape, prices, point, ranges, adjoints)
    if not (value > -math.inf and np.isfinite(adjoints).all()):
        return None
    return Expansion(point, value, adjoints[: len(point)], ranges)


def lies_in_region(at: Expansion, convexity: Convexity) -> bool:
    region, is_affine = convexity.region, convexity.is_convex & convexity.is_concave
    return bool(((region[:, 0] <= at.ranges[:, 0]) & (at.ranges[:, 1] <= region[:, 1]))[is_affine].all())


def tangent_bound(at: Expansion, box: Array) -> float:
    """If L is convex, it is above its tangent plane."""
    return _least_of_plane(at.value, at.gradient, at.point, box)


@kernel
def _least_of_plane(value: float, gradient: Array, point: Array, box: Array) -> float:
    total = exactly(value)
    for variable in range(len(point)):
        step = subtract(load(box, variable), exactly(point[variable]))
        total = add(total, multiply(load(gradient, variable), step))
    return total.lower


@kernel
def _expand(tape: Tape, prices: Prices, point: Array, ranges: Array, adjoints: Array) -> float:
    if not evaluate_at(tape, point, ranges):
        return -math.inf
    for index in range(tape.variable_count, len(tape.nodes)):
        if not has_finite_slopes(tape.nodes[index], ranges):
            return -math.inf
    return lagrangian_adjoints(tape, prices, ranges, adjoints).lower


@kernel
def has_finite_slopes(node: Record, ranges: Array) -> bool:
    """Else the chain rule fails: at the origin, it would find sqrt(x) * sqrt(y) level."""
    if node.operator == Operator.LINEAR:
        return True
    if node.operator >= FIRST_FUNCTION:
        return is_bounded(derivatives(function_of(node), load(ranges, node.left)).slope)
    slopes = partial_derivatives(int(node.operator), load(ranges, node.left), load(ranges, node.right))
    return is_bounded(slopes.left) and is_bounded(slopes.right)


@kernel
def lagrangian_adjoints(tape: Tape, prices: Prices, ranges: Array, adjoints: Array) -> Interval:
    """Enclose L, and its derivative by each node, over an evaluated box."""
    value = load(ranges, tape.objective)
    for index in range(len(tape.nodes)):
        excess = subtract(load(ranges, index), exactly(prices.sides[index]))
        multiplier, pull = exactly(prices.multipliers[index]), scale(prices.penalties[index], excess)
        value = add(value, multiply(add(multiplier, pull), excess))
        store(
            adjoints, index, add(add(multiplier, scale(2.0, pull)), ONE if index == tape.objective else ZERO)
        )
    pass_adjoints_down(tape, ranges, len(tape.nodes) - 1, adjoints)
    return value
