"""Second forms hold at every feasible point, by the oracle, and close gaps at poles and overflows."""

import math
import random
from fractions import Fraction

import pytest

import gopt
from gopt.presolve.budget import Budget
from gopt.presolve.reduction import presolved
from gopt.presolve.singularities import without_singularities
from tests.support import seeds
from tests.support.models import describe
from tests.support.oracle import Undecided, Undefined, evaluate, values_at
from tests.support.text import model_from

LEAVES = (
    ["x", "x", "x^2", "x^3", "sqrt(x)", "(1 + x)", "abs(x)", "log(x)", "exp(-x)", "2"],
    ["exp(x)", "exp(-x)", "exp(2*x - 1)", "exp(y)", "exp(x*log(3))", "exp(x + y)", "x", "1", "3"],
    ["1/(1 + x)", "(1 + x)^(-2)", "(1 + x)^(-4)", "(1 + x)^(-0.5)", "(1 + x)", "1/y^3", "1/y^6", "y"],
    ["x/(x^2 + 2*y^2)", "y/(x^2 + 2*y^2)^1.5", "x/abs(x)^3", "(y - 1)/((y - 1)^2)^1.5", "x/(x^2 + y^2 + 1)"],
)


def random_expression(generator, leaves, depth):
    if depth == 0:
        return generator.choice(leaves)
    a, b = (random_expression(generator, leaves, generator.randrange(depth)) for _ in range(2))
    power = generator.choice(["2", "3", "-1", "0.5", "-1.5"])
    sums = [f"({a} + {b})", f"({a} - 3*{b})", f"({a} - {b} + 1)"]
    return generator.choice([*sums, f"({a}*{b})", f"({a}/(2 + {b}))", f"({a})^({power})", f"log(1 + {a})"])


def test_second_forms_are_defined_and_equal():
    checked = 0
    for seed in seeds(500):
        generator = random.Random(seed)
        kinds = ["", "", ">= 0", ">= -1, <= 1000", "<= 0"]
        text = "".join(f"var {name} {generator.choice(kinds)};" for name in "xy")
        try:
            model = model_from(f"{text} minimize f: {random_expression(generator, LEAVES[seed % 4], 4)};")
        except gopt.InputError:  # a constant that is undefined
            continue
        before = presolved(model)
        after = without_singularities(before, Budget()).reduced
        for _ in range(0 if after is before.reduced else 8):
            point = [Fraction(generator.randint(-8, 8), generator.choice([1, 4])) for _ in after.variables]
            try:
                known = evaluate(before.reduced, point)
            except (Undefined, Undecided):
                continue
            if known.violation < 1e-30:
                checked += count_identities(before.reduced, after, point, known.objective)
    assert checked > 500


def count_identities(before, after, point, objective):
    ties = [row.body for row in after.constraints[len(before.constraints) :]]
    try:
        values = values_at(after.graph, [after.objective, *ties], point)
    except Undecided:
        return 0
    slack = Fraction(1, 10**25) * max(1, *(abs(value.number) for value in values.values()))
    errors = [values[after.objective].number - objective.number, *(values[tie].number for tie in ties)]
    assert max(map(abs, errors)) <= slack, f"{point}\n{describe(after)}"
    return len(errors)


FIELD = "{0}/(x^2 + y^2) + 2*{1}/((x - 1)^2 + y^2)"


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("var x >= 0, <= 1000; maximize f: exp(x)/(1 + exp(x));", 1),
        ("var x >= -900, <= 900; minimize f: (exp(x) - exp(-x))/(exp(x) + exp(-x));", -1),
        ("var x; minimize f: log(exp(x) + exp(-x)) + sin(x)^2;", math.log(2)),
        ("var x >= 0; maximize f: x/(1 + x + x^2/4);", 0.5),
        ("var x >= 0; maximize f: x^2*exp(-x);", 4 / math.e**2),
        ("var x >= 1; maximize f: log(x)/x;", 1 / math.e),
        ("var r >= 0, <= 5; minimize f: 2/r^9 - 3/r^6;", -1),
        (
            "var r >= -2, <= 2; minimize f: r; s.t. c: sum {t in 1..61} 3/(1 + r)^t + 100/(1 + r)^61 = 100;",
            0.03,
        ),
        ("var x; var y; minimize f: 1/(x^2 + y^2)^6 - 1/(x^2 + y^2)^3;", -0.25),
        (
            "var x >= -3, <= 3; var y >= -3, <= 3; minimize f: x^2 + y^2;"
            f"s.t. a: {FIELD.format('x', '(x - 1)')} = 0; s.t. b: {FIELD.format('y', 'y')} = 0;",
            1 / 9,
        ),
    ],
)
def test_the_gap_closes(text, optimum):
    result = gopt.solve(model_from(text), box_limit=500)
    assert result.status == "optimal" and result.lower - 1e-12 <= optimum <= result.upper + 1e-12


def test_the_gap_stays_open_without_it():
    model = model_from("var x >= 0, <= 1000; maximize f: exp(x)/(1 + exp(x));")
    assert (
        gopt.solve(model, box_limit=500, without={"singularities", "quotients", "ratios"}).status
        == "box_limit"
    )


def test_moderate_ranges_get_no_second_form():
    problem = presolved(model_from("var x >= 0, <= 5; maximize f: exp(x)/(1 + exp(x));"))
    assert without_singularities(problem, Budget()) is problem
