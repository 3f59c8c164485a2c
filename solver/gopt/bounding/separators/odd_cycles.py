"""Odd-cycle cuts on the graph of products (Barahona and Mahjoub, 1986; Padberg, 1989).

For binaries, d = x + y - 2xy says whether x and y differ, and round a cycle they differ an even number of
times. So if an odd number of its edges are flipped from d to 1 - d, the edges sum to at least one. The sum is
linear in each vertex, so that also holds between 0 and 1.

A violated cycle is a short path between the two copies of a vertex, in a doubled graph whose flipped edges
lead from one copy to the other. The place of node i is 2i in one copy and 2i + 1 in the other.
"""

from typing import NamedTuple, Self

import numpy as np

from gopt.bounding.context import BoxContext
from gopt.bounding.relaxation.lifted import Lifted
from gopt.bounding.separators.product_graph import ALWAYS_ZERO, ProductGraph, product_graph
from gopt.bounding.separators.separator import Separator, Solved
from gopt.lp.program import Scope, add_entry, finish_row
from gopt.numerics.interval import Interval
from gopt.numerics.rounding import INFINITY
from gopt.runtime.compiling import Array, kernel

FRACTIONAL = 1e-4  # a cycle through a vertex at 0 or 1 follows from McCormick's planes
LONGEST = 0.98  # of a cycle that is worth a cut
TOLL = 1e-3  # on each edge, so that a path with few of them wins
CROWDING = 0.03  # on each edge of a cut of this round, so that the next ones go elsewhere
MAX_WORK = 2_000_000  # arcs looked at in one round

PLACE = np.dtype([("distance", "f8"), ("previous", "i4"), ("arc", "i4")])
WAITING = np.dtype([("distance", "f8"), ("place", "i8")])


class CycleSearch(NamedTuple):
    graph: ProductGraph
    differences: Array  # d at the LP's point, one an arc
    surcharges: Array  # one an arc
    places: Array
    heap: Array


def new_cycle_search(graph: ProductGraph) -> CycleSearch:
    arcs = len(graph.arcs)
    places, heap = np.zeros(2 * len(graph.starts), PLACE), np.zeros(4 * arcs + 1, WAITING)
    return CycleSearch(graph, np.zeros(arcs), np.zeros(arcs), places, heap)


class OddCycles(Separator):
    keeps_every_optimum = True
    extra_root_work = 2500.0  # they often close the whole gap

    def __init__(self, graph: ProductGraph) -> None:
        self._search = new_cycle_search(graph)

    @classmethod
    def build(cls, context: BoxContext) -> Self | None:
        graph = product_graph(context.tape)
        return cls(graph) if graph else None

    def __call__(self, solved: Solved) -> None:
        solved.lp.work += 1e-5 * add_odd_cycles(self._search, solved.lifted)


@kernel
def add_odd_cycles(cycles: CycleSearch, lifted: Lifted) -> int:
    """After `read_solution`. Returns the work done."""
    graph, nodes, header = cycles.graph, lifted.nodes, lifted.program.header[0]
    for vertex in range(len(nodes)):
        for index in range(graph.starts[vertex], graph.starts[vertex + 1]):
            arc = graph.arcs[index]
            product = 0.0 if arc.product == ALWAYS_ZERO else nodes[arc.product].value
            difference = nodes[vertex].value + nodes[arc.neighbour].value - 2.0 * product
            cycles.differences[index], cycles.surcharges[index] = difference, TOLL
    header.scope = Scope.ROOT
    work, first = 0, header.rows  # a round that runs out of work should not always miss the same vertices
    for turn in range(len(nodes)):
        vertex = (first + turn) % len(nodes)
        if graph.starts[vertex + 1] - graph.starts[vertex] > 1 and _is_fractional(lifted, vertex):
            work += _find_path(cycles, lifted, vertex)
            if cycles.places[2 * vertex + 1].distance < LONGEST and _has_unused_edge(cycles, vertex):
                _add_cut(cycles, lifted, vertex)
        if work > MAX_WORK:
            break
    return work


