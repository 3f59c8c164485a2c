"""Proof that a feasible point exists beside a nearly feasible one, on a sparse model.

Integers, and what the tight rows then force, are pinned to exact values. The point moves inside every
inequality that has an inside. The other tight rows are held as equations, and an independent set of them is
chosen. All that is a proposal, which `verification.py` checks.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from gopt.model.problem import Problem
from gopt.presolve.polynomial import Polynomial, degree
from gopt.primal.exact_values import middles
from gopt.primal.proofs.sparse.choices import IndependentSet, basis_of, inward
from gopt.primal.proofs.sparse.corner import UPPER, PinnedPoint
from gopt.primal.proofs.sparse.exact_rows import eliminated
from gopt.primal.proofs.sparse.libraries import factorised, sparse
from gopt.primal.proofs.sparse.verification import ModelRows, Proposal, Verification, verify
from gopt.primal.way_back import Witness
from gopt.runtime.compiling import Array

NEVER = -np.inf  # no distance is within it
# A row is tight within the first distance. Within the second, a bound is taken to be met exactly, which
# makes products vanish but may leave too few variables to solve for.
REACHES = ((1e-7, 1e-7), (1e-9, NEVER), (1e-5, 1e-5), (1e-6, NEVER))
MARGINS = (1e-13, 1e-11, 1e-9, 3e-8, 1e-6)  # inside the inequalities: each costs more of the objective
RADII = (1e-10, 1e-13, 1e-7)
MAX_PIN_ROUNDS, MAX_NEWTON_STEPS = 24, 6
MAX_RETRIES, RETRY_MARGIN, RETRY_REACH = 4, 1e-9, 1e-12
MAX_EQUATIONS = 12_000  # the test's work grows with their square


class SparseProof:
    def __init__(self, problem: Problem) -> None:
        self._rows = ModelRows(problem)
        self.work = 0.0  # roughly in milliseconds

    def __call__(self, point: Array, must_stop: Callable[[], object] = lambda: False) -> Witness | None:
        """On a large model, an attempt can take half a second. Only the first is made in any case."""
        if self._rows.are_crossed or not np.isfinite(point).all():
            return None
        retries = MAX_RETRIES
        for tight, snap in REACHES:
            attempt, pins = _Attempt(self._rows, point, {}), dict[int, Fraction]()
            witness = self._counted(attempt, tight, snap)
            # With a factor pinned, a product is linear, and elimination sees more of what is redundant.
            while not witness and attempt.obstacles and retries and not must_stop():
                retries, inside = retries - 1, attempt.point
                pins |= {each: _simple_fraction(inside[each]) for each in attempt.obstacles}
                attempt = _Attempt(self._rows, inside, pins)
                witness = self._counted(attempt, RETRY_REACH, RETRY_REACH)
            if witness or must_stop():
                return witness
        return None

    def _counted(self, attempt: "_Attempt", tight: float, snap: float) -> Witness | None:
        with np.errstate(all="ignore"):
            witness = attempt.witness(tight, snap)
        self.work += attempt.work()
        return witness


def _simple_fraction(value: float) -> Fraction:
    """A corner of a model with short numbers often has short coordinates."""
    short = Fraction(value).limit_denominator(1000)
    return short if abs(short - value) < 1e-14 * max(1.0, abs(value)) else Fraction(value)


class _Attempt:
    def __init__(self, rows: ModelRows, point: Array, pins: dict[int, Fraction]) -> None:
        tape, self._rows = rows.tape, rows
        is_integer = tape.nodes["integer"][: len(point)]
        self._corner = PinnedPoint(rows, np.clip(point, *tape.outer[: len(point)].T))
        self._corner.pin({each: Fraction(round(point[each])) for each in np.flatnonzero(is_integer).tolist()})
        self._corner.pin(pins)
        self.obstacles: set[int] = set()  # factors of the products that kept a row from following exactly
        self._is_held = np.array([lower == upper for lower, upper in rows.limits], np.bool_)
        self._premises = np.zeros(0, np.int64)  # the rows from which the redundant ones may follow
        self._needs_room = np.zeros_like(self._is_held)
        self._exact_work = 0

    @property
    def point(self) -> Array:
        return middles(self._corner.box)

    def work(self) -> float:
        return 4 + len(self._rows.tape.nodes) / 80 + self._exact_work / 2000

    def witness(self, tight: float, snap: float) -> Witness | None:
        corner = self._corner
        self._pin_bounds(snap)
        if (direction := self._pinned_direction(tight, snap)) is None:
            return None
        if (found := self._independent_rows()) is None:
            return None
        solved, pivots, factors = found
        start = corner.box.copy()

        def move_inside(margin: float) -> bool:
            corner.box = start + (margin * direction * corner.sizes)[:, np.newaxis]
            return self._project(solved, pivots, factors)

        for margin in MARGINS if direction.any() else MARGINS[:1]:
            if not move_inside(margin) or (self._rows.unverified(corner.ranges) & self._needs_room).any():
                continue
            verdict = self._verdict(solved, pivots, factors)
            self._exact_work += verdict.work
            if not verdict.has_root or verdict.lacks_room:
                continue
            # A retry needs room for the rounding of its pins.
            if verdict.remainders and move_inside(max(margin, RETRY_MARGIN)):
                premises = self._rows.equations(corner.exact, self._premises, corner.ends)
                self.obstacles = self._factors(verdict.remainders) or set(sorted(self._factors(premises))[:1])
            return verdict.witness
        return None

    def _pin_bounds(self, snap: float) -> None:
        """Pins the variables at a bound. It comes first, since the model may be undefined just beyond."""
        rows, corner = self._rows, self._corner
        size = len(corner.box)
        distances = np.abs(rows.sides[:size, :, 0] - corner.box)
        is_met = corner.is_free & (self._is_held[:size] | (distances.min(axis=1) <= snap * corner.sizes))
        is_met &= np.isfinite(distances).any(axis=1)
        ends = distances.argmin(axis=1)
        corner.pin({each: rows.side(each, ends[each]) for each in np.flatnonzero(is_met).tolist()})

    def _pinned_direction(self, tight: float, snap: float) -> Array | None:
        """Pins what is forced, and holds the inequalities that are stuck. The direction frees the others."""
        corner, rounds = self._corner, 0
        while corner.linearise():
            rounds += 1
            counts = corner.moving_variables()
            is_forced = (counts == 1) & (self._is_held | (corner.rooms <= snap))
            if rounds < MAX_PIN_ROUNDS and corner.pin_solutions(np.flatnonzero(is_forced)):
                continue
            loose = np.flatnonzero((counts > 0) & ~self._is_held & (corner.rooms <= tight))
            outward = sparse().diags_array(
                np.where(corner.ends[loose] == UPPER, 1.0, -1.0), shape=(len(loose),) * 2
            )
            found = inward(corner.jacobian[self._is_held & (counts > 0)], outward @ corner.jacobian[loose])
            if found is None:
                return None
            stuck = loose[found.is_stuck]
            self._is_held[stuck] = True
            if rounds < MAX_PIN_ROUNDS and corner.pin_solutions(stuck[counts[stuck] == 1]):
                continue
            self._needs_room = (counts > 0) & ~self._is_held
            return np.where(corner.is_free, found.direction, 0.0)
        return None

    def _independent_rows(self) -> tuple[Array, Array, Any] | None:
        """The held rows to solve, their pivots, and the factors of that part of the Jacobian."""
        corner = self._corner
        held = np.flatnonzero(self._is_held & (corner.moving_variables() > 0))
        if len(held) > MAX_EQUATIONS or (found := self._factorised(held)) is None:
            return None
        basis, factors = found
        if not basis.is_independent.all():
            # Rounding cannot tell which of a dependent set follow from the others. Exact elimination can.
            dependent = corner.jacobian[held[~basis.is_independent]][:, basis.columns]
            weights = factors.solve(
                np.random.default_rng(0).uniform(1, 2, dependent.shape[0]) @ dependent, "T"
            )
            involved = np.union1d(
                held[basis.is_independent][np.abs(weights) > 1e-11], held[~basis.is_independent]
            )
            echelon, redundant = eliminated(self._rows.equations(corner.exact, involved, corner.ends))
            self._exact_work += echelon.work
            self._premises, held = involved, np.setdiff1d(held, involved[redundant])
            if (found := self._factorised(held)) is None:
                return None
            basis, factors = found
        return held[basis.is_independent], basis.columns, factors

    def _factorised(self, held: Array) -> tuple[IndependentSet, Any] | None:
        corner = self._corner
        if not len(held):
            return IndependentSet(np.zeros(0, np.bool_), held), None
        costs = 1 / np.clip(corner.rooms[: len(corner.box)], 1e-3, 1.0)  # a pivot needs room to move
        if (basis := basis_of(corner.jacobian[held], costs)) is None or not len(basis.columns):
            return None
        factors = factorised(corner.jacobian[held[basis.is_independent]][:, basis.columns])
        return None if factors is None else (basis, factors)

    def _project(self, solved: Array, pivots: Array, factors: Any) -> bool:
        """Newton's steps with one Jacobian. Leaves the point evaluated."""
        corner, previous = self._corner, np.inf
        nodes, targets = self._rows.nodes[solved], middles(self._rows.sides[solved, corner.ends[solved]])
        for _ in range(MAX_NEWTON_STEPS if len(solved) else 0):
            if not corner.evaluate():
                return False
            step = factors.solve((targets - middles(corner.ranges[nodes])) / corner.lengths[solved])
            if not 0 < np.abs(step).max() < 0.5 * previous:
                break
            previous = np.abs(step).max()
            corner.box[pivots] += (step * corner.sizes[pivots])[:, np.newaxis]
        return bool(np.isfinite(corner.box).all()) and corner.evaluate()

    def _verdict(self, solved: Array, pivots: Array, factors: Any) -> Verification:
        """Proposes boxes of several sizes, until one holds a root."""
        corner, point, sizes = self._corner, self.point, self._corner.sizes[pivots]
        rooms = np.abs(self._rows.sides[pivots, :, 0] - corner.box[pivots]).min(axis=1)
        largest = np.where(rooms > 0, rooms / 4, np.inf)  # the model may be undefined beyond a bound

        def times_inverse(identity: Array) -> Array:
            return factors.solve((identity * sizes).T, "T").T / corner.lengths[solved]

        for radius in RADII:
            proposal = Proposal(
                point=point,
                exact=corner.exact,
                ends=corner.ends,
                solved=solved,
                pivots=pivots,
                radii=np.minimum(radius * np.maximum(sizes, np.abs(point[pivots])), largest),
                times_inverse=times_inverse,
                premises=self._premises,
                needs_room=self._needs_room,
            )
            if (verdict := verify(self._rows, proposal)).has_root:
                break
        return verdict

    def _factors(self, polynomials: Iterable[Polynomial]) -> set[int]:
        """From each polynomial, one variable of a product."""
        firsts = (min((each[0][0] for each in row if degree(each) > 1), default=None) for row in polynomials)
        return {atom for atom in firsts if atom is not None and atom < len(self._corner.box)}
