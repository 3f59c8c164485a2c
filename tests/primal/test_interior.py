import os
import subprocess
import sys
import textwrap

import numpy as np
import pytest

from gopt.model.problem import unreduced
from gopt.primal.local.interior import InteriorPoint
from gopt.primal.local.ipopt import derivatives
from tests.support.text import model_from


@pytest.mark.parametrize("relation", ["=", "<="])
def test_ipopt_steps_back_from_where_a_row_is_undefined(relation):
    """From x = 30, Newton's step on log(x - y) lands far below zero."""
    model = model_from(f"var x; var y; minimize f: (x - 31)^2 / 1000 + y^2; s.t. c: log(x - y) {relation} 0;")
    solver = InteriorPoint(unreduced(model).tape, lambda: False)
    x, y = solver.solve(np.array([30.0, 0.0])).point
    assert x - y == pytest.approx(1.0)


def test_ipopt_survives_a_start_where_a_row_is_undefined():
    model = model_from("var x; var y; minimize f: x^2 + y^2; s.t. c: log(x - y) = 0;")
    found = InteriorPoint(unreduced(model).tape, lambda: False).solve(np.array([-1.0, 1.0]))
    assert found is None or found.violation > 1


@pytest.mark.parametrize("rows", ["", "s.t. a: x*y*z >= 2; s.t. b: x^2 + y^2 = 5; s.t. c: x + z = 3;"])
def test_our_derivatives_lead_ipopt_where_its_own_do(monkeypatch, rows):
    text = f"var x; var y; var z; minimize f: exp(x - y) + (x*z - 1)^2 + (y - 3)^4 + y^2 + (z - 2)^2; {rows}"
    tape, start = unreduced(model_from(text)).tape, np.array([1.0, 1.5, 2.5])
    expected = InteriorPoint(tape, lambda: False).solve(start)
    monkeypatch.setattr(derivatives, "MOST_WRITTEN", 0)
    solver = InteriorPoint(tape, lambda: False)
    found = solver.solve(start)
    assert "hess_lag" in solver._solver._callbacks and ("jac_g" in solver._solver._callbacks) == bool(rows)
    assert found.iterations == expected.iterations
    assert found.point == pytest.approx(expected.point)


def test_a_long_set_up_can_be_stopped():
    model = model_from("var x {1..600}; minimize f: sum {i in 1..600} (x[i] - i)^2;")
    tape, start = unreduced(model).tape, np.zeros(600)
    assert InteriorPoint(tape, lambda: True).solve(start) is None
    assert InteriorPoint(tape, lambda: False).solve(start).value < 1e-6


@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="counts threads as Linux lists them")
def test_loading_ipopt_starts_no_threads_and_leaves_the_environment_alone():
    script = textwrap.dedent("""
        import os
        from gopt.primal.local.ipopt.library import casadi
        before = len(os.listdir("/proc/self/task"))
        casadi()
        print(len(os.listdir("/proc/self/task")) - before, os.environ.get("OPENBLAS_NUM_THREADS"))""")
    environment = {name: value for name, value in os.environ.items() if name != "OPENBLAS_NUM_THREADS"}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert done.stdout.split() == ["0", "None"], done.stderr


def test_our_jacobian_says_where_a_row_is_undefined(monkeypatch):
    monkeypatch.setattr(derivatives, "MOST_WRITTEN", 0)
    model = model_from("var x; var y; minimize f: x^2 + y^2; s.t. c: log(x - y) = 0;")
    solver = InteriorPoint(unreduced(model).tape, lambda: False)
    assert solver.solve(np.array([-1.0, 1.0])).iterations == 0
    assert solver.solve(np.array([30.0, 0.0])).point == pytest.approx([0.5, -0.5])
