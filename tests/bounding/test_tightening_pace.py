import numpy as np

from gopt.bounding.relaxation.lifted_step import LiftedRelaxation
from gopt.bounding.relaxation.tightening_pace import TighteningPace
from gopt.model.batch import new_batch
from gopt.model.tape import record
from gopt.numerics.propagation import Propagation
from tests.support.text import model_from

# Only the two rows together keep x below 1. Nothing narrows z.
MODEL = """var x >= 0, <= 2; var y >= -2, <= 2; var z >= 0, <= 1; minimize f: -x^2 - z^2;
    subject to a: x + y <= 1; subject to b: x - y <= 1;"""


def test_a_variable_that_gains_nothing_is_tightened_rarely():
    tape, _ = record(model_from(MODEL))
    pace = TighteningPace(tape.variable_count)
    for first_serial in (100, 200):
        batch = new_batch(tape, 100, first_serial)
        Propagation(tape)(batch)
        pace.choose(batch)
        LiftedRelaxation(tape, tape.outer)(batch)
        pace.learn(batch)
    x_share, _, z_share = np.mean(batch.tightenings["is_chosen"], axis=0)
    assert x_share == 1 and 0 < z_share < 0.2
    assert (batch.ranges[:, 0, 1] < 1.001).all()
