"""The objective's own scale, so that a change of units changes neither the point nor the status.

These are estimates of magnitude. They set how far a search goes, and prove nothing.
"""

import math

import numpy as np

from gopt.model.operators import Operator
from gopt.model.problem import Scale
from gopt.model.tape import Tape
from gopt.numerics.evaluation import Record, constant_of, evaluate_at
from gopt.numerics.interval import magnitude
from gopt.numerics.propagation import propagated_ranges, ranges_over
from gopt.runtime.compiling import Array, inline_kernel, kernel

ORDINARY_SIZE = 2.0**-4  # an objective that is at least this large counts as of size one
ORDINARY_UNIT = 2.0**-10  # the solvers of linear and local problems need no help down to this
LEAST_SIZE, LEAST_UNIT = 2.0**-900, 2.0**-400
LARGEST = 2.0**1000
SAMPLES = 9
RESOLUTION = 1e-6  # data that are smaller than this share of a variable count as this share


def scale_of(tape: Tape) -> Scale:
    """The least of three measures: the objective's terms, its data, and its values at random points."""
    if (ranges := propagated_ranges(tape)) is None:
        return Scale()
    of_terms = _objective_size(tape, _bounded_sizes(ranges))
    measures = [of_terms, _size_of_data(tape, ranges), _sampled_size(tape, ranges)]
    size = min([1.0, *(each for each in measures if each > 0.0)])
    # Only the terms are no smaller than the optimum: a sample may miss a narrow well.
    needs_unit = 0.0 < of_terms < ORDINARY_UNIT and not _would_overflow(ranges[tape.objective], of_terms)
    return Scale(
        size=_power_of_two(max(size, LEAST_SIZE)) if size < ORDINARY_SIZE else 1.0,
        unit=_power_of_two(max(of_terms, LEAST_UNIT)) if needs_unit else 1.0,
    )


def size_in(tape: Tape, box: Array) -> float:
    """The size that the objective's terms have at least, all over a box, though they may cancel."""
    return _objective_size(tape, _least_sizes(ranges_over(tape, box)))


def _would_overflow(values: Array, unit: float) -> bool:
    return any(LARGEST * unit < abs(value) < math.inf for value in values)


def _power_of_two(size: float) -> float:
    return 2.0 ** math.floor(math.log2(size))


def _least_sizes(ranges: Array) -> Array:
    return np.abs(np.clip(0.0, ranges[:, 0], ranges[:, 1]))


def _bounded_sizes(ranges: Array) -> Array:
    """For each node, the size nearest to one that its range allows."""
    return np.clip(1.0, _least_sizes(ranges), np.abs(ranges).max(axis=1))


def _size_of_data(tape: Tape, ranges: Array) -> float:
    """What is left when the variables vanish. For a fit that is its data, however wide the bounds are."""

    def with_variables_times(share: float) -> float:
        return _objective_size(tape, _bounded_sizes(ranges), share=share)

    return with_variables_times(RESOLUTION) if with_variables_times(0.0) > 0.0 else 0.0


def _sampled_size(tape: Tape, ranges: Array) -> float:
    """Samples find an objective that is small though its factors are not, such as a likelihood."""
    low, high = ranges[: tape.variable_count].T
    nearest = np.clip(0.0, low, high)
    low, high = np.where(np.isfinite(low), low, nearest - 1), np.where(np.isfinite(high), high, nearest + 1)
    shares = np.random.default_rng(0).random((SAMPLES, tape.variable_count))
    values, samples = np.zeros_like(ranges), []
    for point in (1 - shares) * low + shares * high:
        if evaluate_at(tape, point, values):
            samples.append(np.abs(values).max(axis=1))
    if not samples:
        return 0.0
    return _objective_size(tape, np.max(samples, axis=0), from_factors=False)


def _objective_size(tape: Tape, sizes: Array, share: float = 1.0, from_factors: bool = True) -> float:
    """From the sizes of the variables and the functions. Nothing cancels: a sum has its largest term's.

    A variable that the objective only adds up, as in "minimise t with t >= f(x)", is no larger than the rest
    of the rows that hold it. Other variables count at a share of their sizes.
    """
    whole_sizes = sizes.copy()
    sizes[: tape.variable_count] *= share
    weights = np.zeros(len(sizes))
    weights[tape.objective] = 1.0
    _pass_through_sums(tape, weights)
    is_added = weights > 0.0
    is_added[tape.variable_count :] = False

    if is_added.any():
        rests = np.where(is_added, 0.0, sizes)
        _combine(tape, rests, from_factors)
        sides = np.abs(np.nan_to_num(tape.outer, posinf=0.0, neginf=0.0)).max(axis=1)
        needed = np.zeros(len(sizes))
        needed[tape.constraints] = np.maximum(rests, sides)[tape.constraints]
        _pass_through_sums(tape, needed)
        sizes = np.where(is_added & (needed > 0.0), np.minimum(needed, whole_sizes), sizes)
    _combine(tape, sizes, from_factors)
    return float(sizes[tape.objective])


@kernel
def _pass_through_sums(tape: Tape, sizes: Array) -> None:
    """From sums down to their terms: how large each must be to match its sum."""
    for index in range(len(tape.nodes) - 1, -1, -1):
        node = tape.nodes[index]
        for position in range(node.first, node.last):
            term = tape.terms[position]
            weight = magnitude(constant_of(term))
            if weight > 0.0:
                sizes[term.node] = max(sizes[term.node], sizes[index] / weight)


@kernel
def _combine(tape: Tape, sizes: Array, from_factors: bool) -> None:
    """Sums get their sizes from their arguments, and products and powers do if that is asked."""
    for index in range(tape.variable_count, len(tape.nodes)):
        node = tape.nodes[index]
        if node.operator == Operator.LINEAR:
            sizes[index] = magnitude(constant_of(node))
            for position in range(node.first, node.last):
                term = tape.terms[position]
                sizes[index] = max(sizes[index], magnitude(constant_of(term)) * sizes[term.node])
        elif from_factors:
            sizes[index] = _from_factors(node, sizes[node.left], sizes[node.right], sizes[index])


@inline_kernel
def _from_factors(node: Record, left: float, right: float, otherwise: float) -> float:
    if node.operator == Operator.MULTIPLY:
        return left * right
    if node.operator == Operator.DIVIDE and right > 0.0:
        return left / right
    if node.operator == Operator.POWER and (left > 0.0 or node.lower > 0.0):
        return left**node.lower
    if node.operator == Operator.SQRT:
        return math.sqrt(left)
    if node.operator in (Operator.ABS, Operator.MIN, Operator.MAX, Operator.CHOICE):
        return max(left, right)
    return otherwise
