"""Guesses paths from a point of a search that runs away. Only `Paths` decides whether one is a proof."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from flint import fmpq, fmpq_mat

from gopt.checking.intervals import BITS, to_end
from gopt.model.model import Model, Variable
from gopt.model.operators import Operator
from gopt.model.rounded import exact, least, most
from gopt.primal.unbounded.paths import Paths
from gopt.runtime.compiling import Array
from gopt.runtime.precision import working_precision

FAR = 1e4
DENOMINATORS = (1, 10**3, 10**6)  # the largest that a direction is rounded to
TIGHT = Fraction(1, 10**7)  # a row whose terms cancel to this share along a direction is taken to be level
MOST_ENTRIES = 100_000  # of the rows that are made level
BESIDE = Fraction(1, 10**6)  # relative: how far from the point a pole may be


def is_unbounded(model: Model, x: Array, box: Array | None, may_go_on: Callable[[int], bool]) -> bool:
    """Whether that can be proved. `box`, if known, holds a feasible point. `may_go_on` gets the work done."""
    with working_precision(BITS):
        paths = Paths(model, x.repeat(2).reshape(-1, 2) if box is None else box, is_feasible=box is not None)
        for is_proof in _attempts(paths, model, x.tolist()):
            if is_proof or not may_go_on(paths.work):
                return is_proof
    return False


def _attempts(paths: Paths, model: Model, x: list[float]) -> Iterator[bool]:
    variables = model.variables
    for direction in _directions(model, x):
        yield paths.falls_along_ray(direction)
    for coefficients, powers in _curves(x):
        yield paths.falls_along_curve(coefficients, powers)
    near = {
        index: _within(each, Fraction(x[index])) for index, each in enumerate(variables) if not each.integer
    }
    simple = {
        index: _within(variables[index], value.limit_denominator(1000)) for index, value in near.items()
    }
    start = {index: near[index] for index in near if 0 < abs(simple[index] - near[index]) <= BESIDE}
    yield paths.falls_between(start, {index: simple[index] for index in start})
    for index in sorted(range(len(x)), key=lambda index: -abs(x[index])):
        for sign, side in ((1, variables[index].upper), (-1, variables[index].lower)):
            if isinstance(side, float):
                yield paths.falls_along_ray({index: Fraction(sign)})
            if index in near:
                end = _within(
                    variables[index], near[index] + sign * BESIDE * Fraction(max(1.0, abs(x[index])))
                )
                yield paths.falls_between({index: near[index]}, {index: end})


def _within(variable: Variable, value: Fraction) -> Fraction:
    return Fraction(min(max(value, most(variable.lower)), least(variable.upper)))


def _directions(model: Model, x: list[float]) -> Iterator[dict[int, Fraction]]:
    """Roundings of the direction from the origin to x, in whole numbers."""
    if (size := max(map(abs, x), default=0.0)) < FAR:
        return
    for denominator in DENOMINATORS:
        rounded = {
            index: Fraction(value / size).limit_denominator(denominator)
            for index, value in enumerate(x)
            if not model.variables[index].is_bounded
        }
        direction = {index: step for index, step in rounded.items() if step}
        yield _whole(direction)
    yield _whole(_levelled(model, direction))


def _whole(direction: dict[int, Fraction]) -> dict[int, Fraction]:
    multiple = math.lcm(*(step.denominator for step in direction.values()))
    return {index: step * multiple for index, step in direction.items() if step}


def _levelled(model: Model, direction: dict[int, Fraction]) -> dict[int, Fraction]:
    """A nearby direction, along which the linear rows that hardly change do not change at all."""
    indices, graph = list(direction), model.graph
    leaves = [graph.variable(index) for index in indices]
    rows = []
    for node in (graph.nodes[row.body] for row in model.constraints if not row.implied):
        if node.operator is Operator.LINEAR:
            weight_of = dict(zip(node.arguments, map(exact, node.weights), strict=True))
            weights = [weight_of.get(leaf, Fraction(0)) for leaf in leaves]
            terms = [
                weight * direction[index] for weight, index in zip(weights, indices, strict=True) if weight
            ]
            if terms and abs(sum(terms, Fraction(0))) <= TIGHT * sum(abs(term) for term in terms):
                rows.append(list(map(to_end, weights)))
        if len(rows) * len(leaves) > MOST_ENTRIES:
            return direction
    steps = list(map(to_end, direction.values()))
    for row in fmpq_mat(rows).rref()[0].tolist() if rows else ():
        if any(row):  # its first entry is one, in a column that no other row has
            pivot = next(column for column, entry in enumerate(row) if entry)
            steps[pivot] -= sum((entry * step for entry, step in zip(row, steps, strict=True)), fmpq(0))
    return {index: Fraction(int(step.p), int(step.q)) for index, step in zip(indices, steps, strict=True)}


def _curves(x: list[float]) -> Iterator[tuple[dict[int, Fraction], dict[int, int]]]:
    """Through x, with the very large and the very small coordinates as powers of one of them."""
    logarithms = {index: math.log(abs(value)) for index, value in enumerate(x) if value}
    logarithms = {index: each for index, each in logarithms.items() if abs(each) > math.log(FAR)}
    if not logarithms:
        return
    slowest = min(map(abs, logarithms.values()))
    for log_t in (slowest, slowest / 2, slowest / 3):
        powers = {index: round(each / log_t) for index, each in logarithms.items()}
        sizes = {index: math.exp(logarithms[index] - powers[index] * log_t) for index in powers}
        signs = {index: Fraction(1 if x[index] > 0 else -1) for index in powers}
        yield (
            {index: signs[index] * Fraction(sizes[index]).limit_denominator(1000) for index in powers},
            powers,
        )
        # A faster power keeps clear of a row that x meets, such as y >= x^2.
        yield signs, {index: power + (power > 1) for index, power in powers.items()}
        # The others may have to be exact, as the mean is where a variance collapses.
        simple = {index: Fraction(value).limit_denominator(DENOMINATORS[-1]) for index, value in enumerate(x)}
        yield simple | signs, dict.fromkeys(simple, 0) | powers
