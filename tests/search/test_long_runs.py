"""Memory caps, cutoffs, warm starts and checkpoints."""

import errno
import json
import math
import os
import random
from pathlib import Path

import pytest

import gopt
from gopt.search.checkpoints import saving
from tests.support import seeds
from tests.support.models import random_model
from tests.support.text import model_from

HS071 = Path(__file__).parents[2] / "problems" / "hs071.mod"
OPTIMUM = (17.01401728, 17.0140173)
SLOW = {"strategy": "ibba", "relaxation": False}
FORMAT_1 = Path(__file__).parent / "format_1"


def holds(result):
    return result.lower <= OPTIMUM[1] and result.upper >= OPTIMUM[0]


def test_a_larger_cap_certifies_a_narrower_gap():
    results = [gopt.solve(HS071, max_boxes=cap, **SLOW) for cap in (1, 30, 1000)]
    assert all(result.status == "memory_limit" and holds(result) for result in results)
    assert results[0].lower < results[1].lower < results[2].lower


def test_a_cap_in_bytes_works_before_there_is_a_point():
    model = model_from(
        "var x {1..4} >= 0, <= 1; minimize f: x[1]; s.t. c: sum {i in 1..4} x[i]*(1 - x[i]) >= 1.001;"
    )
    result = gopt.solve(model, max_memory=5000, **SLOW)
    assert (result.status, result.x) == ("memory_limit", None) and result.lower < math.inf


@pytest.mark.parametrize("seed", seeds(60))
def test_caps_cutoffs_and_checkpoints_lose_no_point(seed, tmp_path):
    planted, generator = random_model(seed), random.Random(seed)
    feasible = planted.feasible_points(generator)
    model = gopt.Model(**vars(planted.model) | {"digest": "made here"})
    options = {
        "cutoff": generator.choice([None, float(feasible[0].objective.number) + generator.uniform(-1, 1)])
    }
    for leg in range(3):
        options |= {
            "strategy": generator.choice(["auto", "ibba"]),
            "max_boxes": generator.choice([2, 10, None]),
        }
        result = gopt.solve(model, box_limit=3 + 50 * leg, checkpoint=tmp_path / "saved", **options)
        far_side = (-math.inf, result.upper) if model.maximize else (result.lower, math.inf)
        assert all(each.objective.may_lie_in(*far_side) for each in feasible), (result, options)
        options["resume"] = tmp_path / "saved"


@pytest.mark.parametrize(("sense", "sign"), [("minimize", 1), ("maximize", -1)])
@pytest.mark.parametrize(
    ("cutoff", "statuses"), [(0.9, {"cutoff"}), (1.1, {"optimal"}), (1, {"cutoff", "optimal"})]
)
def test_a_cutoff(sense, sign, cutoff, statuses):
    model = model_from(f"var x >= -3, <= 3; {sense} f: {sign}*(x^4 - 4*x^2 + 5);")
    result = gopt.solve(model, cutoff=sign * cutoff, box_limit=10_000)
    assert result.status in statuses and result.lower <= sign <= result.upper
    assert (result.x is None) == (result.status == "cutoff")


def test_a_start_is_used_but_not_believed(tmp_path):
    best, saved = gopt.solve(HS071), tmp_path / "result.json"
    saved.write_text(json.dumps(best.to_dict() | {"upper": 3.0}))
    assert gopt.solve(HS071, box_limit=1, **SLOW).upper > 17.1
    assert gopt.solve(HS071, start=saved, box_limit=1, **SLOW).upper == pytest.approx(best.upper)
    assert holds(gopt.solve(HS071, start=dict.fromkeys(best.x, 1.0), box_limit=1, **SLOW))
    with pytest.raises(gopt.InputError, match="no variable 'y'"):
        gopt.solve(HS071, start={"y": 1.0})


@pytest.fixture
def checkpoint(tmp_path):
    gopt.solve(HS071, strategy="ibba", box_limit=41, checkpoint=tmp_path / "saved")
    return tmp_path / "saved"


