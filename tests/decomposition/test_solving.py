"""Whole solves in which the parts or the chain close the gap."""

import threading

import pytest

import gopt
from tests.decomposition.chains import minimised, random_chain
from tests.support import seeds
from tests.support.oracle import feasible_among, integer_points
from tests.support.text import model_from

NEITHER = {"parts", "chains"}
VALLEYS = """var x {1..30} >= 0, <= 3.14; minimize f: -sum {i in 1..30} sin(x[i])*sin(i*x[i]^2/3.14)^20;"""
RIPPLES = """var x {1..12} >= -4, <= 4;
    minimize f: sum {i in 1..11} (x[i]*sin(3*x[i] + 2*x[i+1]) + cos(i*x[i]*x[i+1]/4));"""
PAIRS = """var x {1..12} >= -3, <= 3; var k {1..12} integer >= -5, <= 5;
    maximize f: sum {i in 1..12} (x[i]*sin(i*x[i] + k[i]) + cos(k[i]*x[i]));
    s.t. c {i in 1..12}: x[i]^2 + sin(k[i]*x[i]) = 1 + i/4;"""
MODELS = pytest.mark.parametrize("text", [VALLEYS, RIPPLES, PAIRS], ids=["valleys", "ripples", "pairs"])


def test_whole_numbers_agree_with_an_enumeration(at_once):
    for seed in seeds(6):
        model = random_chain(seed, integer=True, parts=1 + seed % 2, size=2 if seed % 2 else 5)
        best = min(minimised(model, each)[0] for each in feasible_among(model, integer_points(model)))
        result = gopt.solve(model, threads=1)
        assert result.status == "optimal"
        assert result.lower - 1e-30 <= (-best if model.maximize else best) <= result.upper + 1e-30


def test_bounds_agree_with_the_plain_search(at_once):
    for seed in seeds(10):
        model = random_chain(seed, parts=1 + seed % 2, size=4)
        apart, whole = (gopt.solve(model, box_limit=300, without=each) for each in ((), NEITHER))
        assert max(apart.lower, whole.lower) <= min(apart.upper, whole.upper)


@MODELS
def test_closes_a_gap_that_branching_cannot_whatever_the_threads(text):
    one, two = (gopt.solve(model_from(text), box_limit=20_000, threads=count) for count in (1, 2))
    assert (one.status, one.feasibility) == ("optimal", "proved")
    assert (one.lower, one.upper, one.boxes) == (two.lower, two.upper, two.boxes)
    plain = gopt.solve(model_from(text), box_limit=200, without=NEITHER)
    assert plain.gap > 1e-3 and max(one.lower, plain.lower) <= min(one.upper, plain.upper)


@MODELS
def test_limits_hold_and_a_checkpoint_goes_on(text, tmp_path):
    model, path = model_from(text), tmp_path / "saved"
    first = gopt.solve(model, box_limit=151, checkpoint=path)
    assert first.status == "box_limit" and first.boxes <= 151
    second = gopt.solve(model, box_limit=20_000, resume=path)
    assert second.status == "optimal" and first.lower <= second.lower <= second.upper <= first.upper


@MODELS
def test_progress_is_reported_and_can_stop_it(text, at_once, monkeypatch):
    monkeypatch.setattr("gopt.search.run.PROGRESS_SECONDS", 0.0)
    stop, reports = threading.Event(), []

    def progress(result):
        reports.append(result)
        if len(reports) == 5:
            stop.set()

    assert gopt.solve(model_from(text), progress=progress, stop=stop).status == "interrupted"


def test_one_infeasible_part_settles_the_model(at_once):
    rows = "var u >= 0, <= 9; var v >= 0, <= 9; s.t. c: sin(u*v) + cos(u*v) + sin(u + v)/100 >= 1.43;"
    assert gopt.solve(model_from(VALLEYS + rows), box_limit=20_000).status == "infeasible"


def test_a_cutoff_below_the_minimum_of_a_chain_is_proved():
    best = gopt.solve(model_from(RIPPLES)).upper
    assert gopt.solve(model_from(RIPPLES), cutoff=best - 0.01, box_limit=20_000).status == "cutoff"
    assert gopt.solve(model_from(RIPPLES), cutoff=best + 0.01, box_limit=20_000).status == "optimal"
