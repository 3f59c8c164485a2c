"""A fit's columns over a box of its nonlinear variables."""

import math
from typing import NamedTuple

import numpy as np

from gopt.bounding.fits.expansions import CENTRE, FIRST_SLOPE, RANGE, enclosure, multiply_by, set_range
from gopt.bounding.fits.layout import NO_AXIS, Layout
from gopt.numerics.interval import (
    ENTIRE,
    ONE,
    ZERO,
    Interval,
    absolute,
    contains,
    divide,
    exactly,
    hull,
    is_bounded,
    is_subset,
    load,
    magnitude,
    midpoint,
    multiply,
    store,
    subtract,
    width,
)
from gopt.numerics.rounding import SMALLEST
from gopt.numerics.slopes import enclose_slopes, enclose_values
from gopt.runtime.compiling import Array, kernel

NEAR_ZERO = 1e-2  # a range this close to zero, against its width, is stretched to it


class Values(NamedTuple):
    """The values of the nodes on a fit's tape."""

    ranges: Array
    centres: Array
    slopes: Array  # [axis, node]
    offsets: Array  # the box less its centre, by axis


def new_values(layout: Layout) -> Values:
    nodes, axes = len(layout.tape.nodes), len(layout.axes)
    return Values(np.zeros((nodes, 2)), np.zeros((nodes, 2)), np.zeros((axes, nodes, 2)), np.zeros((axes, 2)))


@kernel
def evaluate_over(layout: Layout, box: Array, values: Values) -> None:
    count = len(layout.axes) // 2
    for axis in range(count):
        x = load(box, layout.axes[axis])
        _set_axis(layout, axis, x, values)
        _set_axis(layout, count + axis, ENTIRE if contains(x, 0.0) else divide(ONE, x), values)
    enclose_values(layout.tape, values.ranges)
    enclose_values(layout.tape, values.centres)
    enclose_slopes(layout.tape, values.ranges, layout.axes, values.slopes)


@kernel
def _set_axis(layout: Layout, axis: int, x: Interval, values: Values) -> None:
    if is_bounded(x) and absolute(x).lower < NEAR_ZERO * width(x):
        x = hull(x, ZERO)
    centre = exactly(midpoint(x))
    store(values.ranges, layout.axes[axis], x)
    store(values.centres, layout.axes[axis], centre)
    store(values.offsets, axis, subtract(x, centre))


@kernel
def applies(layout: Layout, choice: int, values: Values) -> bool:
    """Forms for a variable's zero or its infinity serve only on boxes that reach there."""
    for column in range(layout.choices.shape[1]):
        form = layout.forms[layout.choices[choice, column]]
        for axis in (form.reciprocal, form.derivative):
            if axis != NO_AXIS and not contains(load(values.ranges, layout.axes[axis]), 0.0):
                return False
        if form.reciprocal != NO_AXIS and not is_bounded(load(values.ranges, layout.axes[form.reciprocal])):
            return False
    return True


@kernel
def fill(layout: Layout, choice: int, values: Values, matrix: Array) -> None:
    """A row with an unbounded entry is left out, which can only lower the sum of squares."""
    for row in range(matrix.shape[1]):
        is_finite = True
        for column in range(len(matrix)):
            form, entry = layout.choices[choice, column], matrix[column, row]
            _fill_entry(layout.entries[form, row], layout.forms[form].derivative, values, entry)
            multiply_by(entry, load(values.ranges, layout.row_scales[row]))
            is_finite = is_finite and is_bounded(load(entry, RANGE))
        if not is_finite:
            for column in range(len(matrix)):
                set_range(matrix[column, row], ZERO)


@kernel
def _fill_entry(node: int, derivative: int, values: Values, entry: Array) -> None:
    if derivative != NO_AXIS:
        set_range(entry, load(values.slopes[derivative], node))
        return
    store(entry, RANGE, ENTIRE)
    store(entry, CENTRE, load(values.centres, node))
    for axis in range(len(values.offsets)):
        store(entry, FIRST_SLOPE + axis, load(values.slopes[axis], node))
    if is_bounded(enclosure(entry, values.offsets)):
        store(entry, RANGE, load(values.ranges, node))
    else:
        set_range(entry, load(values.ranges, node))


@kernel
def variation(layout: Layout, choice: int, axis: int, values: Values) -> float:
    """How much the columns change along an axis, each against its own size. For branching only."""
    total = 0.0
    for column in range(layout.choices.shape[1]):
        form = layout.choices[choice, column]
        derivative = layout.forms[form].derivative
        entries = values.ranges if derivative == NO_AXIS else values.slopes[derivative]
        size, change = SMALLEST, 0.0
        for row in range(layout.entries.shape[1]):
            node = layout.entries[form, row]
            entry, slope = load(entries, node), load(values.slopes[axis], node)
            if is_bounded(entry):
                size += magnitude(entry)
                change += min(width(entry), width(multiply(slope, load(values.offsets, axis))))
            elif not is_subset(slope, ZERO):
                total += 1.0
        total += change / size
    return 0.0 if math.isnan(total) else total
