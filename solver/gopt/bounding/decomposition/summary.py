"""How a model comes apart, in words. This needs no kernel, and takes time in proportion to the model."""

from gopt.bounding.decomposition.parts import independent_parts
from gopt.bounding.decomposition.pieces import Piece
from gopt.bounding.decomposition.tree import narrow_tree
from gopt.model.model import Model


def structure_of(model: Model) -> list[str]:
    """A phrase for each thing found. Variables that nothing uses do not count."""
    parts = [part for part in independent_parts(model) if part.terms or part.rows]
    phrases = [f"{len(parts):,} independent parts of {_largest(parts)}"] if len(parts) > 1 else []
    if parts and (tree := narrow_tree(max(parts, key=lambda part: len(part.variables)).as_model(model))):
        phrases.append(f"a chain of {len(tree.blocks):,} blocks of {_largest(tree.blocks)}")
    return phrases


def _largest(pieces: list[Piece]) -> str:
    size = max(len(piece.variables) for piece in pieces)
    return "one variable" if size == 1 else f"up to {size:,} variables"
