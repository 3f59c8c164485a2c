"""The graph of products: a vertex for each quantity in [0, 1], and an edge for each product of two."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from gopt.model.operators import Operator
from gopt.model.tape import Tape
from gopt.runtime.compiling import Array

ALWAYS_ZERO = -1  # in place of a node, for the product of two binaries that exclude each other
MAX_EXCLUSIVE = 10  # binaries in a row, which has an edge for every pair

# Both ends of an edge list it. `neighbour` and `product` are nodes of the tape.
ARC = np.dtype([("neighbour", "i4"), ("product", "i4")])


class ProductGraph(NamedTuple):
    starts: Array  # the arcs from node i are arcs[starts[i] : starts[i + 1]]
    arcs: Array


def product_graph(tape: Tape) -> ProductGraph | None:
    """None if it is too small to have a cycle."""
    is_unit = ((tape.outer[:, 0] >= 0.0) & (tape.outer[:, 1] <= 1.0)).tolist()
    is_unit[tape.variable_count :] = [False] * (len(is_unit) - tape.variable_count)
    products = np.flatnonzero(tape.nodes["operator"] == Operator.MULTIPLY)
    edges = {}
    for product, pair in zip(
        products.tolist(), tape.nodes[["left", "right"]][products].tolist(), strict=True
    ):
        if is_unit[pair[0]] and is_unit[pair[1]] and pair[0] != pair[1]:
            is_unit[product], edges[min(pair), max(pair)] = True, product
    if len(edges) < 3:
        return None
    vertices = {vertex for pair in edges for vertex in pair}
    for exclusive in _exclusive_sets(tape):
        for pair in combinations(sorted(vertices & exclusive), 2):
            edges.setdefault(pair, ALWAYS_ZERO)
    arcs = sorted((*ends, product) for pair, product in edges.items() for ends in (pair, pair[::-1]))
    starts = np.searchsorted([arc[0] for arc in arcs], np.arange(len(is_unit) + 1))
    return ProductGraph(starts, np.array([arc[1:] for arc in arcs], ARC))


def _exclusive_sets(tape: Tape) -> Iterator[set[int]]:
    """Whole numbers, none negative, whose sum is at most one."""
    is_count = tape.nodes["integer"] & (tape.outer[:, 0] >= 0.0)
    rows = tape.nodes[tape.constraints[tape.outer[tape.constraints, 1] <= 1.0]]
    rows = rows[(rows["operator"] == Operator.LINEAR) & (rows["lower"] >= 0.0)]
    for first, last in rows[["first", "last"]][rows["last"] - rows["first"] <= MAX_EXCLUSIVE].tolist():
        terms = tape.terms[first:last]
        if (terms["lower"] >= 1.0).all() and is_count[terms["node"]].all():
            yield set(terms["node"].tolist())
