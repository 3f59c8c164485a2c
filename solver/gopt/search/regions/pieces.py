"""Sets of boxes: which of them belong together, and fewer boxes that cover the same points."""

import itertools

import numpy as np

from gopt.numerics.rounding import LARGEST
from gopt.runtime.compiling import Array


def new_pieces(sides: Array, bounds: Array | float, is_fine: Array | bool) -> Array:
    """A fine piece is, or could be cut into, boxes within the width that would all have to be kept."""
    pieces = np.zeros(len(sides), [("bound", "f8"), ("is_fine", "?"), ("sides", "f8", sides.shape[1:])])
    pieces["sides"], pieces["bound"], pieces["is_fine"] = sides, bounds, is_fine
    return pieces


def padded(sides: Array, reach: Array | float) -> Array:
    """Wider at each end by a share of its size, which is at least 1. The reach may be one a variable."""
    margins = np.abs(sides).clip(1.0, LARGEST) * np.asarray(reach)[..., np.newaxis]
    with np.errstate(over="ignore"):
        return sides + margins * [-1.0, 1.0]


def centres(sides: Array) -> Array:
    """The middle of each box. An unbounded side gives its point nearest to zero."""
    lower, upper = sides[..., 0], sides[..., 1]
    with np.errstate(invalid="ignore"):
        middle = 0.5 * lower + 0.5 * upper
    return np.where(np.isfinite(middle), middle, 0.0).clip(lower, upper)


def groups(sides: Array) -> Array:
    """A label for each box, from 0 up. The hulls of the groups are disjoint.

    A group is cut in two wherever a gap along some axis runs right through it, until there is no such gap.
    """
    count, axes = sides.shape[:2]
    labels, axes_left = np.zeros(count, np.int64), axes
    steps = np.repeat([1, -1], count)  # a box begins, or ends
    for axis in itertools.cycle(range(axes)):
        group_count = labels.max(initial=-1) + 1
        if not axes_left or group_count == count:
            break
        # The sort is stable, so at a face one box begins before the other ends.
        order = np.lexsort((sides[:, axis].T.ravel(), np.tile(labels, 2)))
        begins = order < count
        follows_gap = np.cumsum(steps[order])[begins] == 1
        labels[order[begins]] = np.cumsum(follows_gap) - 1
        axes_left = axes - 1 if labels.max() >= group_count else axes_left - 1
    return labels


def hulls(pieces: Array, labels: Array) -> Array:
    """The hull of the pieces of each label."""
    if not len(pieces):
        return pieces
    order = np.argsort(labels, kind="stable")
    starts = np.flatnonzero(np.diff(labels[order], prepend=-1))
    sides = pieces["sides"][order]
    return new_pieces(
        np.stack(
            [np.minimum.reduceat(sides[..., 0], starts), np.maximum.reduceat(sides[..., 1], starts)], -1
        ),
        np.minimum.reduceat(pieces["bound"][order], starts),
        np.logical_and.reduceat(pieces["is_fine"][order], starts),
    )


def coarsened(pieces: Array, most: int) -> Array:
    """At most so many pieces that cover these. They are the hulls of the leaves of a k-d tree."""
    if len(pieces) <= most:
        return pieces
    axes = pieces["sides"].shape[1]
    labels, sizes, axes_left = np.zeros(len(pieces), np.int64), np.array([len(pieces)]), axes
    for axis in itertools.cycle(range(axes)):
        places = np.arcsinh(centres(pieces["sides"][:, axis]))
        halves = 2 * labels + np.where(places > (np.bincount(labels, places) / sizes)[labels], 1, 0)
        counts = np.bincount(halves)
        if not axes_left or np.count_nonzero(counts) > most:
            break
        axes_left = axes if np.count_nonzero(counts) > len(sizes) else axes_left - 1
        labels, sizes = (np.cumsum(counts > 0) - 1)[halves], counts[counts > 0]
    coarse = hulls(pieces, labels)
    coarse["is_fine"] &= sizes == 1
    return coarse
