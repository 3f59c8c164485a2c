"""A presolved model has the same feasible points and the same objective, by the oracle."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

import gopt
from gopt.presolve.budget import Budget
from gopt.presolve.flat_directions import without_flat_directions
from gopt.presolve.reduction import presolved
from tests.support import seeds
from tests.support.models import describe, random_model
from tests.support.oracle import Undecided, Undefined, evaluate, values_at
from tests.support.text import model_from

SLACK = Fraction(1, 10**30)  # the oracle rounds irrational values


def feasible_objective(model, point):
    try:
        found = evaluate(model, point)
    except Undefined:
        return None
    return found.objective.number if found.violation <= SLACK else None


def assert_equivalent(model, points):
    problem = presolved(model)
    reduced, outputs = problem.reduced, problem.definitions
    demanded = replace(reduced, constraints=tuple(row for row in reduced.constraints if not row.implied))
    sign = -1 if model.maximize else 1
    # Fixing a flat direction moves points by design, and has tests of its own.
    pinned = without_flat_directions(model, Budget())
    for point in points:
        context = f"{point}\n{describe(model)}\n{describe(reduced)}"
        kept = [point[index] for index in problem.kept]
        try:
            before, after = feasible_objective(pinned, point), feasible_objective(demanded, kept)
            if before is not None:  # nothing is lost
                assert after is not None and after <= sign * before + SLACK * (1 + abs(before)), context
            if after is not None:  # nothing is gained, and the implied rows are implied
                values = values_at(reduced.graph, outputs, kept)
                restored = feasible_objective(model, [values[output].number for output in outputs])
                assert restored is not None and abs(sign * restored - after) <= SLACK * (1 + abs(after)), (
                    context
                )
                assert feasible_objective(reduced, kept) is not None, context
        except Undecided:
            continue


def points_around(generator, centre, count=25):
    """With many zeros and small whole numbers, where domains end."""
    for _ in range(count):
        others = [0, generator.randint(-3, 3), Fraction(generator.randint(-40, 40), 10)]
        yield [Fraction(generator.choice([x, x, *others])) for x in centre]


def test_random_models():
    for seed in seeds(400):
        planted = random_model(seed)
        assert_equivalent(planted.model, [planted.point, *points_around(random.Random(seed), planted.point)])


def random_algebra(generator, depth):
    """Products, quotients, powers and logarithms of few variables, so that terms often meet and cancel."""
    if depth == 0:
        return generator.choice(["x", "x", "y", "z", "2", "(x + y)", "(2*x + 2*y)", "(1 - z)"])
    a, b = (random_algebra(generator, generator.randrange(depth)) for _ in range(2))
    power = generator.choice(["2", "3", "-1", "-2", "0.5", "-0.5", "1.5", "0"])
    forms = [f"({a} + {b})", f"({a} - {b})", f"({a}*{b})", f"({a}*{b})", f"({a}/{b})", f"({a})^({power})"]
    return generator.choice([*forms, f"log({a})", f"({a}*log({b}))", f"abs({a})", f"(0*{a})", f"({a})^{b}"])


def test_random_algebra():
    for seed in seeds(600):
        generator = random.Random(seed)
        kinds = ["", ">= 0", ">= 0.5", ">= 0.1, <= 3", "binary", ">= 2, <= 2", "<= 0"]
        lines = [f"var {name} {generator.choice(kinds)};" for name in "xyz"]
        lines.append(f"{generator.choice(['minimize', 'maximize'])} f: {random_algebra(generator, 4)};")
        for name in "ab"[: generator.randint(0, 2)]:
            relation = generator.choice(["<= 3", ">= 0", ">= -1", "= 2", "= 0"])
            lines.append(f"subject to {name}: {random_algebra(generator, 3)} {relation};")
        try:
            model = model_from("\n".join(lines))
        except gopt.InputError:  # such as a constant that is undefined
            continue
        assert_equivalent(model, points_around(generator, [1, 1, 2]))


def self_power(generator):
    scale, weight = generator.choices([0.5, 1, 3], k=2)
    base, exponent = generator.choices([0.5, 1, 2], k=2)
    return f"var x >= 0; var y; var z; minimize f: ({scale}*x^{base})^({weight}*x^{exponent}*y) + z^2;"


def equality_under_products(generator):
    a, b, side = generator.choices([-1, 1, 2], k=3)
    return f"var x; var y; var z; minimize f: x*y + y*z - x*z; s.t. c: x + ({a})*y + ({b})*z = {side};"


def objective_variable(generator):
    bounds, sense = generator.choice(["", ">= 1", "<= 1"]), generator.choice(["minimize", "maximize"])
    body = f"x^2 - y + ({generator.choice(['2', '-1', 'x', '1 + x^2'])})*z"
    row = generator.choice([f"{body} <= 1", f"{body} >= 1", f"{body} = 1", f"-1 <= {body} <= 2"])
    return f"var x; var y; var z {bounds}; {sense} f: z; s.t. c: {row};"


@pytest.mark.parametrize("shape", [self_power, equality_under_products, objective_variable])
def test_shapes_that_random_algebra_seldom_has(shape):
    values = [Fraction(value) for value in (-1, 0, 0.125, 1, 2)]
    for seed in seeds(30):
        generator = random.Random(seed)
        points = [generator.choices(values, k=3) for _ in range(30)]
        assert_equivalent(model_from(shape(generator)), points)


@pytest.mark.parametrize(
    "text",
    [
        "var x; var y; var z; minimize f: 4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4 + z^2 - z*x;",
        "var x; var y; var z; s.t. c: x^3 - y*x^2 + z*x <= 2; s.t. d: x^2 - x*y + y^2 - y <= 9;",
        "var x; var y; var z; minimize f: x*y + y*z + x*z; subject to c: x + y + z = 2;",
        "var x >= 1; var y >= 1; var z; minimize f: z; subject to c: z/x/y + 2/y - 3/(x*y) <= 1;",
        "var x >= 0.5; var y; var z >= 0; minimize f: z*y; subject to c: z*(x + 1) - y = 0;",
        "var x; var y; var z <= 3; minimize f: z; subject to c: x^2 - y <= 2*z;",
        "var x; var y; var z >= 1; minimize f: z; subject to c: x^2 - y <= 2*z;",
        "var x >= 0; var y; var z >= 0; minimize f: x^x + (2*z)^(z^2*y) + (x + z)^(3*x + 3*z);",
        "var x >= 1; var y >= 1; var z; maximize f: log(x/y) + (1 - x)*z; s.t. c: x/y + z >= 2;",
        "var x; var y; var z; minimize f: x; s.t. a: x + y = 1; s.t. b: y + z = 1; s.t. c: x - z = 0;",
    ],
)
def test_each_kind_of_rewrite(text):
    grid = [Fraction(value) for value in (-2, -1, 0, 0.5, 1, 2, 3)]
    assert_equivalent(model_from(text), [(x, y, z) for x in grid for y in grid for z in grid])


def test_a_polynomial_in_free_variables_is_solved():
    result = gopt.solve(
        model_from("var x; var y; minimize f: 2*x^2 - 1.05*x^4 + x^6/6 + x*y + y^2;"), box_limit=2000
    )
    assert result.status == "optimal" and result.lower <= 0 <= result.upper
