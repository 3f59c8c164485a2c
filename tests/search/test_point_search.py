"""Each move of the search for points finds a proved one on the kind of model that it is for."""

import itertools

import pytest

import gopt
from gopt.options import Options
from gopt.plugins.plugin import load
from gopt.search.catalogue import HEURISTICS
from gopt.search.frontier import Frontier
from gopt.search.global_bounds.context import SearchContext
from gopt.search.global_bounds.point_search import PointSearch
from gopt.search.run import Run
from tests.support.text import model_from

FACILITIES = """var y{1..4} binary; var x{1..4} >= 0;
    minimize f: sum{i in 1..4} (i*y[i] + x[i]^2);
    subject to demand: sum{i in 1..4} x[i] = 4;
    subject to open{i in 1..4}: x[i] <= 4*y[i];"""
BLEND = """var q >= 0, <= 1; var a >= 0, <= 5; var b >= 0, <= 5; maximize f: 3*q*a + 2*(1 - q)*b;
    subject to c: a + b <= 6; subject to d: q*a + q*b <= 3;"""
PAIRS = list(itertools.combinations(range(10), 2))
WEIGHTS = [(7 * i + 3 * j * j) % 11 - 5 for i, j in PAIRS]
HALVES = (
    "var x{0..9} binary; subject to half: sum{i in 0..9} x[i] = 5; minimize f: "
    + " + ".join(f"({weight})*x[{i}]*x[{j}]" for weight, (i, j) in zip(WEIGHTS, PAIRS, strict=True))
    + ";"
)


def best_after(text, names):
    run = Run(model_from(text), Options())
    tools = PointSearch(SearchContext(run, Frontier(run.problem.tape, 100), lambda: None, None))._tools
    heuristics = {each.name: each.build(tools) for each in map(load, HEURISTICS)}
    for name in names:
        heuristics[name]()
    assert run.incumbent.best and run.incumbent.best.proved
    return run.incumbent.value


def test_outer_approximation_reaches_the_optimum():
    optimum = min(count * (count + 1) / 2 + 16 / count for count in range(1, 5))
    assert best_after(FACILITIES, ["outer approximation"] * 8) == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("text", "move"), [(FACILITIES, "solve relaxed"), (BLEND, "solve relaxed"), (BLEND, "linear part")]
)
def test_a_move_finds_a_point(text, move):
    best_after(text, [move] * 3)


def test_annealing_agrees_with_enumeration():
    optimum = min(
        sum(weight for weight, pair in zip(WEIGHTS, PAIRS, strict=True) if set(pair) <= set(chosen))
        for chosen in itertools.combinations(range(10), 5)
    )
    assert best_after(HALVES, ["anneal"] * 4) == optimum


def test_hundreds_of_equalities_get_a_proved_point():
    text = """var x{0..300} >= 0, <= 3, := 1; minimize f: 0;
        subject to step{i in 1..300}: x[i]^2 + x[i]*x[i-1] = 2 + i/300;"""
    result = gopt.solve(model_from(text), box_limit=1)
    assert (result.status, result.feasibility) == ("optimal", "proved")
