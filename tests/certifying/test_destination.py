"""What a certificate may replace, and what is left if it cannot be written."""

import errno
import os
import shutil
import threading
from pathlib import Path

import pytest

import gopt

PROBLEMS = Path(__file__).parents[2] / "problems"
HS071 = PROBLEMS / "hs071.mod"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.proof"


def is_verified(result, path, **options):
    report = gopt.check(HS071, result, proof=path, **options)
    return report["passed"] and not report["not_verified"]


def test_only_a_certificate_is_overwritten(path):
    path.write_text("var x;")
    for target, cause in ((path, "will not be"), (path.parent, "will not be"), (path / "a", "cannot write")):
        with pytest.raises(gopt.InputError, match=cause):
            gopt.solve(HS071, proof=target)
    assert path.read_text() == "var x;"


@pytest.mark.parametrize(("model", "relax"), [("tin_can.mod", 0), ("hs071.mod", 0.1)])
def test_another_models_certificate_is_not_overwritten(path, model, relax):
    gopt.solve(HS071, proof=path, box_limit=2)
    before = path.read_bytes()
    with pytest.raises(gopt.InputError, match="another model"):
        gopt.solve(PROBLEMS / model, proof=path, relax=relax)
    assert path.read_bytes() == before


@pytest.mark.parametrize("weaker", [{"box_limit": 4}, {"time_limit": 0}, {"cutoff": 10}])
def test_a_weaker_certificate_goes_beside_a_stronger_one(path, weaker, caplog):
    complete, partial = gopt.solve(HS071, proof=path), gopt.solve(HS071, proof=path, **weaker)
    assert is_verified(complete, path) and gopt.check(HS071, partial, proof=f"{path}.1")["passed"]
    assert f"{path}.1" in caplog.text


def test_one_that_is_as_strong_or_complete_takes_its_place(path):
    for options in ({"box_limit": 4}, {"box_limit": 4}, {"box_limit": 20}, {}, {}):
        assert is_verified(gopt.solve(HS071, proof=path, **options), path)
    assert is_verified(gopt.solve(HS071, proof=path, gap=0.1), path, gap=0.1)
    assert list(path.parent.iterdir()) == [path]


def test_an_interruption_keeps_the_bound_that_is_not_yet_certified(path):
    def progress(so_far):
        if so_far.boxes > 100:
            stop.set()

    stop = threading.Event()
    result = gopt.solve(HS071, proof=path, strategy="ibba", relaxation=False, progress=progress, stop=stop)
    lower = float(result.hint.rpartition("Without a certificate")[2].partition("[")[2].partition(",")[0])
    assert result.lower < lower < 17.0140173


def test_a_full_disk_costs_neither_the_bounds_nor_the_last_certificate(path, monkeypatch):
    def refuse(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    earlier = gopt.solve(HS071, proof=path, box_limit=4)
    monkeypatch.setattr(os, "fsync", refuse)
    with pytest.raises(gopt.OutputError, match="No space") as caught:
        gopt.solve(HS071, proof=path, details=True)
    result = caught.value.result
    assert (
        result.status == "optimal"
        and result.lower <= 17.0140173 <= result.upper + 1e-7
        and result.constraints
    )
    assert is_verified(earlier, path) and list(path.parent.iterdir()) == [path]


def test_nor_does_a_folder_that_is_gone(tmp_path):
    (folder := tmp_path / "folder").mkdir()
    with pytest.raises(gopt.OutputError) as caught:
        gopt.solve(
            HS071, proof=folder / "proof", progress=lambda _: shutil.rmtree(folder, ignore_errors=True)
        )
    assert caught.value.result.status == "optimal"
