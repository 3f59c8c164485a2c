"""A model as a tree of small blocks, of which a chain is the usual case.

Every term and constraint lies within one block, and the blocks that hold a variable are connected. So a
block meets the rest of its parent's side of the tree only in the variables that it shares with that parent.
"""

from typing import NamedTuple

from gopt.bounding.decomposition.detection import tree_of_blocks
from gopt.bounding.decomposition.pieces import Piece, as_one_piece, divided
from gopt.model.model import Model


class TreeDecomposition(NamedTuple):
    blocks: list[Piece]  # the first is the root, and a parent comes before its children
    parents: dict[int, int]  # of every block but the root


def narrow_tree(model: Model) -> TreeDecomposition | None:
    """None unless there are several blocks, and all are small."""
    whole = as_one_piece(model)
    division = tree_of_blocks(model, whole.expressions())
    if not division or not division.parents or list(division.parents) != [*range(1, len(division.variables))]:
        return None
    blocks = divided(model, whole, division)
    return TreeDecomposition(blocks, division.parents) if blocks else None
