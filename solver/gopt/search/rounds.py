"""Which kind of round suits a model."""

from typing import Any, Protocol

from gopt.model.batch import Batch
from gopt.model.size import suits_dense_tightening, suits_dives
from gopt.search.batches import Batches
from gopt.search.frontier import Frontier
from gopt.search.run import Run
from gopt.search.strategies import is_lifted

HANDOVER_EFFORT = 500.0


class Rounds(Protocol):
    def __call__(self) -> list[Batch]:
        """Work on some boxes of the queue. Returns those that are yet to be queued."""

    def close(self) -> None: ...

    def is_ready_to_lend(self) -> bool:
        """False if the next round does work that every later one needs."""

    def experience(self) -> Any:
        """What rounds on another machine need, so as not to repeat the work so far."""

    def begin_with(self, experience: Any) -> None: ...

    def gain_over(self, experience: Any) -> Any:
        """What these rounds have added to it, for its owner to `learn`."""

    def learn(self, gain: Any) -> None: ...


class _Handover:
    """Dives close most such models at the root. Batches are quicker on those that remain."""

    def __init__(self, run: Run, frontier: Frontier, dives: Rounds) -> None:
        self._run, self._dives, self._batches = run, dives, Batches(run, frontier)
        self._current = dives

    def __call__(self) -> list[Batch]:
        if self._run.effort >= HANDOVER_EFFORT:
            self._current = self._batches
        return self._current()

    def close(self) -> None:
        self._dives.close()
        self._batches.close()

    def is_ready_to_lend(self) -> bool:
        return self._current is self._batches

    def experience(self) -> None:
        """Only batches are lent, and they need nothing but their boxes."""

    def begin_with(self, experience: None) -> None:
        self._current = self._batches

    def gain_over(self, experience: None) -> None:
        pass

    def learn(self, gain: None) -> None:
        pass


def rounds_for(run: Run, frontier: Frontier) -> Rounds:
    if should_dive(run):
        from gopt.search.dives.executor import (
            Dives,  # its kernels are compiled only for a model that needs them
        )

        dives = Dives(run, frontier)
        hands_over = run.options.lp != "highs" and suits_dense_tightening(run.problem.tape)
        return _Handover(run, frontier, dives) if hands_over and not _has_planes(run) else dives
    return Batches(run, frontier)


def _has_planes(run: Run) -> bool:
    """Only dives make tangent planes."""
    convexity = run.structure.convexity
    return bool(convexity and convexity.is_hidden.any())


def should_dive(run: Run) -> bool:
    options, tape = run.options, run.problem.tape
    if not (is_lifted(options) and options.levers.diving and options.propagation and tape.variable_count):
        return False
    if options.mart or options.strategy != "auto":
        return False
    return options.lp == "highs" or suits_dives(tape)
