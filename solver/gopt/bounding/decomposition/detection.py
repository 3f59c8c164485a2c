"""Looks for independent parts, and for a tree of small blocks. It only proposes: `pieces.divided` checks."""

import heapq

from gopt.bounding.decomposition.pieces import Division
from gopt.model.model import Model
from gopt.model.operators import Operator

MAX_BLOCK = 4  # variables: the work on a block is exponential in them


def connected_components(model: Model, expressions: list[int]) -> Division:
    """The groups of variables that expressions link. An expression with no variable goes to the first."""
    groups = _DisjointSets(len(model.variables))
    some_variable: dict[int, int] = {}  # of each expression that has any
    for position in model.graph.reachable(expressions):
        node = model.graph.nodes[position]
        if node.operator is Operator.VARIABLE:
            some_variable[position] = int(node.constant)
        for argument in node.arguments:
            if argument in some_variable:
                variable = some_variable[argument]
                groups.join(some_variable.setdefault(position, variable), variable)
    members: dict[int, set[int]] = {}
    for variable in range(len(model.variables)):
        members.setdefault(groups.leader(variable), set()).add(variable)
    place = {variable: index for index, group in enumerate(members.values()) for variable in group}
    homes = {each: place[some_variable[each]] if each in some_variable else 0 for each in expressions}
    return Division(list(members.values()) or [set()], homes, {})


def tree_of_blocks(model: Model, expressions: list[int]) -> Division | None:
    """A tree decomposition, by the minimum-degree heuristic. None unless all blocks are small."""
    supports = _small_supports(model, expressions)
    if supports is None:
        return None
    neighbours = _eliminate(len(model.variables), [supports[each] for each in expressions])
    if not neighbours:
        return None
    turn = {variable: index for index, variable in enumerate(neighbours)}
    blocks: list[set[int]] = []
    parents, home = dict[int, int](), dict[int, int]()

    def block_with(variables: frozenset[int]) -> int:
        """The one of them that was eliminated first had all the others as neighbours."""
        return home[min(variables, key=turn.__getitem__)] if variables else 0

    for variable, others in reversed(neighbours.items()):
        index = block_with(others)
        if not others or others != blocks[index]:
            if blocks:
                parents[len(blocks)] = index
            index = len(blocks)
            blocks.append(set(others))
        blocks[index].add(variable)
        home[variable] = index
    return Division(blocks, {each: block_with(supports[each]) for each in expressions}, parents)


def _small_supports(model: Model, expressions: list[int]) -> dict[int, frozenset[int]] | None:
    """The variables of each expression, unless one has too many for a block."""
    supports: dict[int, frozenset[int]] = {}
    for position in model.graph.reachable(expressions):
        node = model.graph.nodes[position]
        own = [int(node.constant)] if node.operator is Operator.VARIABLE else []
        supports[position] = frozenset(own).union(*(supports[argument] for argument in node.arguments))
        if len(supports[position]) > MAX_BLOCK:
            return None
    return supports


def _eliminate(count: int, supports: list[frozenset[int]]) -> dict[int, frozenset[int]] | None:
    """Remove the variable with fewest neighbours, make those neighbours of each other, and repeat.

    Returns the variables in that order, each with the neighbours that it had then.
    """
    neighbours: list[set[int]] = [set() for _ in range(count)]
    for support in supports:
        for variable in support:
            neighbours[variable] |= support - {variable}
    waiting = sorted((len(others), variable) for variable, others in enumerate(neighbours))
    eliminated: dict[int, frozenset[int]] = {}
    while waiting:
        degree, variable = heapq.heappop(waiting)
        if variable in eliminated or degree != len(neighbours[variable]):
            continue
        if degree >= MAX_BLOCK:
            return None
        eliminated[variable] = frozenset(neighbours[variable])
        for other in eliminated[variable]:
            neighbours[other] |= eliminated[variable]
            neighbours[other] -= {variable, other}
            heapq.heappush(waiting, (len(neighbours[other]), other))
    return eliminated


class _DisjointSets:
    """Union-find, with path halving."""

    def __init__(self, count: int) -> None:
        self._above = list(range(count))

    def leader(self, member: int) -> int:
        above = self._above
        while above[member] != member:
            above[member] = above[above[member]]
            member = above[member]
        return member

    def join(self, one: int, other: int) -> None:
        self._above[self.leader(other)] = self.leader(one)
