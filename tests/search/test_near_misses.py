"""Models that are infeasible, though only just."""

import re

import numpy as np
import pytest

import gopt
from gopt.model.doubles import enclose
from gopt.model.problem import unreduced
from gopt.search.precise_rows import PreciseRows
from tests.support import seeds
from tests.support.models import describe, random_model, with_shifted_constraints
from tests.support.oracle import evaluate
from tests.support.text import model_from

BY_A_HAIR = """
var x{1..3} >= 0, <= 1; minimize f: x[1]*x[2] - x[3];
share{i in 1..3}: x[i] = 0.3333333; whole: x[1] + x[2] + x[3] = 1;
"""


@pytest.mark.parametrize(
    "text",
    [
        "var x >= 1, <= 100; minimize f: x; c: 1/(1 + exp(-x)) >= 1;",
        "var x >= 1, <= 100; var p; minimize f: x; c: p = 1/(1 + exp(-x)); d: p >= 1;",
        "var x >= 0, <= 2; minimize f: x; c: cosh(x - 0.3) + 1e-20 <= 1;",
    ],
)
def test_what_doubles_cannot_tell_is_proved_infeasible(text):
    assert gopt.solve(model_from(text), box_limit=2000).status == "infeasible"


def test_a_violation_that_no_step_mends_gives_no_point():
    result = gopt.solve(
        model_from("var x >= 1, <= 100; minimize f: x; c: log(1 + exp(x)) <= x;"), box_limit=2000
    )
    assert result.x is None


@pytest.mark.parametrize("row", ["sin(x) >= 1", "sin(x)^2 + cos(x)^2 = 1", "(x^2 - 2)^2 <= 0"])
def test_a_tolerance_point_beside_a_feasible_one_stands(row):
    result = gopt.solve(model_from(f"var x >= -3, <= 3; minimize f: x; c: {row};"), box_limit=2000)
    assert result.status == "optimal" and "only within the tolerance" in repr(result).splitlines()[0]


def test_high_precision_refutes_only_boxes_without_a_feasible_point():
    refuted = 0
    for seed in seeds(300):
        planted = random_model(seed)
        box = np.array([enclose(x) for x in planted.point])
        assert not PreciseRows(unreduced(planted.model)).refute(box), describe(planted.model)
        shifted = with_shifted_constraints(planted.model, seed)
        if PreciseRows(unreduced(shifted)).refute(box):
            refuted += 1
            assert not evaluate(shifted, planted.point).is_feasible, describe(shifted)
    assert refuted > 50


def test_high_precision_leaves_rounded_data_their_doubt():
    model = model_from("var x >= 3, <= 3; minimize f: x; c: exp(0.333333333333333*x) >= exp(1);")
    box = np.array([[3.0, 3.0]])
    assert PreciseRows(unreduced(model)).refute(box)
    assert not PreciseRows(unreduced(model, allow_for_rounding=True)).refute(box)


@pytest.mark.parametrize("options", [{}, {"all": True}, {"strategy": "ibba"}, {"relax": 1e-8}], ids=str)
def test_the_hint_says_by_how_much(options):
    result = gopt.solve(model_from(BY_A_HAIR), **options)
    assert result.status == "infeasible" and "about 2.5e-08" in result.hint


def test_the_widening_of_a_hint_gives_a_point():
    hinted = 0
    for seed in seeds(60):
        model = with_shifted_constraints(random_model(seed).model, seed)
        result = gopt.solve(model, box_limit=200)
        if result.status == "infeasible" and result.hint:
            hinted += 1
            relax = float(re.search(r"--relax (\S+)", result.hint)[1])
            assert gopt.solve(model, relax=relax, box_limit=500).x is not None, describe(model)
    assert hinted > 5


def test_no_widening_is_offered_where_none_helps():
    result = gopt.solve(model_from("var x >= -2, <= -1; minimize f: log(x); c: x <= 5;"))
    assert result.status == "infeasible" and result.hint is None
