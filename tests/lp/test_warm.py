import warnings

import highspy
import numpy as np
import pytest

from gopt.lp.program import NO_OPERATION, Verdict, add_entry, finish_row, new_program, set_objective
from gopt.lp.warm import WarmProgram, take_ranges
from gopt.numerics.interval import Interval


def loaded(cost, entries):
    """One column in [0, 1], and one row on it that is at most 1/2."""
    lp = WarmProgram(new_program(np.arange(1), 1, 3))
    take_ranges(lp.program, np.array([[0.0, 1.0]]), np.zeros(1, np.int32))
    add_entry(lp.program, 0, cost)
    set_objective(lp.program, 0.0)
    for entry in entries:
        add_entry(lp.program, 0, entry)
    assert finish_row(lp.program, Interval(-np.inf, 0.5), NO_OPERATION)
    lp.load(None, None)
    return lp


def test_highs_is_not_asked_for_the_basis_of_an_empty_matrix():
    lp = loaded(1.0, [1.0, -1.0])
    assert lp.solve() == Verdict.SOLVED
    assert not len(lp.basic_columns())


def test_a_ceiling_that_overflows_when_scaled_gives_no_warning():
    with warnings.catch_warnings(action="error"):
        assert loaded(1e-145, [1.0]).solve(ceiling=1e300) == Verdict.SOLVED


def test_ctrl_c_ends_a_large_solve(monkeypatch, ctrl_c):
    monkeypatch.setattr("gopt.lp.warm.WATCHED_SIZE", 0)
    assert loaded(-1.0, [1.0]).solve() == Verdict.SOLVED
    lp = loaded(-1.0, [1.0])
    lp._solver.cbSimplexInterrupt.subscribe(lambda event: ctrl_c())
    with pytest.raises(KeyboardInterrupt):
        lp.solve()
    assert lp._solver.getModelStatus() == highspy.HighsModelStatus.kInterrupt


def test_a_stop_ends_a_large_solve(monkeypatch):
    monkeypatch.setattr("gopt.lp.warm.WATCHED_SIZE", 0)
    lp = loaded(-1.0, [1.0])
    lp.must_stop = lambda: True
    lp.solve()
    assert lp._solver.getModelStatus() == highspy.HighsModelStatus.kInterrupt
