"""gopt at Python's prompt: a result on show, Ctrl-C, the version, and a quick import."""

import dataclasses
import math
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import gopt
from gopt.model.tape import record
from gopt.primal.local.interior import InteriorPoint

HS071 = Path(__file__).parents[1] / "problems" / "hs071.mod"
OPTIMUM = Fraction("17.01401728915630155102")  # from the optimality conditions, by mpmath


@pytest.fixture(scope="module")
def result():
    return gopt.solve(HS071)


def test_a_result_shows_its_bounds_exactly_and_its_point(result):
    lines = [" ".join(line.split()) for line in repr(result).splitlines()]
    assert lines[:2] == ["gopt.Result of hs071: optimal", f"minimum in [{result.lower!r}, {result.upper!r}]"]
    assert "point proved feasible" in lines and f"x4 {result.x['x4']!r}" in lines


def test_what_is_not_proved_is_said(result):
    doubtful = dataclasses.replace(result, sense="maximize", feasibility="tolerance", certified=False)
    for text in (repr(doubtful), doubtful._repr_html_()):
        assert "the lower bound is not proved" in text and "not certified" in text


def test_a_long_point_is_cut_short(result):
    text = repr(dataclasses.replace(result, x={f"v{index}": 0.0 for index in range(5000)}))
    assert "and 4,980 more" in text and len(text) < 1000


def test_names_stay_text(result):
    name = "<script>&\x1b[2J\n"
    odd = dataclasses.replace(result, model=name, x={name: 1.0}, hint=name, conflict=[name])
    assert "<script>" not in odd._repr_html_() and odd._repr_html_().count("&lt;script&gt;&amp;") == 4
    assert "\x1b" not in repr(odd)


def test_ctrl_c_carries_the_bounds_so_far(ctrl_c):
    with pytest.raises(KeyboardInterrupt) as caught:
        gopt.solve(HS071, gap=0, progress=lambda so_far: so_far.x and so_far.boxes and ctrl_c())
    so_far = caught.value.result
    assert so_far.status == "interrupted" and -math.inf < so_far.lower < OPTIMUM < so_far.upper < math.inf
    assert f"[{so_far.lower!r}, {so_far.upper!r}]" in str(caught.value)


def test_ctrl_c_before_the_search_knows_nothing(monkeypatch, ctrl_c):
    monkeypatch.setattr("gopt.search.run.propagated_bound", lambda tape: ctrl_c())
    with pytest.raises(KeyboardInterrupt) as caught:
        gopt.solve(HS071)
    assert (caught.value.result.lower, caught.value.result.upper) == (-math.inf, math.inf)


def test_ipopt_does_not_swallow_ctrl_c(ctrl_c):
    solver = InteriorPoint(record(gopt.read(HS071))[0], must_stop=ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        solver.solve(np.full(4, 2.0))


def test_importing_gopt_imports_nothing_slow():
    code = "import sys, gopt; print(gopt.__version__, *{'numpy', 'scipy', 'numba'} & sys.modules.keys())"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert printed.split() == [gopt.__version__]


def test_a_pyomo_solve_leaves_scipy_unimported_and_usable():
    code = """
import sys, gopt, pyomo.environ as pyomo
model = pyomo.ConcreteModel()
model.x = pyomo.Var(bounds=(1, 2))
model.f = pyomo.Objective(expr=model.x**2)
gopt.solve(model)
print("scipy.stats" in sys.modules)
from pyomo.common.dependencies import scipy
print(scipy.stats.norm.cdf(0))
"""
    # The first run may compile, for which Numba does import SciPy.
    outputs = [subprocess.check_output([sys.executable, "-c", code], text=True) for _ in range(2)]
    assert outputs[-1].split() == ["False", "0.5"]


@pytest.mark.parametrize("before", ["pass", "gc.disable()", "gc.freeze()"])
def test_the_first_solve_leaves_the_collector_and_the_finders_as_they_were(before):
    code = f"""
import gc, sys, gopt
{before}
state = lambda: (gc.isenabled(), gc.get_freeze_count() > 0, list(sys.meta_path))
old = state()
gopt.solve(gopt.parse("var x >= 1; minimize f: x;"))
assert state() == old
"""
    subprocess.run([sys.executable, "-c", code], check=True)
