"""What is found out about a searched model only if some step asks."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

from gopt.bounding.convexity.rules import Convexity, convexity_of
from gopt.model.problem import Problem
from gopt.model.tape import recorded_positions
from gopt.numerics.propagation import propagated_ranges

Found = TypeVar("Found")


def _never() -> bool:
    return False


class Structure:
    def __init__(self, problem: Problem, must_stop: Callable[[], object] = _never) -> None:
        self._problem, self._must_stop = problem, must_stop
        self._found: dict[Callable[[Problem], Any], Any] = {}

    def __getstate__(self) -> dict[str, object]:
        """A task on a cluster gets what has been found, but not the run that could stop it."""
        return vars(self) | {"_must_stop": _never}

    def found_by(self, detect: Callable[[Problem], Found]) -> Found:
        """Each function runs once, however many plug-ins and threads ask."""
        if detect not in self._found:
            self._found[detect] = detect(self._problem)
        return self._found[detect]

    @functools.cached_property
    def convexity(self) -> Convexity | None:
        """None if propagation leaves no feasible point, or if it was stopped."""
        problem, model = self._problem, self._problem.reduced
        if self._must_stop() or (ranges := propagated_ranges(problem.tape)) is None:
            return None
        positions = recorded_positions(model, problem.definitions)
        return convexity_of(model.graph, positions, problem.tape, ranges, self._must_stop)
