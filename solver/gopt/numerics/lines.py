"""Lines and planes that enclose one operation. A slope is only a guess; its offset makes it true."""

import math
from typing import NamedTuple

import numpy as np

from gopt.model.operators import Operator
from gopt.numerics.binary import binary_image, partial_derivatives
from gopt.numerics.functions import Derivatives, Function, derivatives, image, is_defined
from gopt.numerics.interval import (
    EMPTY,
    ENTIRE,
    NON_NEGATIVE,
    NON_POSITIVE,
    Interval,
    add,
    clip,
    contains,
    divide,
    exactly,
    hull,
    intersect,
    is_bounded,
    is_empty,
    is_subset,
    midpoint,
    multiply,
    scale,
    square,
    subtract,
    width,
)
from gopt.runtime.compiling import kernel

PIECES = 8  # of an interval on which a function bends both ways
NEWTON_STEPS = 8  # at most: a narrow interval needs one


class Line(NamedTuple):
    """f(x) - slope * x lies in offset."""

    slope: float
    offset: Interval


class Plane(NamedTuple):
    """f(x, y) - left * x - right * y lies in offset."""

    left: float
    right: float
    offset: Interval


NO_LINE = Line(0.0, ENTIRE)
NO_PLANE = Plane(0.0, 0.0, ENTIRE)


@kernel
def _offset_at(f: Function, slope: float, point: float) -> Interval:
    """f(point) - slope * point; unknown where f is undefined."""
    value = image(f, exactly(point))
    if is_empty(value) and f.operator == Operator.X_LOG_X and point == 0.0:
        return exactly(0.0)  # its limit, so that it has a chord from zero
    return ENTIRE if is_empty(value) else subtract(value, scale(slope, exactly(point)))


@kernel
def _offset_by_tangent(f: Function, slope: float, point: float, x: Interval) -> Interval:
    """The tangent at a point, less slope * x. Its lower end holds if f is convex, its upper if concave."""
    tilt = subtract(derivatives(f, exactly(point)).slope, exactly(slope))
    return add(_offset_at(f, slope, point), multiply(tilt, subtract(x, exactly(point))))


@kernel
def tangent(f: Function, point: float, x: Interval, is_convex: bool) -> Line:
    """Touches f near a point of x, on which f is convex or else concave."""
    slopes = derivatives(f, exactly(point)).slope
    if not is_bounded(slopes):
        return NO_LINE
    # Towards an infinite end, the rounding error in the slope must tilt the line away from f.
    flatter, steeper = (slopes.lower, slopes.upper) if is_convex else (slopes.upper, slopes.lower)
    slope = flatter if x.upper == ENTIRE.upper else steeper
    tilt = multiply(subtract(slopes, exactly(slope)), subtract(x, exactly(point)))
    offset = add(_offset_at(f, slope, point), tilt)
    return Line(
        slope, Interval(offset.lower, ENTIRE.upper) if is_convex else Interval(ENTIRE.lower, offset.upper)
    )


@kernel
def chord(f: Function, x: Interval) -> Line:
    """Through the two ends of f. Its upper offset holds if f is convex on x, its lower if concave."""
    if not is_bounded(x):
        return NO_LINE
    first, last = _offset_at(f, 0.0, x.lower), _offset_at(f, 0.0, x.upper)
    slope = (midpoint(last) - midpoint(first)) / width(x) if width(x) > 0.0 else 0.0
    if not (is_bounded(first) and is_bounded(last) and abs(slope) < ENTIRE.upper):
        return NO_LINE
    first = subtract(first, scale(slope, exactly(x.lower)))
    return Line(slope, hull(first, subtract(last, scale(slope, exactly(x.upper)))))


@kernel
def whole_number_chord(f: Function, point: float, x: Interval, is_convex: bool) -> Line:
    """A tangent's place, for whole arguments: the chord between two neighbours, extended over all of x."""
    low = min(np.floor(point), x.upper - 1.0)
    step = Interval(low, low + 1.0)
    if not (is_subset(step, x) and low == np.floor(low) and abs(low) < 2.0**52 and is_defined(f, step)):
        return tangent(f, point, x, is_convex)
    rise = subtract(image(f, exactly(step.upper)), image(f, exactly(low)))
    slope = midpoint(rise)
    tilt = multiply(subtract(rise, exactly(slope)), subtract(x, exactly(low)))
    return Line(slope, add(add(_offset_at(f, slope, low), tilt), NON_NEGATIVE if is_convex else NON_POSITIVE))


