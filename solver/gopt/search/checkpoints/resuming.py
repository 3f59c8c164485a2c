"""Which saved search a run goes on from. It is settled before any work, so that a refusal costs nothing."""

import contextlib
import logging
import math
import os
from collections.abc import Iterator
from dataclasses import replace

from gopt.errors import InputError
from gopt.files import AnyPath, reserved
from gopt.model.model import Model
from gopt.options import Options
from gopt.search.checkpoints.file import SavedSearch, opened_checkpoint

_logger = logging.getLogger("gopt.checkpoint")


@contextlib.contextmanager
def going_on(model: Model, options: Options) -> Iterator[Options]:
    """The options, with `resume` naming the search to go on from, if any. No other run gets `checkpoint`."""
    if options.checkpoint is None and options.resume is None:
        yield options
        return
    if not model.digest:
        raise InputError("a checkpoint needs a model from a file; have Pyomo write it as .nl")
    with contextlib.nullcontext() if options.checkpoint is None else reserved(options.checkpoint):
        yield replace(options, resume=_furthest(model, options))


def is_same_file(first: AnyPath | None, second: AnyPath | None) -> bool:
    if first is None or second is None:
        return False
    try:
        return os.path.samefile(first, second)
    except OSError:  # one of them is still to be written
        return os.path.realpath(first) == os.path.realpath(second)


def _furthest(model: Model, options: Options) -> AnyPath | None:
    """The search that `resume` names gives way to one in `checkpoint` that it would destroy."""
    with contextlib.ExitStack() as files:
        chosen, target = None, options.checkpoint
        is_in_place = is_same_file(options.resume, target)
        if target is not None and _holds_something(target):
            try:
                chosen = files.enter_context(opened_checkpoint(target))
                chosen.require_same_task(model, options)
                chosen.require_no_loss(options, may_loosen=is_in_place)
            except InputError as error:
                advice = "The file will not be overwritten: to start afresh, delete it or name another."
                raise InputError(f"{error}. {advice}") from None
        if options.resume is not None and not is_in_place:
            named = files.enter_context(opened_checkpoint(options.resume))
            named.require_same_task(model, options)
            if chosen is None or named.is_as_far_as(chosen):
                chosen = named
            else:
                _logger.warning("%s is not resumed, as the search in %s has got further", named.path, target)
        if chosen is None:
            return None
        _announce(chosen)
        return chosen.path


def _holds_something(path: AnyPath) -> bool:
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{path}: a checkpoint must be a file, and not a device or a pipe")
    return os.path.exists(path) and os.path.getsize(path) > 0


def _announce(saved: SavedSearch) -> None:
    _logger.info("Resuming the search saved in %s, at box %s.", saved.path, f"{saved.header['boxes']:,}")
    if saved.header["ledger"]["dropped"] < math.inf:
        _logger.warning(
            "%s: this search gave up boxes at its memory cap; only a new search can gain from a larger cap",
            saved.path,
        )
