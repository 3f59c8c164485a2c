"""`bound`, `report`, plots, and the files of `bench`."""

import json
import signal
import time

import pytest

import gopt
from gopt_cli.bench.results_file import ResultsFile
from gopt_cli.bench.row import Failure, Row
from gopt_cli.bench.saved_run import read_rows
from gopt_cli.grids import as_latex, as_markdown
from gopt_cli.solve import solve
from tests.cli.helpers import ENDLESS, PARABOLA, PATIENCE, json_lines, result, run

PNG = b"\x89PNG"
ROWS = [
    Row("=a.mod", result(1.0, 1.5, model="=a", seconds=3.0, x=None), wrong=False),
    Row("b.mod", result(status="time_limit", model="b", seconds=7.0, x=None, feasibility=None)),
    Row("c.mod", Failure("unreadable", "c.mod, line 1: no")),
]


def saved(path, rows):
    file = ResultsFile(str(path))
    file.start(rows[:1])
    for row in rows[1:]:
        file.add(row)
    return path


@pytest.mark.parametrize("suffix", [".csv", ".jsonl"])
def test_rows_come_back_as_they_were_written(tmp_path, suffix):
    path = saved(tmp_path / f"run{suffix}", ROWS)
    assert read_rows(str(path)) == ROWS
    path.write_bytes(path.read_bytes()[:-40])
    assert read_rows(str(path)) == ROWS[:2]
    path.write_bytes(path.read_bytes() + b"\n")
    with pytest.raises(gopt.InputError, match=r"line \d: not a row"):
        read_rows(str(path))


@pytest.mark.parametrize("separator", [";", "\t", ", "])
def test_rows_come_back_from_a_spreadsheet(tmp_path, separator):
    path = saved(tmp_path / "run.csv", ROWS[:2])
    text = path.read_text().replace("status", "Status").replace("true", "TRUE") + ",,,\n"
    path.write_text(text.replace(",", separator))
    assert read_rows(str(path)) == ROWS[:2]
    path.write_text(path.read_text().replace("7.0", "n/a"))
    with pytest.raises(gopt.InputError, match=r"line 3: .* seconds must be a number"):
        read_rows(str(path))


def test_report_refuses_a_run_without_rows(write):
    finished = run("report", write("empty.csv", ""))
    assert finished.returncode == 2 and "no rows" in finished.stderr


def test_a_name_is_never_markup():
    grid = [["model"], [r"a_b|<i>*\input{x}$&"]]
    assert as_markdown(grid).splitlines()[2] == r"| a\_b\|\<i\>\*\\input{x}\$\& |"
    expected = r"a\_b\textbar{}\textless{}i\textgreater{}{*}\textbackslash{}input\{x\}\$\& \\"
    assert as_latex(grid).splitlines()[4] == expected
    assert as_latex([["a--b"]]).splitlines()[2] == r"a-{}-b \\"


def test_a_latex_table_is_whole_after_every_row(tmp_path):
    text = saved(tmp_path / "run.tex", ROWS).read_text()
    assert text.count(r" \\") == 4 and text.endswith("\\end{tabular}\n")


def test_report_compares_runs_on_the_models_that_they_share(tmp_path):
    quick = [Row("=a.mod", result(1.0, 1.5, seconds=0.0)), Row("b.mod", result(0.0, 0.0, seconds=3.0))]
    files = saved(tmp_path / "slow.csv", ROWS), saved(tmp_path / "quick.jsonl", quick)
    finished = run(
        "report", *files, "--time-limit", 15, "--out", tmp_path / "t.md", "--profile", tmp_path / "p.png"
    )
    assert finished.returncode == 0, finished.stderr
    table = (tmp_path / "t.md").read_text()
    assert "| solved |  | 1 of 2 |  | 2 of 2 |" in table and "| shifted mean |  | 7.000 |  | 1.000 |" in table
    assert (tmp_path / "p.png").read_bytes().startswith(PNG)


@pytest.mark.parametrize(
    "flags", ["--arithmetic taylor", "--cutoff nan", "--resume nowhere", "--method qbb --checkpoint saved"]
)
def test_a_bad_option_leaves_the_earlier_rows(write, tmp_path, flags):
    out = saved(tmp_path / "run.csv", ROWS)
    finished = run("bench", write("a.mod", PARABOLA), "--out", out, *flags.split(), cwd=tmp_path)
    assert (finished.returncode, finished.stdout) == (2, "")
    assert read_rows(str(out)) == ROWS


def test_bench_keeps_a_checkpoint_for_each_model(write, tmp_path):
    flags = [write("endless.mod", ENDLESS), "--json", "--box-limit", 10, "--checkpoint", tmp_path / "saved"]
    counts = [
        json_lines(run("bench", *flags, "--resume", tmp_path / "saved").stdout)[0]["boxes"] for _ in range(2)
    ]
    assert counts == [9, 19]


def test_an_interrupted_solve_saves_its_checkpoint(write, start, tmp_path):
    model, checkpoint = write("endless.mod", ENDLESS), tmp_path / "saved"
    process, deadline = (
        start("solve", model, "--json", "--checkpoint", checkpoint),
        time.monotonic() + PATIENCE,
    )
    while not checkpoint.exists() and time.monotonic() < deadline:
        time.sleep(0.1)
    process.send_signal(signal.SIGTERM)
    stopped = json.loads(process.communicate(timeout=PATIENCE)[0])
    resumed = json.loads(run("solve", model, "--json", "--resume", checkpoint, "--box-limit", 0).stdout)
    assert [resumed[name] for name in ("boxes", "lower", "upper")] == [
        stopped[name] for name in ("boxes", "lower", "upper")
    ]


def test_solve_draws_its_bounds(write, tmp_path):
    finished = run("solve", write("a$b.mod", ENDLESS), "--box-limit", 30, "--plot", tmp_path / "p.png")
    assert finished.returncode == 3 and (tmp_path / "p.png").read_bytes().startswith(PNG)


def test_a_plot_without_bounds_says_so(write, tmp_path):
    model = write("模型.mod", "var x; subject to never: x^2 <= -1;")
    finished = run("solve", model, "--plot", tmp_path / "p.svg")
    assert "Glyph" not in finished.stderr and "no finite bound" in (tmp_path / "p.svg").read_text()


def test_an_expression_with_a_minus_and_an_h_is_not_a_call_for_help():
    finished = run("bound", "-2*h", "--var", "h=1:2", "--arithmetic", "interval", "--json")
    assert json_lines(finished.stdout)[0]["lower"] == -4


def test_bound_prints_one_arithmetic_or_all():
    flags = ["-x^2", "--var", "x=-1:0.1"]
    (one,) = json_lines(run("bound", *flags, "--arithmetic", "interval", "--json").stdout)
    assert (one["lower"], one["upper"], one["certified"]) == (-1, 0, True)
    assert [line.split()[0] for line in run("bound", *flags).stdout.splitlines()[1:]] == list(
        gopt.ARITHMETICS
    )
    assert run("bound", "x", "--var", "x=1").returncode == 2


@pytest.mark.parametrize(
    ("text", "size"), [("200MB", 200 * 10**6), ("1.5 GiB", 3 << 29), ("4096", 4096), ("2k", 2000)]
)
def test_sizes(text, size):
    assert solve.make_context("gopt", ["model", "--max-memory", text]).params["max_memory"] == size
