"""Whatever a release wrote still opens, whole."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import gopt
from gopt_cli.bench.saved_run import read_rows
from tests.cli.helpers import json_lines, run


def model_named(shared_data: Path, name: str) -> Path:
    return next((shared_data / "instances").glob(f"*/{name}.*"))


def files(shared_data, pattern):
    found = sorted((shared_data / "released").glob(f"*/{pattern}"))
    assert found
    return found


def header_of(checkpoint):
    return json.loads(checkpoint.read_bytes().split(b"\n")[1])


def test_every_kind_of_file_is_tested_here(shared_data):
    kinds = {".checkpoint", ".all-checkpoint", ".json", ".infeasible-result", ".proof", ".jsonl", ".csv"}
    assert {path.suffix for path in files(shared_data, "*")} == kinds


def test_checkpoints_resume(shared_data):
    for path in files(shared_data, "*.checkpoint"):
        model, header = model_named(shared_data, path.stem), header_of(path)
        opened, further = (gopt.solve(model, resume=path, box_limit=boxes) for boxes in (0, 500))
        value = opened.upper if opened.sense == "minimize" else -opened.lower
        assert opened.boxes == header["boxes"] and value == pytest.approx(header["point"]["value"])
        assert opened.gap < float("inf") and opened.lower <= further.lower and further.upper <= opened.upper
        assert gopt.check(model, further)["passed"]


def test_checkpoints_are_refused_by_a_search_for_every_optimum(shared_data):
    for path in files(shared_data, "*.checkpoint"):
        with pytest.raises(gopt.InputError, match="kept only one optimum"):
            gopt.solve(model_named(shared_data, path.stem), resume=path, all=True)


def test_a_repeated_command_goes_on_from_a_checkpoint(shared_data, tmp_path):
    for path in files(shared_data, "*.checkpoint"):
        copy = shutil.copyfile(path, tmp_path / path.name)
        result = gopt.solve(model_named(shared_data, path.stem), checkpoint=copy, box_limit=10)
        assert result.boxes == header_of(copy)["boxes"] > header_of(path)["boxes"]


def test_bench_finds_a_checkpoint_that_was_named_after_a_path(shared_data, tmp_path):
    path = files(shared_data, "motor_mass.checkpoint")[0]
    shutil.copyfile(path, tmp_path / "motor_mass.mod-0badc0de.checkpoint")
    model = model_named(shared_data, path.stem)
    (row,) = json_lines(run("bench", model, "--resume", tmp_path, "--box-limit", 0, "--json").stdout)
    assert row["boxes"] == header_of(path)["boxes"]


def test_a_search_for_every_optimum_resumes(shared_data):
    for path in files(shared_data, "*.all-checkpoint"):
        model = model_named(shared_data, path.stem)
        opened, further = (gopt.solve(model, all=True, resume=path, box_limit=boxes) for boxes in (0, 500))
        assert opened.boxes == header_of(path)["boxes"] < further.boxes
        assert opened.lower <= further.lower <= further.upper <= opened.upper
        best = gopt.solve(model).x
        for result in (opened, further):
            boxes = [region["box"] for region in result.regions]
            assert any(
                all(low - 1e-3 <= best[x] <= high + 1e-3 for x, (low, high) in box.items()) for box in boxes
            )


def test_certificates_verify_their_results(shared_data):
    for path in files(shared_data, "*.proof"):
        (result,) = set(path.parent.glob(f"{path.stem}.*")) - {path}
        report = gopt.check(model_named(shared_data, path.stem), result, proof=path)
        assert report["passed"] and report["not_verified"] == []


def test_a_weaker_run_leaves_a_certificate(shared_data, tmp_path):
    path = files(shared_data, "polygon_area_5.proof")[0]
    copy = shutil.copyfile(path, tmp_path / path.name)
    gopt.solve(model_named(shared_data, path.stem), proof=copy, box_limit=2)
    assert copy.read_bytes() == path.read_bytes()


def test_results_are_checked_and_started_from(shared_data):
    for path in files(shared_data, "*.json"):
        model = model_named(shared_data, path.stem)
        assert gopt.check(model, path)["passed"]
        assert gopt.solve(model, start=path, box_limit=1).x is not None


def test_bench_rows_keep_their_fields(shared_data):
    for path in files(shared_data, "bench.jsonl"):
        written = [json.loads(line) for line in path.read_text().splitlines()]
        for row, fields in zip(read_rows(str(path)), written, strict=True):
            assert row.to_dict().items() >= fields.items()
        assert len(read_rows(str(path.with_suffix(".csv")))) == len(written)


def test_bench_neither_loses_nor_counts_rows_that_record_no_options(shared_data, tmp_path):
    model = model_named(shared_data, "polygon_area_5")
    for path in files(shared_data, "bench.csv"):
        out = shutil.copyfile(path, tmp_path / f"{path.parent.name}.csv")
        finished = run("bench", model, "--out", out, "--continue")
        assert "1 of 1 solved" in finished.stdout and "no record of model or options" in finished.stderr
        assert Path(f"{out}.1").read_bytes() == path.read_bytes()
        before, after = (
            {row["model"]: row for row in csv.DictReader(each.read_text().splitlines())}
            for each in (path, out)
        )
        assert len(read_rows(str(out))) == len(before) and after.pop(model.stem)["digest"]
        assert all(row.items() >= before[name].items() for name, row in after.items())
