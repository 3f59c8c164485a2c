"""The step that bounds and narrows boxes with the lifted relaxation."""

import functools
from typing import NamedTuple, Self

import numpy as np

from gopt.bounding.context import BoxContext, Relaxation
from gopt.bounding.contractors.contractor import Contractor
from gopt.bounding.relaxation.blame import score_variables
from gopt.bounding.relaxation.conclusion import conclude
from gopt.bounding.relaxation.lifted import Lifted, add_cuts, build_lifted_rows, new_lifted, read_solution
from gopt.bounding.relaxation.tightening import persistent_minimum, tighten
from gopt.lp.certificate import certified_minimum
from gopt.lp.highs import Highs
from gopt.lp.program import Verdict
from gopt.lp.simplex import MAX_COLUMNS, Basis, dual_simplex, new_basis, start_at_cheapest_corner
from gopt.model.batch import DISCARDED, Batch
from gopt.model.operators import Operator
from gopt.model.tape import Tape
from gopt.numerics.interval import load, width
from gopt.numerics.rounding import INFINITY
from gopt.plugins.accounts import GRAIN, Accounts
from gopt.runtime.compiling import Array, kernel

CUT_ROUNDS = 2
# Tightening takes two LPs a variable. One whose range shrinks by less gets them in one box in so many.
LEAST_SHRINKING, TIGHTENING_PERIOD, TIGHTENING_GRACE = 0.04, 7, 30
# In a system, cheaper steps do most of what this does. What it must gain rises with the size of its LP.
LEAST_GAIN, GAIN_A_COLUMN, MOST_GAIN = 0.5, 0.025, 2.5
# Nanoseconds: of a pivot, and for each number that it may read; of HiGHS, and for each entry of its LP.
PIVOT_WORK, PIVOT_WORK_A_NUMBER, HIGHS_WORK, HIGHS_WORK_AN_ENTRY = 400, 0.08, 300_000, 5000


class Tightening(NamedTuple):
    """Which variables get their bounds tightened, and what that gains. Arrays have an entry a variable."""

    is_nonlinear: Array  # only then can narrower ranges improve the relaxation
    is_worthwhile: Array
    tries: Array
    shrinking: Array  # the sum of the shares of its range that the tries took
    wanted: Array  # scratch, one a bound
    widths: Array  # scratch


class LiftedRelaxation(Contractor):
    keeps_every_optimum = needs_propagation_after = True
    passes = 10.0  # to build the LP: its pivots are counted as they come

    def __init__(
        self,
        tape: Tape,
        root: Array,
        accounts: Accounts | None = None,
        *,
        highs_only: bool = False,
        tightens: bool = True,
    ) -> None:
        self._tape, self._root, self._lifted = tape, root, new_lifted(tape)
        self._accounts, columns = accounts or Accounts(), len(self._lifted.program.columns)
        self._basis = None if highs_only or columns > MAX_COLUMNS else new_basis(self._lifted.program)
        self._pivot_nanoseconds = PIVOT_WORK + int(
            PIVOT_WORK_A_NUMBER * (columns**2 + len(self._lifted.program.entries))
        )
        size = tape.variable_count
        tries, shrinking, widths = np.zeros((3, size))
        self._tightening = Tightening(
            nonlinear_variables(tape) & tightens,
            np.ones(size, np.bool_),
            tries,
            shrinking,
            np.zeros((size, 2), np.bool_),
            widths,
        )

    @classmethod
    def build(cls, context: BoxContext) -> Self | None:
        if context.relaxation is not Relaxation.LIFTED:
            return None
        step = cls(context.tape, context.root, context.accounts, highs_only=context.options.lp == "highs")
        if context.is_system:
            step.least_gain = min(LEAST_GAIN + GAIN_A_COLUMN * len(step._lifted.program.columns), MOST_GAIN)
        return step

    def __call__(self, batch: Batch) -> None:
        tape, lifted = self._tape, self._lifted
        batch.boxes["unsolved"] = batch.boxes["bound"] != DISCARDED
        if self._basis:
            self._relax_by_simplex(self._basis, batch)
        for index in batch.boxes["unsolved"].nonzero()[0].tolist():
            build_lifted_rows(tape, batch.ranges[index], lifted)
            verdict = self._highs.solve()
            self._accounts.nanoseconds += HIGHS_WORK + HIGHS_WORK_AN_ENTRY * int(
                lifted.program.header["entries"][0]
            )
            _conclude(
                tape, self._root, lifted, verdict, certified_minimum(lifted.program, verdict), batch, index
            )

    def _relax_by_simplex(self, basis: Basis, batch: Batch) -> None:
        accounts, tightening = self._accounts, self._tightening
        tightening.is_worthwhile[:] = accounts.earns("tightening", LEAST_SHRINKING, TIGHTENING_GRACE)
        tightening.tries[:], tightening.shrinking[:], basis.pivots[0] = 0.0, 0.0, 0
        _relax_batch(self._tape, self._root, self._lifted, basis, tightening, batch)
        accounts.note("tightening", tightening.tries, tightening.shrinking)
        accounts.nanoseconds += self._pivot_nanoseconds * int(basis.pivots[0])

    @functools.cached_property
    def _highs(self) -> Highs:
        return Highs(self._lifted.program)


