"""Constraint propagation: interval passes up and down the tape (HC4; Benhamou and others, 1999)."""

import numpy as np

from gopt.model.batch import DISCARDED, Batch, new_batch
from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.model.tape import Tape
from gopt.numerics.binary import binary_preimages
from gopt.numerics.evaluation import Record, constant_of, function_of, node_image, node_is_defined
from gopt.numerics.functions import preimage
from gopt.numerics.interval import (
    Interval,
    factor_of,
    integers_in,
    intersect,
    is_bounded,
    is_empty,
    is_subset,
    load,
    multiply,
    scale,
    store,
    width,
)
from gopt.numerics.rounding import INFINITY, add_down, add_up
from gopt.runtime.compiling import Array, inline_kernel, kernel

EVERYWHERE = -1
MAX_PASSES = 12
WORTHWHILE = 0.9  # another pass follows if some range shrank to this fraction

MARK = np.dtype(
    [
        ("changed", np.bool_),  # the nodes that use it have yet to see its range
        ("pending", np.bool_),  # its arguments have yet to see its range
        ("progress", np.bool_),  # it shrank by a worthwhile part
        ("empty", np.bool_),
    ]
)


class Propagation:
    """With no passes, this is plain interval evaluation."""

    def __init__(self, tape: Tape, passes: int = MAX_PASSES) -> None:
        self._tape, self._passes = tape, passes
        self._marks = np.zeros(len(tape.nodes), MARK)

    def __call__(self, batch: Batch) -> None:
        _propagate_batch(self._tape, batch, self._marks, self._passes)


def propagated_bound(tape: Tape) -> float:
    """A lower bound on the whole model."""
    batch = new_batch(tape, 1)
    Propagation(tape)(batch)
    return float(batch.boxes["bound"][0])


def propagated_ranges(tape: Tape, cutoff: float = INFINITY) -> Array | None:
    """Of every node, over the feasible points that are no worse than a cutoff. None if there are none."""
    batch = new_batch(tape, 1, cutoff=cutoff)
    Propagation(tape)(batch)
    return None if batch.boxes["bound"][0] == DISCARDED else batch.ranges[0]


@kernel
def _propagate_batch(tape: Tape, batch: Batch, marks: Array, passes: int) -> None:
    for index in range(len(batch.boxes)):
        box, ranges = batch.boxes[index], batch.ranges[index]
        if box.bound != DISCARDED:
            survives = propagate(tape, ranges, marks, passes)
            box.bound = max(box.bound, ranges[tape.objective, 0]) if survives else DISCARDED


@kernel
def propagate(tape: Tape, ranges: Array, marks: Array, passes: int) -> bool:
    """Narrow every range. False if no point is left."""
    return propagate_from(tape, EVERYWHERE, ranges, marks, passes)


@kernel
def propagate_from(tape: Tape, changed: int, ranges: Array, marks: Array, passes: int) -> bool:
    """After one node's range has changed."""
    is_fresh = changed == EVERYWHERE
    for index in range(len(tape.nodes)):
        if tape.nodes[index].integer:
            store(ranges, index, integers_in(load(ranges, index)))
        if is_empty(load(ranges, index)):
            return False
        mark = marks[index]
        mark.changed = is_fresh or index == changed
        mark.pending, mark.progress, mark.empty = False, False, False
    progress = True
    while _forward(tape, ranges, marks):
        if passes == 0 or not progress:
            return True
        passes -= 1
        progress = False
        for index in range(len(tape.nodes) - 1, -1, -1):
            mark = marks[index]
            if mark.empty:
                return False
            if mark.pending and index >= tape.variable_count:
                backward_step(tape, index, ranges, marks)
            progress |= mark.progress
            mark.pending, mark.progress = False, False
    return False


@kernel
def _forward(tape: Tape, ranges: Array, marks: Array) -> bool:
    for index in range(tape.variable_count, len(tape.nodes)):
        if not forward_step(tape, index, ranges, marks):
            return False
    for index in range(len(marks)):
        marks[index].changed = False
    return True


