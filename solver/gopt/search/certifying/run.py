"""A solve with a certificate: the ordinary search finds the bounds, and a second one proves them again."""

import logging
import math
import threading
from dataclasses import replace
from typing import BinaryIO

from gopt.checking.intervals import BITS
from gopt.checking.proof.facts import Statement
from gopt.display import headline
from gopt.files import OutputError, reserved
from gopt.model.model import Model
from gopt.options import Options
from gopt.presolve.budget import Budget
from gopt.primal.incumbent import ROUNDING_SHARE
from gopt.primal.judgement import Point, judged, judged_as_proved
from gopt.result import Result, Status
from gopt.runtime.precision import working_precision
from gopt.search.certifying.blocks import BlockProof
from gopt.search.certifying.destination import Destination, Strength, compressing
from gopt.search.certifying.point import proved_point
from gopt.search.certifying.restating import Restatement
from gopt.search.certifying.tree import ProofSearch
from gopt.search.certifying.writer import ProofWriter
from gopt.search.giving_up import PATIENCE
from gopt.search.loop import Search
from gopt.search.memory import capacity
from gopt.search.run import CONCLUSIONS, Progress, Run
from gopt.search.scheduler import GRACE_SECONDS

# Shares of the gap. The first search leaves a little, since the point that can be certified may be worse.
FIRST_SHARE, POINT_SHARE, TARGET_SHARE = 0.9, 0.08, 0.99
BOXES_BEFORE_BLOCKS, TRIAL_BOXES, MOST_BOXES_A_BLOCK = 300, 500, 200_000
HINT = "The search closed the gap, but the certificate's simpler rules did not; {}."
UNCERTIFIED = "Without a certificate: {}"
ADVICE: dict[Status, str] = {
    "time_limit": "allow more time, or a wider --gap",
    "box_limit": "allow more boxes, or a wider --gap",
    "interrupted": "allow more time, or a wider --gap",
}
OTHER_ADVICE = "try tighter bounds on the variables, or a wider --gap"


def solve_with_certificate(
    model: Model, options: Options, progress: Progress | None, stop: threading.Event | None
) -> Result:
    """Raises OutputError, with the bounds of the ordinary search, if the certificate cannot be written."""
    path = options.proof or ""
    with reserved(path):
        with working_precision(BITS):
            statement = Statement(model, options.relax)
        return _CertifiedSolve(model, options, progress, stop).solve(statement, Destination(path, statement))