@kernel
def _is_fractional(lifted: Lifted, vertex: int) -> bool:
    return FRACTIONAL < lifted.nodes[vertex].value < 1.0 - FRACTIONAL


@kernel
def _find_path(cycles: CycleSearch, lifted: Lifted, vertex: int) -> int:
    """From one copy of the vertex to the other, by Dijkstra's method. Returns the work done."""
    graph, places, heap = cycles.graph, cycles.places, cycles.heap
    for place in range(len(places)):
        places[place].distance = LONGEST
    places[2 * vertex].distance = 0.0
    size, work = _push(heap, 0, 0.0, 2 * vertex), len(places) // 8
    while size > 0 and heap[0].distance < places[2 * vertex + 1].distance:
        distance, place = heap[0].distance, heap[0].place
        size = _pop(heap, size)
        if distance > places[place].distance:
            continue
        for index in range(graph.starts[place // 2], graph.starts[place // 2 + 1]):
            work += 1
            neighbour, difference = graph.arcs[index].neighbour, cycles.differences[index]
            if not _is_fractional(lifted, neighbour):
                continue
            same_copy = 2 * neighbour + place % 2
            for target, length in ((same_copy, difference), (same_copy ^ 1, 1.0 - difference)):
                reached = distance + max(length, 0.0) + cycles.surcharges[index]
                if reached < places[target].distance:
                    places[target].distance, places[target].previous = reached, place
                    places[target].arc = index
                    size = _push(heap, size, reached, target)
    return work


@kernel
def _has_unused_edge(cycles: CycleSearch, vertex: int) -> bool:
    """Otherwise the same cycle would be found from each of its vertices."""
    place = 2 * vertex + 1
    while place != 2 * vertex and cycles.surcharges[cycles.places[place].arc] > TOLL:
        place = cycles.places[place].previous
    return place != 2 * vertex


@kernel
def _add_cut(cycles: CycleSearch, lifted: Lifted, vertex: int) -> None:
    """Half the sum of the edges on the path. Every number in it is exact."""
    program, place, flips = lifted.program, 2 * vertex + 1, 0
    first_sign = last_sign = 0.0
    while place != 2 * vertex:
        step = cycles.places[place]
        sign = 1.0
        if place % 2 != step.previous % 2:
            sign, flips = -1.0, flips + 1
        # The two edges at a vertex each give it half their sign.
        if place == 2 * vertex + 1:
            first_sign = sign
        elif sign == last_sign:
            add_entry(program, lifted.nodes[place // 2].column, sign)
        if cycles.graph.arcs[step.arc].product != ALWAYS_ZERO:
            add_entry(program, lifted.nodes[cycles.graph.arcs[step.arc].product].column, -sign)
        _crowd(cycles, place // 2, step.previous // 2)
        _crowd(cycles, step.previous // 2, place // 2)
        place, last_sign = step.previous, sign
    if first_sign == last_sign:
        add_entry(program, lifted.nodes[vertex].column, first_sign)
    finish_row(program, Interval(0.5 * (1 - flips), INFINITY), vertex)


@kernel
def _crowd(cycles: CycleSearch, vertex: int, neighbour: int) -> None:
    for index in range(cycles.graph.starts[vertex], cycles.graph.starts[vertex + 1]):
        if cycles.graph.arcs[index].neighbour == neighbour:
            cycles.surcharges[index] += CROWDING


@kernel
def _push(heap: Array, size: int, distance: float, place: int) -> int:
    """Onto a binary heap. Returns its new size."""
    slot = size
    while slot > 0 and heap[(slot - 1) // 2].distance > distance:
        heap[slot] = heap[(slot - 1) // 2]
        slot = (slot - 1) // 2
    heap[slot].distance, heap[slot].place = distance, place
    return size + 1


@kernel
def _pop(heap: Array, size: int) -> int:
    """Remove the nearest place. Returns the new size."""
    last, slot, child = size - 1, 0, 1
    while child < last:
        if child + 1 < last and heap[child + 1].distance < heap[child].distance:
            child += 1
        if heap[child].distance >= heap[last].distance:
            break
        heap[slot] = heap[child]
        slot, child = child, 2 * child + 1
    heap[slot] = heap[last]
    return last
