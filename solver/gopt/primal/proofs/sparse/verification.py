"""Verifies a proposed proof that a feasible point exists. Nothing in the proposal is trusted.

Interval Newton shows that a tiny box holds a root of some of the rows. Each other row must then hold on the
whole box in intervals, or follow in exact rationals from the pins and the solved rows.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gopt.model.doubles import enclose
from gopt.model.problem import Problem
from gopt.numerics.evaluation import evaluate
from gopt.numerics.gradients import enclose_gradients, new_gradients
from gopt.numerics.interval import load, store, subtract
from gopt.numerics.newton.existence import MeanValueForm, maps_inside
from gopt.presolve.polynomial import Polynomial, is_constant, value_of
from gopt.primal.exact_values import middles
from gopt.primal.proofs.sparse.exact_rows import ExactModel, ExactRows, eliminated
from gopt.primal.way_back import Witness
from gopt.runtime.compiling import Array, kernel

ROWS_AT_A_TIME = 128  # of the inverse, which is dense


class ModelRows:
    """The bounds, then the constraints. Implied rows are left out."""

    def __init__(self, problem: Problem) -> None:
        self.tape, self.exact = problem.tape, ExactModel(problem)
        self.gradients = new_gradients(problem.tape)
        self.nodes = np.array(sorted(self.exact.limits), np.int64)
        self.limits = [self.exact.limits[node] for node in self.nodes.tolist()]
        self.sides = np.array([list(map(enclose, each)) for each in self.limits]).reshape(-1, 2, 2)
        self.are_crossed = any(low > high or low == np.inf or high == -np.inf for low, high in self.limits)

    def side(self, row: int, end: int) -> Fraction:
        """The exact value of a finite side."""
        return Fraction(self.limits[row][end])

    def equations(self, exact: ExactRows, rows: Array, ends: Array) -> list[Polynomial]:
        """Polynomials that are zero where these rows meet their `ends`."""
        return [exact.equation(int(self.nodes[row]), self.side(row, ends[row])) for row in rows.tolist()]

    def unverified(self, ranges: Array) -> Array:
        """For each row, whether its range may exceed its limits."""
        ranges, limits = ranges[self.nodes], self.tape.inner[self.nodes]
        return ~((limits[:, 0] <= ranges[:, 0]) & (ranges[:, 1] <= limits[:, 1]))


class Proposal(NamedTuple):
    point: Array
    exact: ExactRows  # its pins override the point
    ends: Array  # of each row: 0 to solve it for its lower side, and 1 for its upper
    solved: Array  # the rows to solve
    pivots: Array  # as many variables, to solve them for
    radii: Array  # how far each pivot may move
    times_inverse: Callable[[Array], Array]  # multiplies rows by the inverse of the Jacobian, roughly
    premises: Array  # the rows from which others may follow
    needs_room: Array  # for each row, whether only intervals are worth trying on it


class Verification(NamedTuple):
    witness: Witness | None = None
    has_root: bool = True
    lacks_room: bool = False
    remainders: Sequence[Polynomial] = ()  # what elimination left of the rows that it made no number of
    work: int = 0  # of that elimination


def verify(rows: ModelRows, proposal: Proposal) -> Verification:
    tape, exact, size = rows.tape, proposal.exact, rows.tape.variable_count
    ranges = tape.outer.copy()
    ranges[:size] = proposal.point[:, np.newaxis]
    for variable, value in exact.pins.items():
        ranges[variable] = enclose(value)
    if not (_is_well_formed(rows, proposal) and evaluate(tape, ranges)):
        return Verification(has_root=False)
    if len(proposal.solved) and not (_enclose_root(rows, proposal, ranges) and evaluate(tape, ranges)):
        return Verification(has_root=False)

    is_open = rows.unverified(ranges)
    is_open[proposal.solved] = False
    if (is_open & proposal.needs_room).any():
        return Verification(lacks_room=True)
    if not (upper := float(ranges[tape.objective, 1])) < np.inf:
        return Verification()
    premises = np.intersect1d(proposal.premises, proposal.solved)
    echelon, _ = eliminated(rows.equations(exact, premises, proposal.ends))
    nodes = rows.nodes[is_open].tolist()
    remainders = [echelon.reduced(exact.polynomial(node)) for node in nodes]
    if all(map(rows.exact.allows, nodes, map(value_of, remainders))):
        box = ranges[:size].copy()
        return Verification(Witness(middles(box), box, upper), work=echelon.work)
    return Verification(remainders=[each for each in remainders if not is_constant(each)], work=echelon.work)


def _is_well_formed(rows: ModelRows, proposal: Proposal) -> bool:
    """Integers are pinned to whole numbers, and the system is square in variables that are not pinned."""
    pins, solved, pivots = proposal.exact.pins, proposal.solved, proposal.pivots.tolist()
    integers = np.flatnonzero(rows.tape.nodes["integer"][: rows.tape.variable_count]).tolist()
    numbers = (proposal.point, proposal.radii, rows.sides[solved, proposal.ends[solved]])
    return (
        not rows.are_crossed
        and all(np.isfinite(each).all() for each in numbers)
        and all(each in pins and pins[each].denominator == 1 for each in integers)
        and len(set(pivots) - pins.keys()) == len(pivots) == len(solved)
        and all(0 <= each < rows.tape.variable_count for each in pivots)
    )


def _enclose_root(rows: ModelRows, proposal: Proposal, ranges: Array) -> bool:
    """Turns the evaluated point in `ranges` into a box that holds a root of the solved rows."""
    pivots, count, nodes = proposal.pivots, len(proposal.pivots), rows.nodes[proposal.solved]
    residuals = rows.sides[proposal.solved, proposal.ends[proposal.solved]]
    _subtract_each(residuals, ranges[nodes])
    form = MeanValueForm(ranges.copy(), residuals, rows.gradients, nodes)
    ranges[pivots, 0] = np.nextafter(ranges[pivots, 0] - np.abs(proposal.radii), -np.inf)
    ranges[pivots, 1] = np.nextafter(ranges[pivots, 1] + np.abs(proposal.radii), np.inf)
    if not evaluate(rows.tape, ranges):
        return False
    enclose_gradients(rows.tape, ranges, rows.gradients)
    for first in range(0, count, ROWS_AT_A_TIME):
        identity = np.eye(min(ROWS_AT_A_TIME, count - first), count, first)
        inverse = np.ascontiguousarray(proposal.times_inverse(identity)).reshape(identity.shape)
        if not maps_inside(form, (0, count), inverse, pivots[first : first + ROWS_AT_A_TIME], ranges):
            return False
    return True


@kernel
def _subtract_each(targets: Array, values: Array) -> None:
    for row in range(len(targets)):
        store(targets, row, subtract(load(targets, row), load(values, row)))
