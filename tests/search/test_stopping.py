"""A search may be stopped at any moment."""

import itertools
import math
import threading

import pytest

import gopt
from tests.support.text import model_from


class StopAtPoll(threading.Event):
    def __init__(self, polls):
        super().__init__()
        self._polls = itertools.count(-polls)

    def is_set(self):
        return next(self._polls) >= 0


@pytest.mark.parametrize("strategy", ["auto", "ibba"])
def test_a_search_that_is_stopped_at_any_poll_can_be_finished(strategy, tmp_path):
    model = model_from("var n integer >= 0, <= 50; minimize f: sin(n) + cos(3*n);")
    optimum, saved = min(math.sin(n) + math.cos(3 * n) for n in range(51)), tmp_path / "saved"
    for polls in itertools.count():
        saved.unlink(missing_ok=True)
        first = gopt.solve(model, strategy=strategy, stop=StopAtPoll(polls), checkpoint=saved)
        result = gopt.solve(model, strategy=strategy, resume=saved)
        assert first.lower <= optimum + 1e-15
        assert result.status == "optimal" and result.upper == pytest.approx(optimum)
        if first.status == "optimal":
            break
    assert polls > 10


def test_presolve_can_be_stopped_and_leaves_a_bound():
    text = "var x {1..300} >= 1, <= 2; minimize f: sum {i in 1..299} x[i]*(x[i] + x[i+1]);"
    result = gopt.solve(model_from(text), stop=StopAtPoll(1))
    assert (result.status, result.boxes, result.lower) == ("interrupted", 0, 598)