@kernel
def _point_of_slope(f: Function, slope: float, x: Interval) -> float:
    """Roughly where f' equals the slope. Near a pole Newton's steps overshoot, so none goes past halfway."""
    point = midpoint(x)
    for _ in range(NEWTON_STEPS):
        at_point = derivatives(f, exactly(point))
        step = (slope - midpoint(at_point.slope)) / midpoint(at_point.curvature)
        halfway = Interval(0.5 * point + 0.5 * x.lower, 0.5 * point + 0.5 * x.upper)
        point = point if math.isnan(step) else clip(point + step, halfway)
        if not abs(step) > 0.02 * width(x):
            break
    return clip(point, x)


@kernel
def _offset_on_piece(f: Function, slope: float, x: Interval, known: Derivatives) -> Interval:
    """f - slope * x strays from its chord by at most -f'' * width^2 / 8."""
    ends = hull(_offset_at(f, slope, x.lower), _offset_at(f, slope, x.upper))
    if not contains(known.slope, slope):  # then it is monotone
        return ends
    if f.operator == Operator.ABS:  # straight on each side of its kink
        return hull(ends, _offset_at(f, slope, clip(0.0, x)))
    curvature = known.curvature
    reach = scale(0.125, square(subtract(exactly(x.upper), exactly(x.lower))))
    offset = subtract(ends, multiply(hull(curvature, exactly(0.0)), reach))
    if curvature.lower >= 0.0 or curvature.upper <= 0.0:
        touching = _offset_by_tangent(f, slope, _point_of_slope(f, slope, x), x)
        if curvature.lower >= 0.0:
            return intersect(offset, Interval(touching.lower, ENTIRE.upper))
        return intersect(offset, Interval(ENTIRE.lower, touching.upper))
    return offset


@kernel
def offset_of(f: Function, slope: float, x: Interval) -> Interval:
    """Encloses f - slope * x over the points of a bounded x where f is defined."""
    known = derivatives(f, x)
    if known.curvature.lower >= 0.0 or known.curvature.upper <= 0.0:
        return _offset_on_piece(f, slope, x, known)
    offset, start = EMPTY, x.lower
    for index in range(1, PIECES + 1):
        end = x.upper if index == PIECES else clip(x.lower + index * (x.upper / PIECES - x.lower / PIECES), x)
        piece = Interval(start, max(start, end))
        offset = hull(offset, _offset_on_piece(f, slope, piece, derivatives(f, piece)))
        start = piece.upper
    return offset


@kernel
def chebyshev_line(f: Function, x: Interval) -> Line:
    """Parallel to the chord, which gives the narrowest offset if f bends one way."""
    line = chord(f, x)
    return Line(line.slope, offset_of(f, line.slope, x)) if is_bounded(line.offset) else NO_LINE


@kernel
def _quotient_plane(z: Interval, y: Interval) -> Plane:
    """From x = z * y = a*y + b*z - a*b + (z - a) * (y - b), with a and b the midpoints of z and y."""
    a, b = midpoint(z), midpoint(y)
    left, right = 1.0 / b, -a / b
    if not (abs(left) < ENTIRE.upper and abs(right) < ENTIRE.upper):
        return NO_PLANE
    cross = multiply(subtract(z, exactly(a)), subtract(y, exactly(b)))
    offset = subtract(exactly(a), divide(cross, exactly(b)))
    # What the rounded slopes miss:
    offset = add(offset, multiply(subtract(divide(exactly(1.0), exactly(b)), exactly(left)), multiply(z, y)))
    return Plane(
        left, right, add(offset, multiply(subtract(divide(exactly(-a), exactly(b)), exactly(right)), y))
    )


@kernel
def central_plane(operator: int, z: Interval, x: Interval, y: Interval) -> Plane:
    """For z = operator(x, y), on the points where all three lie in their intervals."""
    if not (is_bounded(x) and is_bounded(y) and is_bounded(z)):
        return NO_PLANE
    if operator == Operator.DIVIDE:
        return NO_PLANE if contains(y, 0.0) else _quotient_plane(z, y)
    slopes = partial_derivatives(operator, x, y)
    if not (is_bounded(slopes.left) and is_bounded(slopes.right)):
        return NO_PLANE
    left, right = midpoint(slopes.left), midpoint(slopes.right)
    a, b = exactly(midpoint(x)), exactly(midpoint(y))
    offset = subtract(binary_image(operator, a, b), add(scale(left, a), scale(right, b)))
    offset = add(offset, multiply(subtract(slopes.left, exactly(left)), subtract(x, a)))
    return Plane(left, right, add(offset, multiply(subtract(slopes.right, exactly(right)), subtract(y, b))))
