"""The lifted relaxation for large models: one warm LP, which gets rows only as they are violated."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from gopt.bounding.relaxation.conclusion import conclude
from gopt.bounding.relaxation.lifted import Lifted, add_sum_row, new_lifted, read_solution
from gopt.bounding.relaxation.probing import new_switches
from gopt.bounding.separators.separator import RootFacts, Separator, Solved
from gopt.lp.certificate import certified_minimum
from gopt.lp.program import Scope, Verdict
from gopt.lp.selection import keep_best
from gopt.lp.stored import NO_ROWS, add_violated
from gopt.lp.warm import WarmProgram
from gopt.model.batch import DISCARDED, Batch
from gopt.model.tape import Tape
from gopt.numerics.interval import Interval
from gopt.plugins.watching import Watch, watched
from gopt.runtime.compiling import Array, kernel

SPARE_ROWS, SPARE_ENTRIES = 20_000, 600_000
FINE, COARSE = 3e-8, 1e-4  # violations of a row of length one
POOL_CANDIDATES = 1000  # in one round


class WarmRelaxation:
    """It works on a batch of one box."""

    def __init__(self, tape: Tape, separators: Sequence[Separator]) -> None:
        self.tape, self.lifted = tape, new_lifted(tape, SPARE_ROWS, SPARE_ENTRIES)
        self.program = self.lifted.program
        self.lp = WarmProgram(self.program)
        self.facts = RootFacts(tape.outer, tape.outer, new_switches(tape))
        self.pool = NO_ROWS
        self.watch = Watch()  # whoever owns the box replaces it
        self.separators = separators
        self.extra_root_work = 0.0  # that the separators ask for which found rows in the last round
        self.value = -math.inf  # of the last LP, as the solver sees it

    @watched("LP")
    def solve(self, box: Batch) -> bool:
        """Bound and narrow the box by the rows so far. Whether it is left, with a point of the LP."""
        ceiling = float(box.ranges[0, self.tape.objective, 1])
        self.lp.set_ranges(box.ranges[0])
        verdict = self.lp.solve(ceiling + 1e-6 * (1.0 + abs(ceiling)))
        self.value = _conclude(self.tape, self.lifted, verdict, box)
        if self.lp.is_cut_short and box.boxes["bound"][0] != DISCARDED:
            verdict = self.lp.solve()
            self.value = _conclude(self.tape, self.lifted, verdict, box)
        return verdict == Verdict.SOLVED and box.boxes["bound"][0] != DISCARDED

    def separate(
        self, box: Batch, least_violation: float, pool_rows: int = 200, at_root: bool = False
    ) -> bool:
        """After `solve`, add rows that cut off its point. Whether there are any."""
        before, solved = self.lp.row_count, self._solved(box, box.points[0])
        self.extra_root_work = 0.0
        for separator in self.separators if at_root else ():
            if separator.is_for_root_only:  # first, while the LP's basis still fits its rows
                self._run(separator, solved, least_violation)
        self._add_from_pool(max(least_violation, 10 * FINE), pool_rows)
        for separator in self.separators:
            if not separator.is_for_root_only:
                self._run(separator, solved, least_violation)
        return self.lp.row_count > before

    @watched("tangents")
    def add_tangents(self, box: Batch, point: Array) -> None:
        """Tangents at the optimum of a convex model close its gap."""
        for separator in self.separators:
            self.program.header["least_violation"], self.program.header["scope"] = 0.0, Scope.BOX
            separator.add_tangents(self._solved(box, point))

    def _solved(self, box: Batch, point: Array) -> Solved:
        return Solved(self.tape, self.lifted, self.lp, self.facts, box.ranges[0], point)

    def _run(self, separator: Separator, solved: Solved, least_violation: float) -> None:
        before, header = self.lp.row_count, self.program.header
        header["least_violation"], header["scope"] = least_violation, Scope.BOX
        with self.watch(separator):
            separator(solved)
        if self.lp.row_count > before:
            self.extra_root_work = max(self.extra_root_work, separator.extra_root_work)

    @watched("cut pool")
    def _add_from_pool(self, least_violation: float, most: int) -> None:
        before, header = self.lp.row_count, self.program.header
        header["least_violation"], header["scope"] = least_violation, Scope.POOL
        add_violated(self.program, self.pool, POOL_CANDIDATES)
        if self.lp.row_count > before + most:
            keep_best(self.program, before, most)

    @watched("tightening")
    def under_cutoff(self, box: Batch, narrow: Callable[[], bool]) -> None:
        """Narrow the box with the objective's row in the LP. That row is dense, so it goes again at once."""
        header, first, objective = self.program.header, self.lp.row_count, self.tape.objective
        header["least_violation"], header["scope"] = 0.0, Scope.BOX
        add_sum_row(
            self.tape, self.lifted, objective, Interval(-math.inf, float(box.ranges[0, objective, 1]))
        )
        if not narrow():
            box.boxes["bound"] = DISCARDED
        self.lp.release_rows(first)


@kernel
def _conclude(tape: Tape, lifted: Lifted, verdict: int, box: Batch) -> float:
    program = lifted.program
    conclude(program, verdict, certified_minimum(program, verdict), box, 0, tape.objective)
    if verdict != Verdict.SOLVED:
        return np.nan
    read_solution(tape, lifted)
    return lifted.nodes[tape.objective].value
