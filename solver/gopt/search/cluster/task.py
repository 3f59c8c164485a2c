"""What a worker does: search a group of boxes for a short while, and send back what is left."""

from dataclasses import dataclass
from typing import Any

from gopt.bounding.context import Relaxation
from gopt.bounding.convexity.structure import Structure
from gopt.model.problem import Problem
from gopt.options import Options
from gopt.primal.judgement import Point
from gopt.runtime.compiling import Array
from gopt.runtime.processor import ieee_mode_required
from gopt.search.cluster.connection import check_sender
from gopt.search.frontier import Ledger
from gopt.search.loop import Search
from gopt.search.run import Run


@dataclass(frozen=True)
class Share:
    """A task carries all that it needs, so a worker keeps nothing that could be lost."""

    sender: str
    problem: Problem  # presolved, since the boxes are in its variables
    structure: Structure
    relaxation: Relaxation
    experience: Any  # of the executor
    options: Options  # their limits bound the task
    boxes: Array
    first_serial: int
    best: Point | None
    ledger: Ledger


@dataclass(frozen=True)
class Remains:
    boxes: Array
    searched: int
    best: Point | None
    ledger: Ledger
    work: float
    proposals: tuple[Array, ...]
    gain: Any  # of experience


@ieee_mode_required()
def search_share(share: Share) -> Remains:
    check_sender(share.sender)
    run = Run(share.problem.model, share.options, prepared=(share.problem, share.structure))
    run.continue_from(share.first_serial)
    if share.best:
        run.incumbent.adopt(share.best)
    search = Search(run, share.relaxation)
    search.plans.executor.begin_with(share.experience)
    frontier = search.frontier
    frontier.ledger = share.ledger
    frontier.push_stored(share.boxes)
    while search.has_work() and not run.limit(2):
        search.round()
    left = frontier.queue.stored(0, len(frontier.queue))
    return Remains(
        left,
        run.boxes - share.first_serial,
        run.incumbent.best,
        frontier.ledger,
        run.work,
        tuple(run.proposals),
        search.plans.executor.gain_over(share.experience),
    )
