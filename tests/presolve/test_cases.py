"""The rows for kinks, switches and hulls hold at every feasible point, for some values of the switches."""

import itertools
import random
from fractions import Fraction

import pytest

import gopt
from gopt.presolve.cases.hulls import with_hulls
from gopt.presolve.cases.kinks import with_kink_rows
from gopt.presolve.cases.switches import with_switches
from gopt.presolve.reduction import presolved
from gopt.presolve.rewrite import rewritten
from tests.readers.test_reformulations import random_term, term_text
from tests.support import seeds
from tests.support.oracle import evaluate

BOUNDS = ["", ">= 0", ">= -3, <= 2.5", "<= 1"]
VALUES = [Fraction(value) for value in (-50, -3, -0.5, 0, 1, 2.5, 4, 50)]


def gets_valid_rows(text, points):
    """False if it gets none. A row that is not valid fails the test."""
    before = presolved(gopt.parse(text, "mod"))
    after = rewritten(before, [with_kink_rows, with_hulls, with_switches], lambda: False).reduced
    settings = list(itertools.product([0, 1], repeat=len(after.variables) - len(before.kept)))
    for point in points:
        if evaluate(before.model, point).is_feasible:
            kept = [point[index] for index in before.kept]
            assert any(evaluate(after, [*kept, *setting]).is_feasible for setting in settings), (text, point)
    return len(after.constraints) > len(before.reduced.constraints)


@pytest.mark.parametrize("seed", seeds(20))
def test_rows_for_kinks(seed):
    generator = random.Random(seed)
    text = f"var x {generator.choice(BOUNDS)}; var y {generator.choice(BOUNDS)};"
    text += f"minimize f: {term_text(*random_term(generator))} x + <<0.5, 6; 3, 2, 1>> (x - 2*y);"
    text += f"c: {term_text(*random_term(generator))} y + x >= -400;"
    assert gets_valid_rows(text, itertools.product(VALUES, repeat=2))


@pytest.mark.parametrize("bounds", BOUNDS)
@pytest.mark.parametrize("number", [1, -1])
def test_rows_for_switches(bounds, number):
    text = (
        f"var x {{i in 1..4}} {bounds} suffix sosno {number} suffix ref i; minimize f: x[1]*x[4] + x[2]*x[3];"
    )
    assert gets_valid_rows(text, itertools.product([-1, 0, 1], repeat=4))


@pytest.mark.parametrize("seed", seeds(10))
def test_rows_for_hulls(seed):
    generator = random.Random(seed)
    text = "var x; var z {1..3} binary; minimize f: x; one: sum {i in 1..3} z[i] >= 1;"
    for case in 1, 2, 3:
        text += f"c{case}: z[{case}] * ((x - {generator.randint(-3, 4)})^2 - {generator.randint(1, 9)}) <= 0;"
    assert gets_valid_rows(text, itertools.product(range(-7, 8), *[[0, 1]] * 3))


def test_a_minimum_gets_switches_only_if_an_operand_must_vanish():
    switched = 0
    for seed in seeds(60):
        generator = random.Random(seed)
        text = "".join(f"var {name} {generator.choice(['>= 0', '>= 0', '>= 0', ''])};" for name in "xyz")
        operand = generator.choice(["x", "x + 2*z", "x + 2*z", "x - z", "x + z - 1"])
        side = generator.choice(["= 0", "<= 0", "<= 1", ">= 0"])
        text += f"minimize f: x*y*z; c: min({operand}, y) {side};"
        switched += gets_valid_rows(text, itertools.product([-1, 0, 1], repeat=3))
    assert switched >= 5


@pytest.mark.parametrize("row", ["a + b >= 0", "a - b >= 0", "a + b <= 1"])
def test_binaries_that_may_all_be_off_give_no_hull(row):
    text = f"var x; var a binary; var b binary; minimize f: x; one: {row};"
    text += "c: a*(x^2 - 1) <= 0; d: b*(x^2 - 4) <= 0;"
    assert not gets_valid_rows(text, [(9, 0, 0)])


def test_a_concave_cost_needs_no_upper_bound():
    text = "var x {1..6} >= 0; minimize f: sum {i in 1..6} <<i, 9; 5, 3, 1>> x[i];"
    text += "c: sum {i in 1..6} x[i] >= 20;"
    result = gopt.solve(gopt.parse(text, "mod"), box_limit=300)
    assert result.status == "optimal" and result.lower <= 5 + 24 + 11 <= result.upper


def test_switches_stay_out_of_results_and_checkpoints_resume(tmp_path):
    text = "var x {i in 1..3, 1..4} >= 0, <= 3 suffix sosno i; c: sum {i in 1..3, j in 1..4} j*x[i, j] <= 11;"
    model = gopt.parse(text + "maximize f: sum {i in 1..3, j in 1..4} sin(i*j + x[i, j]);", "mod")
    whole = gopt.solve(model, box_limit=3000)
    gopt.solve(model, box_limit=2, checkpoint=tmp_path / "saved")
    resumed = gopt.solve(model, box_limit=3000, resume=tmp_path / "saved")
    assert (whole.status, resumed.status, len(resumed.x)) == ("optimal", "optimal", 12)
    assert resumed.lower == pytest.approx(whole.lower, abs=1e-4)
