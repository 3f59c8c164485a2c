"""Turns a nearly feasible point into one that the checker can prove feasible.

Some variables are pinned to exact values. Newton's method, in rationals, then moves others until the
equalities hold. A limit that is missed by then is held as an equality too, and it starts again.
"""

import contextlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq, fmpq_mat

from gopt.checking.intervals import ZERO, Interval, around, from_end, point, to_end
from gopt.checking.operators import Operation
from gopt.checking.proof.algebra import Algebra, Polynomial
from gopt.checking.proof.existence import (
    MOST_EQUATIONS,
    Equation,
    Witness,
    algebra_over,
    box_of,
    gradients_over,
    proved_ranges,
    ranges_over,
)
from gopt.checking.proof.facts import Statement, words_of
from gopt.checking.proof.text import Refusal
from gopt.model.doubles import enclose
from gopt.model.model import Variable
from gopt.model.operators import Operator
from gopt.presolve.budget import Budget, GivenUp
from gopt.primal import way_back
from gopt.primal.proofs.pins import pinnings

ROUNDS, NEWTON_STEPS = 8, 7
LEAST_PIVOT = 1e-9  # relative to its row: a smaller one means that the row depends on the others
LONGEST_EXACT = 600  # bits: a longer value is taken to be irrational, and rounded
RADIUS, LEAST_SIZE = fmpq(1, 2**150), fmpq(1, 2**60)

Values = dict[int, fmpq]  # by node


class ProvedPoint(NamedTuple):
    witness: Witness
    box: list[Interval]
    objective: Interval

    def in_doubles(self) -> way_back.Witness:
        x = np.array([float(from_end(value)) for value in self.witness.centre])
        box = np.array([_doubles_around(side) for side in self.box]).reshape(-1, 2)
        return way_back.Witness(x, box, _doubles_around(self.objective)[1])

    def lines(self) -> Iterator[str]:
        for equation in self.witness.equations:
            yield f"equation {' '.join(map(str, equation))}\n"
        for node, total in self.witness.sums:
            yield f"follows {node} {words_of(total)}\n"
        yield f"point {' '.join(map(str, self.witness.centre))}\n"


def proved_point(statement: Statement, x: list[float], ceiling: float, budget: Budget) -> ProvedPoint | None:
    """A proved point near x, whose objective is at most the ceiling."""
    start = list(map(to_end, x))
    for pins in _pins(statement, x):
        with (
            contextlib.suppress(Refusal, GivenUp, ZeroDivisionError, OverflowError),
            np.errstate(all="ignore"),
        ):
            found = _attempt(statement, start, pins, budget)
            if found and found.objective.high <= to_end(ceiling):
                return found
    return None


def _pins(statement: Statement, x: list[float]) -> Iterator[Values]:
    limits = [statement.limits[node] for node in range(len(x))]
    variables = [
        Variable("x", from_end(limit.low), from_end(limit.high), is_integer)
        for limit, is_integer in zip(limits, statement.is_integer, strict=True)
    ]
    for pins in pinnings(variables, x):
        yield {node: to_end(pin) for node, pin in enumerate(pins) if pin is not None}
    fixed = {node: limit.low for node, limit in enumerate(limits) if limit.is_point()}
    yield fixed | {
        node: to_end(x[node]) for node, is_integer in enumerate(statement.is_integer) if is_integer
    }


def _attempt(statement: Statement, start: list[fmpq], pins: Values, budget: Budget) -> ProvedPoint | None:
    limits, count, reach = statement.limits, len(start), to_end(way_back.PROOF_REACH / 2)
    held = {node: limit.low for node, limit in limits.items() if node >= count and limit.is_point()}
    for _ in range(ROUNDS):
        budget.spend(len(statement.nodes))
        centre = [pins.get(node, value) for node, value in enumerate(start)]
        pivots = _pivots(statement, centre, list(held), [node for node in range(count) if node not in pins])
        if len(pivots) > MOST_EQUATIONS:
            return None
        witness = Witness(centre, _solve(statement, centre, pivots, held, budget), [])
        if any(abs(new - old) > reach * max(1, abs(old)) for new, old in zip(centre, start, strict=True)):
            return None
        ranges = ranges_over(statement, box_of(statement, witness))
        missed = {
            node: limit.low if ranges[node].low < limit.low else limit.high
            for node, limit in limits.items()
            if node not in pivots and not ranges[node].is_within(limit)
        }
        if missed.keys() <= held.keys():
            algebra = algebra_over(statement, ranges)
            witness.sums.extend((node, _as_sum(algebra, node, list(pivots))) for node in missed)
            ranges = proved_ranges(statement, witness)
            return ProvedPoint(witness, ranges[:count], ranges[statement.objective])
        pins = pins | {node: side for node, side in missed.items() if node < count}
        held |= {node: side for node, side in missed.items() if node >= count}
    return None


