"""The work on the model's own box, from which every dive starts: probing, rounds of cuts, and tightening."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gopt.bounding.contractors.shaving import new_scratch
from gopt.bounding.relaxation.lifted import add_lifted_rows
from gopt.bounding.relaxation.probing import binaries_of, new_switches, probe
from gopt.bounding.relaxation.warm import COARSE, FINE, WarmRelaxation
from gopt.bounding.relaxation.warm_tightening import close_open_sides, tighten
from gopt.bounding.separators.envelopes import locks_of
from gopt.bounding.separators.separator import RootFacts
from gopt.lp.program import Scope
from gopt.lp.stored import NO_ROWS, StoredRows, joined, replace_rows, selected
from gopt.lp.warm import StoredBasis, take_ranges
from gopt.model.batch import DISCARDED, new_batch
from gopt.model.operators import Operator
from gopt.numerics.propagation import Propagation
from gopt.plugins.watching import Watch, watched
from gopt.runtime.compiling import Array

PROBING_WORK = 2e7  # binaries times entries of the tape
CUT_WORK, ROOT_CUT_WORK, TIGHTENING_WORK = 400.0, 1200.0, 500.0  # rough milliseconds
MAX_ROUNDS = 60
STALLED_ROUNDS, STALLED_SHARE = 4, 0.01  # of the gap
PURGE_PERIOD = 3  # rounds
WORTH_ROOT_CUTS = 0.1  # of the gap


@dataclass(frozen=True)
class Root:
    """All of it holds for the points that are no worse than `cutoff`."""

    cutoff: float
    bound: float
    facts: RootFacts
    rows: StoredRows
    basis: StoredBasis | None
    pool: StoredRows
    columns: Array
    header: Array

    def load(self, relaxation: WarmRelaxation, seconds: float | None) -> None:
        relaxation.facts, relaxation.pool = self.facts, self.pool
        relaxation.program.columns[:], relaxation.program.header[:] = self.columns, self.header
        replace_rows(relaxation.program, self.rows)
        relaxation.lp.load(self.basis, seconds)


class RootWork:
    def __init__(
        self,
        relaxation: WarmRelaxation,
        cutoff: float,
        seconds_left: Callable[[], float | None],
        watch: Watch,
    ) -> None:
        self._relaxation, self._tape, self._lp = relaxation, relaxation.tape, relaxation.lp
        self._cutoff, self._seconds_left = cutoff, seconds_left
        self.box = new_batch(self._tape, 1, cutoff=cutoff)
        self.watch = relaxation.watch = watch.over(self.box, relaxation.program)
        self._ranges, self._propagation = self.box.ranges[0], Propagation(self._tape)

    def run(
        self, earlier: Root | None, domain: Array | None, anchor: Array | None, tightened: Array
    ) -> Root | None:
        """None if no point is left. `tightened` lists the variables whose ranges are worth an LP each."""
        for known in (domain, earlier.facts.ranges if earlier else None):
            if known is not None:
                sides = self._ranges[: len(known)]
                sides[:, 0] = np.maximum(sides[:, 0], known[:, 0])
                sides[:, 1] = np.minimum(sides[:, 1], known[:, 1])
        if not self._propagate():
            return None
        if earlier:
            self._continue(earlier)
        elif not self._begin():
            return None
        if self._seconds_left() != 0:  # on a huge program, HiGHS is slow even to find that it has no time
            self._strengthen(anchor, tightened)
        return self._snapshot() if self._propagate() else None

    def _strengthen(self, anchor: Array | None, tightened: Array) -> None:
        if anchor is not None:
            self._relaxation.add_tangents(self.box, anchor)
        self._relaxation.solve(self.box)
        if self._is_open and np.isinf(self._ranges[self._lp.program.columns["node"]]).any():
            self._under_cutoff(lambda: close_open_sides(self._lp, self._ranges))
        self._cut(self._lp.work + CUT_WORK)
        if len(tightened):
            self._tighten(tightened)
        if any(separator.is_for_root_only for separator in self._relaxation.separators):
            self._try_root_cuts()

    @property
    def _is_open(self) -> bool:
        return bool(self.box.boxes["bound"][0] != DISCARDED)

    @watched("propagation")
    def _propagate(self) -> bool:
        self._propagation(self.box)
        return self._is_open

    @watched("first rows")
    def _begin(self) -> bool:
        """Probe, and make the first rows. False if no point is left."""
        relaxation, tape, program = self._relaxation, self._tape, self._lp.program
        switches, changed = new_switches(tape), np.zeros(len(program.columns), np.int32)
        take_ranges(program, self._ranges, changed)
        replace_rows(program, NO_ROWS)
        program.header["least_violation"] = 0.0
        binaries = binaries_of(tape, self._ranges)[: int(PROBING_WORK / (len(tape.nodes) + len(tape.terms)))]
        if len(binaries):
            self._lp.work += 4e-5 * len(binaries) * (len(tape.nodes) + len(tape.terms))
            with self.watch("probing"):
                if not probe(tape, binaries, self._ranges, new_scratch(tape), relaxation.lifted, switches):
                    self.box.boxes["bound"] = DISCARDED
            if not self._propagate():
                return False
        relaxation.pool = selected(program, np.arange(self._lp.row_count))
        relaxation.facts = RootFacts(self._ranges, locks_of(tape, self._ranges), switches)
        take_ranges(program, self._ranges, changed)
        replace_rows(program, NO_ROWS)
        program.header["scope"] = Scope.MODEL
        add_lifted_rows(tape, self._ranges, relaxation.lifted, math.inf)
        self._mark_envelopes()
        self._lp.load(None, self._seconds_left())
        return True

    def _mark_envelopes(self) -> None:
        """Envelopes are easy to make again, so may leave. A product of integers keeps its useful side."""
        rows = self._lp.program.rows[: self._lp.row_count]
        nodes, locks = self._tape.nodes[rows["node"]], self._relaxation.facts.locks[rows["node"]]
        is_useful = np.where(np.isfinite(rows["lower"]), locks[:, 1] > 0, locks[:, 0] < 0)
        stays = (nodes["operator"] == Operator.MULTIPLY) & nodes["integer"] & is_useful
        rows["scope"][(nodes["operator"] != Operator.LINEAR) & ~stays] = Scope.BOX

    def _continue(self, earlier: Root) -> None:
        earlier.load(self._relaxation, self._seconds_left())
        self._relaxation.facts = earlier.facts._replace(ranges=self._ranges)
        self.box.boxes["bound"] = max(earlier.bound, self.box.boxes["bound"][0])

    def _under_cutoff(self, narrow: Callable[[], bool]) -> None:
        self._relaxation.under_cutoff(self.box, narrow)
        self._propagate()

    def _cut(self, last_work: float, with_root_cuts: bool = False) -> None:
        """Add cuts in rounds, while they raise the bound."""
        relaxation, values = self._relaxation, list[float]()
        while self._propagate() and self._seconds_left() != 0 and relaxation.solve(self.box):
            values.append(relaxation.value)
            is_spent = self._lp.work > last_work + relaxation.extra_root_work
            if len(values) > MAX_ROUNDS or is_spent or self._has_stalled(values):
                break
            if len(values) % PURGE_PERIOD == 0:
                self._snapshot().load(relaxation, self._seconds_left())
                if not relaxation.solve(self.box):
                    break
            has_cuts = relaxation.separate(self.box, COARSE, at_root=with_root_cuts)
            if not (has_cuts or relaxation.separate(self.box, FINE)):
                break

    def _has_stalled(self, values: list[float]) -> bool:
        if len(values) <= STALLED_ROUNDS:
            return False
        gap = self._cutoff - values[-1] if self._cutoff < math.inf else 2 * (values[-1] - values[0])
        return values[-1] - values[-1 - STALLED_ROUNDS] <= STALLED_SHARE * gap + 1e-9 * abs(values[-1])

    def _try_root_cuts(self) -> None:
        """Such cuts make every later LP slower, so they stay only if they close a fair part of the gap."""
        if not (self._is_open and self._relaxation.solve(self.box)):
            return
        before, plain = self._relaxation.value, self._snapshot()
        self._cut(self._lp.work + ROOT_CUT_WORK, with_root_cuts=True)
        gap = self._cutoff - before if self._cutoff < math.inf else 0.1 * abs(before)
        if self._is_open and not self._relaxation.value - before > WORTH_ROOT_CUTS * gap:
            plain.load(self._relaxation, self._seconds_left())
            self._relaxation.solve(self.box)

    def _tighten(self, variables: Array) -> None:
        """Tighten the variables' ranges repeatedly, while that closes a good part of the gap."""
        last_work = self._lp.work + TIGHTENING_WORK

        def may_go_on() -> bool:
            return self._lp.work < last_work and self._seconds_left() != 0

        while self._is_open and may_go_on() and self._relaxation.solve(self.box):
            before = self._relaxation.value
            self._under_cutoff(lambda: tighten(self._lp, variables, self._ranges, may_go_on))
            self._cut(last_work + CUT_WORK)
            if not self._relaxation.value - before > 0.05 * min(self._cutoff - before, 1.0 + abs(before)):
                break

    def _snapshot(self) -> Root:
        """Slack cuts leave the LP. Those that would be hard to find again go to the pool."""
        program, basis = self._lp.program, self._lp.basis()
        scopes = program.rows["scope"][: self._lp.row_count]
        is_slack = basis.is_slack if basis else scopes == Scope.RELEASED
        leaves = is_slack & (scopes != Scope.MODEL)
        pool = joined(
            self._relaxation.pool, selected(program, np.flatnonzero(leaves & (scopes == Scope.ROOT)))
        )
        kept = selected(program, np.flatnonzero(~leaves))
        is_released = kept.rows["scope"] == Scope.RELEASED
        kept.rows["scaled_lower"][is_released], kept.rows["scaled_upper"][is_released] = -math.inf, math.inf
        facts = self._relaxation.facts._replace(ranges=self._ranges)
        basis = basis and StoredBasis(basis.columns, basis.rows[~leaves])
        take_ranges(program, self._ranges, np.zeros(len(program.columns), np.int32))
        bound = float(self.box.boxes["bound"][0])
        return Root(
            self._cutoff, bound, facts, kept, basis, pool, program.columns.copy(), program.header.copy()
        )
