"""Points at which to compare a function with its formula. They are the same every time."""

from collections.abc import Sequence

import numpy as np

from gopt.model.doubles import enclose
from gopt.model.model import Variable
from gopt.runtime.compiling import Array

MODERATE = 10.0  # how far the first points are from zero, or from the bound next to it
FARTHEST = 1e30  # where there is no bound
_MAGNITUDES = 10.0 ** np.array([-12, -9, -6, -4, -2, -1, 0, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 9, 12, 16, 30])


class Box:
    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = tuple(variables)
        self.integer = np.array([each.integer for each in variables])
        lower = np.array([enclose(each.lower)[1] for each in variables])
        upper = np.array([enclose(each.upper)[0] for each in variables])
        self._lower = np.where(self.integer, np.ceil(lower), lower)
        self._upper = np.where(self.integer, np.floor(upper), upper)
        self._centre = self.nearest(np.zeros(len(variables)))
        self._random = np.random.default_rng(0)
        self.moderate_points = self.nearest(self._within(np.full(4, MODERATE)))
        self.spread_points = self.nearest(self._spread())

    def nearest(self, points: Array) -> Array:
        return np.clip(np.where(self.integer, np.rint(points), points), self._lower, self._upper)

    def _spread(self) -> Array:
        """Evenly, at each magnitude, in corners, at whole numbers, and mixtures of all these."""
        (low,), (high,) = self._ends(np.array([np.inf]))
        even = self._within(np.full(16, np.inf))
        scaled = self._within(_MAGNITUDES)
        corners = np.array([low, high, *np.where(self._random.random((6, len(low))) < 0.5, low, high)])
        points = np.concatenate(
            [even, scaled, corners, np.rint(even[:4]), np.rint(scaled[6:10]), [self._centre]]
        )
        mixed = self._random.permuted(points, axis=0)[:16]
        return np.concatenate([points, mixed])

    def _within(self, radii: Array) -> Array:
        low, high = self._ends(radii)
        shares = self._random.permuted(  # one in each slice, as in a Latin hypercube
            (np.arange(len(radii))[:, None] + self._random.random(low.shape)) / len(radii), axis=0
        )
        return (1 - shares) * low + shares * high

    def _ends(self, radii: Array) -> tuple[Array, Array]:
        low = np.where(np.isfinite(self._lower), self._lower, self._centre - FARTHEST)
        high = np.where(np.isfinite(self._upper), self._upper, self._centre + FARTHEST)
        return np.maximum(low, self._centre - radii[:, None]), np.minimum(high, self._centre + radii[:, None])
