"""What two neighbouring blocks tell each other: a bound on all that lies beyond, for each shared box."""

from typing import NamedTuple

import numpy as np

from gopt.bounding.decomposition.planes import add_planes, find_envelopes
from gopt.bounding.decomposition.table import Table
from gopt.runtime.compiling import Array


class End(NamedTuple):
    """One table's end of a link. Rows of the two tables fit together if they have the same key."""

    keys: Array
    key_count: int
    columns: Array  # where the shared variables are among the table's

    def message(self, totals: Array) -> Array:
        envelopes = np.empty((self.key_count, 1 + len(self.columns)))
        find_envelopes(totals, self.keys, self.columns, np.empty(self.key_count), envelopes)
        return envelopes

    def receive(self, totals: Array, message: Array) -> None:
        add_planes(totals, 1.0, message, self.keys, self.columns)

    def without(self, totals: Array, received: Array) -> Array:
        rest = totals.copy()
        add_planes(rest, -1.0, received, self.keys, self.columns)
        return rest


class Link(NamedTuple):
    child: End
    parent: End


def link(child: Table, parent: Table) -> Link:
    shared = [variable for variable in child.variables if variable in parent.variables]
    in_child = np.array([child.variables.index(variable) for variable in shared], np.int64)
    in_parent = np.array([parent.variables.index(variable) for variable in shared], np.int64)
    keys = np.zeros(len(child) + len(parent), np.int64)
    for cells in np.vstack([child.cells[:, in_child], parent.cells[:, in_parent]]).T:
        keys = keys * (cells.max() + 1) + cells
        if keys.max() >= len(keys):  # number them densely again
            keys = np.unique(keys, return_inverse=True)[1]
    count = int(keys.max()) + 1
    return Link(End(keys[: len(child)], count, in_child), End(keys[len(child) :], count, in_parent))
