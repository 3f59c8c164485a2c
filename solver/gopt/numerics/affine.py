"""Affine forms of a tape's nodes: Ninin's IA_fAF2.

Variable i is centre + radius * e_i with e_i in [-1, 1], and each node is sum of a_i e_i + offset.
- AF2: squares of one e_i count as one-sided errors. The centre and AF2's three errors are one interval.
- f: the rounding of the coefficients is bounded in advance, not measured.
- IA_: each node's range tightens the lines of what uses it, and its form tightens its range.

Forms are sparse: a node has coefficients only for the variables that it depends on.
"""

from typing import NamedTuple

import numpy as np

from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.model.tape import Tape
from gopt.numerics.evaluation import Record, constant_of, function_of
from gopt.numerics.gradients import supports_of
from gopt.numerics.interval import (
    ENTIRE,
    ZERO,
    Interval,
    add,
    exactly,
    intersect,
    is_bounded,
    is_empty,
    is_subset,
    load,
    magnitude,
    midpoint,
    multiply,
    store,
    subtract,
    width,
)
from gopt.numerics.lines import Plane, central_plane, chebyshev_line
from gopt.numerics.rounding import EPSILON, INFINITY, SMALLEST, add_down, add_up, multiply_down, multiply_up
from gopt.runtime.compiling import Array, kernel

# A form's coefficients are coefficients[first:last]; `reach` is at least the sum of their sizes.
FORM = np.dtype(
    [(name, np.float64) for name in ("lower", "upper", "reach")] + [("first", np.int64), ("last", np.int64)]
)
COEFFICIENT = np.dtype([("value", np.float64), ("variable", np.int64)])


class Forms(NamedTuple):
    nodes: Array
    coefficients: Array
    sums: Array  # one a variable, zero between operations


def new_forms(tape: Tape) -> Forms:
    supports = supports_of(tape)
    nodes = np.zeros(len(supports), FORM)
    nodes["last"] = np.cumsum([len(support) for support in supports])
    nodes["first"][1:] = nodes["last"][:-1]
    coefficients = np.zeros(nodes["last"][-1], COEFFICIENT)
    coefficients["variable"] = [variable for support in supports for variable in sorted(support)]
    return Forms(nodes, coefficients, np.zeros(tape.variable_count))


@kernel
def evaluate_forms(tape: Tape, ranges: Array, forms: Forms) -> bool:
    """Find every node's form, and narrow its range. False if a range becomes empty."""
    for index in range(len(tape.nodes)):
        known = load(ranges, index)
        if index >= tape.variable_count:
            offset = _combine_arguments(tape, index, ranges, forms)
        elif is_bounded(known):
            offset = exactly(midpoint(known))
            forms.sums[index] = magnitude(subtract(known, offset))
        else:
            offset = known
        form = forms.nodes[index]
        # A constraint's range is what we ask of it, so it cannot stand in for its form.
        is_root = index == tape.objective or not is_subset(ENTIRE, load(tape.outer, index))
        _collect(forms, form, offset, ENTIRE if is_root and index >= tape.variable_count else known)
        found = intersect(known, add(constant_of(form), Interval(-form.reach, form.reach)))
        if is_empty(found):
            return False
        store(ranges, index, found)
    return True


@kernel
def _collect(forms: Forms, form: Record, offset: Interval, known: Interval) -> None:
    """Move the sums into a form. If its error is wider than the range, the range is the better form."""
    reach = 0.0
    for position in range(form.first, form.last):
        reach = add_up(reach, abs(forms.sums[forms.coefficients[position].variable]))
    is_useful = reach < INFINITY and is_bounded(offset) and not width(offset) > width(known)
    for position in range(form.first, form.last):
        coefficient = forms.coefficients[position]
        coefficient.value = forms.sums[coefficient.variable] if is_useful else 0.0
        forms.sums[coefficient.variable] = 0.0
    form.lower, form.upper = offset if is_useful else known
    form.reach = reach if is_useful else 0.0


@kernel
def _combine_arguments(tape: Tape, index: int, ranges: Array, forms: Forms) -> Interval:
    """Leaves the node's coefficients in the sums, and returns its offset."""
    node = tape.nodes[index]
    if node.operator == Operator.LINEAR:
        offset = constant_of(node)
        for position in range(node.first, node.last):
            term = tape.terms[position]
            offset = add(offset, _add_multiple(forms, constant_of(term), term.node, node.last - node.first))
        return offset
    x, y = load(ranges, node.left), load(ranges, node.right)
    if node.operator == Operator.MULTIPLY:
        plane = _product_plane(forms, forms.nodes[node.left], forms.nodes[node.right])
    elif node.operator >= FIRST_FUNCTION:
        line = chebyshev_line(function_of(node), x)
        plane = Plane(line.slope, 0.0, line.offset)
    else:
        plane = central_plane(int(node.operator), load(ranges, index), x, y)
    offset = add(plane.offset, _add_multiple(forms, exactly(plane.left), node.left, 2))
    return add(offset, _add_multiple(forms, exactly(plane.right), node.right, 2))


@kernel
def _add_multiple(forms: Forms, weight: Interval, index: int, terms: int) -> Interval:
    """Add one of `terms` weighted forms to the sums. Returns its offset and its share of the rounding."""
    if weight.lower == 0.0 == weight.upper:
        return ZERO
    form, factor = forms.nodes[index], midpoint(weight)
    for position in range(form.first, form.last):
        coefficient = forms.coefficients[position]
        forms.sums[coefficient.variable] += factor * coefficient.value
    relative = add_up(multiply_up(abs(factor), (terms + 1) * EPSILON), add_up(weight.upper, -weight.lower))
    error = add_up(multiply_up(relative, form.reach), SMALLEST if form.reach > 0.0 else 0.0)
    return add(multiply(weight, constant_of(form)), Interval(-error, error))


@kernel
def _product_plane(forms: Forms, x: Record, y: Record) -> Plane:
    """x*y = b*x + a*y - a*b + (x - a)(y - b), where a and b are the centres."""
    a, b = midpoint(constant_of(x)), midpoint(constant_of(y))
    for position in range(x.first, x.last):
        forms.sums[forms.coefficients[position].variable] = forms.coefficients[position].value
    squares, diagonal = ZERO, 0.0  # the terms in e_i^2, which keep their sign, and their total size
    for position in range(y.first, y.last):
        in_x, in_y = forms.sums[forms.coefficients[position].variable], forms.coefficients[position].value
        term = Interval(min(multiply_down(in_x, in_y), 0.0), max(multiply_up(in_x, in_y), 0.0))
        squares = add(squares, term)
        diagonal = add_down(diagonal, multiply_down(abs(in_x), abs(in_y)))
    for position in range(x.first, x.last):
        forms.sums[forms.coefficients[position].variable] = 0.0
    x_reach = add_up(x.reach, magnitude(subtract(constant_of(x), exactly(a))))
    y_reach = add_up(y.reach, magnitude(subtract(constant_of(y), exactly(b))))
    cross = add_up(multiply_up(x_reach, y_reach), -diagonal)
    return Plane(b, a, subtract(add(squares, Interval(-cross, cross)), multiply(exactly(a), exactly(b))))
