"""Each of the checker's rules keeps every true value, and is no looser than the engine's."""

import contextlib
import math
import random
from fractions import Fraction

import pytest

from gopt.checking.intervals import ENTIRE, Interval, Undefined, from_end, to_end
from gopt.checking.operators import Operation, derivative, image, is_defined, slopes
from gopt.checking.proof.facts import Box
from gopt.checking.proof.rows import Rows
from gopt.checking.proof.steps import Steps
from gopt.checking.proof.text import Refusal
from gopt.model.operators import Operator
from gopt.numerics import binary, functions
from tests.support.intervals import BINARY_OPERATORS, FUNCTIONS, points_in, random_interval
from tests.support.reals import apply, real, to_real

pytestmark = pytest.mark.usefixtures("precision")

OPERATIONS = [Operation(f.operator, (0,), constant=to_end(*f.exponent or [0])) for f in FUNCTIONS]
OPERATIONS += [Operation(operator, (0, 1)) for operator in BINARY_OPERATORS]
every_operation = pytest.mark.parametrize(
    "operation", OPERATIONS, ids=lambda each: f"{each.operator.name} {each.constant}"
)
PLAIN = [-4.0, -2.0, -1.0, -0.75, -0.25, 0.0, 0.0, 0.125, 0.5, 1.0, 1.5, 2.0, 3.0, 7.0]
DOUBT = real.mpf(2) ** -200  # the oracle's own rounding


def exact(x):
    return Interval(to_end(x[0]), to_end(x[1]))


def true_value(operation, point):
    exponent = [from_end(operation.constant)] if operation.operator is Operator.POWER else []
    return apply(operation.operator, *point, *exponent)


def holds(x, value, size=0):
    doubt = DOUBT * (abs(value) + size)
    return to_real(from_end(x.low)) <= value + doubt and value - doubt <= to_real(from_end(x.high))


def plain_cases(operation, count):
    """Ranges for the arguments, often with a pole, a kink or the end of a domain, and a point inside."""
    generator = random.Random(1)
    for _ in range(count):
        sides = [sorted(generator.choices(PLAIN, k=3)) for _ in operation.arguments]
        point = [generator.choice([middle, generator.uniform(low, high)]) for low, middle, high in sides]
        ranges = [
            exact(
                (
                    low if generator.random() < 0.9 else -math.inf,
                    high if generator.random() < 0.9 else math.inf,
                )
            )
            for low, _, high in sides
        ]
        if (value := true_value(operation, point)) is not None:
            yield generator, ranges, point, value


def graph_of(operation):
    return [Operation(Operator.VARIABLE)] * len(operation.arguments) + [operation]


@every_operation
def test_an_image_holds_every_value(operation):
    generator = random.Random(1)
    for _ in range(40):
        sides = [random_interval(generator) for _ in operation.arguments]
        ranges = list(map(exact, sides))
        try:
            found = image(operation, ranges)
        except Undefined:
            found = None
        for point in zip(*(points_in(generator, x, 2) for x in sides), strict=False):
            if (value := true_value(operation, point)) is None:
                assert not is_defined(operation, ranges), sides
            else:
                assert found and holds(found, value), (sides, point)


@every_operation
def test_the_checker_confirms_what_the_engine_computes(operation):
    """If it did not, it would refuse honest certificates."""
    generator, operator = random.Random(2), int(operation.operator)
    for _ in range(60):
        sides = [random_interval(generator) for _ in operation.arguments]
        ranges = list(map(exact, sides))
        if len(sides) == 2:
            claimed = binary.binary_image(operator, *sides)
            pairs = zip(slopes(operation, ranges), binary.partial_derivatives(operator, *sides), strict=True)
        else:
            f = FUNCTIONS[OPERATIONS.index(operation)].rules
            claimed = functions.image(f, *sides)
            found = [derivative(operation, *ranges, order) for order in (1, 2)]
            pairs = zip(found, functions.derivatives(f, *sides), strict=True)
        try:
            values = image(operation, ranges)
        except Undefined:
            continue
        assert values.is_within(exact(claimed)), (sides, claimed)
        is_one_value = values.high <= values.low + to_end(1e-60)  # then the engine makes no row
        for ours, theirs in pairs:
            assert ours.is_within(exact(theirs)) or (is_one_value and ours == ENTIRE), (sides, theirs)


