"""What each means of raising a box's bound has earned on this model, so that effort can follow yield."""

from enum import IntEnum

import numpy as np


class Means(IntEnum):
    INTEGER_SPLIT = 0
    RANGE_SPLIT = 1
    CUTS = 2
    TIGHTENING = 3


class Yields:
    """For each means: the shares of the gap that it has closed, and the number of its uses."""

    def __init__(self) -> None:
        self._closed, self._uses = [0.0] * len(Means), [0.0] * len(Means)

    def note(self, means: Means, before: float, after: float, cutoff: float) -> None:
        share = (after - before) / (min(cutoff - before, 1.0 + abs(before)) + 1e-300)
        self._closed[means] += min(share, 1.0) if share > 0 else 0.0
        self._uses[means] += 1

    def is_tried(self, means: Means) -> bool:
        return self._uses[means] > 0

    def mean(self, means: Means) -> float:
        return self._closed[means] / (self._uses[means] + 1e-9)

    def copy(self) -> "Yields":
        copy = Yields()
        copy._closed, copy._uses = list(self._closed), list(self._uses)
        return copy

    def add_difference(self, after: "Yields", before: "Yields") -> None:
        self._closed = (np.add(self._closed, after._closed) - before._closed).tolist()
        self._uses = (np.add(self._uses, after._uses) - before._uses).tolist()
