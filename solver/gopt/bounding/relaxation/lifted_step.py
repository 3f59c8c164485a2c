"""The step that bounds and narrows boxes with the lifted relaxation."""

import functools
from typing import NamedTuple

import numpy as np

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
from gopt.runtime.compiling import Array, kernel

CUT_ROUNDS = 2


class Effort(NamedTuple):
    cut_rounds: int
    tightened: Array  # for each column, whether its two bounds get an LP each
    wanted: Array  # scratch, one a bound
    widths: Array  # scratch, one a variable


class LiftedRelaxation:
    def __init__(
        self, tape: Tape, root: Array, *, highs_only: bool = False, cuts: bool = True, tightens: bool = True
    ) -> None:
        self._tape, self._root, self._lifted = tape, root, new_lifted(tape)
        size = len(self._lifted.program.columns)
        self._basis = None if highs_only or size > MAX_COLUMNS else new_basis(self._lifted.program)
        tightened = nonlinear_variables(tape) & tightens
        cut_rounds = CUT_ROUNDS if cuts else 0
        self._effort = Effort(
            cut_rounds, tightened, np.zeros((len(tightened), 2), np.bool_), np.zeros(len(tightened))
        )

    def __call__(self, batch: Batch) -> None:
        tape, lifted = self._tape, self._lifted
        batch.boxes["unsolved"] = batch.boxes["bound"] != DISCARDED
        if self._basis:
            _relax_batch(tape, self._root, lifted, self._basis, self._effort, batch)
        for index in batch.boxes["unsolved"].nonzero()[0].tolist():
            build_lifted_rows(tape, batch.ranges[index], lifted)
            verdict = self._highs.solve()
            _conclude(
                tape, self._root, lifted, verdict, certified_minimum(lifted.program, verdict), batch, index
            )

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
def _relax_batch(tape: Tape, root: Array, lifted: Lifted, basis: Basis, effort: Effort, batch: Batch) -> None:
    program = lifted.program
    for index in range(len(batch.boxes)):
        box, ranges = batch.boxes[index], batch.ranges[index]
        if not box.unsolved:
            continue
        build_lifted_rows(tape, ranges, lifted)
        start_at_cheapest_corner(program, basis)
        verdict = dual_simplex(program, basis)
        for _ in range(effort.cut_rounds):
            if verdict != Verdict.SOLVED or not add_cuts(tape, ranges, lifted):
                break
            verdict = dual_simplex(program, basis)
        _conclude(tape, root, lifted, verdict, persistent_minimum(program, basis, verdict), batch, index)
        if verdict == Verdict.SOLVED and box.bound != DISCARDED:
            _choose(effort, ranges, batch.tightenings[index])
            if not tighten(program, basis, effort.wanted, ranges):
                box.bound = DISCARDED
            _note_gains(effort.widths, ranges, batch.tightenings[index])


@kernel
def _choose(effort: Effort, ranges: Array, tightenings: Array) -> None:
    for variable in range(len(tightenings)):
        is_wanted = effort.tightened[variable] and tightenings[variable].is_chosen
        effort.wanted[variable, 0] = effort.wanted[variable, 1] = is_wanted
        effort.widths[variable] = width(load(ranges, variable))


@kernel
def _note_gains(widths_before: Array, ranges: Array, tightenings: Array) -> None:
    for variable in range(len(tightenings)):
        if tightenings[variable].is_chosen and 0.0 < widths_before[variable] < INFINITY:
            tightenings[variable].gain = 1.0 - width(load(ranges, variable)) / widths_before[variable]


@kernel
def _conclude(
    tape: Tape, root: Array, lifted: Lifted, verdict: int, minimum: float, batch: Batch, index: int
) -> None:
    conclude(lifted.program, verdict, minimum, batch, index, tape.objective)
    if verdict == Verdict.SOLVED and batch.boxes[index].bound != DISCARDED:
        read_solution(tape, lifted)
        score_variables(tape, batch.ranges[index], root, lifted, batch.scores[index])