@every_operation
def test_a_row_holds_whatever_its_hints(operation):
    z = len(operation.arguments)
    for generator, ranges, point, value in plain_cases(operation, 40):
        rows = Rows(graph_of(operation), Box([*ranges, ENTIRE], [False] * (z + 1)))
        a, b, s, t = map(to_end, generator.choices(PLAIN, k=4))
        made = [rows.plane(z, s, t, a, b)] if z == 2 else [rows.tangent(z, s, a)]
        if z == 1 and ranges[0].is_bounded():
            made.append(rows.chord(z, s, ranges[0].low, ranges[0].high, to_end(generator.randint(1, 3))))
        if operation.operator in (Operator.MULTIPLY, Operator.DIVIDE):
            made.append(rows.product(z, a, b))
        if operation.operator in (Operator.MIN, Operator.MAX, Operator.FLOOR):
            made.append(rows.operand(z, to_end(generator.randint(0, 1))))
        values = [*map(to_real, point), value]
        for row in made:
            total = sum(to_real(from_end(weight)) * values[node] for weight, node in row.terms)
            assert holds(row.sides, total, size=100), (ranges, point, row)


@pytest.mark.parametrize("f", [f for f in FUNCTIONS if abs(sum(f.exponent)) < 10], ids=repr)
def test_derivatives_are_those_of_the_function(f):
    operation = OPERATIONS[FUNCTIONS.index(f)]
    for x in (-1.7, -0.4, 0.3, 1.2):
        for order in (1, 2) if f(x) is not None else ():
            found = derivative(operation, exact((x, x)), order)
            expected = pytest.approx(float(real.diff(f, x, order)), abs=1e-30)
            assert float(found.low) == expected and float(found.high) == expected


@every_operation
def test_no_step_cuts_off_a_point(operation):
    z, accepted = len(operation.arguments), 0
    for generator, ranges, point, value in plain_cases(operation, 60):
        if not abs(value) < 1e300:
            continue
        spread = generator.choice([0, 0, 1]) + (abs(float(value)) / 1e9 + 1e-300 if value else 0)
        known = exact((float(value) - spread, float(value) + spread))
        for node in [*range(z + 1)] * 2:
            cut = generator.choice(PLAIN).hex()
            claim = generator.choice([[cut, "inf"], ["-inf", cut]])
            steps = Steps(graph_of(operation), Box([*ranges, known], [False] * (z + 1)))
            try:
                steps.take(
                    *(("image", [str(z), *claim]) if node == z else ("trim", [str(z), str(node), *claim]))
                )
            except Refusal:
                continue
            accepted += 1
            assert not steps.box.is_empty and holds(steps.box.ranges[node], to_real([*point, value][node]))
    assert accepted


def test_no_weighted_sum_cuts_off_a_point():
    generator, narrowed = random.Random(1), 0
    for _ in range(400):
        point = generator.choices(PLAIN, k=3)
        weights = [generator.choices(PLAIN, k=3) for _ in range(2)]
        nodes = [Operation(Operator.VARIABLE)] * 3
        nodes += [
            Operation(Operator.LINEAR, (0, 1, 2), tuple(map(to_end, row)), to_end(1)) for row in weights
        ]
        point += [1 + sum(map(math.prod, zip(row, point, strict=True))) for row in weights]
        reaches = [0, 1, 1, 5, math.inf]
        ranges = [exact((x - generator.choice(reaches), x + generator.choice(reaches))) for x in point]
        steps = Steps(nodes, Box(ranges.copy(), [Fraction(x).denominator == 1 for x in point]))
        steps.take("sum", ["3"])
        steps.take("sum", ["4"])
        steps.take("combine", [generator.choice(PLAIN).hex(), "0", generator.choice(PLAIN).hex(), "1"])
        for node, x in enumerate(point):
            for shift in (-2.0, -0.5, 0.0, 0.125):
                for claim in ([(x + shift).hex(), "inf"], ["-inf", (x - shift).hex()]):
                    with contextlib.suppress(Refusal):
                        steps.take("bound", [str(node), *claim])
            assert not steps.box.is_empty and to_end(x) in steps.box.ranges[node]
        narrowed += steps.box.ranges != ranges
    assert narrowed > 50
