"""Numbers beyond doubles, and rationals that would grow without end."""

import math
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest

import gopt
from tests.support.text import model_from


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("var x >= -1e400; minimize f: (x - 1)^2 + 3;", 3),
        ("var x <= 1e400; var y; minimize f: x^2 + y^2; s.t. c: x + y = 1;", 0.5),
        ("var x >= 1, <= 2; var y >= 1, <= 2; minimize f: x + y; s.t. c: x/y <= 1e400;", 2),
    ],
)
def test_a_bound_beyond_doubles(text, optimum):
    result = gopt.solve(model_from(text), box_limit=1000)
    assert result.status == "optimal" and result.lower <= optimum <= result.upper


def test_a_recurrence_is_not_folded_to_its_end():
    """In rationals, the last term has 2^40 digits."""
    steps = "".join(f"var v{k + 1} = 3.2*v{k}*(1 - v{k});" for k in range(40))
    result = gopt.solve(model_from(f"var v0 >= 0.1, <= 0.1; {steps} minimize f: v40;"))
    with mpmath.workdps(60):
        value = mpmath.mpf(1) / 10
        for _ in range(40):
            value = 32 * value * (1 - value) / 10
        assert result.feasibility == "proved" and result.lower <= value <= result.upper


def test_a_coefficient_is_not_squared_without_end():
    steps = "".join(f"var v{k + 1} = v{k}*(1.1*v{k});" for k in range(40))
    result = gopt.solve(
        model_from(f"var v0 >= 0, <= 0.5; {steps} minimize f: v40 + v0 + 0.1;"), box_limit=100
    )
    assert result.lower <= Fraction(1, 10) <= result.upper


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", ["exp(x) - cosh(x)", "exp(x)"])
def test_a_point_is_always_finite(value):
    model = model_from(f"var x >= 800, <= 900; var y; minimize f: x; s.t. c: y = {value};")
    result = gopt.solve(model, box_limit=20)
    assert result.lower <= 800 and all(map(math.isfinite, (result.x or {}).values()))


def test_a_gap_of_zero_is_given_up_where_rounding_holds_the_bound_down():
    result = gopt.solve(Path(__file__).parents[2] / "problems/hs071.mod", gap=0, box_limit=100_000)
    assert result.status == "precision_limit" and result.gap < 1e-12


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "feasible_value"),
    [
        (  # HiGHS drops every entry of the proof's LP, and has no basis to give
            "var x >= 1e-20, <= 3e-20; var y >= 1e-100, <= 3e-100;"
            "minimize f: -3e100*y + max(1e-20*x, 3e100*y); c: max(3e-145*x, -y) = 8e-165;",
            0,
        ),
        (  # the row's slopes would overflow inside Ipopt
            "var x >= 1, <= 3; var y >= 1e-20, <= 3e-20; minimize f: -1e20*abs(3e-20*x) + 3e20*abs(1e-100*y);"
            "c: 3e300*(1e100*x)*(1e-160*y) - 3*x = 1.07e221;",
            -8,
        ),
    ],
)
def test_extreme_scales_neither_crash_nor_hang_a_library(text, feasible_value):
    result = gopt.solve(model_from(text), lp="highs", threads=1, box_limit=25, gap=0, details=True)
    assert result.status != "infeasible" and result.lower <= feasible_value
