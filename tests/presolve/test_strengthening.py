"""Squares and implied rows change no value and cut off no point, by the oracle. And each closes a gap."""

import random
from fractions import Fraction

import pytest

import gopt
from gopt.presolve.budget import Budget
from gopt.presolve.reduction import presolved
from gopt.presolve.strengthening import with_far_forms, with_perfect_squares
from tests.support import seeds
from tests.support.models import describe
from tests.support.oracle import Undecided, Undefined, evaluate
from tests.support.text import model_from

SLACK = Fraction(1, 10**20)  # the oracle rounds irrational values


def number(generator):
    return f"({generator.choice([-3, -2, -1, -0.5, 0.5, 1, 2, 3])})"


def quadratic(generator):
    """Multiplied out. It is semidefinite, or misses that by very little."""
    factors = generator.sample(["x", "y", "z", "sin(x)", "log(y)", "(z - 1)"], 3)
    bases = [[generator.randint(-2, 2) for _ in factors] for _ in range(generator.randint(1, 3))]
    terms = [
        f"({sum(base[i] * base[j] for base in bases)})*{factors[i]}*{factors[j]}"
        for i in range(3)
        for j in range(3)
    ]
    terms.append(f"{generator.choice([0, 0, 1e-9, -1e-9])}*{factors[0]}*{factors[1]}")
    return f"{number(generator)}*({' + '.join(terms)}) + {number(generator)}*x + {number(generator)}*y"


def waves(generator):
    first, second = generator.choices(["sin", "cos"], k=2)
    return f"{first}({generator.choice([1, 2, -2])}*x + 1)*{second}({generator.choice([1, -1])}*y)"


def exponentials(generator):
    exponents = (f"log({t})*(x + {number(generator)}*y) + {number(generator)}" for t in (2, 3, 5, 7))
    return " + ".join(f"(z*exp({exponent}) - 1)^2" for exponent in exponents)


def single_form(generator):
    first, second = (f"({scale}*x - {2 * scale}*y + {number(generator)})" for scale in (1, 3))
    return f"z*({first}^2*({second}^2 + {number(generator)}) + {number(generator)}*sin({first})) + x^4"


def value_at(model, point):
    try:
        found = evaluate(model, point)
    except Undefined:
        return None
    return found.objective.number if found.violation <= SLACK else None


@pytest.mark.parametrize("expression", [quadratic, waves, exponentials, single_form])
def test_no_value_changes(expression):
    changed = 0
    for seed in seeds(40):
        generator = random.Random(seed)
        row = "s.t. c: 2*x - y <= 1;" if expression is waves else ""
        before = presolved(model_from(f"var x; var y; var z; minimize f: {expression(generator)}; {row}"))
        after = with_far_forms(with_perfect_squares(before, Budget()), Budget())
        changed += after is not before
        for _ in range(20):
            point = [Fraction(generator.randint(-30, 30), 10) for _ in before.kept]
            try:
                old, new = (value_at(each.reduced, point) for each in (before, after))
            except Undecided:
                continue
            assert old == new or abs(old - new) <= SLACK, f"{point}\n{describe(after.reduced)}"
    assert changed >= 10


def test_combined_rows_hold_at_a_feasible_point():
    combined = 0
    for seed in seeds(150):
        generator = random.Random(seed)
        point, rows = [generator.randint(-3, 3) for _ in "xyz"], []
        for name in "abc":
            weights = [generator.choice([-2, -1, 1, 3]) for _ in range(3)]
            power, slack = generator.randint(2, 4), generator.choice([0, 0, 1])
            value = weights[0] * point[0] ** power + weights[1] * point[1] + weights[2] * point[2] ** 2
            side = generator.choice([f"= {value}", f"<= {value + slack}", f">= {value - slack}"])
            rows.append(
                f"s.t. {name}: ({weights[0]})*x^{power} + ({weights[1]})*y + ({weights[2]})*z^2 {side};"
            )
        problem = presolved(model_from("var x; var y; var z; minimize f: x;" + "".join(rows)))
        assert evaluate(problem.reduced, [point[index] for index in problem.kept]).violation == 0, rows
        combined += any(row.implied and row.lower == row.upper for row in problem.reduced.constraints)
    assert combined >= 10


POWER_LAW = " + ".join(f"(z*{t}^(x + log({t})*y) - {t * t + t % 2})^2" for t in range(2, 9))


@pytest.mark.parametrize(
    ("rewrite", "text"),
    [
        ("elimination", "maximize f: x; s.t. a: y = x^3 + z^2; s.t. b: y <= 2*x^2;"),
        ("squares", "minimize f: 5*(x - 1)^2 + 9*(x - 1)*(y^3 - 1) + 5*(y^3 - 1)^2 + sin(x);"),
        ("far forms", "minimize f: sin(x)*cos(2*y); s.t. a: x = 2*y;"),
        ("far forms", "minimize f: (2 + (x + y)^2)*(9 + (x - y)^2*((x - y - 2)^2 - 1));"),
        ("far forms", f"minimize f: {POWER_LAW};"),
    ],
)
def test_a_gap_closes_only_with_its_rewrite(rewrite, text):
    model = model_from("var x; var y; var z;" + text)
    assert gopt.solve(model, box_limit=3000).status == "optimal"
    assert gopt.solve(model, box_limit=3000, without={rewrite, "normal form"}).status != "optimal"
