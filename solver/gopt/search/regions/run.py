"""The parts of a run that would keep only one optimum, in forms that keep them all."""

import math
import threading

from gopt.model.model import Model
from gopt.options import Options
from gopt.primal.incumbent import Incumbent
from gopt.primal.judgement import Point
from gopt.search.isolation import Isolation
from gopt.search.run import Progress, Run


class TiedIncumbent(Incumbent):
    """Its cutoff spares whatever ties with it. A tolerance point sets none: it may be below the optimum."""

    def _cutoff_from(self, point: Point) -> float:
        return math.nextafter(point.value, math.inf) if point.proved else math.inf


class ExhaustiveRun(Run):
    def __init__(
        self, model: Model, options: Options, progress: Progress | None, stop: threading.Event | None
    ) -> None:
        super().__init__(model, options, progress, stop)
        levers, isolation = options.levers, Isolation(self.problem)
        self.incumbent = TiedIncumbent(
            self.problem, self.goal, isolation, levers.sign_changes, levers.sparse_proof
        )
        self.is_system = model.graph.value_of(model.objective) is not None
