"""The lifted rows, their cuts, and the tightening on them keep every feasible point."""

from fractions import Fraction

import pytest

import gopt
from gopt.bounding.relaxation.lifted import build_lifted_rows, new_lifted
from gopt.bounding.relaxation.lifted_step import LiftedRelaxation
from gopt.numerics.propagation import Propagation
from tests.support.tapes import cases
from tests.support.text import model_from

ULPS = Fraction(2, 2**52)  # what the certificate allows each entry


def test_every_row_holds_at_a_feasible_point():
    checked = 0
    for case in cases(400):
        batch, lifted = case.batch(), new_lifted(case.tape)
        Propagation(case.tape, passes=case.generator.choice([0, 3]))(batch)
        build_lifted_rows(case.tape, batch.ranges[0], lifted)
        program = lifted.program
        values = [case.values.get(node) for node in program.columns["node"].tolist()]
        for row in program.rows[: program.header["rows"][0]]:
            entries = program.entries[row["first"] : row["last"]]
            terms = [(Fraction(entry["value"]), values[entry["column"]]) for entry in entries]
            if all(value is not None for _, value in terms):  # a maximum's negation is not the model's own
                total = sum(weight * value.number for weight, value in terms)
                doubt = sum(abs(weight) * (ULPS * abs(value.number) + value.doubt) for weight, value in terms)
                assert float(row["lower"]) <= total + doubt and total - doubt <= float(row["upper"]), str(
                    case
                )
                checked += 1
    assert checked > 1000


@pytest.mark.parametrize("lp", ["auto", "highs"])
def test_the_step_keeps_every_feasible_point(lp):
    for case in cases(300):
        batch = case.batch()
        Propagation(case.tape, passes=case.generator.choice([0, 3]))(batch)
        LiftedRelaxation(case.tape, case.tape.outer, highs_only=lp == "highs")(batch)
        case.assert_kept(batch)


def test_rows_bound_variables_that_propagation_cannot():
    text = """var x >= 0; var y >= 0; minimize f: 2*x - x^2 + 4*y - y^2;
        subject to a: x - 4*y >= -8; subject to b: y - 3*x >= -9;"""
    result = gopt.solve(model_from(text), box_limit=100)
    assert result.status == "optimal" and result.lower <= -5 <= result.upper


def test_chords_between_whole_numbers_close_a_ball_at_once():
    text = """var x {1..25} integer >= -1, <= 1; maximize f: sum {i in 1..25} x[i];
        subject to c: sum {i in 1..25} (x[i]^2 - 0.99*x[i]) <= 0;"""
    result = gopt.solve(model_from(text), box_limit=200)
    assert (result.status, result.lower, result.upper) == ("optimal", 0, 0)
