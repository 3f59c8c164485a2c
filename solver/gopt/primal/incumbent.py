"""The best point so far, and the cutoff that it sets."""

import functools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from gopt.model.batch import Batch
from gopt.model.problem import Problem
from gopt.primal.candidates import is_large
from gopt.primal.goal import Goal
from gopt.primal.judgement import Point, judged, judged_as_proved
from gopt.primal.proofs.degenerate import prove_degenerate
from gopt.primal.proofs.singular import prove_singular
from gopt.primal.way_back import PROOF_REACH, Witness, model_point, model_witness, witness_of
from gopt.runtime.compiling import Array, setting_up

if TYPE_CHECKING:
    from gopt.primal.proofs.sparse.proof import SparseProof

# The search looks only for points that are better by this share of the gap. The rest of the gap absorbs
# rounding and, after a tolerance point, leaves room for a slightly worse point that is proved.
PROVED_SHARE = 0.95
TOLERANCE_SHARE = 0.5
WORTHWHILE_SHARE = 0.1
ROUNDING_SHARE = 0.01  # a proved value may rise by this much of the gap, to cover the objective at x itself


class Incumbent:
    """`is_isolated` says whether a point of the searched tape provably has no feasible point near it."""

    def __init__(
        self,
        problem: Problem,
        goal: Goal,
        is_isolated: Callable[[Array], bool],
        spares_ties: bool = False,
    ) -> None:
        self.best: Point | None = None
        self.cutoff = goal.cutoff
        self.searched_point: Array | None = None  # the latest good one, in the variables of the searched tape
        self._problem, self._goal, self._is_isolated = problem, goal, is_isolated
        self._spares_ties, self._failed_proofs = spares_ties, 0

    @property
    def value_to_beat(self) -> float:
        """A point that is no better is not worth a proof."""
        if self.best is None:
            return self.cutoff + self._goal.allowance(self.cutoff)
        slack = WORTHWHILE_SHARE * self._goal.usable_allowance(self.value)
        return self.value - slack if self.best.proved else self.value + slack

    @property
    def value(self) -> float:
        return self.best.value if self.best else math.inf

    def consider(self, batch: Batch) -> None:
        """Take the best proved point of a batch, then its best unproved one."""
        values, proved = batch.boxes["value"], batch.boxes["proved"]
        if values.min() == math.inf:
            return
        for is_proved in (True, False):
            of_kind = np.where(proved == is_proved, values, math.inf)
            index = int(of_kind.argmin())
            if self._would_improve(float(of_kind[index]), proved=True):  # `offer` may yet prove it
                self.offer(batch.candidates[index], witness_of(batch, index) if is_proved else None)

    def offer(self, point: Array, witness: Witness | None) -> None:
        """A point of the searched tape, and its proof there, if it has one."""
        self.searched_point = point.copy()
        if witness and self._take_proved(model_witness(self._problem, witness)):
            return
        if (x := model_point(self._problem, point)) is None:
            return
        self._try_other_proofs(point, x)
        self._take_within_tolerance(x)

    def offer_nearby(self, point: Array, must_stop: Callable[[], object]) -> float:
        """A nearly feasible point of the searched tape, for the sparse proof. Returns the work of that."""
        best, work = self.best, self._sparse_proof.work
        is_proved = self._take_sparse(point, must_stop)
        if not is_proved and (x := model_point(self._problem, point)) is not None:
            self._take_within_tolerance(x)
        if self.best is not best:
            self.searched_point = point.copy()
        return self._sparse_proof.work - work

    def try_slow_proofs(self, must_stop: Callable[[], object]) -> None:
        """Try to prove the best point. A large model cannot afford these proofs for every point."""
        if (best := self.best) is None:
            return
        if not self._take_proved(prove_degenerate(self._problem.model, best.x, must_stop)):
            self._take_singular(self._problem.searched_point(best.x))

    def try_to_prove(self, point: Array) -> None:
        """A point of the searched tape that the usual proof could not decide."""
        if (x := model_point(self._problem, point)) is not None:
            self._take_proved(prove_degenerate(self._problem.model, x))

    def recall(self, stored: Point) -> None:
        """Take a checkpoint's point. Its x is found again if it is far from feasible, as old ones can be."""
        if stored.proved and stored.violation <= PROOF_REACH:
            self.adopt(stored)
        elif stored.proved:
            self.try_to_prove(self._problem.searched_point(stored.x))
        elif (point := judged(self._problem, stored.x)).violation <= self._goal.tolerance:
            self.adopt(point)

    def adopt(self, point: Point) -> None:
        """A point that has been judged already, if it is an improvement."""
        if self._would_improve(point.value, point.proved):
            self.best = point
            self.cutoff = min(self.cutoff, self._cutoff_from(point))

    def _cutoff_from(self, point: Point) -> float:
        if self._spares_ties:  # then a tolerance point sets none: it may be below the optimum
            return math.nextafter(point.value, math.inf) if point.proved else math.inf
        share = PROVED_SHARE if point.proved else TOLERANCE_SHARE
        return point.value - share * self._goal.usable_allowance(point.value)

    def _would_improve(self, value: float, proved: bool) -> bool:
        best, allowance = self.best, self._goal.allowance
        # A point just above the user's cutoff is welcome: if the optimum is the cutoff, it ends the search.
        if value == math.inf or value > self._goal.cutoff + allowance(value):
            return False
        if best is None:
            return True
        if proved == best.proved:
            return value < best.value
        if proved:  # as long as the gap can still be closed
            return value - self.cutoff <= PROVED_SHARE * allowance(value) or value <= best.value
        return value < best.value - allowance(best.value)

    def _take_proved(self, witness: Witness | None) -> bool:
        """Whether the model as written bears the witness out."""
        if witness is None:
            return False
        point = judged_as_proved(self._problem, witness, ROUNDING_SHARE * self._goal.allowance(witness.value))
        if point:
            self.adopt(point)
        return point is not None

    def _try_other_proofs(self, point: Array, x: Array) -> None:
        """After a run of failures they are tried only on every second, fourth, eighth point."""
        self._failed_proofs += 1
        if self._failed_proofs.bit_count() > 1:
            return
        is_quick = is_large(self._problem.tape)
        is_proved = self._take_sparse(point) if is_quick else self._take_by_slow_proofs(point, x)
        if is_proved:
            self._failed_proofs = 0

    def _take_by_slow_proofs(self, point: Array, x: Array) -> bool:
        return self._take_proved(prove_degenerate(self._problem.model, x)) or self._take_singular(point)

    def _take_singular(self, point: Array) -> bool:
        witness = prove_singular(self._problem.reduced, point)
        return witness is not None and self._take_proved(model_witness(self._problem, witness))

    def _take_sparse(self, point: Array, must_stop: Callable[[], object] = lambda: False) -> bool:
        witness = self._sparse_proof(point, must_stop)
        return witness is not None and self._take_proved(model_witness(self._problem, witness))

    @functools.cached_property
    def _sparse_proof(self) -> "SparseProof":
        with setting_up():
            from gopt.primal.proofs.sparse.proof import SparseProof
        return SparseProof(self._problem)

    def _take_within_tolerance(self, x: Array) -> None:
        if self._goal.tolerance == 0:
            return
        point = judged(self._problem, x)
        is_wanted = point.violation <= self._goal.tolerance and self._would_improve(point.value, proved=False)
        if is_wanted and not self._is_isolated(x[self._problem.kept]):
            self.adopt(point)
