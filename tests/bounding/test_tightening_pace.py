from gopt.bounding.relaxation.lifted_step import LiftedRelaxation
from gopt.model.batch import new_batch
from gopt.model.tape import record
from gopt.numerics.propagation import Propagation
from gopt.plugins.accounts import Accounts
from tests.support.text import model_from

# Only the two rows together keep x below 1. Nothing narrows z.
MODEL = """var x >= 0, <= 2; var y >= -2, <= 2; var z >= 0, <= 1; minimize f: -x^2 - z^2;
    subject to a: x + y <= 1; subject to b: x - y <= 1;"""


def test_a_variable_that_gains_nothing_is_tightened_rarely():
    tape, search, thread = record(model_from(MODEL))[0], Accounts(), Accounts()
    for first_serial in (100, 200):
        batch = new_batch(tape, 100, first_serial)
        Propagation(tape)(batch)
        thread.follow(search)
        LiftedRelaxation(tape, tape.outer, thread)(batch)
        assert search.settle([thread]) > 0
    x_tries, _, z_tries = thread.fresh["tightening"].uses
    assert x_tries == 100 and 0 < z_tries < 20
    assert (batch.ranges[:, 0, 1] < 1.001).all()
