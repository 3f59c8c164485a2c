"""Hansen and Sengupta's (1981) test that a box holds exactly one root. Every proof of a root uses it.

A root x in a box with centre c has J (x - c) = target - f(c), for some J among the slopes over the box.
Weighted sums of these rows are solved for one unknown after another. If every result is strictly inside the
box, the sums have exactly one root in it (Neumaier, 1990, theorem 5.1.8). So have the rows themselves, if
they are no more than the unknowns. The weights are a guess at the inverse of J: bad ones only fail the test.
"""

from typing import NamedTuple

from gopt.numerics.gradients import Gradients
from gopt.numerics.interval import (
    ZERO,
    Interval,
    add,
    contains,
    divide,
    is_bounded,
    is_empty,
    is_subset,
    load,
    multiply,
    scale,
    store,
    subtract,
)
from gopt.numerics.rounding import INFINITY, add_down, add_up
from gopt.runtime.compiling import Array, inline_kernel, kernel

NO_UNKNOWN = -1


class MeanValueForm(NamedTuple):
    """Equations over a box. A variable that is no unknown is a parameter, and may take any value in it."""

    centre: Array  # one interval a variable: a point of its side, or for a parameter perhaps the whole side
    residuals: Array  # of each equation: its target, less its value at the centre
    gradients: Gradients  # over the box
    rows: Array  # of each equation: its place among the gradients


@kernel
def maps_inside(
    form: MeanValueForm, equations: tuple[int, int], inverse: Array, unknowns: Array, box: Array
) -> bool:
    """The test, for some of the unknowns. Replaces their sides by their images, wherever those lie.

    Row i of `inverse` weighs this range of the equations, to solve them for unknowns[i].
    """
    is_inside = True
    for place in range(len(unknowns)):
        unknown = unknowns[place]
        if unknown == NO_UNKNOWN:
            continue
        slope, rest = solved_for(form, equations, inverse[place], unknown, box)
        if not is_bounded(slope) or contains(slope, 0.0) or is_empty(slope) or is_empty(rest):
            store(box, unknown, Interval(-INFINITY, INFINITY))
            return False
        step, centre = divide(rest, slope), load(form.centre, unknown)
        # Steps are compared, since a side may be too few doubles wide to hold a rounded image strictly.
        is_inside &= add_up(box[unknown, 0], -centre.lower) < step.lower
        is_inside &= step.upper < add_down(box[unknown, 1], -centre.upper)
        store(box, unknown, add(centre, step))
    return is_inside


@kernel
def solved_for(
    form: MeanValueForm, equations: tuple[int, int], weights: Array, unknown: int, box: Array
) -> tuple[Interval, Interval]:
    """A slope and a rest, with slope * (x - centre) = rest for this unknown of any root in the box."""
    gradients, sums, rest = form.gradients, form.gradients.sums, ZERO
    first, last = equations
    for equation in range(first, last):
        row, weight = form.rows[equation], weights[equation - first]
        if not 0.0 < abs(weight) < INFINITY:
            continue
        rest = add(rest, scale(weight, load(form.residuals, equation)))
        for entry in range(gradients.starts[row], gradients.starts[row + 1]):
            variable = gradients.variables[entry]
            if variable == unknown or _leaves_centre(box, form.centre, variable):
                store(sums, variable, add(load(sums, variable), scale(weight, load(gradients.slopes, entry))))
    own_slope = load(sums, unknown)
    store(sums, unknown, ZERO)
    for variable in range(len(sums)):
        if not is_subset(load(sums, variable), ZERO):
            offset = subtract(load(box, variable), load(form.centre, variable))
            rest = subtract(rest, multiply(load(sums, variable), offset))
            store(sums, variable, ZERO)
    return own_slope, rest


@inline_kernel
def _leaves_centre(box: Array, centre: Array, variable: int) -> bool:
    return not is_subset(load(box, variable), load(centre, variable))
