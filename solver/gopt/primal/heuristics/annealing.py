"""Simulated annealing on a model of integers alone. A move evaluates only the nodes that it changes."""

import math
from typing import NamedTuple

import numpy as np

from gopt.model.operators import Operator
from gopt.model.tape import Tape
from gopt.numerics.evaluation import evaluate_at, node_image
from gopt.numerics.gradients import new_gradients
from gopt.numerics.interval import exactly, midpoint, store
from gopt.numerics.vectors import copy
from gopt.primal.proofs.sparse.libraries import Matrix, sparse
from gopt.runtime.compiling import Array, inline_kernel, kernel

STAGES = 50
COOLING = 0.01  # the last temperature over the first
LEAST_UNIT = 1e-300  # its inverse must not overflow
SLACK = 1e-9
VISITS_A_MILLISECOND = 90_000


class Lists(NamedTuple):
    """List i runs from starts[i] up to starts[i + 1]."""

    starts: Array
    members: Array
    weights: Array


class Walk(NamedTuple):
    dependents: Lists  # of each variable: itself, and the nodes that depend on it, in order
    sums: Lists  # of each node: the sums that it is a term of
    rows: Lists  # of each variable: its constraints
    variables: Lists  # of each node: the variables that it depends on
    prices: Array  # of each node: what a unit of its violation costs
    values: Array  # an interval of no width a node
    shifts: Array  # of each sum: what its terms have changed by; zero between moves
    best: Array


class Annealing:
    def __init__(self, tape: Tape) -> None:
        self._tape, count, size = tape, len(tape.nodes), tape.variable_count
        gradients = new_gradients(tape)
        supports = sparse().csr_array(
            (np.ones(len(gradients.variables)), gradients.variables, gradients.starts), (count, size)
        )
        owners = np.repeat(np.arange(count), tape.nodes["last"] - tape.nodes["first"])
        sums = sparse().csr_array(
            (tape.terms["lower"], (tape.terms["node"].astype(np.int64), owners)), (count, count)
        )
        is_row = np.isfinite(tape.inner).any(axis=1) & (np.arange(count) >= size)
        rows = sparse().diags_array(is_row.astype(float)) @ supports
        rows.eliminate_zeros()
        # A row's violation is measured in its typical coefficient.
        totals = np.bincount(owners, np.abs(tape.terms["lower"]), count)
        units = np.where(totals > 0, totals / np.maximum(1, np.bincount(owners, minlength=count)), 1.0)
        prices = np.where(is_row, 1.0 / np.maximum(units, LEAST_UNIT), 0.0)
        lists = _lists(supports.T), _lists(sums), _lists(rows.T), _lists(supports)
        self._walk = Walk(*lists, prices, tape.outer.copy(), np.zeros(count), np.zeros(size))
        self._visits_a_move = 10 + 3 * supports.nnz / size
        self.work = count / 100

    def point(self, start: Array, budget: float, heat: float, random: np.random.Generator) -> Array | None:
        """The best feasible point of one cooling, which starts at `heat` times the cost of a typical move."""
        tape, walk = self._tape, self._walk
        self.work += budget
        if not evaluate_at(tape, start, walk.values):
            return None
        moves = 1 + int(budget * VISITS_A_MILLISECOND / self._visits_a_move / STAGES)
        typical = _typical_change(tape, walk)
        best, penalty = math.inf, typical
        for temperature in heat * typical * np.geomspace(1.0, COOLING, STAGES):
            draws = random.random((moves, 5))
            best, feasible_moves = _wander(tape, walk, draws, temperature, penalty, best)
            penalty *= 1.5 if feasible_moves < moves / 4 else 0.8
        return walk.best.copy() if best < math.inf else None


def _lists(matrix: Matrix) -> Lists:
    rows = matrix.tocsr().sorted_indices()
    return Lists(rows.indptr.astype(np.int64), rows.indices.astype(np.int64), rows.data)


@kernel
def _typical_change(tape: Tape, walk: Walk) -> float:
    """How much the objective typically changes when one variable takes a step."""
    total, count = 0.0, 0
    for variable in range(tape.variable_count):
        before, step = walk.values[tape.objective, 0], _step(tape, walk, variable, 1.0)
        _move(tape, walk, variable, step)
        change = abs(walk.values[tape.objective, 0] - before)
        _move(tape, walk, variable, -step)
        if 0.0 < change < math.inf:
            total, count = total + change, count + 1
    return total / count if count else 1.0


