"""The debug mode: given a feasible point, fail at the first step, row or cut that cuts it off.

The point comes as a tiny box that holds it, since few points on an equality are doubles. A box or a row is
faulty only if it leaves out all of that. The cutoff is held above the point, so no step has an excuse.
"""

import contextlib
from collections.abc import Iterator

import numpy as np

from gopt.errors import InputError
from gopt.lp.program import Program, Scope
from gopt.lp.stored import selected
from gopt.model.batch import DISCARDED, Batch, new_batch
from gopt.model.tape import Tape, record
from gopt.numerics.propagation import Propagation
from gopt.numerics.rounding import EPSILON
from gopt.plugins.watching import Call
from gopt.runtime.compiling import Array
from gopt.search.frontier import Frontier
from gopt.search.run import Run


class PointCutOff(AssertionError):
    def __init__(self, step: str, how: str) -> None:
        super().__init__(step, how)
        self.step, self.how = step, how

    def __str__(self) -> str:
        return f"the step '{self.step}' cuts off the known point: {self.how}"


class KnownPoint:
    """A watcher."""

    def __init__(self, run: Run, frontier: Frontier) -> None:
        problem, box = run.problem, np.array(run.options.known_point, float).reshape(-1, 2)
        self._run, self._frontier, self._size = run, frontier, problem.tape.variable_count
        meant, _ = record(problem.meant)
        if (as_meant := _values_over(meant, box)) is None:
            raise InputError("the known point is not feasible")
        if (values := _values_over(problem.tape, box[problem.kept])) is None:
            raise PointCutOff("presolve", "it is not feasible any more")
        least, self._objective = values[problem.tape.objective].tolist()
        if max(least, run.first_bound) > as_meant[meant.objective, 1]:
            raise PointCutOff("presolve", "its objective has risen")
        self._values, self._sides = values, values[: self._size]
        self._searched = 0  # boxes, when the queue was last looked through
        frontier.least_cutoff = self._objective

    @contextlib.contextmanager
    def __call__(self, call: Call) -> Iterator[None]:
        holders = self._holders(call.batch) if call.batch else []
        first_row = int(call.program.header["rows"][0]) if call.program else 0
        yield
        if call.program:
            self._check_rows(call.step, call.program, 0 if holders else first_row, bool(holders))
        if call.batch:
            for index in holders:
                self._check_box(call.step, call.batch, index)
        else:
            self._check_search(call.step)

    def _holders(self, batch: Batch) -> list[int]:
        holds = _is_within(self._sides, batch.ranges[:, : self._size]).all(axis=1)
        return np.flatnonzero(holds & (batch.boxes["bound"] != DISCARDED)).tolist()

    def _check_box(self, step: str, batch: Batch, index: int) -> None:
        bound, ranges = float(batch.boxes["bound"][index]), batch.ranges[index]
        if bound == DISCARDED:
            raise PointCutOff(step, "its box is discarded")
        self._check_bound(step, "its box", bound)
        self._check_ranges(step, ranges)
        lower = np.maximum(self._sides[:, 0], ranges[: self._size, 0])
        upper = np.minimum(self._sides[:, 1], ranges[: self._size, 1])
        if (lower > upper).any():
            raise PointCutOff(step, "this step and earlier ones leave nothing of the box around it")
        self._sides = np.column_stack([lower, upper])  # so that the narrower box is still seen to hold it

    def _check_bound(self, step: str, of: str, bound: float) -> None:
        if not bound <= self._objective:
            raise PointCutOff(step, f"{of} gets the bound {bound}, above {self._objective}")

    def _check_ranges(self, step: str, ranges: Array) -> None:
        for node in np.flatnonzero(~_meets(self._values[: len(ranges)], ranges)).tolist():
            name = self._run.problem.reduced.variables[node].name if node < self._size else f"node {node}"
            raise PointCutOff(
                step, f"{name} is in {self._values[node].tolist()}, not {ranges[node].tolist()}"
            )

    def _check_rows(self, step: str, program: Program, first: int, is_in_box: bool) -> None:
        indices = np.arange(first, program.header["rows"][0])
        indices = indices if is_in_box else indices[program.rows["scope"][indices] != Scope.BOX]
        if not len(indices):
            return
        rows, entries = selected(program, indices)
        values = self._values[program.columns["node"][entries["column"]]]
        with np.errstate(all="ignore"):  # a NaN accuses nobody
            terms, starts = entries["value"][:, np.newaxis] * values, rows["first"].astype(np.intp)
            doubt = program.header["entry_error"][0] + EPSILON * (4.0 + rows["last"] - rows["first"])
            error = doubt * np.add.reduceat(np.abs(terms).max(axis=1), starts)
            least = np.add.reduceat(terms.min(axis=1), starts) - error
            most = np.add.reduceat(terms.max(axis=1), starts) + error
        for place in np.flatnonzero((least > rows["upper"]) | (most < rows["lower"])).tolist():
            row = rows[place]
            raise PointCutOff(
                step,
                f"row {indices[place]}, of node {row['node']} and scope {Scope(row['scope']).name}, is in "
                f"[{least[place]}, {most[place]}], not [{row['lower']}, {row['upper']}]",
            )

    def _check_search(self, step: str) -> None:
        domain, ledger = self._run.domain.box, self._frontier.ledger
        self._check_bound(step, "the model", ledger.proved)
        if domain is not None:
            self._check_ranges(step, domain)
        if self._searched < self._run.boxes:
            self._searched = self._run.boxes
            if min(ledger.thin, ledger.dropped) > self._objective and not self._is_queued():
                raise PointCutOff(step, "no box holds it")

    def _is_queued(self) -> bool:
        return any(
            (_meets(self._sides, boxes["sides"]).all(axis=1) & (boxes["bound"] <= self._objective)).any()
            for boxes in self._frontier.stored()
        )


def _values_over(tape: Tape, box: Array) -> Array | None:
    """The range of every node at the feasible points of a box. None if plainly there are none."""
    batch = new_batch(tape, 1)
    sides = batch.ranges[0, : tape.variable_count]
    np.maximum(sides[:, 0], box[:, 0], out=sides[:, 0])
    np.minimum(sides[:, 1], box[:, 1], out=sides[:, 1])
    Propagation(tape, passes=0)(batch)
    return None if batch.boxes["bound"][0] == DISCARDED else batch.ranges[0]


def _is_within(inner: Array, outer: Array) -> Array:
    return (outer[..., 0] <= inner[..., 0]) & (inner[..., 1] <= outer[..., 1])


def _meets(first: Array, second: Array) -> Array:
    return np.maximum(first[..., 0], second[..., 0]) <= np.minimum(first[..., 1], second[..., 1])
