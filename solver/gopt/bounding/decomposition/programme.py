"""Dynamic programming over a tree of blocks, on cells that are refined where the minimum may be.

Every feasible point at or below the cutoff passes through one box of each table. Messages up and down the
tree bound the whole objective on each box. Boxes above the cutoff go, and the cells that are left are halved.
So the boxes of the blocks add up, where a search of the whole model multiplies them together.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from gopt.bounding.decomposition.cells import Cells
from gopt.bounding.decomposition.messages import Link, link
from gopt.bounding.decomposition.pieces import sum_of_bounds
from gopt.bounding.decomposition.table import Table
from gopt.bounding.decomposition.tree import TreeDecomposition
from gopt.model.model import Model
from gopt.runtime.compiling import Array

TABLE_WORK = 1000  # Python's cost for one visit to a table, in boxes times nodes


class Programme:
    def __init__(self, model: Model, tree: TreeDecomposition, box: Array, cutoff: float = math.inf) -> None:
        """`box` must hold every feasible point at or below the cutoff."""
        self.lower = -math.inf  # of the whole model
        self.point: Array | None = None  # the centre of the best boxes that fit together
        self._model, self._tree = model, tree
        self._cells = [Cells(side, each.integer) for side, each in zip(box, model.variables, strict=True)]
        self._tables: list[Table] = []
        self._cutoff = cutoff  # it only falls

    def sweep(self, cutoff: float, block_bounds: list[float]) -> Iterator[int]:
        """Bound every box, and update `lower` and `point`. Yields the work done, so that it can be paused.

        `block_bounds` are lower bounds on each block by itself, which may be -inf.
        """
        self._cutoff = cutoff = min(self._cutoff, cutoff)
        for block in self._tree.blocks[len(self._tables) :]:
            self._tables.append(Table(block, self._model))
            yield TABLE_WORK
        total = sum_of_bounds(block_bounds)
        for table, bound in zip(self._tables, block_bounds, strict=True):
            yield from table.bound_new_boxes(self._cells, cutoff)
            table.allow_for(bound, sum_of_bounds([total, -bound]) if math.isfinite(total) else total)
        links = yield from self._pass_messages()
        least = max(float(table.bounds.min()) for table in self._tables)
        self.lower = max(self.lower, min(least, cutoff))
        self.point = self._best_path(links) if least < math.inf else None

    def refine(self, cutoff: float, max_boxes: int) -> bool:
        """Splits the boxes that a sweep left. False if there is none, none splits, or room is short."""
        self._cutoff = min(self._cutoff, cutoff)
        for table in self._tables:
            table.select(np.flatnonzero((table.bounds <= self._cutoff) & (table.bounds < math.inf)))
        pieces = self._pieces()
        sizes = [table.size_after(pieces) for table in self._tables]
        if min(sizes) == 0:
            self.lower = self._cutoff
            return False
        if sum(sizes) > max_boxes or all(each.max() < 2 for each in pieces):
            return False
        for table in self._tables:
            table.split(pieces)
        for cells, each in zip(self._cells, pieces, strict=True):
            cells.split(each)
        return True

    def _pass_messages(self) -> Generator[int, None, dict[int, Link]]:
        tables, parents = self._tables, self._tree.parents
        totals = [table.planes.copy() for table in tables]
        links, upward = {}, {}
        for child, parent in reversed(parents.items()):
            links[child] = link(tables[child], tables[parent])
            upward[child] = links[child].child.message(totals[child])
            links[child].parent.receive(totals[parent], upward[child])
            yield TABLE_WORK + len(tables[child]) + len(tables[parent])
        tables[0].learn(totals[0])
        for child, parent in parents.items():
            ends = links[child]
            downward = ends.parent.message(ends.parent.without(totals[parent], upward[child]))
            ends.child.receive(totals[child], downward)
            tables[child].learn(totals[child])
            yield TABLE_WORK + len(tables[child]) + len(tables[parent])
        return links

    def _best_path(self, links: dict[int, Link]) -> Array:
        """The best point among the cells' centres. On coarse cells, low bounds would be a poor guide."""
        parents = self._tree.parents
        costs = [np.where(table.bounds <= self._cutoff, table.samples, math.inf) for table in self._tables]
        for child, parent in reversed(parents.items()):
            least = np.full(links[child].child.key_count, math.inf)
            np.minimum.at(least, links[child].child.keys, costs[child])
            with np.errstate(over="ignore", invalid="ignore"):
                costs[parent] += least[links[child].parent.keys]
        rows = [int(costs[0].argmin())]
        for child, parent in parents.items():
            fits = links[child].child.keys == links[child].parent.keys[rows[parent]]
            rows.append(int(np.where(fits, costs[child], math.inf).argmin()))
        chosen = np.zeros(len(self._cells), np.int64)
        for table, row in zip(self._tables, rows, strict=True):
            chosen[table.variables] = table.cells[row]
        return np.array([cells.centres()[index] for cells, index in zip(self._cells, chosen, strict=True)])

    def _pieces(self) -> list[Array]:
        """How many cells each is to become: none if some table has no box in it, else two if it can."""
        pieces = [np.where(cells.can_split(), 2, 1) for cells in self._cells]
        for table in self._tables:
            for index, variable in enumerate(table.variables):
                uses = np.bincount(table.cells[:, index], minlength=len(pieces[variable]))
                pieces[variable][uses == 0] = 0
        return pieces
