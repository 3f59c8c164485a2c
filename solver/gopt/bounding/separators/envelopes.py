"""Rows of the lifted relaxation that cut off the LP's point. The program turns away the others."""

from typing import Self

import numpy as np

from gopt.bounding.context import BoxContext
from gopt.bounding.relaxation.lifted import (
    Lifted,
    add_binary_rows,
    add_chord,
    add_plane,
    add_tangent,
    bend_on,
    node_index,
    value_at_point,
)
from gopt.bounding.relaxation.probing import NO_SWITCH, switched_plane
from gopt.bounding.separators.separator import RootFacts, Separator, Solved
from gopt.lp.program import Scope
from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.model.tape import Tape
from gopt.numerics.evaluation import evaluate_at, function_of, pass_adjoints_down
from gopt.numerics.functions import image
from gopt.numerics.interval import (
    NON_NEGATIVE,
    NON_POSITIVE,
    Interval,
    add,
    clip,
    is_bounded,
    is_empty,
    load,
    midpoint,
    scale,
    subtract,
    width,
)
from gopt.numerics.lines import tangent
from gopt.runtime.compiling import Array, inline_kernel, kernel

NEGLIGIBLE = 1e-9  # relative


class Envelopes(Separator):
    """Tangents, chords, McCormick's planes and perspective cuts."""

    keeps_every_optimum = True

    @classmethod
    def build(cls, context: BoxContext) -> Self:
        return cls()

    def __call__(self, solved: Solved) -> None:
        add_envelopes(solved.tape, solved.ranges, solved.root, solved.lifted)

    def add_tangents(self, solved: Solved) -> None:
        values = np.zeros_like(solved.ranges)
        if evaluate_at(solved.tape, solved.point, values):
            add_tangents_at(solved.tape, values, solved.root, solved.lifted)


def locks_of(tape: Tape, ranges: Array) -> Array:
    """In which directions each node is pushed. That only says which rows are worth making."""
    locks = np.where(np.isfinite(tape.inner), [-1.0, 1.0], 0.0)
    locks[tape.objective, 1] = 1.0
    pass_adjoints_down(tape, ranges, len(tape.nodes) - 1, locks)
    locks[(locks == 0.0).all(axis=1)] = -1.0, 1.0  # only implied rows use these
    return locks


@inline_kernel
def _is_locked(locks: Array, index: int, downward: bool) -> bool:
    return locks[index, 1] > 0.0 if downward else locks[index, 0] < 0.0


@kernel
def add_envelopes(tape: Tape, ranges: Array, root: RootFacts, lifted: Lifted) -> None:
    """After `read_solution`."""
    header = lifted.program.header[0]
    for index in range(tape.variable_count, len(tape.nodes)):
        node = tape.nodes[index]
        if node.operator == Operator.LINEAR:
            continue
        if root.switches[index].variable != NO_SWITCH:
            header.scope = Scope.ROOT
            _add_perspective(tape, index, root, lifted)
        shortfall = shortfall_of(tape, ranges, root.locks, lifted.nodes, index)
        header.scope = Scope.BOX
        if shortfall != 0.0 and node.operator >= FIRST_FUNCTION:
            _add_lines(tape, index, shortfall, load(ranges, node.left), load(root.ranges, node.left), lifted)
        elif shortfall != 0.0:
            add_binary_rows(tape, lifted, index, ranges)


@kernel
def shortfall_of(tape: Tape, ranges: Array, locks: Array, nodes: Array, index: int) -> float:
    """The operation's true value less its column's, if the LP gains from that. NaN where it has none."""
    value = value_at_point(tape, ranges, nodes, index)
    if is_empty(value) or not is_bounded(value):
        return np.nan
    shortfall = midpoint(value) - nodes[index].value
    matters = _is_locked(locks, index, shortfall > 0.0)
    return shortfall if matters and abs(shortfall) > NEGLIGIBLE * (1.0 + abs(nodes[index].value)) else 0.0


@kernel
def _add_lines(
    tape: Tape, index: int, shortfall: float, x: Interval, widest: Interval, lifted: Lifted
) -> None:
    f, header = function_of(tape.nodes[index]), lifted.program.header[0]
    point = clip(lifted.nodes[tape.nodes[index].left].value, x)
    if np.isnan(shortfall):  # at a pole
        point += 1e-3 * (midpoint(x) - point)
    lifted.nodes[index].curvature = bend = bend_on(f, widest)
    if bend != 0 and not bend * shortfall < 0.0:
        header.scope = Scope.ROOT
        if not add_tangent(tape, lifted, index, point, widest):  # such as a vertical one
            add_tangent(tape, lifted, index, point + 1e-3 * (midpoint(x) - point), widest)
    elif width(x) > 0.0:
        lifted.nodes[index].curvature = bend_on(f, x)
        add_chord(tape, lifted, index, x)
        add_tangent(tape, lifted, index, point, x)


@kernel
def _add_perspective(tape: Tape, index: int, root: RootFacts, lifted: Lifted) -> None:
    """A tangent where the switch is on, and the function's value where it is off (Frangioni and Gentile)."""
    node, switch = tape.nodes[index], root.switches[index]
    f, x, fixed = function_of(node), load(root.ranges, node.left), Interval(switch.lower, switch.upper)
    share, bend = abs(lifted.nodes[switch.variable].value - switch.off), bend_on(f, x)
    if bend == 0 or not 1e-4 < share < 1.0 - 1e-4 or is_empty(image(f, fixed)):
        return
    if not _is_locked(root.locks, index, bend > 0):
        return
    line = tangent(
        f, clip(fixed.lower + (lifted.nodes[node.left].value - fixed.lower) / share, x), x, bend > 0
    )
    when_off = add(
        subtract(image(f, fixed), scale(line.slope, fixed)), NON_NEGATIVE if bend > 0 else NON_POSITIVE
    )
    at_zero, at_one = (when_off, line.offset) if switch.off == 0 else (line.offset, when_off)
    nodes = index, node_index(node.left), node_index(switch.variable)
    add_plane(tape, lifted, index, nodes, switched_plane(line.slope, at_zero, at_one))


@kernel
def add_tangents_at(tape: Tape, values: Array, root: RootFacts, lifted: Lifted) -> None:
    """Each function that bends one way gets a tangent at an evaluated point."""
    lifted.program.header[0].scope = Scope.ROOT
    for index in range(tape.variable_count, len(tape.nodes)):
        node = tape.nodes[index]
        if node.operator >= FIRST_FUNCTION:
            x = load(root.ranges, node.left)
            lifted.nodes[index].curvature = bend = bend_on(function_of(node), x)
            if bend != 0 and _is_locked(root.locks, index, bend > 0) and width(x) > 0.0:
                add_tangent(tape, lifted, index, clip(values[node.left, 0], x), x)


@kernel
def cost_of_envelopes(tape: Tape, ranges: Array, locks: Array, lifted: Lifted) -> float:
    """Roughly how far the LP would rise if the operations that only a smaller box can mend were exact."""
    program, cost = lifted.program, 0.0
    for index in range(program.header[0].rows):
        row = program.rows[index]
        if row.dual != 0.0 and row.scope == Scope.BOX and tape.nodes[row.node].operator > Operator.LINEAR:
            shortfall = shortfall_of(tape, ranges, locks, lifted.nodes, row.node)
            cost += 0.0 if np.isnan(shortfall) else abs(row.dual / row.length * shortfall)
    return cost * program.header[0].cost_length
