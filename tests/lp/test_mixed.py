from gopt.bounding.relaxation.affine import AffineRows
from gopt.bounding.relaxation.by_highs import ByHighs
from gopt.model.batch import new_batch
from gopt.model.tape import record
from gopt.numerics.propagation import Propagation
from tests.support.tapes import cases
from tests.support.text import model_from


def relaxed(tape, batch, mixed):
    Propagation(tape, passes=0)(batch)
    ByHighs(tape, AffineRows(tape), mixed)(batch)
    return batch


def test_the_mixed_relaxation_keeps_every_feasible_point():
    for case in cases(400):
        case.assert_kept(relaxed(case.tape, case.batch(), mixed=True))


def test_it_is_tighter_than_the_plain_one():
    text = """var x integer >= 0, <= 9; var y integer >= 0, <= 9; minimize f: -x - y;
        subject to a: 2*x + 2*y <= 7; subject to b: x - y <= 0.5;"""
    tape, _ = record(model_from(text))
    plain, mixed = (relaxed(tape, new_batch(tape, 1), mixed).boxes["bound"][0] for mixed in (False, True))
    assert (round(plain, 9), round(mixed, 9)) == (-3.5, -3)
