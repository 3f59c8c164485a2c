import pytest

from gopt.model.batch import DISCARDED, new_batch
from gopt.model.tape import record
from gopt.numerics.propagation import Propagation
from tests.support.tapes import cases
from tests.support.text import model_from


@pytest.mark.parametrize("options", [{}, {"passes": 0}], ids=["propagation", "evaluation"])
def test_no_feasible_point_is_lost(options):
    for case in cases(500):
        step = Propagation(case.tape, **options)
        for _ in range(3):
            batch = case.batch()
            step(batch)
            case.assert_kept(batch)


def propagated(text):
    tape, _ = record(model_from(text))
    batch = new_batch(tape, 1)
    Propagation(tape)(batch)
    return batch


def test_bounds_pass_from_one_constraint_to_the_next():
    batch = propagated("""
        var x; var y; var n integer; minimize f: n;
        subject to a: x^2 <= 4; subject to b: y = 3*x + 1; subject to c: 2*n >= y;
    """)
    assert batch.ranges[0, :2].tolist() == [[-2, 2], [-5, 7]]
    assert batch.boxes["bound"][0] == -2


def test_a_domain_narrows_a_box():
    assert propagated("var x; minimize f: sqrt(x - 2);").ranges[0, 0, 0] == 2


def test_a_box_without_a_point_is_discarded():
    assert (
        propagated("var x; minimize f: x; subject to c: exp(x) + x^2 <= -1;").boxes["bound"][0] == DISCARDED
    )
