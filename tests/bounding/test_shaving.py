import numpy as np

from gopt.bounding.contractors.shaving import Shaving, ShavingPace
from gopt.model.batch import DISCARDED, Shave, new_batch
from gopt.model.tape import record
from gopt.numerics.propagation import Propagation
from tests.support.tapes import cases
from tests.support.text import model_from


def shaved(tape, batch):
    batch.boxes["shave"] = Shave.CHOSEN
    Propagation(tape)(batch)
    Shaving(tape)(batch)
    return batch


def test_shaving_keeps_every_feasible_point():
    for case in cases(300):
        case.assert_kept(shaved(case.tape, case.batch()))


def test_shaving_sees_what_propagation_misses():
    tape, _ = record(model_from("var x >= 0, <= 1; minimize f: x; subject to c: x*(1 - x) >= 0.45;"))
    assert shaved(tape, new_batch(tape, 1)).boxes["bound"][0] == DISCARDED


def test_shaving_that_discards_nothing_is_used_rarely():
    tape, _ = record(model_from("var x >= 0, <= 1; minimize f: x;"))
    pace, shares = ShavingPace(), []
    for first_serial in (0, 100):
        batch = new_batch(tape, 100, first_serial)
        pace.choose(batch)
        Shaving(tape)(batch)
        pace.learn(batch)
        shares.append(np.mean(batch.boxes["shave"] != Shave.SKIPPED))
    assert shares[0] == 1 and 0 < shares[1] < 0.1
