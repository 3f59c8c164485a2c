"""Finds points on the side of a comparison, or of the kink of abs, min or max, that no sample has reached."""

from collections.abc import Iterator

import numpy as np

from gopt.model.operators import Operator
from gopt.model.tape import Tape
from gopt.numerics.evaluation import pass_adjoints_down
from gopt.readers.tracing.enclosures import enclose
from gopt.readers.tracing.sampling import Box
from gopt.runtime.compiling import Array

NEWTON_STEPS = 12
MOST_SEARCHES = 200
MOST_WORK = 20_000_000  # nodes evaluated in all searches
_OVERSHOOTS = (1e-6, 1e-2, 0.5)  # as shares of the step


class Switches:
    """Each has a gap, whose sign says which side a point is on: its argument, or their difference."""

    def __init__(self, tape: Tape, box: Box) -> None:
        self._tape, self._box = tape, box
        operators = tape.nodes["operator"]
        self._nodes = tape.nodes[
            np.isin(operators, (Operator.IS_NEGATIVE, Operator.ABS, Operator.MIN, Operator.MAX))
        ]
        self._is_binary = np.isin(self._nodes["operator"], (Operator.MIN, Operator.MAX))
        self._ranges = np.zeros((len(operators), 2))
        self._seen = np.zeros((2, len(self._nodes)), bool)  # not negative, and negative
        self._least_gap = np.full(len(self._nodes), np.inf)
        self._closest = np.zeros(len(self._nodes), int)  # among the points
        self._points: list[Array] = []

    def note(self, point: Array) -> None:
        if len(self._nodes):
            gaps = self._gaps(point)
            self._seen |= [gaps >= 0, gaps < 0]
            is_closer = np.abs(gaps) <= self._least_gap
            self._least_gap[is_closer], self._closest[is_closer] = np.abs(gaps[is_closer]), len(self._points)
            self._points.append(point)

    def crossings(self) -> Iterator[Array]:
        """Comparisons go first. Each point is noted, so one may serve several switches."""
        searches = min(MOST_SEARCHES, MOST_WORK // (NEWTON_STEPS * len(self._ranges)))
        for switch in np.argsort(self._nodes["operator"] != Operator.IS_NEGATIVE, kind="stable").tolist():
            if searches and self._seen[:, switch].sum() == 1:
                searches -= 1
                for point in self._across(switch):
                    self.note(point)
                    yield point

    def _across(self, switch: int) -> Iterator[Array]:
        """Newton's method on the gap, from the closest point. Yields points ever farther beyond its zero."""
        point, was_negative = self._points[self._closest[switch]], self._seen[1, switch]
        for _ in range(NEWTON_STEPS):
            gap = self._gaps(point)[switch]
            slopes = self._slopes(switch)
            step = -gap * slopes / (slopes @ slopes)
            if not np.isfinite(step).all():
                return
            whole_step = np.where(self._box.integer, np.sign(step) * np.ceil(np.abs(step)), step)
            tried = [self._box.nearest(point + whole_step * (1 + share)) for share in (0, *_OVERSHOOTS)]
            beyond = [each for each in tried if (self._gaps(each)[switch] < 0) != was_negative]
            if beyond or np.array_equal(tried[0], point):
                yield from beyond
                return
            point = tried[0]

    def _gaps(self, point: Array) -> Array:
        self._ranges[: len(point)] = point[:, None]
        enclose(self._tape, self._ranges, 0.0)
        left, right = (self._ranges[self._nodes[side]].mean(axis=1) for side in ("left", "right"))
        return np.where(self._is_binary, left - right, left)

    def _slopes(self, switch: int) -> Array:
        """Of the gap, at the point last evaluated."""
        node, adjoints = self._nodes[switch], np.zeros_like(self._ranges)
        adjoints[node["right"]] = -1.0
        adjoints[node["left"]] = 1.0
        pass_adjoints_down(self._tape, self._ranges, int(max(node["left"], node["right"])), adjoints)
        return adjoints[: self._tape.variable_count].mean(axis=1)
