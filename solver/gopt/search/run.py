"""What every method of search shares: the clock, the limits, the incumbent and the result."""

import math
import sys
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from gopt.bounding.context import GlobalDomain
from gopt.bounding.convexity.structure import Structure
from gopt.model.collector import collector_paused
from gopt.model.doubles import enclose
from gopt.model.model import Model
from gopt.model.problem import Problem, Scale, in_units_of, unreduced, widened
from gopt.numerics.propagation import propagated_bound
from gopt.options import Options
from gopt.plugins.plugin import chosen
from gopt.plugins.watching import Watch
from gopt.presolve.budget import Budget
from gopt.presolve.rewrite import rewritten
from gopt.primal.goal import Goal
from gopt.primal.incumbent import Incumbent
from gopt.result import Result, Status
from gopt.runtime.compiling import Array, Stopwatch
from gopt.search.catalogue import REWRITES
from gopt.search.dense_models import needs_no_presolve
from gopt.search.hints.advice import Ending, hint, unbounded_hint
from gopt.search.isolation import Isolation
from gopt.search.scale import scale_of

CONCLUSIONS = ("optimal", "infeasible", "unbounded", "cutoff")
PROGRESS_SECONDS = 0.1
MAX_PROPOSALS = 64

Progress = Callable[[Result], None]