def _as_sum(algebra: Algebra, node: int, others: list[int]) -> Operation:
    """The weighted sum of the others that equals a node, if there is one."""
    columns: list[Polynomial] = [{(): fmpq(1)}, *map(algebra.polynomial, others), algebra.polynomial(node)]
    monomials = sorted({monomial for column in columns for monomial in column})
    echelon, rank = fmpq_mat([[column.get(each, 0) for column in columns] for each in monomials]).rref()
    weights = {}
    for row in echelon.tolist()[:rank]:
        weights[next(index for index, entry in enumerate(row) if entry)] = row[-1]
    terms = {other: weights[index] for index, other in enumerate(others, 1) if weights.get(index)}
    return Operation(Operator.LINEAR, tuple(terms), tuple(terms.values()), weights.get(0, fmpq(0)))


def _pivots(statement: Statement, centre: list[fmpq], rows: list[int], free: list[int]) -> dict[int, int]:
    """A variable for each of some independent rows, by elimination. Those with room to move are preferred."""
    if not rows or not free:
        return {}
    slopes = _jacobian(statement, ranges_over(statement, list(map(point, centre))), rows, free)
    rooms = []
    for node in free:
        x, limit = centre[node], statement.limits[node]
        rooms.append(
            float(max(min(x + -limit.low, limit.high + -x, max(abs(x), fmpq(1, 1000))), fmpq(1, 10**7)))
        )
    matrix = np.array([[float(slope) for slope in row] for row in slopes]) * rooms
    sizes, pivots = np.abs(matrix).max(axis=1), {}
    for index, row in enumerate(rows):
        column = int(np.abs(matrix[index]).argmax())
        if abs(matrix[index, column]) > LEAST_PIVOT * sizes[index]:
            pivots[row] = free[column]
            matrix -= np.outer(matrix[:, column], matrix[index] / matrix[index, column])
    return pivots


def _solve(
    statement: Statement, centre: list[fmpq], pivots: dict[int, int], held: Values, budget: Budget
) -> list[Equation]:
    """Moves the centre. Linear rows come out exact, and then need no equation."""
    if not pivots:
        return []
    rows, variables = list(pivots), list(pivots.values())
    for _ in range(NEWTON_STEPS):
        budget.spend(len(statement.nodes))
        ranges = ranges_over(statement, list(map(point, centre)))
        slopes = _jacobian(statement, ranges, rows, variables)
        residuals = [[_short(ranges[row].high - held[row])] for row in rows]
        steps = fmpq_mat(slopes).solve(fmpq_mat(residuals)).entries()
        moving = {variable for variable, step in zip(variables, steps, strict=True) if step}
        for variable, step in zip(variables, steps, strict=True):
            centre[variable] = _short(centre[variable] - step)
        if not moving:
            break
    is_moving = [variable in moving for variable in variables]
    inexact = [
        row
        for row, row_slopes in zip(rows, slopes, strict=True)
        if not ranges[row].is_point()
        or any(slope and moves for slope, moves in zip(row_slopes, is_moving, strict=True))
    ]
    pairs = zip(inexact, moving, strict=True) if len(inexact) == len(moving) else pivots.items()
    return [Equation(row, held[row], each, RADIUS * _scale(centre[each])) for row, each in pairs]


def _jacobian(
    statement: Statement, ranges: Sequence[Interval], rows: list[int], variables: list[int]
) -> list[list[fmpq]]:
    """Exact where that is short. An unbounded slope counts as none."""
    gradients = gradients_over(statement, ranges, set(variables))
    slopes = [[gradients[row].get(variable, ZERO) for variable in variables] for row in rows]
    return [[_short(slope.high) if slope.is_bounded() else fmpq(0) for slope in row] for row in slopes]


def _doubles_around(x: Interval) -> tuple[float, float]:
    return enclose(from_end(x.low))[0], enclose(from_end(x.high))[1]


def _short(value: fmpq) -> fmpq:
    return value if value.height_bits() <= LONGEST_EXACT else around(arb(value)).low


def _scale(value: fmpq) -> fmpq:
    return max(to_end(float(abs(value))), LEAST_SIZE)
