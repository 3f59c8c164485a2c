"""Tangent planes, in the variables, of expressions whose convexity the lifted relaxation cannot see."""

from typing import NamedTuple, Self

import numpy as np

from gopt.bounding.context import BoxContext
from gopt.bounding.convexity.lagrangian import has_finite_slopes
from gopt.bounding.convexity.rules import Convexity
from gopt.bounding.relaxation.lifted import Lifted, add_node
from gopt.bounding.separators.separator import Separator, Solved
from gopt.lp.program import Scope, add_entry, finish_row
from gopt.model.operators import Operator
from gopt.model.tape import Tape, arguments_of
from gopt.numerics.evaluation import Record, node_image, node_is_defined
from gopt.numerics.gradients import Gradients, enclose_gradient, new_gradients
from gopt.numerics.interval import (
    NON_NEGATIVE,
    NON_POSITIVE,
    add,
    clip,
    exactly,
    is_bounded,
    is_subset,
    load,
    midpoint,
    multiply,
    scale,
    store,
    subtract,
)
from gopt.numerics.rounding import INFINITY
from gopt.runtime.compiling import Array, kernel


class Planes(NamedTuple):
    convexity: Convexity
    needed: Array  # the nodes that the hidden ones are made of
    values: Array
    is_smooth: Array  # at the point: defined, inside the region, and with finite slopes all the way down
    gradients: Gradients


class TangentPlanes(Separator):
    keeps_every_optimum = True

    def __init__(self, tape: Tape, convexity: Convexity) -> None:
        self._planes = new_planes(tape, convexity)

    @classmethod
    def build(cls, context: BoxContext) -> Self | None:
        convexity = context.structure.convexity
        return cls(context.tape, convexity) if convexity and convexity.is_hidden.any() else None

    def __call__(self, solved: Solved) -> None:
        add_planes(solved.tape, solved.point, solved.root.ranges, self._planes, solved.lifted)

    add_tangents = __call__


def new_planes(tape: Tape, convexity: Convexity) -> Planes:
    is_needed, arguments = convexity.is_hidden.tolist(), arguments_of(tape)
    for index in reversed(range(len(is_needed))):
        for argument in arguments[index] if is_needed[index] else ():
            is_needed[argument] = True
    is_smooth = np.zeros(len(tape.nodes), np.bool_)
    return Planes(
        convexity, np.flatnonzero(is_needed), np.zeros_like(tape.outer), is_smooth, new_gradients(tape)
    )


@kernel
def add_planes(tape: Tape, point: Array, root: Array, planes: Planes, lifted: Lifted) -> None:
    lifted.program.header[0].scope = Scope.ROOT
    for place in range(len(planes.needed)):
        index = planes.needed[place]
        planes.is_smooth[index] = _evaluate(tape, index, point, root, planes)
        if planes.is_smooth[index]:
            enclose_gradient(tape, planes.values, index, planes.gradients)
            if planes.convexity.is_hidden[index]:
                _add_plane(tape, index, root, planes, lifted)


@kernel
def _evaluate(tape: Tape, index: int, point: Array, root: Array, planes: Planes) -> bool:
    """Find a node's value, after those of its arguments. Returns whether it is smooth."""
    node, values, convexity = tape.nodes[index], planes.values, planes.convexity
    if index < tape.variable_count:
        value = exactly(clip(point[index], load(root, index)))
    elif _is_smooth_operation(node, tape.terms, planes):
        value = node_image(node, tape.terms, values)
    else:
        return False
    store(values, index, value)
    is_affine = convexity.is_convex[index] and convexity.is_concave[index]
    return is_bounded(value) and (is_subset(value, load(convexity.region, index)) or not is_affine)


@kernel
def _is_smooth_operation(node: Record, terms: Array, planes: Planes) -> bool:
    if node.operator == Operator.LINEAR:
        is_smooth = True
        for position in range(node.first, node.last):
            is_smooth = is_smooth and planes.is_smooth[terms[position].node]
        return is_smooth
    if not (planes.is_smooth[node.left] and planes.is_smooth[node.right]):
        return False
    return node_is_defined(node, planes.values) and has_finite_slopes(node, planes.values)


@kernel
def _add_plane(tape: Tape, index: int, root: Array, planes: Planes, lifted: Lifted) -> None:
    gradients, is_convex = planes.gradients, planes.convexity.is_convex[index]
    offset = subtract(load(planes.values, index), add_node(tape, lifted, index, 1.0))
    for entry in range(gradients.starts[index], gradients.starts[index + 1]):
        variable, slopes = gradients.variables[entry], load(gradients.slopes, entry)
        x, at = load(root, variable), load(planes.values, variable)
        # Towards an open end, the rounding error in a slope must tilt the plane away from the function.
        flatter, steeper = (slopes.lower, slopes.upper) if is_convex else (slopes.upper, slopes.lower)
        slope = flatter if x.upper == INFINITY else steeper if x.lower == -INFINITY else midpoint(slopes)
        add_entry(lifted.program, variable, -slope)
        tilt = multiply(subtract(slopes, exactly(slope)), subtract(x, at))
        offset = add(offset, subtract(tilt, scale(slope, at)))
    finish_row(lifted.program, add(offset, NON_NEGATIVE if is_convex else NON_POSITIVE), index)
