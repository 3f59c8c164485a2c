"""The thesis's worked examples, and the enclosure property of every rigorous arithmetic."""

import math

import numpy as np
import pytest

import gopt
from gopt.bounding.relaxation.any_form import FormRows
from gopt.bounding.relaxation.by_highs import ByHighs
from gopt.model.batch import new_batch
from gopt.model.tape import record
from gopt.numerics.forms.enclosure import enclosure
from gopt.numerics.forms.names import FIXED_SIZE_FORMS, LINEARISATIONS, ignores_rounding
from gopt.numerics.propagation import Propagation
from tests.support.tapes import cases
from tests.support.text import model_from

RIGOROUS = [name for name in gopt.ARITHMETICS if not ignores_rounding(name)]


@pytest.mark.parametrize(
    ("arithmetic", "expected"),
    [
        ("interval", (-2976.957987, 51.914463)),
        ("af1", (-2940.957987, -12.085537)),
        ("af2", (-2934.957987, -12.085537)),
        ("raf2", (-2934.957987, -12.085537)),
    ],
)
def test_example_2_2_2(arithmetic, expected):
    found = gopt.bound("x1*x2^2 - exp(x1 + x2)", {"x1": (1, 2), "x2": (2, 6)}, arithmetic=arithmetic)
    assert (found.lower, found.upper) == pytest.approx(expected, abs=1e-6)
    assert found.certified == (arithmetic in RIGOROUS)


def test_example_3_1_11():
    tape, _ = record(
        model_from("""var x1 >= 1, <= 1.5; var x2 >= 4.5, <= 5; var x3 >= 3.5, <= 4; var x4 >= 1, <= 1.5;
        minimize f: x3 + (x1 + x2 + x3)*x1*x4;
        subject to a: x1*x2*x3*x4 >= 25; subject to b: x1^2 + x2^2 + x3^2 + x4^2 = 40;""")
    )
    assert enclosure(tape, "interval", None).lower == 12.5
    assert enclosure(tape, "af1", None).lower == 10.34375
    batch = new_batch(tape, 1)
    ByHighs(tape, FormRows(tape, "af1", None))(batch)
    assert batch.boxes["bound"][0] == pytest.approx(14.15, abs=0.01)


@pytest.mark.parametrize("arithmetic", RIGOROUS)
def test_a_rigorous_arithmetic_encloses_every_value(arithmetic):
    bounded = 0
    for case in cases(60):
        outer = np.tile([-math.inf, math.inf], (len(case.tape.nodes), 1))
        outer[: case.tape.variable_count] = case.batch().ranges[0, : case.tape.variable_count]
        found = enclosure(case.tape._replace(outer=outer), arithmetic, case.generator.choice(LINEARISATIONS))
        assert case.objective.may_lie_in(*found), f"{found}: {case}"
        bounded += math.isfinite(found.upper - found.lower)
    assert bounded > 50


@pytest.mark.parametrize("arithmetic", [name for name in RIGOROUS if name in FIXED_SIZE_FORMS])
def test_its_rows_keep_every_feasible_point_with_or_without_integrality(arithmetic):
    for case in cases(40):
        batch, rows = case.batch(), FormRows(case.tape, arithmetic, case.generator.choice(LINEARISATIONS))
        Propagation(case.tape, passes=case.generator.choice([0, 3]))(batch)
        ByHighs(case.tape, rows, mixed=case.generator.random() < 0.5)(batch)
        case.assert_kept(batch)


def test_ignoring_rounding_can_miss_the_value():
    box = {"x": (1, 1), "z": (1e16, 1e16)}
    assert gopt.bound("(z + x) - z", box, arithmetic="af1")[:2] == (0, 0)
    assert all(gopt.bound("(z + x) - z", box, arithmetic=name).upper >= 1 for name in RIGOROUS)


def test_a_solve_that_ignores_rounding_is_not_certified():
    model = model_from("var x >= -1, <= 2; minimize f: x^3 - x;")
    assert [gopt.solve(model, arithmetic=name).certified for name in ("af2", "saf2")] == [False, True]


@pytest.mark.parametrize(
    ("expression", "ranges", "cause"),
    [
        ("x +", {"x": (0, 1)}, "expected"),
        ("y", {}, "y has no range"),
        ("1 +", {}, "found its end\n  1 \\+\n"),
        ("2x", {"x": (1, 2)}, "expected an operator"),
        ("x", {"x": (2, 1)}, "is empty"),
        ("x", {"x": ("1,5", 2)}, "not a usable number"),
        ("1; var y", {}, "semicolon"),
    ],
)
def test_bad_input_is_named(expression, ranges, cause):
    with pytest.raises(gopt.InputError, match=cause):
        gopt.bound(expression, ranges)