@kernel
def _wander(
    tape: Tape, walk: Walk, draws: Array, temperature: float, penalty: float, best: float
) -> tuple[float, int]:
    """A move a row of draws. Returns the best value so far, and how many moves ended at a feasible point."""
    values, violation, feasible_moves = walk.values, 0.0, 0
    for index in range(len(tape.nodes)):
        violation += _violation(tape, walk, index)
    for move in range(len(draws)):
        before, variable = values[tape.objective, 0], int(draws[move, 0] * tape.variable_count)
        step = _step(tape, walk, variable, 1.0 if draws[move, 1] < 0.5 else -1.0)
        worsening = _move(tape, walk, variable, step)
        partner, partner_step = variable, 0.0
        if worsening > SLACK:
            partner = _partner(tape, walk, variable, -step, draws[move, 2], draws[move, 3])
            partner_step = 0.0 if partner == variable else -step
            worsening += _move(tape, walk, partner, partner_step)
        cost = values[tape.objective, 0] - before + penalty * worsening
        if cost <= -temperature * math.log(draws[move, 4]):
            violation += worsening
        else:
            _move(tape, walk, partner, -partner_step)
            _move(tape, walk, variable, -step)
        if violation <= SLACK:
            feasible_moves += 1
            if values[tape.objective, 0] < best:
                best = values[tape.objective, 0]
                copy(walk.best, values[:, 0])
    return best, feasible_moves


@kernel
def _partner(tape: Tape, walk: Walk, variable: int, step: float, row_draw: float, draw: float) -> int:
    """Another variable of a violated row, that can take the step. Failing that, the variable itself."""
    first, count = walk.rows.starts[variable], walk.rows.starts[variable + 1] - walk.rows.starts[variable]
    for turn in range(count):
        row = walk.rows.members[first + (int(row_draw * count) + turn) % count]
        if _violation(tape, walk, row) > SLACK:
            start, length = (
                walk.variables.starts[row],
                walk.variables.starts[row + 1] - walk.variables.starts[row],
            )
            for offset in range(length):
                other = walk.variables.members[start + (int(draw * length) + offset) % length]
                if other != variable and _step(tape, walk, other, step) == step:
                    return other
            break
    return variable


@kernel
def _step(tape: Tape, walk: Walk, variable: int, wish: float) -> float:
    """The other way, if a bound is in the way."""
    for step in (wish, -wish):
        if tape.outer[variable, 0] <= walk.values[variable, 0] + step <= tape.outer[variable, 1]:
            return step
    return 0.0


@kernel
def _move(tape: Tape, walk: Walk, variable: int, step: float) -> float:
    """Returns the change in the priced violation."""
    if step == 0.0:
        return 0.0
    values, worsening = walk.values, 0.0
    walk.shifts[variable] = step
    for position in range(walk.dependents.starts[variable], walk.dependents.starts[variable + 1]):
        index = walk.dependents.members[position]
        node, old = tape.nodes[index], values[index, 0]
        if node.operator <= Operator.LINEAR:
            new, walk.shifts[index] = old + walk.shifts[index], 0.0
        elif node.operator == Operator.MULTIPLY:
            new = values[node.left, 0] * values[node.right, 0]
        else:
            new = midpoint(node_image(node, tape.terms, values))
        if new == old or not abs(new) < math.inf:  # the proof will refuse a point where it is undefined
            continue
        worsening -= _violation(tape, walk, index)
        store(values, index, exactly(new))
        worsening += _violation(tape, walk, index)
        for entry in range(walk.sums.starts[index], walk.sums.starts[index + 1]):
            walk.shifts[walk.sums.members[entry]] += walk.sums.weights[entry] * (new - old)
    return worsening


@inline_kernel
def _violation(tape: Tape, walk: Walk, index: int) -> float:
    if walk.prices[index] == 0.0:
        return 0.0
    value = walk.values[index, 0]
    return walk.prices[index] * max(tape.outer[index, 0] - value, value - tape.outer[index, 1], 0.0)
