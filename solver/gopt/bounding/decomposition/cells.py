"""The intervals into which the range of one variable is cut."""

import numpy as np

from gopt.runtime.compiling import Array

THIN = 1e-13  # relative: a narrower cell is not split
FAR = 1e100  # nor is one that lies beyond this


class Cells:
    def __init__(self, whole_range: Array, is_integer: bool) -> None:
        self.sides = whole_range.reshape(1, 2).copy()
        self._is_integer = is_integer

    def centres(self) -> Array:
        """In a cell with one infinite end, a point at twice the magnitude of the other end or more."""
        lower, upper = self.sides.T
        with np.errstate(invalid="ignore", over="ignore"):
            centres = 0.5 * lower + 0.5 * upper
            centres = np.where(upper == np.inf, np.where(lower < 0, 0.0, 4 * lower + 1), centres)
            centres = np.where(lower == -np.inf, np.where(upper > 0, 0.0, 4 * upper - 1), centres)
        return np.clip(np.floor(centres) if self._is_integer else centres, lower, upper)

    def can_split(self) -> Array:
        lower, upper = self.sides.T
        size = np.abs(self.centres())
        if self._is_integer:
            return (lower < upper) & (size < 2**52)
        return (lower + THIN * np.maximum(size, THIN) < upper) & (size < FAR)

    def split(self, pieces: Array) -> None:
        """Put none, one or two cells in the place of each, in order."""
        is_split = pieces == 2
        cuts, first_halves = self.centres()[is_split], first_pieces(pieces)[is_split]
        if self._is_integer:
            cuts = np.minimum(cuts, self.sides[is_split, 1] - 1)
        self.sides = np.repeat(self.sides, pieces, axis=0)
        self.sides[first_halves, 1] = cuts
        self.sides[first_halves + 1, 0] = cuts + 1 if self._is_integer else cuts


def first_pieces(pieces: Array) -> Array:
    """Where the pieces of each item begin, once all are laid out in order."""
    return np.cumsum(pieces) - pieces
