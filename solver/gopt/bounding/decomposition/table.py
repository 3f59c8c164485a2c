"""The boxes of one block that may still hold its share of a minimiser."""

from collections.abc import Iterator

import numpy as np

from gopt.bounding.decomposition.cells import Cells, first_pieces
from gopt.bounding.decomposition.pieces import Piece
from gopt.bounding.decomposition.planes import add_planes, find_floors, find_planes
from gopt.model.model import Model
from gopt.model.tape import Tape, record
from gopt.numerics.affine import new_forms
from gopt.numerics.evaluation import evaluate_at
from gopt.numerics.propagation import MARK
from gopt.runtime.compiling import Array, kernel

CHUNK_NODES = 200_000  # boxes times nodes bounded at a time


class Table:
    """The boxes of one block, a row for each. A box is one cell of each of the block's variables."""

    def __init__(self, block: Piece, whole: Model) -> None:
        self.variables = block.variables
        self.cells = np.zeros((1, len(block.variables)), np.int64)
        self.planes = np.zeros((1, 1 + len(block.variables)))  # below the block's own terms
        self.bounds = np.full(1, -np.inf)  # on the whole objective, at the points that pass through the box
        self._rests = np.full(1, -np.inf)  # the same, on the terms of all other blocks
        self.samples = np.zeros(1)  # the block's own terms at the centre of the box, or inf
        self._is_new = np.ones(1, bool)  # its plane is yet to be found
        self._tape = tape = record(block.as_model(whole))[0]
        self._scratch = np.zeros_like(tape.outer), np.zeros(len(tape.nodes), MARK), new_forms(tape)

    def __len__(self) -> int:
        return len(self.cells)

    def bound_new_boxes(self, cells: list[Cells], cutoff: float) -> Iterator[int]:
        """Yields the work done, in boxes times nodes."""
        new, nodes = np.flatnonzero(self._is_new), len(self._tape.nodes)
        chunk, centres = 1 + CHUNK_NODES // nodes, [cells[each].centres() for each in self.variables]
        for start in range(0, len(new), chunk):
            rows = new[start : start + chunk]
            sides = [cells[each].sides[self.cells[rows, index]] for index, each in enumerate(self.variables)]
            ceilings = np.nextafter(cutoff - self._rests[rows], np.inf)
            planes = np.empty((len(rows), self.planes.shape[1]))
            find_planes(self._tape, np.stack(sides, axis=1), ceilings, *self._scratch, planes)
            self.planes[rows] = planes
            points = [centres[index][self.cells[rows, index]] for index in range(len(centres))]
            samples = np.empty(len(rows))
            _sample(self._tape, np.stack(points, axis=1), self._scratch[0], samples)
            self.samples[rows] = samples
            yield len(rows) * nodes
        self._is_new[:] = False

    def allow_for(self, least: float, least_rest: float) -> None:
        """Bounds that hold everywhere: on the block's own terms, and on those of all other blocks."""
        is_lower = self.planes[:, 0] <= least
        self.planes[is_lower, 0], self.planes[is_lower, 1:] = least, 0.0
        self._rests = np.maximum(self._rests, least_rest)

    def learn(self, totals: Array) -> None:
        """Raises the bounds by planes below the whole objective: the table's own, plus the messages."""
        rows, others = np.arange(len(self)), totals.copy()
        add_planes(others, -1.0, self.planes, rows, np.arange(len(self.variables)))
        self._rests = np.maximum(self._rests, floors_of(others))
        flat = self.planes.copy()  # a message with slopes may dip below the flat bound on the rest
        add_planes(flat, 1.0, self._rests[:, np.newaxis].copy(), rows, np.arange(0))
        self.bounds = np.maximum(self.bounds, np.maximum(floors_of(totals), floors_of(flat)))

    def size_after(self, pieces: list[Array]) -> int:
        counts = [pieces[variable][self.cells[:, index]] for index, variable in enumerate(self.variables)]
        return int(np.prod(counts, axis=0).sum())

    def split(self, pieces: list[Array]) -> None:
        """Follow `Cells.split` of every variable."""
        origins, cells = np.arange(len(self)), self.cells
        for index, variable in enumerate(self.variables):
            counts = pieces[variable][cells[:, index]]
            origins, cells = np.repeat(origins, counts), np.repeat(cells, counts, axis=0)
            cells[:, index] = first_pieces(pieces[variable])[cells[:, index]]
            cells[first_pieces(counts)[counts == 2] + 1, index] += 1
        was_split = np.zeros(len(self), bool)
        for index, variable in enumerate(self.variables):
            was_split |= pieces[variable][self.cells[:, index]] == 2
        self._is_new |= was_split
        self.select(origins)
        self.cells = cells

    def select(self, rows: Array) -> None:
        self.cells, self.planes, self._is_new = self.cells[rows], self.planes[rows], self._is_new[rows]
        self.bounds, self._rests, self.samples = self.bounds[rows], self._rests[rows], self.samples[rows]


def floors_of(planes: Array) -> Array:
    floors = np.empty(len(planes))
    find_floors(planes, floors)
    return floors


@kernel
def _sample(tape: Tape, points: Array, ranges: Array, samples: Array) -> None:
    for row in range(len(points)):
        samples[row] = ranges[tape.objective, 1] if evaluate_at(tape, points[row], ranges) else np.inf
