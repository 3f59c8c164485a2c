"""Values and multipliers at the best point, against known ones and differences of the optimum."""

import json
import math
import random
from pathlib import Path

import numpy as np
import pyomo.environ as pyomo
import pytest
from pyomo.gdp import Disjunction

import gopt
from gopt.api.explanations.point import constraints_at

HS071 = Path(__file__).parents[2] / "problems" / "hs071.mod"
XY = "var x >= -9, <= 9; var y >= -9, <= 9;"


def details(text, **options):
    return gopt.solve(gopt.parse(text, "mod"), details=True, **options)


def multipliers(result):
    return [each["multiplier"] for each in result.constraints.values()]


def test_hs071_has_the_published_multipliers():
    result = gopt.solve(HS071, details=True)
    assert [each["value"] for each in result.constraints.values()] == pytest.approx([25, 40])
    assert multipliers(result) == pytest.approx([0.55229366, -0.16146856], rel=1e-5)
    assert (result.defined, result.to_dict()["conflict"]) == ({}, None)


@pytest.mark.parametrize(
    ("text", "value", "active", "multiplier"),
    [
        ("minimize f: x^2; s.t. c: x >= 2;", 2, True, 4),
        ("minimize f: x^2; s.t. c: 2 <= x;", 2, True, 4),
        ("minimize f: x^2; s.t. c: -x <= -2;", -2, True, -4),
        ("maximize f: -x^2; s.t. c: x >= 2;", 2, True, -4),
        ("maximize f: x * y; s.t. c: x + y = 4;", 4, True, 2),
        ("minimize f: x^2; s.t. c: x <= 2;", 0, False, 0),
        ("minimize f: x^2; s.t. c: 2 <= x <= 3;", 2, True, 4),
        ("maximize f: x^2; s.t. c: 2 <= x <= 3;", 3, True, 6),
        ("maximize f: x; s.t. c: x^2 <= sqrt(2);", 2**0.5, True, 0.5 / 2**0.25),
        ("maximize f: x; s.t. c: sqrt(2) <= x <= exp(1);", math.e, True, 1),
        ("minimize f: (x - 1)^2 + y^2; s.t. c: x <= y;", 0, True, -1),
        ("minimize f: 3 * x + y; s.t. c: x + y >= -5;", -5, True, 1),  # x is at its bound
        ("var n integer; minimize f: x^2 + n^2; s.t. c: x + n >= 2.6;", 2.6, True, 3.2),
        ("var n integer; minimize f: n; s.t. c: n >= 2;", 2, True, 0),
        ("maximize f: 2 * x + y; s.t. c: abs(x) + abs(y) <= 1;", 1, True, 2),
        ("minimize f: 5 * abs(x - y) + x + 2 * y; s.t. c: x >= 1;", 1, True, 3),
        ("minimize f: max(x, 2 * y); s.t. c: x + y >= 3;", 3, True, 2 / 3),
        ("minimize f: sqrt(y) + x^2; s.t. c: x + y >= 0.2;", 0.2, True, 0.4),
        ("minimize f: 1e9 * x; s.t. c: 1e-9 * x >= 1e-9;", 1e-9, True, 1e18),
        ("minimize f: (x - 1)^2; s.t. c: 1e-9 * x <= 2e-9;", 1e-9, False, 0),
        ("s.t. c: x^2 = 4;", 4, True, 0),
    ],
)
def test_one_constraint(text, value, active, multiplier):
    assert details(XY + text, gap=1e-9, box_limit=500).constraints["c"] == {
        "value": pytest.approx(value, rel=1e-4, abs=0 if value else 1e-4),
        "active": active,
        "multiplier": pytest.approx(multiplier, rel=1e-3),
    }


def test_a_degenerate_corner_gets_one_valid_choice():
    result = details(XY + "minimize f: 2*x + y; s.t. a: x >= 1; b: y >= 1; c: x + y >= 2; d: 2*x >= 2;")
    a, b, c, d = multipliers(result)
    assert all(each["active"] for each in result.constraints.values()) and min(a, b, c, d) >= 0
    assert (a + c + 2 * d, b + c) == pytest.approx((2, 1))


def test_no_multiplier_is_made_up():
    assert multipliers(details("var x >= 0, <= 1; minimize f: sqrt(x); s.t. c: 2 * x >= 0;")) != [0]
    model = gopt.parse(XY + "minimize f: x + 5 * y; s.t. c: x + y = 1; d: x <= 8;", "mod")

    far_from_stationary = constraints_at(model, np.array([0.5, 0.5]), None)
    assert [each["multiplier"] for each in far_from_stationary.values()] == [None, 0]


