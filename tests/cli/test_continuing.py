"""A bench goes on from its rows and its checkpoints, and loses neither."""

import signal
import time
from pathlib import Path

import pytest

from gopt.options import Options
from gopt_cli.bench.provenance import DEFAULTS
from gopt_cli.bench.saved_run import read_rows
from tests.cli.helpers import BROKEN, ENDLESS, PARABOLA, PATIENCE, json_lines, run

WITH_DATA = "param low; var x >= low; minimize f: x;"


@pytest.fixture(params=[".csv", ".jsonl"])
def out(request, tmp_path):
    return tmp_path / f"run{request.param}"


def solved(out, *arguments, **settings):
    """The names of the models that a continued run solves."""
    finished = run("bench", *arguments, "--out", out, "--continue", "--json", **settings)
    assert "Error" not in finished.stderr
    return [row["model"] for row in json_lines(finished.stdout)]


def uppers(out):
    return sorted((row.outcome.model, round(row.outcome.upper)) for row in read_rows(str(out)))


def test_the_defaults_are_the_librarys():
    assert {name: getattr(Options, name) for name in DEFAULTS} == DEFAULTS


def test_a_row_stands_from_every_folder_and_after_a_move(write, out, tmp_path):
    for name in ("models/a.mod", "models/sub/a.mod", "models/=b.mod"):
        write(name, PARABOLA)
    (tmp_path / "link").symlink_to("models")
    assert len(solved(out, "models", "./models/a.mod", cwd=tmp_path)) == 3
    assert solved(out, "..", "--gap", "1e-6", "--threads", 1, cwd=tmp_path / "models" / "sub") == []
    assert solved(out, tmp_path / "link") == []
    (tmp_path / "models").rename(tmp_path / "moved")
    assert solved(out, tmp_path / "moved") == []
    assert len(uppers(out)) == 3 and not Path(f"{out}.1").exists()


def test_an_edited_model_or_data_file_is_solved_again(write, out, tmp_path):
    for name, text in {"a.mod": PARABOLA, "b.mod": WITH_DATA, "c.mod": PARABOLA, "d.mod": BROKEN}.items():
        write(name, text)
    write("b.dat", "param low := 3;")
    solved(out, tmp_path)
    for name, text in {
        "a.mod": PARABOLA.replace("+ 2", "+ 7"),
        "b.dat": "param low := 4;",
        "d.mod": PARABOLA,
    }.items():
        write(name, text)
    assert solved(out, tmp_path) == ["a", "b", "d"]
    assert uppers(out) == [("a", 7), ("b", 4), ("c", 2), ("d", 2)]


def test_options_count_if_they_could_change_the_row(write, out):
    models = write("quick.mod", PARABOLA), write("slow.mod", ENDLESS)
    solved(out, *models, "--box-limit", 10)
    before = out.read_bytes()
    assert solved(out, *models, "--box-limit", 10) == []
    assert solved(out, *models, "--box-limit", 20) == ["slow"]
    assert solved(out, *models, "--box-limit", 20, "--relax", 0.1) == ["quick", "slow"]
    assert len(uppers(out)) == 2 and Path(f"{out}.1").read_bytes() == before


def test_wrong_follows_the_present_reference(write, out):
    model, verdicts = write("a.mod", PARABOLA), []
    for line in ("a,optimal,5,6", "b,optimal,5,6", "a,optimal,2,2"):
        solved(out, model, "--reference", write("known.txt", f"name,status,low,high\n{line}\n"))
        verdicts += [row.wrong for row in read_rows(str(out))]
    assert verdicts == [True, None, False]


def test_other_models_rows_and_added_columns_stay(write, tmp_path):
    solved(out := tmp_path / "run.csv", write("first/a.mod", PARABOLA))
    header, row = out.read_text().splitlines()
    out.write_text(f"{header},note\n{row},mine\n")
    finished = run("bench", write("second/a.mod", PARABOLA), "--out", out, "--continue", "--gap", 0.1)
    assert "1 of 1 solved" in finished.stdout and "not counted" in finished.stderr
    assert [row.others for row in read_rows(str(out))] == [{"note": "mine"}, {"note": None}]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_row_stays_until_there_is_a_new_one(write, start, tmp_path, number):
    models, out = (write("a.mod", PARABOLA), write("b.mod", ENDLESS)), tmp_path / "run.csv"
    solved(out, *models, "--box-limit", 10)
    process = start("bench", *models, "--out", out, "--continue", "--json", "--gap", 1e-3)
    process.stdout.readline()
    assert "another run" in run("bench", *models, "--out", out).stderr
    process.send_signal(number)
    process.communicate(timeout=PATIENCE)
    assert [(row.outcome.status, row.options) for row in read_rows(str(out))] == [
        ("box_limit", {"box_limit": 10}),
        ("optimal", {"gap": 1e-3}),
    ]
    assert "not all solved with the same options" in run("report", out).stderr


def test_a_new_run_keeps_the_earlier_file(write, tmp_path):
    out = write("run.csv", "precious")
    assert "run.csv.1" in run("bench", write("a.mod", PARABOLA), "--out", out).stderr
    assert Path(f"{out}.1").read_text() == "precious" and uppers(out) == [("a", 2)]


def test_checkpoints_are_found_after_a_move_and_missed_aloud(write, tmp_path):
    def bench(folder, *flags):
        finished = run("bench", folder, *flags, "--json", "--box-limit", 10, "--jobs", 2, cwd=tmp_path)
        return sorted(row["boxes"] for row in json_lines(finished.stdout)), finished.stderr

    for name in ("models/a.mod", "models/sub/a.mod"):
        write(name, ENDLESS)
    assert bench("models", "--checkpoint", "saved", "--resume", "./saved/")[0] == [9, 9]
    (tmp_path / "models").rename(tmp_path / "moved")
    assert bench("moved", "--checkpoint", "saved")[0] == [19, 19]
    write("moved/a.mod", ENDLESS + "\n")
    counts, notes = bench("moved", "--resume", "saved")
    assert counts == [9, 29] and "moved/a.mod starts afresh" in notes


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_saves_every_running_search(write, start, tmp_path, number):
    models, folder = [write(f"{name}.mod", ENDLESS) for name in "ab"], tmp_path / "saved"
    process = start("bench", *models, "--json", "--jobs", 2, "--checkpoint", folder)
    while len(list(folder.glob("*.checkpoint"))) < 2 and process.poll() is None:
        time.sleep(0.1)
    time.sleep(0.5)  # so that there is more to save
    process.send_signal(number)
    stopped = json_lines(process.communicate(timeout=PATIENCE)[0])
    resumed = json_lines(run("bench", *models, "--json", "--resume", folder, "--box-limit", 0).stdout)
    assert {row["model"]: row["boxes"] for row in stopped} == {row["model"]: row["boxes"] for row in resumed}
    assert process.returncode == 128 + number and len(stopped) == 2
