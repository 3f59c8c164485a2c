"""A ratio is above a level exactly where its excess is positive, by the oracle."""

import random
from fractions import Fraction

import gopt
from gopt.presolve.reduction import presolved
from gopt.search.global_bounds.ratios import as_ratio
from tests.support import seeds
from tests.support.oracle import evaluate, feasible_among
from tests.support.text import model_from

DIVISORS = ["(x + y + 5)", "(x + y)", "(y - 3)", "sqrt(x^2 + y^2)", "(x - y)^2", "(x - y)^3", "(x + 2)^1.5"]


def test_the_excess_has_the_sign_of_the_ratio_over_the_level():
    found = 0
    for seed in seeds(100):
        generator = random.Random(seed)
        weight, offset = generator.choice([-2, 1, 3]), generator.choice([0, 1, -4])
        objective = f"{weight}*(x*y + 1)/{generator.choice(DIVISORS)} + ({offset})"
        model = presolved(
            model_from(f"var x >= -2, <= 2; var y >= -2, <= 2; minimize f: {objective};")
        ).reduced
        if ratio := as_ratio(model):
            found += 1
            points = [[Fraction(generator.randint(-20, 20), 10) for _ in "xy"] for _ in range(10)]
            for each in feasible_among(model, points):
                for step in (-0.01, 0.01):
                    excess = evaluate(ratio.excess(float(each.objective.number) + step), each.point)
                    assert excess.objective.number * step < 0, objective
    assert found >= 30


def test_a_return_over_a_risk():
    model = model_from("""var w {1..8} >= 0; s.t. budget: sum {i in 1..8} w[i] = 1;
        maximize f: (sum {i in 1..8} (8 + i)*w[i])
            / sqrt(sum {i in 1..8, j in 1..8} w[i]*w[j]*i*j/(1 + abs(i - j)));""")
    result = gopt.solve(model, box_limit=300)
    assert result.status == "optimal"
    slower = gopt.solve(model, box_limit=300, without={"ratios"})
    assert slower.status == "box_limit"
    assert slower.lower <= result.upper
