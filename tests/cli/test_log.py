"""`--log`, in each command that has it."""

import logging
import re
from dataclasses import replace

import pytest

import gopt
from gopt_cli.ampl import keywords
from tests.cli.helpers import PARABOLA, PROBLEMS, json_lines, run
from tests.support.mixed import WIDE
from tests.support.text import model_from


def table_in(text):
    header, *rows = (re.split(r"  +", line) for line in text.split(": steps\n")[1].strip().splitlines())
    numbers = {row[0]: [0 if cell == "-" else float(cell) for cell in row[1:]] for row in rows}
    return {step: dict(zip(header[1:], row, strict=True)) for step, row in numbers.items()}


def test_solve_logs_on_standard_error_alone():
    done = run("solve", PROBLEMS / "hs071.mod", "--log", "--json")
    (result,), table = json_lines(done.stdout), table_in(done.stderr)
    assert f"[{result['lower']!r}, {result['upper']!r}]" in done.stderr
    assert table["lifted relaxation"]["discarded"] > 0 and table["convex models"]["calls"] > 0
    assert sum(row["points"] for row in table.values()) >= 1
    assert sum(row["discarded"] for row in table.values()) == (result["boxes"] + 1) / 2  # the leaves


def test_bench_logs_each_model(write):
    paths = write("first.mod", PARABOLA), write("second.mod", PARABOLA)
    done = run("bench", *paths, "--log", "--json")
    assert len(json_lines(done.stdout)) == 2
    assert re.findall(r"(\w+): steps", done.stderr) == ["first", "second"]


def test_ampl_has_the_keyword():
    assert keywords.options("log=1", []) == {"log": True}


def test_dives_are_logged_and_not_changed_by_it(caplog):
    caplog.set_level(logging.INFO, "gopt.log")
    plain = gopt.solve(model_from(WIDE), box_limit=300)
    assert not [record for record in caplog.records if record.name == "gopt.log"]
    logged = gopt.solve(model_from(WIDE), box_limit=300, log=True)
    table = table_in(caplog.messages[-1])
    assert replace(plain, seconds=0) == replace(logged, seconds=0)
    assert table["global domain"]["calls"] == logged.boxes - 1
    assert table["envelopes"]["rows"] > 0 and table["point search"]["points"] > 0


@pytest.mark.parametrize("options", [{"method": "piyavskii"}, {"time_limit": 0}])
def test_any_solve_ends_with_its_bounds(caplog, options):
    caplog.set_level(logging.INFO, "gopt.log")
    result = gopt.solve(model_from(PARABOLA), log=True, **options)
    assert f"[{float(result.lower)!r}, {float(result.upper)!r}]" in caplog.text
