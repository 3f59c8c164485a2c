"""A model as a tree of small blocks, of which a chain is the usual case.

Every term and constraint lies within one block, and the blocks that hold a variable are connected. So a
block meets the rest of its parent's side of the tree only in the variables that it shares with that parent.
"""

import bisect
import heapq
from typing import NamedTuple

from gopt.bounding.decomposition.pieces import Piece, as_one_piece
from gopt.model.model import Model
from gopt.model.operators import Operator

MAX_BLOCK = 4  # variables: the work on a block is exponential in them


class Tree(NamedTuple):
    blocks: list[Piece]  # the first is the root, and a parent comes before its children
    parents: dict[int, int]  # of every block but the root


def narrow_tree(model: Model) -> Tree | None:
    """None unless there are several blocks, and all are small."""
    whole = as_one_piece(model)
    supports = _small_supports(model, whole.expressions())
    if supports is None:
        return None
    neighbours = _eliminate(len(model.variables), [supports[each] for each in whole.expressions()])
    if not neighbours:
        return None
    turn = {variable: index for index, variable in enumerate(neighbours)}
    tree, home = Tree([], {}), dict[int, int]()

    def block_with(variables: frozenset[int]) -> int:
        """The one of them that was eliminated first had all the others as neighbours."""
        return home[min(variables, key=turn.__getitem__)] if variables else 0

    for variable, others in reversed(neighbours.items()):
        index = block_with(others)
        if not others or others != set(tree.blocks[index].variables):
            if tree.blocks:
                tree.parents[len(tree.blocks)] = index
            index = len(tree.blocks)
            tree.blocks.append(Piece(sorted(others)))
        bisect.insort(tree.blocks[index].variables, variable)
        home[variable] = index

    tree.blocks[0].constant = whole.constant
    for weight, expression in whole.terms:
        tree.blocks[block_with(supports[expression])].terms.append((weight, expression))
    for row in whole.rows:
        tree.blocks[block_with(supports[row.body])].rows.append(row)
    return tree if tree.parents else None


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
