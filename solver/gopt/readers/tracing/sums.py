"""Python adds two terms at a time. This makes one node of each whole sum, as a reader of files does."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from gopt.model.graph import ONE, ZERO, Graph, bits
from gopt.model.operators import Operator

MAX_WEIGHT_BITS = 1024  # a recurrence multiplies its weights at every step

Sum = tuple[list[tuple[Fraction, int]], Fraction]  # terms and a constant


def with_whole_sums(graph: Graph, roots: Sequence[int]) -> tuple[Graph, list[int]]:
    """A new graph, with no more than the roots need, and their places in it."""
    order = graph.reachable(roots)
    users = Counter(roots)
    users.update(argument for position in order for argument in graph.nodes[position].arguments)

    needed, sums = set(roots), dict[int, Sum]()
    for position in reversed(order):
        node = graph.nodes[position]
        if position in needed and node.operator is Operator.LINEAR:
            sums[position] = _opened(graph, position, users)
            needed.update(term for _, term in sums[position][0])
        elif position in needed:
            needed.update(node.arguments)

    new, moved = Graph(), dict[int, int]()
    for position in sorted(needed):
        if position in sums:
            terms, constant = sums[position]
            moved[position] = new.linear([(weight, moved[term]) for weight, term in terms], constant)
        else:
            node = graph.nodes[position]
            moved[position] = new.folded(node, [moved[argument] for argument in node.arguments])
    return new, [moved[root] for root in roots]


def _opened(graph: Graph, root: int, users: Counter[int]) -> Sum:
    """With the terms of each inner sum that nothing else uses. 0 * log(x) stays, for its domain."""
    terms, constant, unvisited = [], ZERO, [(ONE, root)]
    while unvisited:
        weight, position = unvisited.pop()
        node = graph.nodes[position]
        is_inner = users[position] == 1 and bits(weight) + bits(constant) < MAX_WEIGHT_BITS
        if node.operator is Operator.LINEAR and (is_inner or position == root):
            constant += weight * node.constant
            unvisited += reversed(
                [(weight * each, term) for each, term in zip(node.weights, node.arguments, strict=True)]
            )
        elif weight or node.operator is not Operator.VARIABLE:
            terms.append((weight, position))
    return terms, constant
