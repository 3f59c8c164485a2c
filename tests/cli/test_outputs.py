"""No output takes the place of another, or of an input, and none that fails costs the bounds."""

import os
import resource

import pytest

from tests.cli.helpers import PARABOLA, PROBLEMS, json_lines, run


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize(
    "command",
    [
        "solve m.mod --proof new.png --plot ./new.png",
        "solve m.mod --checkpoint here/new.png --plot new.png",
        "solve m.mod --checkpoint new.png --plot link_to_new.png",
        "solve m.mod --resume old.png --plot old.png",
        "solve m.mod --start old.png --plot here/old.png",
        "solve m.mod m.dat --plot hard_dat.png",
        "solve m.nl --plot hard_col.png",
        "solve m.mod --proof stdout.csv",
        "solve m.mod --checkpoint here/stdout.csv",
        "solve m.mod --start stdout.csv",
        "bench m.mod --out stdout.csv",
        "bench m.mod --out hard_dat.csv",
        "bench m.mod --out new.csv --checkpoint new.csv",
        "report stdout.csv",
        "report hard_dat.csv --out link_to_new.md --profile new.png",
    ],
)
def test_a_shared_path_is_refused(write, tmp_path, command):
    for name in ("m.mod", "m.dat", "m.nl", "m.col", "old.png"):
        write(name, PARABOLA)
    for source, name in (("m.dat", "hard_dat.png"), ("m.dat", "hard_dat.csv"), ("m.col", "hard_col.png")):
        os.link(tmp_path / source, tmp_path / name)
    for name, target in (("here", "."), ("link_to_new.png", "new.png"), ("link_to_new.md", "new.png")):
        (tmp_path / name).symlink_to(target)
    with write("stdout.csv", "").open("a") as stdout:
        before, finished = contents(tmp_path), run(*command.split(), cwd=tmp_path, stdout=stdout)
    assert finished.returncode == 2 and "would overwrite" in finished.stderr
    assert contents(tmp_path) == before


@pytest.mark.parametrize("flag", ["--proof", "--plot"])
def test_a_failed_write_costs_no_bounds(tmp_path, flag):
    command = ["solve", PROBLEMS / "hs071.mod", "--json", flag, tmp_path / "out.png"]
    assert run(*command).returncode == 0
    before = contents(tmp_path)
    finished = run(*command, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)))
    assert (finished.returncode, json_lines(finished.stdout)[0]["status"]) == (2, "optimal")
    assert "out.png: cannot write" in finished.stderr and contents(tmp_path) == before


def test_a_report_replaces_a_table_and_keeps_other_text(write, tmp_path):
    run("bench", write("m.mod", PARABOLA), "--out", tmp_path / "run.csv")
    write("notes.md", "precious")
    for name in ("notes.md", "table.tex") * 2:
        assert run("report", "run.csv", "--out", name, cwd=tmp_path).returncode == 0
    assert {path.name: path.read_text() for path in tmp_path.glob("*.[0-9]")} == {"notes.md.1": "precious"}
