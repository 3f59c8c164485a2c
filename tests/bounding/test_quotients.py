"""Near a common zero, a quotient's range holds its true values."""

import random
from fractions import Fraction

import pytest

import gopt
from gopt.bounding.contractors.quotients import Quotients
from gopt.model.batch import DISCARDED, new_batch
from gopt.model.problem import unreduced
from gopt.presolve.removable import common_zeros
from tests.support import seeds
from tests.support.oracle import Undecided, Undefined, evaluate
from tests.support.text import model_from

VANISHING = ["x", "sin(x)", "(exp(x*y) - 1)", "(1 - (1 + x)^(-5))", "log(1 + x)", "abs(x)", "x^3", "tan(x)"]
VANISHING += ["(x/(x - 0.5))", "(sqrt(1 + x) - cos(x))", "floor(x)"]
NEARLY = ["(sin(x) + 1e-30)", "(exp(x) - y)", "(x - 1)", "cos(x)"]


def test_no_value_is_lost():
    narrowed = 0
    for seed in seeds(500):
        generator = random.Random(seed)
        above, below = generator.choices(VANISHING + NEARLY, k=2)
        problem = unreduced(model_from(f"var x; var y; minimize f: {above}/{below};"))
        point = [generator.uniform(-2, 2) * generator.choice([1, 1e-2, 1e-40]), generator.uniform(-2, 2)]
        try:
            value = evaluate(problem.model, point).objective.number
        except (Undefined, Undecided):
            continue
        batch = new_batch(problem.tape, 1)
        for variable, x in enumerate(point):
            below_x, above_x = (abs(x) * generator.choice([0, 0.1, 2]) for _ in range(2))
            batch.ranges[0, variable] = x - below_x, x + above_x
        Quotients(problem.tape, common_zeros(problem, problem.tape.outer))(batch)
        lower, upper = batch.ranges[0, problem.tape.objective].tolist()
        slack = (1 + abs(value)) / Fraction(10**15)
        assert batch.boxes["bound"][0] != DISCARDED, (above, below, point)
        assert lower <= value + slack and value - slack <= upper, (above, below, point)
        narrowed += upper - lower < 100
    assert narrowed > 50


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("var x >= -10, <= 10; maximize f: sin(x)/x;", 1),
        ("var x >= -1, <= 9; minimize f: (x^2 - 4)/(x - 2);", 1),
        ("var r >= -0.5, <= 1; minimize f: r; s.t. c: (1 - (1 + r)^(-30))/r = 15;", 0.052166407),
    ],
)
def test_the_gap_closes(text, optimum):
    result = gopt.solve(model_from(text), box_limit=2000)
    assert result.status == "optimal" and result.lower - 1e-8 <= optimum <= result.upper + 1e-8


def test_a_part_that_is_undefined_at_the_zero_does_not_vanish_there():
    """At x = 0 both angles read atan(1/0), and seem to cancel. For any x > 0 the numerator is 1."""
    model = model_from("""
        var x >= -1, <= 1;
        minimize f: -exp(-1e6*(x - 0.11)^2);
        s.t. c: min(atan(1/x) - atan(1/min(-x, -2*x)), 1)/x >= 3;
    """)
    result = gopt.solve(model, box_limit=2000)
    assert result.lower <= -1 <= result.upper < -0.99
