"""What a model does at a point, or in a small box around it."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from gopt.checking.enclosures import Box, Enclosures, Range
from gopt.checking.intervals import Undefined
from gopt.model.graph import ONE, ZERO
from gopt.model.model import Bound, Model

REFUTATION_WORK = 100_000  # operations enclosed
MAX_HALVINGS = 100  # of one variable's range


class Behaviour(NamedTuple):
    objective: Range  # as minimised
    least_violation: Bound  # every point of the box violates `culprit` by this much
    culprit: str
    most_violation: Bound  # inf unless the model is surely defined on the whole box
    enclosures: Enclosures


def box_around(model: Model, x: dict[str, float], reach: float) -> Box:
    """Each continuous variable moves by reach * max(1, |x|)."""
    box = []
    for variable in model.variables:
        value = Fraction(x[variable.name])
        radius = ZERO if variable.integer else Fraction(reach) * max(ONE, value, -value)
        box.append((value - radius, value + radius))
    return box


def behaviour(
    model: Model, box: Box, relax: float, sides: dict[int, Fraction] | None = None
) -> Behaviour | None:
    """None if the model is defined nowhere in the box."""
    try:
        ranges = Enclosures(
            model.graph, [model.objective, *(row.body for row in model.constraints)], box, sides
        )
    except Undefined:
        return None

    def violations() -> Iterator[tuple[Bound, Bound, str]]:
        margin = Fraction(repr(float(relax)))
        for variable, side in zip(model.variables, box, strict=True):
            yield *violation(side, variable.lower, variable.upper), f"a bound of {variable.name}"
        for row in model.constraints:
            limits = row.lower - margin, row.upper + margin
            yield *violation(ranges[row.body], *limits), f"constraint {row.name}"

    found = list(violations())
    least, _, culprit = max(found)
    most = max(most for _, most, _ in found) if ranges.surely_defined else math.inf
    low, high = ranges[model.objective]
    return Behaviour((-high, -low) if model.maximize else (low, high), least, culprit, most, ranges)


class Refutation:
    """Tries to show that no point of a box is feasible with an objective below a ceiling.

    One enclosure cannot: it spans both sides of a jump, and a steep row magnifies the box's width.
    """

    def __init__(self, model: Model, relax: float, ceiling: float) -> None:
        self._model, self._relax, self._ceiling = model, relax, ceiling
        self._evaluations_left = 1 + REFUTATION_WORK // len(model.graph.nodes)

    def succeeds(self, box: Box) -> bool:
        sides = list(box)
        for _ in range(MAX_HALVINGS):
            if self._is_empty(sides, {}):
                return True
            before = list(sides)
            for index in range(len(sides)):
                self._drop_a_part(sides, index)
            if sides == before:
                break
        return False

    def _drop_a_part(self, sides: list[tuple[Fraction, Fraction]], index: int) -> None:
        """Thirds, since the middle of the box is the likeliest place for a solution."""
        low, high = sides[index]
        first, second = (2 * low + high) / 3, (low + 2 * high) / 3
        for dropped, kept in (((low, first), (first, high)), ((second, high), (low, second))):
            if low < high and self._is_empty([*sides[:index], dropped, *sides[index + 1 :]], {}):
                sides[index] = kept
                return

    def _is_empty(self, box: Box, jumps: dict[int, Fraction]) -> bool:
        if self._evaluations_left <= 0:
            return False
        self._evaluations_left -= 1
        found = behaviour(self._model, box, self._relax, jumps)
        if found is None or found.least_violation > 0 or found.objective[0] > self._ceiling:
            return True
        if not found.enclosures.open_jumps or len(jumps) > 8:
            return False
        jump = found.enclosures.open_jumps[0]
        return all(self._is_empty(box, jumps | {jump: Fraction(side)}) for side in found.enclosures[jump])


def violation(value: Range, lower: Bound, upper: Bound) -> Range:
    """The least and the most by which a value in a range misses two sides."""
    low, high = value
    return max(_excess(lower, high), _excess(low, upper)), max(_excess(lower, low), _excess(high, upper))


def _excess(left: Bound, right: Bound) -> Bound:
    if left <= right:
        return ZERO
    return math.inf if math.inf in (left, -right) else left - right