def nonlinear_variables(tape: Tape) -> Array:
    operations = tape.nodes[tape.nodes["operator"] > Operator.LINEAR]
    is_argument = np.zeros(len(tape.nodes), np.bool_)
    is_argument[operations["left"]] = is_argument[operations["right"]] = True
    for node in tape.nodes[is_argument & (tape.nodes["operator"] == Operator.LINEAR)]:
        is_argument[tape.terms["node"][node["first"] : node["last"]]] = True
    return is_argument[: tape.variable_count]


@kernel
def _relax_batch(
    tape: Tape, root: Array, lifted: Lifted, basis: Basis, tightening: Tightening, batch: Batch
) -> None:
    program = lifted.program
    for index in range(len(batch.boxes)):
        box, ranges = batch.boxes[index], batch.ranges[index]
        if not box.unsolved:
            continue
        build_lifted_rows(tape, ranges, lifted)
        start_at_cheapest_corner(program, basis)
        verdict = dual_simplex(program, basis)
        for _ in range(CUT_ROUNDS):
            if verdict != Verdict.SOLVED or not add_cuts(tape, ranges, lifted):
                break
            verdict = dual_simplex(program, basis)
        _conclude(tape, root, lifted, verdict, persistent_minimum(program, basis, verdict), batch, index)
        if verdict == Verdict.SOLVED and box.bound != DISCARDED:
            _choose(tightening, box.serial % TIGHTENING_PERIOD == 0, ranges)
            if not tighten(program, basis, tightening.wanted, ranges):
                box.bound = DISCARDED
            _note_shrinking(tightening, ranges)


@kernel
def _choose(tightening: Tightening, is_trial: bool, ranges: Array) -> None:
    for variable in range(len(tightening.widths)):
        is_wanted = tightening.is_nonlinear[variable] and (is_trial or tightening.is_worthwhile[variable])
        tightening.wanted[variable, 0] = tightening.wanted[variable, 1] = is_wanted
        tightening.widths[variable] = width(load(ranges, variable)) if is_wanted else 0.0


@kernel
def _note_shrinking(tightening: Tightening, ranges: Array) -> None:
    for variable in range(len(tightening.widths)):
        if 0.0 < tightening.widths[variable] < INFINITY:
            share = 1.0 - width(load(ranges, variable)) / tightening.widths[variable]
            tightening.tries[variable] += 1.0
            tightening.shrinking[variable] += GRAIN * np.floor(share / GRAIN)


@kernel
def _conclude(
    tape: Tape, root: Array, lifted: Lifted, verdict: int, minimum: float, batch: Batch, index: int
) -> None:
    conclude(lifted.program, verdict, minimum, batch, index, tape.objective)
    if verdict == Verdict.SOLVED and batch.boxes[index].bound != DISCARDED:
        read_solution(tape, lifted)
        score_variables(tape, batch.ranges[index], root, lifted, batch.scores[index])