@inline_kernel
def forward_step(tape: Tape, index: int, ranges: Array, marks: Array) -> bool:
    """Narrow a node by its arguments. False if nothing is left."""
    node, mark = tape.nodes[index], marks[index]
    if not (mark.changed or _has_changed_argument(node, tape.terms, marks)):
        return True
    known, found = load(ranges, index), node_image(node, tape.terms, ranges)
    both = intersect(known, integers_in(found) if node.integer else found)
    if is_empty(both):
        return False
    store(ranges, index, both)
    mark.changed |= not is_subset(known, both)
    mark.pending = not (is_subset(found, both) and node_is_defined(node, ranges))
    return True


@inline_kernel
def _has_changed_argument(node: Record, terms: Array, marks: Array) -> bool:
    if node.operator != Operator.LINEAR:
        return marks[node.left].changed or marks[node.right].changed
    changed = False
    for position in range(node.first, node.last):
        changed |= marks[terms[position].node].changed
    return changed


@inline_kernel
def backward_step(tape: Tape, index: int, ranges: Array, marks: Array) -> None:
    """Narrow a node's arguments by its range."""
    node, value = tape.nodes[index], load(ranges, index)
    if node.operator == Operator.LINEAR:
        _cap_terms(tape, index, 1.0, ranges, marks)
        _cap_terms(tape, index, -1.0, ranges, marks)
    elif node.operator >= FIRST_FUNCTION:
        _narrow(
            tape.nodes, node.left, preimage(function_of(node), value, load(ranges, node.left)), ranges, marks
        )
    else:
        pair = binary_preimages(int(node.operator), value, load(ranges, node.left), load(ranges, node.right))
        _narrow(tape.nodes, node.left, pair.left, ranges, marks)
        _narrow(tape.nodes, node.right, pair.right, ranges, marks)


@kernel
def _cap_terms(tape: Tape, index: int, sign: float, ranges: Array, marks: Array) -> None:
    """No term of sign * sum exceeds the sum's upper end less the least of the other terms."""
    node = tape.nodes[index]
    ceiling = scale(sign, load(ranges, index)).upper
    if ceiling == INFINITY:
        return
    least, unbounded = scale(sign, constant_of(node)).lower, 0
    for position in range(node.first, node.last):
        term = tape.terms[position]
        low = multiply(_signed_weight(term, sign), load(ranges, term.node)).lower
        if low == -INFINITY:
            unbounded += 1
        else:
            least = add_down(least, low)
    if unbounded > 1:
        return
    slack = add_up(ceiling, -least)
    for position in range(node.first, node.last):
        term = tape.terms[position]
        weight, x = _signed_weight(term, sign), load(ranges, term.node)
        if unbounded == 0 and abs(weight.lower) * width(x) <= slack:
            continue
        low = multiply(weight, x).lower  # as above, since a sum holds each node once
        if unbounded == 0 or low == -INFINITY:
            cap = slack if low == -INFINITY else add_up(slack, low)
            _narrow(tape.nodes, term.node, factor_of(Interval(-INFINITY, cap), weight, x), ranges, marks)


@inline_kernel
def _signed_weight(term: Record, sign: float) -> Interval:
    return Interval(term.lower, term.upper) if sign > 0.0 else Interval(-term.upper, -term.lower)


@inline_kernel
def _narrow(nodes: Array, index: int, found: Interval, ranges: Array, marks: Array) -> None:
    known, mark = load(ranges, index), marks[index]
    both = intersect(known, integers_in(found) if nodes[index].integer else found)
    if is_empty(both):
        mark.empty = True
    elif not is_subset(known, both):
        store(ranges, index, both)
        mark.changed, mark.pending = True, True
        mark.progress |= _has_shrunk(known, both)


@kernel
def _has_shrunk(before: Interval, after: Interval) -> bool:
    if is_bounded(before):
        return width(after) < WORTHWHILE * width(before)
    return before.lower == -INFINITY < after.lower or before.upper == INFINITY > after.upper


def ranges_over(tape: Tape, box: Array) -> Array:
    """The range of every node by plain interval evaluation, whatever the constraints say."""
    batch = new_batch(tape, 1)
    batch.ranges[0] = -INFINITY, INFINITY
    batch.ranges[0, : len(box)] = box
    Propagation(tape, passes=0)(batch)
    return batch.ranges[0]
