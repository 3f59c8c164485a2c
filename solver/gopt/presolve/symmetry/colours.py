"""Guesses exchanges of variables, by colouring each node after its neighbours until that settles.

Nodes that an exchange maps to each other get the same colour. The colours are hashes, and ignore signs.
"""

from collections import defaultdict

import numpy as np

from gopt.model.graph import Node
from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.runtime.compiling import Array

COMMUTATIVE = (Operator.MULTIPLY, Operator.MIN, Operator.MAX)
ODD_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
ROUND_WORK = 500  # what a round costs however few edges there are


class Colouring:
    """A colouring is an array over the nodes, with variable i at index i."""

    def __init__(self, model: Model) -> None:
        graph, self._count = model.graph, len(model.variables)
        leaves = [graph.variable(index) for index in range(self._count)]
        used = graph.reachable([model.objective, *(row.body for row in model.constraints)])
        index_of = {position: index for index, position in enumerate(dict.fromkeys([*leaves, *used]))}
        traits: list[list[object]] = [[each.lower, each.upper, each.integer] for each in model.variables]
        edges: list[tuple[int, int, object]] = []
        for position in list(index_of)[self._count :]:
            node = graph.nodes[position]
            traits.append([node.operator, abs(node.constant)])
            for place, argument in enumerate(node.arguments):
                edges.append((index_of[position], index_of[argument], _role(node, place)))
        sides: dict[int, set[object]] = defaultdict(set)
        for row in model.constraints:
            sides[index_of[row.body]] |= {abs(row.lower), abs(row.upper)}
        traits[index_of[model.objective]].append("objective")

        parents, children = ([edge[end] for edge in edges] for end in (0, 1))
        self._sources, self._targets = np.array(parents + children, int), np.array(children + parents, int)
        self._roles = _coded([(direction, edge[2]) for direction in ("down", "up") for edge in edges])
        self.work = 0
        self.first = self._settled(
            _coded([(*each, frozenset(sides[index])) for index, each in enumerate(traits)])
        )

    def alike(self, colours: Array, variable: int) -> list[int]:
        """The variables with this one's colour."""
        return [int(each) for each in np.flatnonzero(colours[: self._count] == colours[variable])]

    def singled_out(self, colours: Array, variable: int) -> Array:
        marked = colours.copy()
        marked[variable] = ~marked[variable]
        return self._settled(marked)

    def matching(self, before: Array, after: Array) -> list[int] | None:
        """An image for each variable, which has in `after` the colour that the variable has in `before`."""
        while np.array_equal(np.sort(before), np.sort(after)):
            moved = np.flatnonzero(before[: self._count] != after[: self._count]).tolist()
            candidates = {
                variable: np.flatnonzero(after[: self._count] == before[variable]) for variable in moved
            }
            if any(len(each) == 0 for each in candidates.values()):
                break
            doubtful = next((variable for variable in moved if len(candidates[variable]) > 1), None)
            if doubtful is None:
                return [
                    int(candidates[each][0]) if each in candidates else each for each in range(self._count)
                ]
            before, after = (
                self.singled_out(before, doubtful),
                self.singled_out(after, candidates[doubtful][0]),
            )
        return None

    def _settled(self, colours: Array) -> Array:
        """Recoloured in rounds, until a round splits no class of like colours."""
        before = 0
        while (classes := len(np.unique(colours))) > before:
            before = classes
            self.work += ROUND_WORK + len(self._sources)
            totals = _mixed(colours)
            np.add.at(totals, self._targets, _mixed(colours[self._sources] ^ self._roles))
            colours = totals
        return colours


def _role(node: Node, place: int) -> object:
    """The same for arguments of the node that may change places."""
    if node.weights:
        return abs(node.weights[place])
    return 0 if node.operator in COMMUTATIVE else place


def _coded(traits: list[tuple[object, ...]]) -> Array:
    codes: dict[object, int] = {}
    return _mixed(np.array([codes.setdefault(each, len(codes) + 1) for each in traits], np.uint64))


def _mixed(values: Array) -> Array:
    for _ in range(2):
        values = (values ^ (values >> np.uint64(31))) * ODD_MULTIPLIER
    return values
