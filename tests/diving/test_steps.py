"""Every row, cut and narrowed range of a dive holds at every feasible point that it speaks of."""

import contextlib
import math
import random
from collections import Counter

import numpy as np

from gopt.lp.program import Scope
from gopt.model.batch import DISCARDED
from gopt.model.operators import FIRST_FUNCTION
from gopt.model.tape import recorded_positions
from gopt.options import Options
from gopt.plugins.plugin import load
from gopt.search.catalogue import REWRITES
from gopt.search.loop import Search
from gopt.search.run import Run
from tests.support import seeds
from tests.support.mixed import mixed_model
from tests.support.rows import Points


class EveryPoint:
    """A watcher that also counts what the steps make, since steps that made nothing would pass."""

    def __init__(self, mixed, run, made):
        positions = recorded_positions(run.problem.reduced)
        self.points = Points(mixed.values_at(positions))
        self.objectives = [each.objective for each in mixed.feasible]
        self.text, self.run, self.tape, self.made = mixed.text, run, run.problem.tape, made
        self.cutoff = math.nan

    def _count_in(self):
        if self.cutoff != self.run.incumbent.cutoff:
            self.cutoff = self.run.incumbent.cutoff
            self.matters = np.array([each.must_lie_in(-math.inf, self.cutoff) for each in self.objectives])

    @contextlib.contextmanager
    def __call__(self, call):
        self._count_in()
        box, program, size = call.batch, call.program, self.tape.variable_count
        sides, first = box.ranges[0, :size].copy(), int(program.header["rows"][0])
        held = self.matters & self.points.within(sides) & (box.boxes["bound"][0] != DISCARDED)
        yield
        context, bound = f"after {call.step} in\n{self.text}", float(box.boxes["bound"][0])
        objectives = self.points.doubles[:, self.tape.objective] - 1e-9
        assert (held <= self.points.within(box.ranges[0])).all(), context
        assert all(
            self.objectives[point].may_lie_in(bound, math.inf)
            for point in np.flatnonzero(held & (objectives <= bound))
        ), context
        # The LP also sees the rows that earlier boxes left behind.
        for index in range(0 if call.step == "LP" else first, program.header["rows"][0]):
            among = held if program.rows["scope"][index] == Scope.BOX else self.matters
            self.points.assert_rows_hold(program, [index], among, context)
            self.made[self._kind(call.step, program, program.rows[index])] += 1
        if held.any() and (box.ranges[0, :size] != sides).any():
            self.made[f"narrowed by {call.step}"] += 1

    def _kind(self, step, program, row):
        if row["scope"] in (Scope.RELEASED, Scope.POOL):
            return Scope(row["scope"]).name
        if step not in ("envelopes", "tangent planes"):
            return step
        node, columns = self.tape.nodes[row["node"]], program.entries["column"][row["first"] : row["last"]]
        if row["scope"] == Scope.BOX:
            return "envelope"
        if self.run.structure.convexity.is_hidden[row["node"]]:
            return "plane"
        return "perspective" if node["operator"] >= FIRST_FUNCTION and columns.min() < 3 else "tangent"


def test_no_step_of_a_dive_loses_a_feasible_point(monkeypatch):
    made = Counter()
    for seed in seeds(60):
        mixed, generator = mixed_model(seed), random.Random(seed)
        values = sorted(float(each.objective.number) for each in mixed.feasible)
        cutoff = generator.choice([None, values[len(values) // 2], values[len(values) // 8] + 1e-9])
        run = Run(
            mixed.model,
            Options(
                lp="highs",
                threads=1,
                cutoff=cutoff,
                box_limit=25,
                without={load(each).name for each in REWRITES},
            ),
        )
        run.incumbent.searched_point = np.array(generator.choice(mixed.feasible).point, float)  # for tangents
        watcher = EveryPoint(mixed, run, made)
        monkeypatch.setattr(Search, "_watchers", lambda _, watcher=watcher: [watcher])
        search = Search(run)
        search.round()
        while search.has_work() and not run.limit(2):
            search.round()
        assert search.lower <= mixed.least, mixed.text
    rows = [
        "first rows",
        "probing",
        "tangents",
        "integer cuts",
        "envelope",
        "tangent",
        "perspective",
        "plane",
    ]
    for kind in [
        *rows,
        "POOL",
        "RELEASED",
        "narrowed by tightening",
        "narrowed by probing",
        "narrowed by LP",
    ]:
        assert made[kind] >= 3, (kind, made)
