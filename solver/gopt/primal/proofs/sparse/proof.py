"""Proof that a feasible point exists beside a nearly feasible one, on a sparse model.

Integers, and what the tight rows then force, are pinned to exact values. The point moves inside every
inequality that has an inside. The other tight rows are held as equations, and Krawczyk's test solves an
independent set of them. Each row that is not in that set must then hold in intervals, or in exact rationals.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from gopt.model.problem import Problem
from gopt.primal.exact_values import middles
from gopt.primal.proofs.sparse.choices import Basis, basis_of, inward
from gopt.primal.proofs.sparse.corner import UPPER, Corner, Rows
from gopt.primal.proofs.sparse.exact_rows import Elimination, Polynomial, value_of
from gopt.primal.proofs.sparse.krawczyk import Square, box_with_zero
from gopt.primal.proofs.sparse.libraries import factorised, sparse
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
        self._rows = Rows(problem)
        self.work = 0.0  # roughly in milliseconds

    def __call__(self, point: Array, must_stop: Callable[[], object] = lambda: False) -> Witness | None:
        """On a large model, an attempt can take half a second. Only the first is made in any case."""
        if self._rows.are_crossed or not np.isfinite(point).all():
            return None
        retries = MAX_RETRIES
        for tight, snap in REACHES:
            attempt, pins = _Attempt(self._rows, point, {}), dict[int, Fraction]()
            witness = self._made(attempt, tight, snap)
            # With a factor pinned, a product is linear, and elimination sees more of what is redundant.
            while not witness and attempt.obstacles and retries and not must_stop():
                retries, inside = retries - 1, attempt.point
                pins |= {each: _simple_fraction(inside[each]) for each in attempt.obstacles}
                attempt = _Attempt(self._rows, inside, pins)
                witness = self._made(attempt, RETRY_REACH, RETRY_REACH)
            if witness or must_stop():
                return witness
        return None

    def _made(self, attempt: "_Attempt", tight: float, snap: float) -> Witness | None:
        with np.errstate(all="ignore"):
            witness = attempt.witness(tight, snap)
        self.work += attempt.work()
        return witness


def _simple_fraction(value: float) -> Fraction:
    """A corner of a model with short numbers often has short coordinates."""
    short = Fraction(value).limit_denominator(1000)
    return short if abs(short - value) < 1e-14 * max(1.0, abs(value)) else Fraction(value)


class _Attempt:
    def __init__(self, rows: Rows, point: Array, pins: dict[int, Fraction]) -> None:
        tape, self._rows = rows.tape, rows
        is_integer = tape.nodes["integer"][: len(point)]
        self._corner = Corner(rows, np.clip(point, *tape.outer[: len(point)].T))
        self._corner.pin({each: Fraction(round(point[each])) for each in np.flatnonzero(is_integer).tolist()})
        self._corner.pin(pins)
        self.obstacles: set[int] = set()  # factors of the products that kept a row from following exactly
        self._is_held = rows.is_equality.copy()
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
        system = Square(self._rows.nodes[solved], self._rows.sides[solved, corner.ends[solved]], pivots)
        start = corner.box.copy()
        for margin in MARGINS if direction.any() else MARGINS[:1]:
            corner.box = start + (margin * direction * corner.sizes)[:, np.newaxis]
            if not self._project(system, corner.lengths[solved], factors):
                continue
            if (self._unverified_rows() & self._needs_room).any():
                continue
            if not self._enclose(system, solved, factors):
                continue
            is_open = self._unverified_rows()
            is_open[solved] = False
            if (is_open & self._needs_room).any():
                continue
            value = float(corner.ranges[self._rows.tape.objective, 1])
            if value < np.inf and self._follow_exactly(np.flatnonzero(is_open), solved):
                return Witness(middles(corner.box), corner.box, value)
            if self.obstacles:  # the retry needs room for the rounding of its pins
                corner.box = start + (max(margin, RETRY_MARGIN) * direction * corner.sizes)[:, np.newaxis]
                if not self._project(system, corner.lengths[solved], factors):
                    self.obstacles = set()
            return None
        return None

    def _pin_bounds(self, snap: float) -> None:
        """Before the first evaluation, since the model may be undefined just beyond a bound."""
        rows, corner = self._rows, self._corner
        size = len(corner.box)
        distances = np.abs(rows.sides[:size, :, 0] - corner.box)
        is_met = corner.is_free & (rows.is_equality[:size] | (distances.min(axis=1) <= snap * corner.sizes))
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
            redundant = involved[self._elimination(involved).redundant]
            self._premises, held = involved, np.setdiff1d(held, redundant)
            if (found := self._factorised(held)) is None:
                return None
            basis, factors = found
        return held[basis.is_independent], basis.columns, factors

    def _factorised(self, held: Array) -> tuple[Basis, Any] | None:
        corner = self._corner
        if not len(held):
            return Basis(np.zeros(0, np.bool_), held), None
        costs = 1 / np.clip(corner.rooms[: len(corner.box)], 1e-3, 1.0)  # a pivot needs room to move
        if (basis := basis_of(corner.jacobian[held], costs)) is None or not len(basis.columns):
            return None
        factors = factorised(corner.jacobian[held[basis.is_independent]][:, basis.columns])
        return None if factors is None else (basis, factors)

    def _project(self, system: Square, lengths: Array, factors: Any) -> bool:
        """Newton's steps with one Jacobian. Leaves the point evaluated."""
        corner, previous = self._corner, np.inf
        for _ in range(MAX_NEWTON_STEPS if len(system.nodes) else 0):
            if not corner.evaluate():
                return False
            step = factors.solve((middles(system.targets) - middles(corner.ranges[system.nodes])) / lengths)
            if not 0 < np.abs(step).max() < 0.5 * previous:
                break
            previous = np.abs(step).max()
            corner.box[system.pivots] += (step * corner.sizes[system.pivots])[:, np.newaxis]
        return bool(np.isfinite(corner.box).all()) and corner.evaluate()

    def _enclose(self, system: Square, solved: Array, factors: Any) -> bool:
        """Widens the box until it holds a solution of the system. Leaves it evaluated."""
        corner, rows = self._corner, self._rows
        if not len(solved):
            return True
        if not corner.is_free[system.pivots].all():
            return False
        sizes, point = corner.sizes[system.pivots], corner.box[system.pivots]
        rooms = np.abs(rows.sides[system.pivots, :, 0] - point).min(axis=1)

        def times_inverse(identity: Array) -> Array:
            return factors.solve((identity * sizes).T, "T").T / corner.lengths[solved]

        for radius in RADII:
            # The model may be undefined beyond a bound.
            radii = np.minimum(
                radius * np.maximum(sizes, np.abs(point[:, 0])), np.where(rooms > 0, rooms / 4, np.inf)
            )
            box = box_with_zero(rows.tape, rows.gradients, corner.box, system, times_inverse, radii)
            if box is not None:
                corner.box = box
                return corner.evaluate()
        return False

    def _unverified_rows(self) -> Array:
        ranges, limits = self._corner.ranges[self._rows.nodes], self._rows.tape.inner[self._rows.nodes]
        return ~((limits[:, 0] <= ranges[:, 0]) & (ranges[:, 1] <= limits[:, 1]))

    def _follow_exactly(self, open_rows: Array, solved: Array) -> bool:
        """Whether these rows hold wherever the solved ones are met."""
        exact, nodes = self._corner.exact, self._rows.nodes[open_rows].tolist()
        elimination = self._elimination(np.intersect1d(self._premises, solved))
        remainders = [elimination.reduced(exact.polynomial(node)) for node in nodes]
        if unsettled := [remainder for remainder in remainders if value_of(remainder) is None]:
            premises = map(self._equation, self._premises.tolist())
            self.obstacles = self._factors(unsettled) or set(sorted(self._factors(premises))[:1])
        return all(map(self._rows.exact.allows, nodes, map(value_of, remainders)))

    def _factors(self, polynomials: Iterable[Polynomial]) -> set[int]:
        """From each polynomial, one variable of a product."""
        size = len(self._corner.box)
        firsts = ([each[0] for each in row if len(each) > 1 and each[0] < size] for row in polynomials)
        return {min(variables) for variables in firsts if variables}

    def _elimination(self, held: Array) -> Elimination:
        elimination = Elimination([self._equation(row) for row in held.tolist()])
        self._exact_work += elimination.work
        return elimination

    def _equation(self, row: int) -> Polynomial:
        return self._corner.exact.equation(
            int(self._rows.nodes[row]), self._rows.side(row, self._corner.ends[row])
        )