class Run:
    """Everything here minimises: a maximum's objective is negated on the way in and on the way out."""

    def __init__(
        self,
        model: Model,
        options: Options,
        progress: Progress | None = None,
        stop: threading.Event | None = None,
        prepared: tuple[Problem, Structure] | None = None,  # by another run of this model
    ) -> None:
        self._stopwatch = Stopwatch()
        self.options, self.stop, self._progress = options, stop, progress
        self.first_bound = -math.inf  # it stands even if presolve takes all the time
        if prepared:
            self.problem, self.structure = prepared
        else:
            self._prepare(model, options)
        self.goal = _goal(options, model.maximize, self.problem.scale)
        self.is_unbounded = False  # it is proved that the objective falls without end
        self.is_system = options.all and self.problem.has_no_objective
        self.incumbent = Incumbent(self.problem, self.goal, Isolation(self.problem), spares_ties=options.all)
        self.domain = GlobalDomain()
        self.relaxation = ""  # of the plan that leads
        self.watch = Watch()
        self.boxes = 0
        self.work = 0.0  # the search's own work: roughly milliseconds, but counted and never timed
        self.proposals: deque[Array] = deque(maxlen=MAX_PROPOSALS)  # points of relaxations, the newest last
        # Called with a proved lower bound, on this thread, while the other threads dive.
        self.side_work: Callable[[float], None] | None = None
        self.last_box = math.inf if options.box_limit is None else options.box_limit
        self._next_report = 0.0
        self._milestones: list[tuple[int, float]] = []  # boxes and the lower bound, each time they double

    @collector_paused()
    def _prepare(self, model: Model, options: Options) -> None:
        self.problem = posed(model, options)
        self.structure = Structure(self.problem, self.interruption)
        if options.presolves:
            self.first_bound = propagated_bound(self.problem.tape)
        if options.presolves and not self._is_ready_as_written():
            self.problem = rewritten(self.problem, chosen(REWRITES, options), self.interruption)
            self.structure = Structure(self.problem, self.interruption)

    def _is_ready_as_written(self) -> bool:
        uses_convexity = self.options.relaxation and not self.options.all
        return uses_convexity and needs_no_presolve(self.structure, self.problem, Budget(self.interruption))

    @property
    def seconds(self) -> float:
        return self._stopwatch.seconds

    @property
    def seconds_left(self) -> float | None:
        limit = self.options.time_limit
        return None if limit is None else max(0.0, limit - self._stopwatch.seconds)

    def continue_from(self, boxes: int) -> None:
        """The count goes on from an earlier one. The box limit is for the new ones."""
        self.boxes, self.last_box = boxes, self.last_box + boxes

    def conclusion(self, lower: float) -> Status | None:
        """What a proved lower bound and the incumbent settle between them."""
        upper = self.incumbent.value
        if lower == math.inf:
            return "infeasible"
        if lower >= self.goal.cutoff:
            return "cutoff"
        if self.is_unbounded and self.incumbent.best:
            return "unbounded"
        allowance = self.goal.allowance(upper)
        is_closed = (
            upper - lower <= allowance < math.inf
            and Fraction(upper) - Fraction(min(lower, upper)) <= allowance
        )
        return "optimal" if is_closed else None

    def interruption(self) -> Status | None:
        if self.stop and self.stop.is_set():
            return "interrupted"
        return "time_limit" if self.seconds_left == 0 else None

    def limit(self, next_boxes: int) -> Status | None:
        return self.interruption() or ("box_limit" if self.boxes + next_boxes > self.last_box else None)

    def report(self, lower: float) -> None:
        """Progress is reported often at first, so that even a quick solve has a history."""
        if not self._milestones or self.boxes > 2 * self._milestones[-1][0]:
            self._milestones.append((self.boxes, lower))
        if self._progress and (seconds := self._stopwatch.seconds) >= self._next_report:
            self._progress(self.result("interrupted", lower))
            self._next_report = seconds + min(PROGRESS_SECONDS, seconds / 8)

    def with_hint(self, result: Result, weakest_box: Array | None = None) -> Result:
        """If the gap is open, the box that holds the bound down may tell why."""
        if result.status == "unbounded" and (best := self.incumbent.best):
            return replace(result, hint=unbounded_hint(self.problem, self.problem.searched_point(best.x)))
        if result.status in CONCLUSIONS:
            return result
        lower = (-result.upper if self.problem.model.maximize else result.lower) / self.problem.scale.unit
        earlier = max(
            (bound for boxes, bound in self._milestones if 2 * boxes <= self.boxes), default=-math.inf
        )
        ending = Ending(result.status, self.boxes, earlier, lower, self.incumbent.value, weakest_box)
        return replace(result, hint=hint(self.problem, self.options, ending))

    def in_users_units(self, value: float) -> tuple[float, float]:
        """Rounded down and up. They differ only if the value underflows."""
        return enclose(Fraction(value) * Fraction(self.problem.scale.unit) if math.isfinite(value) else value)

    def result(self, status: Status, lower: float) -> Result:
        model, best = self.problem.model, None if status in ("cutoff", "infeasible") else self.incumbent.best
        value = best.value if best else math.inf
        lower, upper = self.in_users_units(min(lower, value))[0], self.in_users_units(value)[1]
        names = [variable.name for variable in model.variables]
        return Result(
            model=model.name,
            sense="maximize" if model.maximize else "minimize",
            status=status,
            certified=self.options.is_rigorous,
            lower=0.0 - upper if model.maximize else lower + 0.0,
            upper=0.0 - lower if model.maximize else upper + 0.0,
            gap=abs(upper - lower) / max(1.0, abs(upper)) if best else math.inf,
            feasibility=None if best is None else "proved" if best.proved else "tolerance",
            max_violation=best.violation if best else None,
            x=dict(zip(names, best.x.tolist(), strict=True)) if best else None,
            boxes=self.boxes,
            seconds=self._stopwatch.seconds,
            cutoff=self.options.cutoff if status == "cutoff" else None,
        )


def posed(model: Model, options: Options) -> Problem:
    """The model that the options ask about, with its objective in a unit that suits it."""
    model, allow_for_rounding = widened(model, options.relax), options.feas_tol > 0
    problem = unreduced(model, allow_for_rounding)
    scale = Scale() if options.is_part else scale_of(problem.tape)
    if options.method != "ibba" or options.proof is not None:  # they speak of the objective as written
        scale = replace(scale, unit=1.0)
    if scale.unit != 1.0:
        problem = unreduced(in_units_of(model, scale.unit), allow_for_rounding)
    return replace(problem, scale=scale)


def _goal(options: Options, maximize: bool, scale: Scale) -> Goal:
    cutoff, size = math.inf, scale.size / scale.unit
    if options.cutoff is not None:  # a step up covers the decimal that the user typed
        cutoff = math.nextafter(-options.cutoff if maximize else options.cutoff, math.inf) / scale.unit
    absolute_gap = options.gap * size if options.abs_gap is None else options.abs_gap / scale.unit
    largest = sys.float_info.max
    return Goal(options.gap, min(absolute_gap, largest), options.feas_tol, max(cutoff, -largest), size)
