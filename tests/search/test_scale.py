"""A change of units changes neither the point nor the status."""

import math

import numpy as np
import pytest

import gopt
from tests.support.text import model_from

CAMEL = "(4 - 2.1*x^2 + x^4/3)*x^2 + x*y + (4*y^2 - 4)*y^2 + x/10"
MODELS = [
    f"var x >= -1000, <= 1000; var y >= -1000, <= 1000; minimize f: UNIT*({CAMEL});",
    f"var x >= -9, <= 9; var y >= -9, <= 9; var t; minimize f: t; c: t >= UNIT*({CAMEL});",
    f"var x >= -3, <= 3; var y >= -3, <= 3; var t; maximize f: t; c: t + UNIT*({CAMEL}) = 0;",
    "var x; var y; minimize f: UNIT*sum{i in 1..9} log(1 + exp((-1)^i*(x*i + y)));",
    "var x >= 0, <= 20; var y integer >= 1, <= 5; minimize f: (UNIT*x)*sin(x*y) + UNIT*y;",
    "var x >= 0, <= 20; var y >= 0, <= 1; minimize f: sin(UNIT*x/100)*sin(x) + UNIT*y;",
]


@pytest.mark.parametrize("unit", ["1e-4", "1e-9", "1e-30"])
@pytest.mark.parametrize("text", MODELS)
def test_a_small_objective_has_the_same_point(text, unit):
    usual, small = (
        gopt.solve(model_from(text.replace("UNIT", each)), box_limit=20_000) for each in ("1", unit)
    )
    assert usual.status == small.status == "optimal"
    assert [small.x["x"], small.x["y"]] == pytest.approx([usual.x["x"], usual.x["y"]], abs=0.02)
    assert small.upper - small.lower <= 2e-5 * float(unit) * max(1, abs(usual.upper))
    assert small.upper == pytest.approx(usual.upper * float(unit), rel=0.01)


@pytest.mark.parametrize(("amplitude", "most"), [(3e-5, 1e-4), (3e-5, 1.0), (3e-12, 1e-11)])
def test_a_fit_of_small_data_finds_the_frequency(amplitude, most):
    t = np.linspace(0, 20, 30)
    y = amplitude * np.sin(2.3 * t + 0.4)
    found = gopt.minimize(
        lambda p: np.sum((p[0] * np.sin(p[1] * t + p[2]) - y) ** 2),
        [(0, most), (0, 4), (0, 3)],
        box_limit=50_000,
    )
    assert found.success and found.x[1] == pytest.approx(2.3, abs=1e-3)


def test_a_product_of_likelihoods_is_maximised():
    result = gopt.solve(model_from("var p >= 0, <= 1; maximize f: p^30*(1 - p)^70;"))
    assert result.status == "optimal" and result.x["p"] == pytest.approx(0.3, abs=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "var x >= -9, <= 9; minimize f: -exp(-1000*(x - 3)^2);",
        "var x >= -1e6, <= 2e6; minimize f: 1 - cos(x/1e6);",
        "var x >= 0, <= 1; var y >= 0, <= 1; minimize f: x - y; c: x - y >= 1e-9;",
    ],
)
def test_small_parts_of_an_ordinary_objective_do_no_harm(text):
    assert gopt.solve(model_from(text), box_limit=2000).status == "optimal"


def test_options_and_stored_files_are_in_the_users_units(tmp_path):
    model = model_from(MODELS[0].replace("UNIT", "1e-12"))
    least = gopt.solve(model, gap=1e-9).upper
    assert gopt.solve(model, abs_gap=1e-6).boxes < gopt.solve(model).boxes
    cut = gopt.solve(model, cutoff=1.01 * least)
    assert cut.status == "cutoff" and 1.01 * least <= cut.lower <= least
    assert gopt.solve(model, cutoff=0.99 * least).status == "optimal"

    first = gopt.solve(model, box_limit=9, checkpoint=tmp_path / "saved")
    assert repr(first.upper).encode() in (tmp_path / "saved").read_bytes()
    again = gopt.solve(model, resume=tmp_path / "saved", box_limit=0)
    assert (again.lower, again.upper) == (first.lower, first.upper)
    assert gopt.solve(model, resume=tmp_path / "saved").upper == pytest.approx(least, rel=1e-5, abs=0)

    certified = gopt.solve(model, proof=tmp_path / "proof")
    assert certified.status == "optimal" and certified.upper - certified.lower < 1e-17
    assert gopt.check(model, certified, proof=tmp_path / "proof")["complete"]


def test_bounds_that_underflow_are_rounded_outward():
    result = gopt.solve(model_from("var x >= 700, <= 740; minimize f: 1e-20*exp(-x);"), box_limit=100)
    assert result.lower <= 0 < result.upper < math.inf


@pytest.mark.parametrize(
    ("objective", "low", "high", "minimum"),
    [
        ("abs(x^2 - 2*y^2) + 1e-12", 1, 2, 1e-12),
        ("x^3 + y^3 - x^2*y - x*y^2 + 1e-9", 0, 2, 1e-9),
        ("exp(-x^2 - y^2) * (exp(x - y) - 1 - x + y)", -10, 10, 0.0),
        ("exp(-x^2 - y^2) * (x*y - sin(x*y)) * x*y", -10, 10, 0.0),
    ],
)
@pytest.mark.parametrize("unit", [1.0, 1e-9])
def test_a_difference_of_large_terms_is_not_a_small_objective(objective, low, high, minimum, unit):
    variables = "".join(f"var {name} >= {low}, <= {high}; " for name in "xy")
    result = gopt.solve(model_from(f"{variables} minimize f: {unit} * ({objective});"), box_limit=300_000)
    assert result.status == "optimal"
    assert result.lower <= minimum * unit * (1 + 1e-15) and minimum * unit * (1 - 1e-15) <= result.upper
    assert result.upper - result.lower <= 1e-5 * unit


def test_a_change_of_unit_overflows_nothing():
    steep = gopt.solve(model_from("var x >= 0, <= 709; maximize f: 1e-5 * x * exp(x);"), box_limit=1000)
    assert steep.lower <= 1e-5 * 709 * math.exp(709) * (1 + 1e-12) < 2 * steep.upper < math.inf
    small = model_from("var x >= 0, <= 9; minimize f: 1e-12 * x * sin(x);")
    assert gopt.solve(small, abs_gap=1e300).status == "optimal"
