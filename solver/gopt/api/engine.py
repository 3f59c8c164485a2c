"""Chooses what searches a model. Importing this imports Numba."""

import threading

import numpy as np

from gopt.model.model import Model
from gopt.options import Options
from gopt.result import Result
from gopt.runtime.signals import ctrl_c_held
from gopt.search.checkpoints.resuming import going_on
from gopt.search.cluster.connection import connected
from gopt.search.least_widening import with_least_widening
from gopt.search.log import ProgressLines, log_bounds
from gopt.search.loop import Search
from gopt.search.run import Progress, Run


def run_engine(
    model: Model, options: Options, progress: Progress | None, stop: threading.Event | None
) -> Result:
    """If the search writes a file, Ctrl-C is held until that is whole, and `progress` has seen its result."""
    with going_on(model, options) as options:
        if options.checkpoint is None and options.proof is None:
            return search_model(model, options, progress, stop)
        with ctrl_c_held() as pressed:
            result = search_model(model, options, progress, _EitherStop(stop, pressed))
            if pressed and progress:
                progress(result)
            return result


@np.errstate(all="ignore")  # whatever the user has set: overflow and NaN mean "nothing known"
def search_model(
    model: Model, options: Options, progress: Progress | None, stop: threading.Event | None
) -> Result:
    """`options.resume` must be settled, as by `going_on`."""
    result = _searched(model, options, progress, stop)
    if result.status != "infeasible" or result.hint:
        return result
    if progress:
        progress(result)  # an interruption from here on loses only the hint
    return with_least_widening(result, model, options, stop)


def _searched(
    model: Model, options: Options, progress: Progress | None, stop: threading.Event | None
) -> Result:
    if options.log:
        progress = ProgressLines(progress)
    if options.all:
        from gopt.search.regions.search import ExhaustiveSearch

        search = ExhaustiveSearch(model, options, progress, stop)
        return _tallied(search, search.solve())
    if options.method != "ibba":
        from gopt.api.methods import solve_by_method

        run = Run(model, options, progress, stop)
        return _reported(run.with_hint(solve_by_method(run)), options)
    if options.proof is not None:
        from gopt.search.certifying.run import solve_with_certificate

        return _reported(solve_with_certificate(model, options, progress, stop), options)
    if options.scheduler is None:
        return _solved(Search(Run(model, options, progress, stop)))
    with connected(options.scheduler) as client:
        from gopt.search.cluster.coordinator import Coordinator

        return _solved(Coordinator(Run(model, options, progress, stop), client))


class _EitherStop(threading.Event):
    def __init__(self, stop: threading.Event | None, pressed: list[int]) -> None:
        super().__init__()
        self._stop, self._pressed = stop, pressed

    def is_set(self) -> bool:
        return bool(self._pressed or (self._stop and self._stop.is_set()))


def _solved(search: Search) -> Result:
    return _tallied(search, search.run.with_hint(search.solve(), search.frontier.weakest_box()))


def _tallied(search: Search, result: Result) -> Result:
    _reported(result, search.run.options)
    if search.tally:
        search.tally.log_table()
    return result


def _reported(result: Result, options: Options) -> Result:
    if options.log:
        log_bounds(result)
    return result
