"""A call with a checkpoint is safe to repeat."""

import logging
from pathlib import Path

import pytest

import gopt
from tests.support.text import model_from

PROBLEMS = Path(__file__).parents[2] / "problems"
HS071 = PROBLEMS / "hs071.mod"
SLOW = {"strategy": "ibba", "relaxation": False}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved"


def no_work(so_far):
    raise AssertionError("the search has begun")


@pytest.mark.parametrize("resume", [None, "saved", "./link"])
def test_each_repeat_goes_on(path, resume, monkeypatch, caplog):
    monkeypatch.chdir(path.parent)
    Path("link").symlink_to(path)
    caplog.set_level(logging.INFO, "gopt")
    counts = [gopt.solve(HS071, checkpoint=path, resume=resume, box_limit=10, **SLOW).boxes for _ in range(3)]
    assert counts == [9, 19, 29] and caplog.text.count("Resuming") == 2


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("hs071", {}),
        ("hs071", {"cutoff": 17}),
        ("hs071", {"all": True}),
        ("disjoint_discs", {}),
        ("disjoint_discs", {"all": True}),
        ("gears", {}),
        ("stirred_tank", {"all": True}),
    ],
)
def test_a_finished_search_gives_its_answer_again(path, model, options):
    first = gopt.solve(PROBLEMS / f"{model}.mod", checkpoint=path, **options)
    again = gopt.solve(PROBLEMS / f"{model}.mod", checkpoint=path, **options)
    assert (again.status, again.lower, again.upper) == (first.status, first.lower, first.upper)
    assert [each["unique"] for each in again.regions or []] == [
        each["unique"] for each in first.regions or []
    ]
    assert again.boxes == first.boxes or options == {"all": True}  # which takes its closer looks again


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ({}, {"gap": 1e-9}, "gap"),
        ({}, {"gap": 0.1}, "add --resume"),
        ({}, {"feas_tol": 0.1}, "add --resume"),
        ({}, {"relax": 0.1}, "relax"),
        ({"cutoff": 20}, {}, "cutoff"),
        ({}, {"all": True}, "without --all"),
        ({"all": True}, {}, "give --all again"),
        ({}, {"arithmetic": "af2"}, "ignores rounding"),
    ],
)
def test_other_options_are_refused_before_any_work(path, first, second, cause):
    gopt.solve(HS071, checkpoint=path, box_limit=3, **first)
    before = path.read_bytes()
    with pytest.raises(gopt.InputError, match=cause):
        gopt.solve(HS071, checkpoint=path, progress=no_work, **second)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


def test_a_wider_gap_is_taken_with_resume(path):
    gopt.solve(HS071, checkpoint=path, box_limit=3, **SLOW)
    assert gopt.solve(HS071, checkpoint=path, resume=path, gap=0.1, **SLOW).status == "optimal"


def test_a_damaged_checkpoint_is_left_alone(path):
    gopt.solve(HS071, checkpoint=path, box_limit=3)
    path.write_bytes(damaged := path.read_bytes()[:-1])
    with pytest.raises(gopt.InputError, match="damaged"):
        gopt.solve(HS071, checkpoint=path, progress=no_work)
    assert path.read_bytes() == damaged


def test_the_further_of_two_searches_goes_on(path, tmp_path):
    other = tmp_path / "other"
    gopt.solve(HS071, checkpoint=other, box_limit=10, **SLOW)
    before, both = other.read_bytes(), {"checkpoint": path, "resume": other, "box_limit": 10} | SLOW
    assert [gopt.solve(HS071, **both).boxes for _ in range(2)] == [19, 29] and other.read_bytes() == before
    assert gopt.solve(HS071, checkpoint=other, box_limit=90, **SLOW).boxes == 99
    assert gopt.solve(HS071, **both).boxes == 109


def test_a_better_bound_is_further_than_more_boxes(path, tmp_path):
    finished = gopt.solve(HS071, checkpoint=path)
    assert gopt.solve(HS071, checkpoint=tmp_path / "other", box_limit=999, **SLOW).boxes > finished.boxes
    assert gopt.solve(HS071, checkpoint=path, resume=tmp_path / "other", box_limit=0).status == "optimal"


def test_a_second_run_at_once_is_refused(path):
    def second_run(so_far):
        with pytest.raises(gopt.InputError, match="another run"):
            gopt.solve(HS071, checkpoint=path)
        refusals.append(so_far)

    refusals = []
    assert gopt.solve(HS071, checkpoint=path, progress=second_run).status == "optimal" and refusals


def test_a_start_counts_in_a_resumed_search(path):
    best = gopt.solve(HS071)
    assert gopt.solve(HS071, checkpoint=path, box_limit=1, **SLOW).upper > 17.1
    assert gopt.solve(HS071, checkpoint=path, start=best, box_limit=0, **SLOW).upper == pytest.approx(
        best.upper
    )


def test_a_search_that_gave_up_boxes_says_so(path, caplog):
    assert gopt.solve(HS071, checkpoint=path, max_boxes=2, **SLOW).status == "memory_limit"
    assert gopt.solve(HS071, checkpoint=path, **SLOW).status == "memory_limit" and "cap" in caplog.text


def test_ctrl_c_saves_the_search(path, ctrl_c):
    with pytest.raises(KeyboardInterrupt) as caught:
        gopt.solve(HS071, checkpoint=path, progress=lambda so_far: so_far.boxes and ctrl_c(), **SLOW)
    assert gopt.solve(HS071, resume=path, box_limit=0, **SLOW).boxes == caught.value.result.boxes > 0


def test_a_search_that_ended_unbounded_does_so_again(tmp_path):
    model = model_from("var x >= 0, <= 3; minimize f: log(x);")
    for _ in range(2):
        assert gopt.solve(model, checkpoint=tmp_path / "saved").status == "unbounded"
