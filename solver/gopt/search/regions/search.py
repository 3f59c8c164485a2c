"""The search for every optimum: the usual loop, which here goes on until each box is finished."""

import math
import threading
from dataclasses import replace

import numpy as np

from gopt.bounding.contractors.newton import equalities_of
from gopt.model.collector import collector_paused
from gopt.model.model import Model
from gopt.options import Options
from gopt.result import RegionFields, Result, Status
from gopt.runtime.compiling import Array
from gopt.search.loop import Search
from gopt.search.regions.advice import hint
from gopt.search.regions.cover import Cover
from gopt.search.regions.pieces import coarsened, hulls
from gopt.search.regions.survey import Region, Survey
from gopt.search.run import Progress, Run

# Once the width is reached, closer looks part roots that lie close together, and remove stray boxes.
ZOOM = 8.0
FINEST_ROOT, FINEST_OPTIMUM = 1e-12, 1e-6  # relative widths, near which rounding takes over
# More pieces are a curve or a plateau, which a closer look would not change.
FEW_PIECES, FEW_PIECES_A_REGION = 256, 8
LOOKING_BOXES = 3000  # for all closer looks, and as many again as the search took
LARGEST_REACH, REACH_IN_WIDTHS = 0.01, 64
MOST_DRAWN_PIECES = 4000


class ExhaustiveSearch(Search):
    frontier: Cover

    def __init__(
        self, model: Model, options: Options, progress: Progress | None, stop: threading.Event | None
    ) -> None:
        self._progress = progress
        run = Run(model, options, progress and self._report_progress, stop)
        super().__init__(run)
        self._survey = Survey(run, run.structure.found_by(equalities_of))
        self._last_look = math.inf  # the count of boxes at which closer looks end
        self._regions: list[Region] = []

    def solve(self) -> Result:
        result = super().solve()
        with collector_paused():
            fields = [
                self._fields(region.box, self._shown_point(region), region.is_unique)
                for region in self._regions
            ]
        result = replace(result, regions=fields, pieces=self._drawn_pieces())
        return replace(result, hint=hint(self.run, result, self._regions, self.frontier.weakest_box()))

    def search(self) -> Status:
        ending = super().search()
        self._regions = self._survey.regions(self.frontier.pieces(), self._reach)
        if not self._regions:
            self.frontier.ledger.proved = math.inf
            return "infeasible"
        if self._survey.is_cut_short:
            return self.run.interruption() or "interrupted"
        conclusion = self.run.conclusion(self.lower)
        is_sharp = all(region.is_fine or region.is_unique for region in self._regions)
        if conclusion == "unbounded" or (conclusion == "optimal" and is_sharp):
            return conclusion
        return "memory_limit" if ending == "precision_limit" and self.frontier.has_run_out else ending

    def _new_frontier(self) -> Cover:
        return Cover(self.run)

    def _search_part(self, model: Model, options: Options) -> Search:
        if options.all:
            return ExhaustiveSearch(model, options, lambda _: self._keep_house(), self.run.stop)
        return super()._search_part(model, options)

    def _outcome(self) -> Status | None:
        """`search` has the last word on the status, when it has seen the regions."""
        if not self.run.boxes:
            return None
        if self.run.conclusion(self.lower) == "unbounded":
            return "unbounded"
        while not self.has_work() and self._look_closer():
            pass
        return self._giving_up.reason(self.lower, self.has_work() and self.run.boxes < self._last_look)

    def _look_closer(self) -> bool:
        """Reopen the pieces that are not yet isolated, if that is needed or cheap."""
        run, cover, asked = self.run, self.frontier, self.run.options.region_width
        is_needed, finest = cover.width > asked, FINEST_ROOT if run.is_system else FINEST_OPTIMUM
        if cover.has_run_out or not (is_needed or cover.width > finest):
            return False
        pieces = cover.kept()
        labels = self._survey.labels(pieces, self._reach)
        groups = hulls(pieces, labels)["sides"]
        is_open_group = np.array([not self._survey.is_isolated(box) for box in groups], bool)
        is_open = is_open_group[labels]
        if not is_open.any():
            return False
        if not is_needed:
            most_pieces = FEW_PIECES + FEW_PIECES_A_REGION * np.count_nonzero(is_open_group)
            if np.count_nonzero(is_open) > most_pieces:
                return False
            self._last_look = min(self._last_look, 2 * run.boxes + LOOKING_BOXES)
        cover.reopen(is_open, asked if is_needed else cover.width / ZOOM)
        return True

    @property
    def _reach(self) -> float:
        """Pieces that are this near to each other are taken for one optimum."""
        width = max(self.run.options.region_width, self.frontier.width)
        return min(
            width, LARGEST_REACH, math.inf if self.run.is_system else REACH_IN_WIDTHS * self.frontier.width
        )

    def _report_progress(self, result: Result) -> None:
        """Regions take too long to find ten times a second, so the model's whole box stands for them."""
        if self._progress:
            tape = self.run.problem.tape
            self._progress(
                replace(result, regions=[self._fields(tape.outer[: tape.variable_count], None, False)])
            )

    def _shown_point(self, region: Region) -> Array | None:
        point = region.point
        return point.x if point and point.value - self.lower <= self.run.goal.allowance(point.value) else None

    def _fields(self, box: Array, x: Array | None, is_unique: bool) -> RegionFields:
        names = [variable.name for variable in self.run.problem.model.variables]
        return {
            "box": dict(zip(names, (box + 0.0).tolist(), strict=True)),
            "x": None if x is None else dict(zip(names, x.tolist(), strict=True)),
            "unique": is_unique,
        }

    def _drawn_pieces(self) -> list[list[list[float]]] | None:
        if self.run.problem.tape.variable_count != 2:
            return None
        return coarsened(self.frontier.pieces(), MOST_DRAWN_PIECES)["sides"].tolist()
