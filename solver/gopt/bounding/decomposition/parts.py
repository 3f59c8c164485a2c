"""The parts of a model that share no variable."""

from gopt.bounding.decomposition.detection import connected_components
from gopt.bounding.decomposition.pieces import Piece, as_one_piece, divided
from gopt.model.model import Model


def independent_parts(model: Model) -> list[Piece]:
    """A connected model is one part."""
    whole = as_one_piece(model)
    division = connected_components(model, whole.expressions())
    if len(division.variables) == 1 or division.parents:
        return [whole]
    return divided(model, whole, division) or [whole]
