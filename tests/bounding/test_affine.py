import math
from fractions import Fraction

import numpy as np
import pytest

from gopt.bounding.relaxation.affine import AffineRelaxation, build_affine_rows
from gopt.lp.program import new_program
from gopt.model.batch import DISCARDED, new_batch
from gopt.model.tape import record
from gopt.numerics.affine import new_forms
from gopt.numerics.propagation import Propagation
from tests.support.tapes import cases
from tests.support.text import model_from

each_solver = pytest.mark.parametrize("highs_only", [False, True], ids=["auto", "highs"])


def propagated_batch(case):
    batch = case.batch()
    Propagation(case.tape, passes=case.generator.choice([0, 12]))(batch)
    return batch


def activity(coefficients, point):
    """The least and the most that a row can be: a program's numbers are true within two ulps."""
    terms = [Fraction(value) * point[column] for column, value in coefficients]
    error = sum(map(abs, terms)) / 2**51
    return sum(terms) - error, sum(terms) + error


def test_a_feasible_point_meets_every_row():
    rows = 0
    for case in cases(500):
        tape, point, batch = case.tape, case.evaluation.point, propagated_batch(case)
        program = new_program(np.arange(len(point)), 4, 4 * len(point))
        assert build_affine_rows(tape, new_forms(tape), program, batch, 0), str(case)
        case.assert_kept(batch)
        (header,) = program.header
        for row in program.rows[: header["rows"]]:
            entries = program.entries[row["first"] : row["last"]]
            least, most = activity(entries[["column", "value"]].tolist(), point)
            assert float(row["lower"]) <= most and least <= float(row["upper"]), str(case)
            rows += 1
        if header["offset"] != -math.inf:
            least, _ = activity(enumerate(program.columns["cost"].tolist()), point)
            assert case.objective.may_lie_in(least + Fraction(header["offset"]), math.inf), str(case)
    assert rows


@each_solver
def test_no_feasible_point_is_lost(highs_only):
    for case in cases(400):
        step = AffineRelaxation(case.tape, highs_only=highs_only)
        for _ in range(3):
            batch = propagated_batch(case)
            step(batch)
            case.assert_kept(batch)


def relaxed_bound(text, highs_only):
    tape, _ = record(model_from(text))
    batch = new_batch(tape, 1)
    Propagation(tape, passes=0)(batch)
    AffineRelaxation(tape, highs_only=highs_only)(batch)
    return float(batch.boxes["bound"][0])


@each_solver
def test_a_linear_program_is_solved_outright(highs_only):
    text = """
        var x >= 0, <= 9; var y >= 0, <= 9; minimize f: x + y;
        subject to a: x + 2*y >= 4; subject to b: 3*x + y >= 6;
    """
    assert 2.8 - 1e-12 <= relaxed_bound(text, highs_only) <= Fraction("2.8")
    assert relaxed_bound(text + "subject to c: 2*x + 2*y <= 5;", highs_only) == DISCARDED


@each_solver
@pytest.mark.parametrize("exponent", [-305, -300, -295, -200])
def test_a_slope_that_nearly_underflows_gives_a_true_bound(highs_only, exponent):
    text = f"""
        var x >= -1e100, <= 1e100; var y >= -1e100, <= 1e100;
        minimize f: 1e-150 * (1e{exponent + 150} * x);
        subject to a: x + y >= 5e99; subject to b: x - y >= 5e99;
    """
    assert relaxed_bound(text, highs_only) <= Fraction(f"5e{exponent + 99}")
