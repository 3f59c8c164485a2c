"""On a huge model Ipopt runs in a process, so that a limit or Ctrl-C can end it anywhere."""

import itertools
import sys

import numpy as np
import pytest

import gopt
from gopt.model.problem import unreduced
from gopt.primal.local.interior import InteriorPoint
from gopt.primal.local.ipopt import process, program
from gopt.primal.local.ipopt.solver import Ipopt
from gopt.runtime.child_process import ChildProcess
from tests.support.text import model_from

CIRCLE = "var x; var y; minimize f: x + 2*y; s.t. c: x^2 + y^2 <= 5;"
# CasADi would need many minutes to write out this Hessian.
DENSE = "var x {1..3000}; minimize f: exp(sum {i in 1..3000} x[i] / i) + sum {i in 1..3000} x[i]^2;"


@pytest.fixture
def children(monkeypatch):
    started = []

    def start(module):
        started.append(ChildProcess(module))
        return started[-1]

    monkeypatch.setattr(process, "ChildProcess", start)
    yield started
    for child in started:
        child.close()


@pytest.fixture
def all_are_huge(monkeypatch):
    monkeypatch.setattr(program, "MAX_ORDER", 0)


def solver_of(text, must_stop=lambda: False):
    return InteriorPoint(unreduced(model_from(text)).tape, must_stop)


@pytest.mark.parametrize(
    ("text", "is_huge"),
    [
        (CIRCLE, False),
        ("var x {1..1000}; minimize f: sum {i in 2..1000} x[i] * x[i-1];", False),
        ("var x {1..7000}; minimize f: sum {i in 1..7000} x[i]^2;", True),
        ("var x {1..600}; var s = sum {i in 1..600} x[i]; s.t. c {i in 1..600}: s + x[i]^2 <= i;", True),
        (DENSE, True),
    ],
    ids=["tiny", "sparse", "many variables", "dense rows", "dense Hessian"],
)
def test_which_models_are_huge(text, is_huge):
    assert isinstance(solver_of(text)._solver, Ipopt) != is_huge


@pytest.mark.usefixtures("all_are_huge")
def test_the_process_and_its_stand_in_agree(children):
    solver = solver_of(CIRCLE)
    first, second = solver.solve(np.zeros(2)), solver.solve(np.zeros(2))
    assert first.point == pytest.approx([-1, -2]) and not solver._solver._has_failed
    (child,) = children
    child.kill()
    third = solver.solve(np.zeros(2))
    assert first.multipliers.tolist() == second.multipliers.tolist() == third.multipliers.tolist()


@pytest.mark.usefixtures("all_are_huge")
def test_a_bundled_application_starts_no_process(children, monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert solver_of(CIRCLE).solve(np.zeros(2)).value == pytest.approx(-5) and not children


def test_a_stop_ends_the_set_up(children):
    polls = itertools.count()
    assert solver_of(DENSE, lambda: next(polls) > 3).solve(np.zeros(3000)) is None
    assert children[0]._process.wait() < 0


def test_ctrl_c_ends_the_set_up(children, ctrl_c):
    with pytest.raises(KeyboardInterrupt):
        solver_of(DENSE, lambda: children and ctrl_c()).solve(np.zeros(3000))
    assert children[0]._process.wait() < 0


@pytest.mark.usefixtures("all_are_huge")
def test_no_process_outlives_a_solve(children):
    text = "var x {1..400}; minimize f: sum {i in 1..400} exp(x[i]); s.t. c: sum {i in 1..400} i*x[i] >= 0;"
    assert gopt.solve(model_from(text)).status == "optimal"
    assert children and all(child._process.returncode is not None for child in children)
