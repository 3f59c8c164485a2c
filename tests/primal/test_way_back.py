"""The reported point, its value and its violation, judged by the oracle on the model as written."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import gopt
from gopt.model.problem import unreduced
from gopt.primal.judgement import judged, judged_as_proved
from gopt.primal.way_back import Witness
from tests.support import seeds
from tests.support.oracle import evaluate
from tests.support.text import model_from

DEFINITIONS = [
    "ceil({a}/{k})",
    "floor({a}/{k})",
    "floor({a}*0.{k})",
    "{a} mod {k}",
    "if {a}/{k} >= 1 then 100 else {b}",
    "if {a}*0.1 = 0.{k} then {b} else 5",
    "round({a}/{k} + {b}/2)",
    "{a}/{k} - {b}*{a}",
    "1e{k}*({a}/3 - {b}/7)",
    "abs({a} - {k})/10",
]


def chain_of_definitions(generator):
    """Integers, perhaps a fixed decimal, and variables that rows define from earlier ones."""
    lines = [
        f"var {name} integer >= {generator.randint(0, 5)}, <= {generator.randint(6, 12)};" for name in "nm"
    ]
    lines.append(generator.choice(["var t >= 0.3, <= 0.3;", "var t >= 2, <= 2;"]))
    names = ["n", "m", "n", "m", "(10*t)"]
    for index in range(generator.randint(1, 3)):
        a, b = generator.choices(names, k=2)
        value = generator.choice(DEFINITIONS).format(a=a, b=b, k=generator.choice([3, 6, 7, 9]))
        if generator.random() < 0.25:
            lines.append(f"var y{index} = {value};")
        else:
            lines.append(f"var y{index}; subject to d{index}: y{index} = ({value});")
        names.append(f"y{index}")
    objective = generator.choice(["(n - {k})^2 + (m - 6)^2", "n + m + {a}", "-n - m", "{a} + (n - {k})^2"])
    objective = objective.format(a=names[-1], k=generator.choice([3, 6, 7, 9]))
    return "\n".join([*lines, f"minimize f: {objective};"])


def exact_point(model, x):
    """The one feasible point with x's integers: each row gives the variable that it defines."""
    point = [
        Fraction(x[each.name]) if each.integer else max(each.lower, Fraction(0)) for each in model.variables
    ]
    for row in model.constraints:
        index = [each.name for each in model.variables].index(row.name.replace("d", "y"))
        point[index] += row.lower - evaluate(model, point).values[row.body].number
    return point


@pytest.mark.parametrize("seed", seeds(150))
def test_definitions_with_jumps(seed):
    text = chain_of_definitions(random.Random(seed))
    model = model_from(text)
    result = gopt.solve(model, box_limit=2000)
    assert result.x is not None, text
    x = [result.x[variable.name] for variable in model.variables]
    at_x = evaluate(model, x)
    assert at_x.violation <= result.max_violation, text
    if result.feasibility == "proved":
        nearby = evaluate(model, exact_point(model, result.x))
        assert nearby.is_feasible and nearby.objective.number <= result.upper, text
        assert x == pytest.approx(list(map(float, nearby.point)), rel=1e-6, abs=1e-6), text
    else:
        assert at_x.violation <= 1e-8 and at_x.objective.number <= result.upper, text
        assert result.upper == pytest.approx(float(at_x.objective.number), rel=1e-9, abs=1e-9), text


def test_a_point_on_the_edge_of_a_domain_stays_inside():
    result = gopt.solve(model_from("var x >= 0, <= 1; minimize f: log(x);"), box_limit=5000)
    assert result.x["x"] > 0 and math.log(result.x["x"]) <= result.upper


def test_the_model_as_written_can_refute_a_proof():
    problem = unreduced(model_from("var x >= 0, <= 9; minimize f: x; s.t. c: x^2 >= 4;"))

    def verdict(x, value):
        return judged_as_proved(problem, Witness(np.array([x]), np.array([[x, x]]), value), slack=0.0)

    assert verdict(3.0, 3.0).proved and verdict(1.0, 1.0) is None and verdict(3.0, 2.0) is None


@pytest.mark.parametrize("strategy", ["auto", "ibba"])
@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("var x >= -2, <= 4; minimize f: x; s.t. a: (x - 3)*(x^2 - 2*x + 1 + 1e-11) >= 0;", 3),
        ("var x >= 0, <= 9; minimize f: x; s.t. a: 1e-10*x >= 5e-10;", 5),
        ("var n integer >= 0, <= 9; minimize f: n; s.t. a: exp(-20 - n) <= 1e-11;", 6),
        (
            "var x >= -3, <= 9; var y >= -1, <= 1; minimize f: x; s.t. a: y >= 1e-9 + x^2*(5 - x);"
            "s.t. b: y <= -y^2;",
            5,
        ),
    ],
)
def test_a_tolerance_point_with_nothing_feasible_near_it_settles_nothing(text, optimum, strategy):
    result = gopt.solve(model_from(text), strategy=strategy, box_limit=50_000)
    assert result.status == "optimal" and result.upper == pytest.approx(optimum, rel=1e-5)


def test_variables_are_not_known_by_their_names():
    model = model_from(
        "var a integer >= 0, <= 1; var b integer >= 0, <= 3; minimize f: a; c: floor(b/3) >= 1;"
    )
    alike = replace(model, variables=tuple(replace(each, name="a") for each in model.variables))
    assert gopt.solve(alike).status == "optimal"


def test_no_tolerance_covers_a_fraction_in_an_integer():
    problem = unreduced(model_from("var n integer >= 0, <= 3; var y; minimize f: n + y^2;"))
    assert judged(problem, np.array([1.0, 0.5])).violation == 0
    assert judged(problem, np.array([1.5, 0.5])).violation == math.inf


@pytest.mark.parametrize(("bound", "x"), [(">= 1/2^34", -1e-30), ("<= -1/2^34", 1e-30)])
def test_a_violation_is_rounded_up(bound, x):
    problem = unreduced(model_from(f"var x {bound}; minimize f: x;"))
    assert judged(problem, np.array([x])).violation >= Fraction(1, 2**34) + Fraction(1e-30)
