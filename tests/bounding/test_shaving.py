from gopt.bounding.contractors.neighbourhoods import whole_tape
from gopt.bounding.contractors.shaving import Shaving
from gopt.model.batch import DISCARDED, new_batch
from gopt.model.tape import record
from gopt.numerics.propagation import Propagation
from tests.support.tapes import cases
from tests.support.text import model_from


def shaved(tape, batch):
    Propagation(tape)(batch)
    Shaving(tape, whole_tape(tape), slices=3, turns=2 * tape.variable_count)(batch)
    return batch


def test_shaving_keeps_every_feasible_point():
    for case in cases(300):
        case.assert_kept(shaved(case.tape, case.batch()))


def test_shaving_sees_what_propagation_misses():
    tape, _ = record(model_from("var x >= 0, <= 1; minimize f: x; subject to c: x*(1 - x) >= 0.45;"))
    assert shaved(tape, new_batch(tape, 1)).boxes["bound"][0] == DISCARDED
