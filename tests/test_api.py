import json
import math
import threading
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import gopt
from tests.support.models import random_model
from tests.support.text import model_from

# Many wells and a constant in disguise, so that no strategy is done in a few boxes. The optimum is 0.
RUGGED = """
    var x >= -9, <= 10; var y >= -9, <= 10; var z >= -9, <= 10;
    minimize f: sin(x)^2 + cos(x)^2 + 2 - cos(7*x + y) - cos(7*y + z) - cos(7*z + x)
        + (x^2 + y^2 + z^2 - x*y)/500;
    subject to c: x*y + z <= 20;
"""
DISC = "var x; var y; maximize f: x + y; subject to c: x^2 + y^2 <= 2;"


@pytest.fixture(scope="module")
def rugged():
    return model_from(RUGGED)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *((name, value) for name in ("gap", "feas_tol", "relax") for value in (-1, math.nan, math.inf, "1")),
        ("time_limit", -1),
        ("time_limit", math.nan),
        ("box_limit", -1),
        ("box_limit", 1.5),
        ("threads", 0),
        ("strategy", "fast"),
        ("lp", "simplex"),
    ],
)
def test_a_bad_option_is_refused_by_name(rugged, name, value):
    with pytest.raises(gopt.InputError, match=name):
        gopt.solve(rugged, **{name: value})


@pytest.mark.parametrize("strategy", ["auto", "ibba"])
@pytest.mark.parametrize("gap", [10.0, 1e-2, 1e-6, 1e-10])
def test_the_gap_is_met(strategy, gap):
    result = gopt.solve(model_from(DISC), gap=gap, strategy=strategy, box_limit=20_000)
    assert (result.status, result.sense, result.feasibility) == ("optimal", "maximize", "proved")
    assert result.lower <= 2 <= result.upper
    assert result.gap == (result.upper - result.lower) / max(1, abs(result.lower)) <= gap


def test_a_gap_of_zero_is_beyond_doubles_at_an_irrational_optimum():
    result = gopt.solve(
        model_from("var x >= 0; minimize f: x; subject to c: x^2 >= 2;"), gap=0, box_limit=10**5
    )
    assert result.status == "precision_limit"
    assert Fraction(result.lower) ** 2 <= 2 <= Fraction(result.upper) ** 2 <= 2 + 1e-11


@pytest.mark.parametrize("strategy", ["auto", "ibba"])
@pytest.mark.parametrize("limit", [0, 1, 2, 3, 8])
def test_a_box_limit_is_kept_and_leaves_true_bounds(rugged, strategy, limit):
    result = gopt.solve(rugged, box_limit=limit, strategy=strategy)
    assert result.status == "box_limit"
    assert limit - 1 <= result.boxes <= limit
    assert result.lower <= 0 <= result.upper


def test_no_time_leaves_no_point_and_strict_json(rugged):
    result = gopt.solve(rugged, time_limit=0)
    fields = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (fields["schema"], fields["status"], fields["boxes"]) == (1, "time_limit", 0)
    assert [fields[name] for name in ("upper", "x", "feasibility")] == [None] * 3
    assert fields["lower"] <= gopt.solve(rugged, box_limit=50).upper


def test_progress_can_stop_the_search(rugged):
    stop, reports = threading.Event(), []
    result = gopt.solve(rugged, stop=stop, progress=lambda report: (reports.append(report), stop.set()))
    assert len(reports) == 1
    for each in (*reports, result):
        assert each.status == "interrupted"
        assert each.lower <= 0 <= each.upper


def test_every_report_of_progress_is_true(rugged, monkeypatch):
    monkeypatch.setattr("gopt.search.run.PROGRESS_SECONDS", 0.0)
    reports = []
    result = gopt.solve(rugged, progress=reports.append, box_limit=500)
    assert len(reports) > 2
    assert all(report.lower <= 0 <= report.upper for report in reports)
    boxes = [report.boxes for report in (*reports, result)]
    assert boxes == sorted(boxes) and boxes[0] < boxes[-1]


def test_relax_widens_constraints_by_a_decimal_and_leaves_bounds_alone():
    model = model_from("var x; var y >= 1; minimize f: x + y; subject to c: 2*x = 1;")
    result = gopt.solve(model, relax=0.1, gap=1e-12)
    assert result.status == "optimal"
    assert result.lower <= Fraction("1.45") <= result.upper


def test_a_tolerance_point_is_called_one_and_can_be_refused():
    model = model_from("""
        var x >= 0, <= 2; minimize f: x;
        subject to a: sin(x) = 0.5; subject to b: cos(x)^2 = 0.75 + 1e-30;
    """)
    result = gopt.solve(model, box_limit=1000)
    assert result.feasibility == "tolerance"
    assert result.max_violation <= 1e-8
    assert gopt.solve(model, box_limit=1000, feas_tol=0).x is None


@pytest.mark.parametrize(("sense", "sign"), [("minimize", 1), ("maximize", -1)])
def test_infeasible_and_unbounded_models_in_both_senses(sense, sign):
    empty = gopt.solve(model_from(f"var x; {sense} f: x; subject to c: x^2 <= -1;"))
    assert (empty.status, empty.lower, empty.upper) == ("infeasible", sign * math.inf, sign * math.inf)
    assert empty.x is None
    endless = gopt.solve(model_from(f"var x; {sense} f: x;"), box_limit=10_000)
    assert endless.status == "unbounded"
    assert sign * endless.x["x"] < 0
    assert -sign * math.inf in (endless.lower, endless.upper)


@pytest.mark.parametrize("strategy", ["auto", "ibba"])
@pytest.mark.parametrize("lp", ["auto", "highs"])
def test_results_do_not_depend_on_threads(rugged, strategy, lp):
    for model in [rugged, *(random_model(seed).model for seed in range(6))]:
        first, *others = (
            replace(gopt.solve(model, threads=threads, strategy=strategy, lp=lp, box_limit=1500), seconds=0)
            for threads in (1, 2, 5)
        )
        assert others == [first, first]


def test_the_library_prints_nothing(capfd):
    assert gopt.solve(model_from(DISC), lp="highs").status == "optimal"
    assert capfd.readouterr() == ("", "")


def test_options_may_be_spelt_as_users_of_numpy_spell_them():
    model = gopt.parse("var x >= 1, <= 2; var y >= 0, <= 3; minimize f: x + y;")
    options = {"gap": np.float32(1e-3), "box_limit": 1e6, "threads": np.int64(1), "time_limit": np.array(9)}
    for start in ([1, 0], np.array([1.0, 0.0]), gopt.solve(model).to_dict()):
        assert json.dumps(gopt.solve(model, start=start, **options).to_dict())


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ({"timelimit": 3}, "did you mean time_limit"),
        ({"box_limit": 2.5}, "whole number"),
        ({"abs_gap": -1}, "abs_gap must be"),
        ({"start": [1, 2]}, "has 1 variables"),
        ({"model": "var x; minimize f: x^2;"}, "gopt.parse"),
    ],
)
def test_a_slip_gets_advice(arguments, advice):
    with pytest.raises(gopt.InputError, match=advice):
        gopt.solve(**{"model": gopt.parse("var x;")} | arguments)


def test_an_absolute_gap_resolves_a_tiny_optimum():
    model = gopt.parse("var x >= -1, <= 2; minimize f: (x^2 - 2)^2 + 2.7e-12;")
    result = gopt.solve(model, abs_gap=0, gap=1e-3)
    assert result.status == "optimal" and 2.69e-12 < result.lower <= 2.7e-12 <= result.upper < 2.71e-12
