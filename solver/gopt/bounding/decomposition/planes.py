"""Planes that lie below a function on a box, and the operations that dynamic programming needs on them.

A plane is one row of an array: a value, then a slope for each variable. As in an affine form, it stands for
value + sum of slope * e, where e in [-1, 1] is the variable's place in its side of the box. A value of inf
says that the box has no point of interest, and one of -inf that nothing is known.

Constants in place of planes would lose in proportion to the width of a box. With planes, the slopes of
neighbouring blocks cancel at a minimum, and only the square of the width is lost.
"""

from gopt.model.tape import Tape
from gopt.numerics.affine import Forms, evaluate_forms
from gopt.numerics.interval import Interval, intersect, load, magnitude, store
from gopt.numerics.propagation import propagate
from gopt.numerics.rounding import INFINITY, add_down, add_up
from gopt.runtime.compiling import Array, inline_kernel, kernel

PASSES = 1  # of propagation: more cost more than they save


@kernel
def find_planes(
    tape: Tape, boxes: Array, ceilings: Array, ranges: Array, marks: Array, forms: Forms, planes: Array
) -> None:
    """Below the objective at the feasible points of each box where it is at most the box's ceiling."""
    for row in range(len(boxes)):
        for node in range(len(tape.nodes)):
            store(ranges, node, load(boxes[row] if node < tape.variable_count else tape.outer, node))
        allowed = Interval(-INFINITY, ceilings[row])
        store(ranges, tape.objective, intersect(load(ranges, tape.objective), allowed))
        _make_flat(planes, row, INFINITY)
        if not propagate(tape, ranges, marks, PASSES):
            continue
        least = ranges[tape.objective, 0]
        for variable in range(tape.variable_count):  # e must mean the same in every block
            store(ranges, variable, load(boxes[row], variable))
        if not evaluate_forms(tape, ranges, forms):
            continue
        form, least = forms.nodes[tape.objective], max(least, ranges[tape.objective, 0])
        planes[row, 0] = max(form.lower, least)
        if form.lower > least:  # else the flat plane is higher on average
            for position in range(form.first, form.last):
                coefficient = forms.coefficients[position]
                planes[row, 1 + coefficient.variable] = coefficient.value


@kernel
def add_planes(totals: Array, sign: float, planes: Array, keys: Array, columns: Array) -> None:
    """Add planes[keys[row]] to each total, its slopes to those of `columns`.

    A sign of -1 takes away a plane that was added before.
    """
    for row in range(len(totals)):
        key = keys[row]
        if planes[key, 0] == INFINITY or totals[row, 0] == INFINITY:
            _make_flat(totals, row, INFINITY)
            continue
        if planes[key, 0] == -INFINITY or totals[row, 0] == -INFINITY:
            _make_flat(totals, row, -INFINITY)
            continue
        value = add_down(totals[row, 0], sign * planes[key, 0])
        for index in range(len(columns)):
            old, extra = totals[row, 1 + columns[index]], sign * planes[key, 1 + index]
            slope = add_down(old, extra)
            totals[row, 1 + columns[index]] = slope
            value = add_down(value, -add_up(add_up(old, extra), -slope))
        totals[row, 0] = value
        if not value > -INFINITY:
            _make_flat(totals, row, -INFINITY)


@kernel
def find_floors(planes: Array, floors: Array) -> None:
    """The least value of each plane on its box."""
    for row in range(len(planes)):
        floors[row] = _floor(planes, row)


@kernel
def find_envelopes(planes: Array, keys: Array, columns: Array, floors: Array, envelopes: Array) -> None:
    """For each key, one plane in the variables of `columns` that is below all the planes with that key."""
    for key in range(len(envelopes)):
        _make_flat(envelopes, key, INFINITY)
        floors[key] = INFINITY
    for row in range(len(planes)):  # any slopes would be valid: take those of the lowest plane
        key, floor = keys[row], _floor(planes, row)
        if floor < floors[key]:
            floors[key] = floor
            for index in range(len(columns)):
                envelopes[key, 1 + index] = planes[row, 1 + columns[index]]
    for row in range(len(planes)):
        if planes[row, 0] < INFINITY:
            key = keys[row]
            envelopes[key, 0] = min(envelopes[key, 0], _height_above(planes, row, envelopes, key, columns))
    for key in range(len(envelopes)):
        if not envelopes[key, 0] > floors[key]:
            _make_flat(envelopes, key, floors[key])


@inline_kernel
def _height_above(planes: Array, row: int, envelopes: Array, key: int, columns: Array) -> float:
    """The least value of the plane less the envelope's slopes."""
    height = planes[row, 0]
    for variable in range(planes.shape[1] - 1):
        slope, taken = planes[row, 1 + variable], 0.0
        for index in range(len(columns)):
            if columns[index] == variable:
                taken = envelopes[key, 1 + index]
        height = add_down(height, -magnitude(Interval(add_down(slope, -taken), add_up(slope, -taken))))
    return height


@inline_kernel
def _floor(planes: Array, row: int) -> float:
    floor = planes[row, 0]
    if floor < INFINITY:
        for column in range(1, planes.shape[1]):
            floor = add_down(floor, -abs(planes[row, column]))
    return floor


@inline_kernel
def _make_flat(planes: Array, row: int, value: float) -> None:
    planes[row, 0] = value
    for column in range(1, planes.shape[1]):
        planes[row, column] = 0.0
