"""The lifted relaxation for large models: one warm LP, which gets rows only as they are violated."""

import math
from collections.abc import Callable

import numpy as np

from gopt.bounding.convexity.rules import Convexity
from gopt.bounding.relaxation.conclusion import conclude
from gopt.bounding.relaxation.lifted import Lifted, add_sum_row, new_lifted, read_solution
from gopt.bounding.relaxation.probing import new_switches
from gopt.bounding.separators.envelopes import RootFacts, add_envelopes
from gopt.bounding.separators.odd_cycles import add_odd_cycles, new_odd_cycles
from gopt.bounding.separators.product_graph import ProductGraph
from gopt.bounding.separators.tangent_planes import add_planes, new_planes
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

    def __init__(self, tape: Tape, convexity: Convexity | None, products: ProductGraph | None) -> None:
        self.tape, self.lifted = tape, new_lifted(tape, SPARE_ROWS, SPARE_ENTRIES)
        self.program = self.lifted.program
        self.lp = WarmProgram(self.program)
        self.facts = RootFacts(tape.outer, tape.outer, new_switches(tape))
        self.pool = NO_ROWS
        self.watch = Watch()  # whoever owns the box replaces it
        self.planes = new_planes(tape, convexity) if convexity and convexity.is_hidden.any() else None
        self.cycles = products and new_odd_cycles(products)
        self.found_cycles = False  # in the last round of cuts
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

    @watched("separation")
    def separate(self, box: Batch, least_violation: float, pool_rows: int = 200) -> bool:
        """After `solve`, add rows that cut off its point. Whether there are any."""
        before, header = self.lp.row_count, self.program.header
        header["least_violation"], header["scope"] = max(least_violation, 10 * FINE), Scope.POOL
        add_violated(self.program, self.pool, POOL_CANDIDATES)
        if self.lp.row_count > before + pool_rows:
            keep_best(self.program, before, pool_rows)
        header["least_violation"] = least_violation
        add_envelopes(self.tape, box.ranges[0], self.facts, self.lifted)
        self.add_planes_at(box.points[0])
        if self.cycles:
            others = self.lp.row_count
            self.lp.effort += 1e-5 * add_odd_cycles(self.cycles, self.lifted)
            self.found_cycles = self.lp.row_count > others
        return self.lp.row_count > before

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

    def add_planes_at(self, point: Array) -> None:
        if self.planes:
            add_planes(self.tape, point, self.facts.ranges, self.planes, self.lifted)


@kernel
def _conclude(tape: Tape, lifted: Lifted, verdict: int, box: Batch) -> float:
    program = lifted.program
    conclude(program, verdict, certified_minimum(program, verdict), box, 0, tape.objective)
    if verdict != Verdict.SOLVED:
        return np.nan
    read_solution(tape, lifted)
    return lifted.nodes[tape.objective].value