class _CertifiedSolve:
    """It reports only what its certificate proves, and no bound beyond that of the ordinary search."""

    def __init__(
        self, model: Model, options: Options, progress: Progress | None, stop: threading.Event | None
    ) -> None:
        self._model, self._options, self._progress, self._stop = model, options, progress, stop
        self._lower = -math.inf  # as certified so far
        self._reason: Status | None = None  # why the latest tree stopped short
        self._seconds = 0.0  # of the first search, once it has ended

    def solve(self, statement: Statement, destination: Destination) -> Result:
        search = Search(Run(self._model, _first_half(self._options), self._report, self._stop))
        found, first = search.solve(), search.run
        self._seconds, prepared = first.seconds, (first.problem, first.structure)
        self._run = run = Run(self._model, _rest(self._options, first), self._report, self._stop, prepared)
        run.continue_from(first.boxes)
        run.is_unbounded = first.is_unbounded
        self._patience = first.boxes + PATIENCE if found.status == "precision_limit" else math.inf

        try:
            with destination.draft() as draft:
                strength = self._write(draft, statement, search, found)
                result = self._result(search, found)
                destination.publish(draft, strength, is_complete=result.status in ("optimal", "infeasible"))
        except OSError as error:
            uncertified = replace(
                first.with_hint(found, search.frontier.weakest_box()), seconds=self._seconds + run.seconds
            )
            message = f"{destination.path}: cannot write the certificate: {error.strerror}"
            raise OutputError(f"{message}; the bounds hold, but have none", uncertified) from None
        return result

    def _write(self, file: BinaryIO, statement: Statement, search: Search, found: Result) -> Strength:
        best = None if found.x is None else search.run.incumbent.best
        with working_precision(BITS), compressing(file) as write:
            writer = ProofWriter(statement, write)
            has_point = best is not None and self._certify_point(writer, best)
            self._certify_bound(writer, min(search.lower, self._bound_that_concludes()))
        self._lower = min(search.lower, writer.bound)  # only the first search allows for rounded data
        return Strength(writer.facts.least(statement.objective), has_point)

    def _result(self, search: Search, found: Result) -> Result:
        run, first = self._run, search.run
        was_closed = found.status in CONCLUSIONS
        reason = self._reason or ("precision_limit" if was_closed else found.status)
        result = run.result(run.conclusion(self._lower) or reason, self._lower)
        if result.status not in CONCLUSIONS:
            hint: str | None = HINT.format(ADVICE.get(result.status, OTHER_ADVICE))
            if not was_closed:
                hint = first.with_hint(found, search.frontier.weakest_box()).hint
            if search.lower > self._lower:
                hint = " ".join(filter(None, [hint, UNCERTIFIED.format(headline(found))]))
            result = replace(result, hint=hint)
        return replace(result, seconds=self._seconds + result.seconds)

    def _report(self, result: Result) -> None:
        """Reports progress, with the far bound that has been certified so far."""
        if self._progress:
            near = -result.lower if self._model.maximize else result.upper
            far = min(self._lower, near)
            gap = (near - far) / max(1.0, abs(near)) if near < math.inf else math.inf
            result = replace(result, upper=-far) if self._model.maximize else replace(result, lower=far)
            self._progress(replace(result, gap=gap, seconds=self._seconds + result.seconds))

    def _certify_point(self, writer: ProofWriter, best: Point) -> bool:
        """Whether the certificate has got a point. If not, a tolerance point may stand in the result."""
        run = self._run
        allowance = run.goal.usable_allowance(best.value)
        budget = Budget(lambda: run.interruption() and run.seconds > GRACE_SECONDS)
        found = proved_point(writer.statement, best.x.tolist(), best.value + POINT_SHARE * allowance, budget)
        point = found and judged_as_proved(run.problem, found.in_doubles(), ROUNDING_SHARE * allowance)
        if found and point:
            writer.write(found.lines())
            run.incumbent.adopt(point)
            return True
        if best.proved:
            logging.getLogger("gopt").warning("a point was proved feasible, but no certificate can show that")
        point = judged(run.problem, best.x)
        if run.goal.tolerance > 0 and point.violation <= run.goal.tolerance:
            run.incumbent.adopt(point)
        return False

    def _bound_that_concludes(self) -> float:
        run, value = self._run, self._run.incumbent.value
        if value == math.inf:
            return run.goal.cutoff
        bound = value - TARGET_SHARE * run.goal.allowance(value)
        return min(run.goal.cutoff, bound if run.conclusion(bound) else value)

    def _certify_bound(self, writer: ProofWriter, target: float) -> None:
        if writer.bound >= target:
            return
        best, restated = self._run.incumbent.best, Restatement(writer, Budget(self._run.interruption))
        if writer.bound < target and best and self._run.boxes >= BOXES_BEFORE_BLOCKS:
            BlockProof(writer, self._may_hold, self._grow).attempt(restated.model, best.x, target)
        if writer.bound < target:
            self._grow(ProofSearch(writer, restated.model, restated.names, target), is_objective=True)
            writer.equate(writer.statement.objective, restated.names[restated.model.objective])

    def _may_hold(self, model: Model, bound: float) -> bool:
        """Whether a short search of a part of the model finds no point below a bound."""
        run = self._run
        boxes = int(min(TRIAL_BOXES, run.last_box - run.boxes))
        options = Options(cutoff=bound, gap=1e-12, threads=1, time_limit=run.seconds_left, box_limit=boxes)
        result = Search(Run(model, options, stop=self._stop)).solve()
        run.boxes += result.boxes
        return result.upper >= bound

    def _grow(self, tree: ProofSearch, is_objective: bool = False) -> None:
        """The first box is searched even after a stop, so that there is some bound."""
        run, most_open, first_box = self._run, capacity(self._options, tree.bytes_a_box), self._run.boxes
        self._reason = None
        while tree.has_work() and not self._reason:
            if run.boxes >= run.last_box:
                self._reason = "box_limit"
            elif run.boxes > first_box and (interruption := run.interruption()):
                self._reason = interruption
            elif tree.open_boxes > most_open:
                self._reason = "memory_limit"
            elif run.boxes - first_box > (self._patience if is_objective else MOST_BOXES_A_BLOCK):
                self._reason = "precision_limit"
            else:
                tree.work_on_a_box()
                run.boxes += 1
                self._lower = max(self._lower, tree.bound) if is_objective else self._lower
                run.report(self._lower)
        tree.close()


def _first_half(options: Options) -> Options:
    return replace(
        options,
        gap=FIRST_SHARE * options.gap,
        abs_gap=None if options.abs_gap is None else FIRST_SHARE * options.abs_gap,
        time_limit=None if options.time_limit is None else options.time_limit / 2,
        box_limit=None if options.box_limit is None else options.box_limit // 2,
    )


def _rest(options: Options, first: Run) -> Options:
    return replace(
        options,
        time_limit=None if options.time_limit is None else max(0.0, options.time_limit - first.seconds),
        box_limit=None if options.box_limit is None else max(0, options.box_limit - first.boxes),
    )