@pytest.mark.parametrize("seed", range(12))
def test_multipliers_are_slopes_of_the_optimum(seed):
    generator = random.Random(seed)

    def terms(pattern):
        return " + ".join(pattern.format(generator.randint(-30, 30) / 10, name) for name in "xyz")

    sense = generator.choice(["minimize f: ", "maximize f: -"])
    head = f"var x >= -2, <= 2; var y >= -2, <= 2; var z >= 0, <= 2; {sense}({terms('({} - {})^2')} + x*y*z);"
    rows = [
        f"a: {terms('{} * {}')} = 0.3",
        "b: x^2 + y^2 + exp(z) <= 4",
        f"c: {terms('{} * sin({})')} >= -0.5",
    ]

    def solve(shifts):
        text = head + "".join(f"s.t. {row} + {shift:f};" for row, shift in zip(rows, shifts, strict=True))
        return details(text, gap=1e-9)

    for index, multiplier in enumerate(multipliers(solve([0, 0, 0]))):
        below, above = (solve([step if each == index else 0 for each in range(3)]) for step in (-1e-3, 1e-3))
        assert multiplier == pytest.approx((above.upper - below.upper) / 2e-3, rel=2e-3, abs=1e-4)


def test_a_thousand_variables():
    result = details(
        "var x{1..1000} >= 0, <= 9; minimize f: sum{i in 1..1000} x[i]^2;"
        "s.t. pair{i in 1..500}: x[2*i - 1] + x[2*i] >= i / 100;"
    )
    assert multipliers(result) == pytest.approx([index / 100 for index in range(1, 501)], abs=1e-3)


def test_defined_variables_and_names_that_print_alike():
    result = details(
        "set S := {1, '1'}; var x >= sqrt(2), <= 5; var twice = 2 * x; var unused{i in 1..2} = log(x) + i;"
        "minimize f: twice; s.t. c{i in S}: twice >= 4;"
    )
    assert len(result.constraints) == 2 and sum(multipliers(result)) == pytest.approx(1)
    expected = {"twice": 4, "unused[1]": math.log(2) + 1, "unused[2]": math.log(2) + 2}
    assert result.defined == pytest.approx(expected)


def test_relax_moves_the_sides():
    result = details(XY + "minimize f: x^2; s.t. c: x >= 2;", relax=0.5)
    assert result.constraints["c"] == pytest.approx({"value": 1.5, "active": True, "multiplier": 3})


def test_details_are_absent_unless_asked_for_and_do_not_harm_a_saved_result(tmp_path):
    assert not {"constraints", "defined", "conflict"} & gopt.solve(HS071).to_dict().keys()
    path = tmp_path / "result.json"
    path.write_text(json.dumps(gopt.solve(HS071, details=True).to_dict(), allow_nan=False))
    assert gopt.check(HS071, path)["passed"] and gopt.solve(HS071, start=path, box_limit=1).x


def test_a_pyomo_model_gets_duals_and_its_named_expressions_are_reported():
    model = pyomo.ConcreteModel()
    model.x, model.idle = pyomo.Var(bounds=(-9, 9)), pyomo.Var()
    model.square = pyomo.Expression(expr=model.x**2)
    model.report = pyomo.Expression(expr=model.square + 1)
    model.undefined = pyomo.Expression(expr=pyomo.log(-model.x))
    model.unknown = pyomo.Expression(expr=model.idle + 1)
    model.c, model.off = pyomo.Constraint(expr=model.x >= 2), pyomo.Constraint(expr=model.x >= 3)
    model.off.deactivate()
    model.f = pyomo.Objective(expr=-model.square, sense=pyomo.maximize)
    model.dual = pyomo.Suffix(direction=pyomo.Suffix.IMPORT)
    model.dual[model.off] = 7
    result = gopt.solve(model, details=True)
    assert result.defined == {"square": pytest.approx(4), "report": pytest.approx(5), "undefined": None}
    assert model.c not in model.dual
    gopt.solve(model, load=True)
    assert [(row.name, dual) for row, dual in model.dual.items()] == [("c", pytest.approx(-4))]


def test_only_the_chosen_disjunct_is_explained():
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var(bounds=(-9, 9))
    model.side = Disjunction(expr=[[pyomo.inequality(-5, model.x, -2)], [model.x >= 3]])
    model.f = pyomo.Objective(expr=model.x**2)
    found = gopt.solve(model, details=True).constraints
    in_disjuncts = [each for name, each in found.items() if name != "side"]
    assert in_disjuncts == [pytest.approx({"value": -2, "active": True, "multiplier": -4})]
