"""Simplices, as one row for each vertex, that cover a box exactly."""

import itertools
import math

import numpy as np

from gopt.runtime.compiling import Array


def around(box: Array) -> Array:
    """A simplex that holds the box. Its vertices are on a coarse binary grid, so midpoints stay exact."""
    _, size = math.frexp(np.ptp(box, axis=1).sum())
    _, distance = math.frexp(np.abs(box).max())
    grid = 2.0 ** max(size - 8, distance - 40, -500)
    corner = np.floor(box[:, 0] / grid) * grid
    reach = (np.ceil(box[:, 1] / grid) * grid - corner).sum()
    return np.vstack([corner, corner + reach * np.eye(len(box))])


def halves(vertices: Array) -> list[Array] | None:
    """Across the longest edge. None if its midpoint is rounded, which would leave a sliver uncovered."""
    edges = itertools.combinations(range(len(vertices)), 2)
    ends = max(edges, key=lambda edge: math.dist(vertices[edge[0]], vertices[edge[1]]))
    a, b = vertices[list(ends)]
    middle = (a + b) / 2
    if (a == b).all() or any(map(math.fsum, zip(a, b, -2 * middle, strict=True))):
        return None
    return [np.vstack([vertices[:end], middle, vertices[end + 1 :]]) for end in ends]


def bounding_box(vertices: Array) -> Array:
    return np.column_stack([vertices.min(axis=0), vertices.max(axis=0)])


def membership_rows(vertices: Array, box: Array) -> Array:
    """LP rows over the vertices' weights: they add up to one, and their point is in the box."""
    entries = np.vstack([np.ones(len(vertices)), vertices.T])
    lower, upper = np.vstack([[1.0, 1.0], box]).T
    objective = np.zeros(len(entries))
    at_most = np.column_stack([entries, objective, upper])
    return np.vstack([at_most, -np.column_stack([entries, objective, lower])])
