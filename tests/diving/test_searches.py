"""Whole searches by dives, which `lp="highs"` asks for, against enumeration."""

import itertools
import math
from dataclasses import replace
from pathlib import Path

import pytest

import gopt
from gopt.options import Options
from gopt.search.dives import executor as dives
from gopt.search.dives.pool import DiverPool
from gopt.search.loop import Search
from gopt.search.run import Run
from tests.search.test_stopping import StopAtPoll
from tests.support import seeds
from tests.support.mixed import WIDE, mixed_model
from tests.support.text import model_from

FORMAT_1 = Path(__file__).parents[1] / "search" / "format_1"


def assert_holds(result, mixed):
    assert result.lower <= mixed.least + 1e-30, mixed.text
    if result.feasibility == "proved":
        assert result.upper >= mixed.least - 1e-30, mixed.text


def assert_solved(result, mixed):
    assert_holds(result, mixed)
    assert result.status == "optimal" and result.upper == pytest.approx(float(mixed.least), abs=1e-4), (
        mixed.text
    )


def saveable(mixed):
    return replace(mixed.model, digest="made here")


@pytest.mark.parametrize("seed", seeds(25))
def test_dives_agree_with_enumeration(seed):
    mixed = mixed_model(seed, integers_only=True)
    assert_solved(gopt.solve(mixed.model, lp="highs"), mixed)
    assert gopt.solve(mixed.model, lp="highs", cutoff=float(mixed.least) - 0.01).status == "cutoff"
    for cap in (1, 3):
        assert_holds(gopt.solve(mixed.model, lp="highs", max_boxes=cap), mixed)


@pytest.mark.parametrize("seed", seeds(25))
def test_no_point_of_a_mixed_model_beats_the_bound(seed):
    mixed = mixed_model(seed)
    assert gopt.solve(mixed.model, lp="highs", box_limit=100).lower <= mixed.least + 1e-30, mixed.text


@pytest.mark.parametrize("seed", seeds(12))
def test_either_kind_of_round_resumes_the_other(seed, tmp_path):
    mixed, saved = mixed_model(seed, integers_only=True), tmp_path / "saved"
    for kinds in (("highs", "auto", "highs"), ("auto", "highs", "auto")):
        options = {"checkpoint": saved}
        for lp in kinds[:2]:
            assert_holds(gopt.solve(saveable(mixed), lp=lp, box_limit=3, **options), mixed)
            options["resume"] = saved
        assert_solved(gopt.solve(saveable(mixed), lp=kinds[2], **options), mixed)


def test_a_dive_that_is_stopped_at_any_poll_can_be_finished(tmp_path):
    model = model_from(
        "var n integer >= 0, <= 50; var m integer >= 0, <= 3; minimize f: sin(n + m) + cos(3*n);"
    )
    optimum = min(math.sin(n + m) + math.cos(3 * n) for n in range(51) for m in range(4))
    for polls in itertools.count():
        (tmp_path / "saved").unlink(missing_ok=True)
        first = gopt.solve(model, lp="highs", stop=StopAtPoll(polls), checkpoint=tmp_path / "saved")
        result = gopt.solve(model, lp=("auto", "highs")[polls % 2], resume=tmp_path / "saved")
        assert first.lower <= optimum + 1e-15
        assert result.status == "optimal" and result.upper == pytest.approx(optimum)
        if first.status == "optimal":
            break
    assert first.boxes > 3


def test_a_cap_on_the_queue_costs_only_precision():
    whole, capped = (gopt.solve(model_from(WIDE), box_limit=1500, max_boxes=cap) for cap in (None, 4))
    assert capped.status == "memory_limit" and capped.lower <= whole.upper


def test_a_released_checkpoint_is_finished_by_dives():
    result = gopt.solve(FORMAT_1 / "model.mod", resume=FORMAT_1 / "checkpoint", lp="highs")
    assert result.status == "optimal" and result.lower <= -4 <= result.upper


@pytest.fixture
def task_counts(monkeypatch):
    """Of each round. The search starts as if it were long, so that rounds have several tasks."""
    counts, begin, share_out = [], dives.Dives.__init__, DiverPool.share_out

    def begin_late(self, *arguments):
        begin(self, *arguments)
        self._work = 10_000.0

    def counted(self, tasks, lower):
        counts.append(len(tasks))
        return share_out(self, tasks, lower)

    monkeypatch.setattr(dives.Dives, "__init__", begin_late)
    monkeypatch.setattr(DiverPool, "share_out", counted)
    return counts


def test_results_do_not_depend_on_the_number_of_threads(task_counts, tmp_path):
    model = model_from(WIDE)
    one, two = (
        gopt.solve(model, box_limit=2000, threads=threads, checkpoint=tmp_path / str(threads))
        for threads in (1, 2)
    )
    assert replace(one, seconds=0, hint=None) == replace(two, seconds=0, hint=None)
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()  # every open box
    assert max(task_counts) >= 4


def test_a_search_goes_on_when_its_box_limit_is_raised(task_counts):
    search = Search(Run(model_from(WIDE), Options(box_limit=300, threads=2)))
    first = search.solve()
    search.run.last_box += 300
    assert search.solve().boxes > first.boxes and task_counts[-1] > 1


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("minimize f: 1e200*(n - 1)^2 + 1e200*x + n;", 1),
        ("minimize f: 1e-200*x + (n - 1)^2 + x*n;", 0),
        ("var y >= 1e25; minimize f: y/1e25 + x + (n - 1.2)^2;", 1.04),
        ("var y; minimize f: exp(1000*x) + y^2 - n*y;", -1.25),
        ("var y; var z; minimize f: (y - z)^2 + n*x; s.t. c: y + z >= 1e21*n;", 0),
    ],
)
def test_numbers_that_the_solver_refuses_cost_no_bound(text, optimum):
    model = model_from(f"var x >= 0, <= 1; var n integer >= 0, <= 3; {text}")
    result = gopt.solve(model, lp="highs", box_limit=100)
    assert result.lower <= optimum + 1e-12 and result.upper >= optimum - 1e-6
