"""Constraints in high precision, where doubles cannot tell: 1/(1 + exp(-x)) >= 1 seems to hold at x = 100."""

import functools
from fractions import Fraction

import numpy as np

from gopt.model.model import Bound, Constraint
from gopt.model.problem import Problem
from gopt.model.rounded import Uncertain
from gopt.model.tape import recorded_positions
from gopt.numerics.evaluation import evaluate_at
from gopt.runtime.compiling import Array, setting_up

BITS = 1280  # enough to add the least double to one
MOST_WORK = 100_000  # operations, for all the boxes of one search


class PreciseRows:
    """The searched model's rows, but for those with rounded data, whose doubt exceeds that of doubles."""

    def __init__(self, problem: Problem) -> None:
        self._model, self._definitions, self._tape = problem.reduced, problem.definitions, problem.tape
        self._work_left = MOST_WORK

    def refute(self, ranges: Array) -> bool:
        """Whether it is proved that no point of a box is feasible."""
        if self._work_left <= 0 or not np.isfinite(box := ranges[: self._tape.variable_count]).all():
            return False
        self._work_left -= len(self._tape.nodes)
        return any(self._violations([row for row, _ in self._rows], box))

    def cannot_be_mended(self, point: Array, reach: Array) -> bool:
        """Whether the point violates a row by about as much wherever it moves within reach.

        That proves nothing, but a point which is feasible only within the tolerance can always be dropped.
        """
        step = reach * np.random.default_rng(0).uniform(0.5, 1.0, len(point))
        points = [point, point + step, point - step]
        if not (rows := self._flat_rows(points)):
            return False
        violations = [self._violations(rows, np.stack([each, each], axis=1)) for each in points]
        return any(
            all(at_point / 2 < other < 2 * at_point for other in nearby)
            for at_point, *nearby in zip(*violations, strict=True)
        )

    def _flat_rows(self, points: list[Array]) -> list[Constraint]:
        """The rows that may be violated at the first point, and that doubles see unchanged at the others."""
        tape = self._tape
        values = np.zeros((len(points), *tape.outer.shape))
        if not all(evaluate_at(tape, point, ranges) for point, ranges in zip(points, values, strict=True)):
            return []
        may_be_violated = (values[0, :, 0] < tape.inner[:, 0]) | (values[0, :, 1] > tape.inner[:, 1])
        is_flat = may_be_violated & (values[..., 0].max(axis=0) <= values[..., 1].min(axis=0))
        return [row for row, node in self._rows if is_flat[node]] if is_flat[tape.constraints].any() else []

    def _violations(self, rows: list[Constraint], box: Array) -> list[Bound]:
        """The least of each row, over the points of the box where all are defined."""
        with setting_up():
            from gopt.checking.enclosures import Enclosures
            from gopt.checking.intervals import Undefined
            from gopt.checking.neighbourhood import violation
            from gopt.runtime.precision import working_precision

        sides = [(Fraction(low), Fraction(high)) for low, high in box.tolist()]
        try:
            with working_precision(BITS):
                ranges = Enclosures(self._model.graph, [row.body for row in rows], sides)
        except Undefined:
            return [np.inf] * len(rows)
        return [violation(ranges[row.body], row.lower, row.upper)[0] for row in rows]

    @functools.cached_property
    def _rows(self) -> list[tuple[Constraint, int]]:
        """Each with its node on the tape."""
        graph, rounded = self._model.graph, set[int]()
        rows = [row for row in self._model.constraints if not row.implied]
        for position in graph.reachable(row.body for row in rows):
            node = graph.nodes[position]
            if Uncertain in map(type, (node.constant, *node.weights)) or rounded.intersection(node.arguments):
                rounded.add(position)
        positions = recorded_positions(self._model, self._definitions)
        node_of = {position: node for node, position in enumerate(positions)}
        return [
            (row, node_of[row.body])
            for row in rows
            if row.body not in rounded and Uncertain not in (type(row.lower), type(row.upper))
        ]