def test_a_resumed_search_goes_on_as_if_it_had_not_stopped(checkpoint):
    whole, resumed = gopt.solve(HS071, strategy="ibba"), gopt.solve(HS071, strategy="ibba", resume=checkpoint)
    assert resumed.status == "optimal" and holds(resumed)
    assert resumed.boxes == pytest.approx(whole.boxes, rel=0.3)
    assert gopt.solve(HS071, resume=checkpoint, box_limit=0).boxes == 41


def test_a_checkpoint_of_format_1_still_opens():
    paused = gopt.solve(FORMAT_1 / "model.mod", resume=FORMAT_1 / "checkpoint", box_limit=0)
    assert (paused.boxes, paused.feasibility) == (
        9,
        "proved",
    ) and -math.inf < paused.lower < paused.upper - 0.01
    result = gopt.solve(FORMAT_1 / "model.mod", resume=FORMAT_1 / "checkpoint")
    assert result.status == "optimal" and result.lower <= -4 <= result.upper


def test_any_damage_is_noticed(checkpoint):
    whole, generator = checkpoint.read_bytes(), random.Random(0)
    for position in generator.sample(range(len(whole)), 20):
        for damaged in (
            whole[:position],
            whole[:position] + bytes([whole[position] ^ 1]) + whole[position + 1 :],
        ):
            checkpoint.write_bytes(damaged)
            with pytest.raises(gopt.InputError, match=r"damaged|not a gopt checkpoint"):
                gopt.solve(HS071, resume=checkpoint)


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        ("tin_can.mod", {}, "another model"),
        ("hs071.mod", {"gap": 1e-9}, "gap"),
        ("hs071.mod", {"relax": 0.1}, "relax"),
    ],
)
def test_another_task_is_refused(checkpoint, model, options, cause):
    with pytest.raises(gopt.InputError, match=cause):
        gopt.solve(HS071.with_name(model), resume=checkpoint, **options)


def test_a_search_that_ignored_rounding_never_becomes_certified(tmp_path):
    gopt.solve(HS071, arithmetic="af2", box_limit=5, checkpoint=tmp_path / "saved")
    assert not gopt.solve(HS071, arithmetic="af2", box_limit=0, resume=tmp_path / "saved").certified
    with pytest.raises(gopt.InputError, match="ignores rounding"):
        gopt.solve(HS071, resume=tmp_path / "saved")


def test_another_kind_of_file_is_not_overwritten(tmp_path):
    (tmp_path / "notes").write_text("precious")
    with pytest.raises(gopt.InputError, match="will not be overwritten"):
        gopt.solve(HS071, checkpoint=tmp_path / "notes")


def test_another_models_checkpoint_is_not_overwritten(checkpoint):
    with pytest.raises(gopt.InputError, match="will not be overwritten"):
        gopt.solve(HS071.with_name("tin_can.mod"), checkpoint=checkpoint)


def test_a_full_disk_costs_neither_the_last_checkpoint_nor_the_result(checkpoint, monkeypatch, caplog):
    def refuse(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = checkpoint.read_bytes()
    monkeypatch.setattr(os, "fsync", refuse)
    assert gopt.solve(HS071, resume=checkpoint, checkpoint=checkpoint).status == "optimal"
    assert checkpoint.read_bytes() == before and list(checkpoint.parent.iterdir()) == [checkpoint]
    assert "was not saved" in caplog.text


def test_a_search_that_dies_has_saved_as_it_went(tmp_path, monkeypatch):
    def die(so_far):
        if so_far.boxes > 1000:
            raise MemoryError

    monkeypatch.setattr(saving, "FIRST_CHECKPOINT_SECONDS", 0.0)
    monkeypatch.setattr(saving, "CHECKPOINT_SECONDS", 0.0)
    with pytest.raises(MemoryError):
        gopt.solve(HS071, checkpoint=tmp_path / "saved", progress=die, **SLOW)
    resumed = gopt.solve(HS071, resume=tmp_path / "saved")
    assert resumed.status == "optimal" and resumed.boxes > 500 and holds(resumed)
