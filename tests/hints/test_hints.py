"""A result with an open gap says why."""

import json

import pytest

import gopt
from gopt.api.saved_result import as_result
from gopt.model.formulas import MAX_LENGTH, formula
from gopt_cli.bench.results_file import ResultsFile
from gopt_cli.bench.row import Row
from gopt_cli.bench.saved_run import read_rows
from gopt_cli.summary import summary
from tests.support.text import model_from

PLAIN = {"strategy": "ibba"}  # for what a cleverer search may solve
POLE = "var x >= 0, <= 2; maximize f: tan(x);"
RUGGED = "var x {1..3} >= -3, <= 3; minimize f: sum {i in 1..3, j in 1..i} sin(x[i]*x[j] + i);"


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (POLE, {}, "tan(x) has a pole at x = 1.5708"),
        ("var x >= 0, <= 1; minimize f: log(x);", {}, "log(x) has a pole at x = 0;"),
        (
            "var x >= 0, <= 2; var y; minimize f: y; c: y = 1/(x^2 - 2);",
            {},
            "1/(x^2 - 2) has a pole at x = 1.414",
        ),
        ("var x >= -1, <= 2; maximize f: (exp(x) - 1)/x;", PLAIN, "(exp(x) - 1)/x divides 0 by 0 at x = 0;"),
        ("var x >= 0, <= 900; maximize f: sinh(x)/(cosh(x) + x^2 + sin(x));", PLAIN, "(x) overflows at x"),
        (
            "var a >= 2; var b >= 0, <= 1; minimize f: sin(a*b)^2 + cos(a*b + 1e-3)^2 + b;",
            {},
            "where a is far out",
        ),
        (
            "var x >= 1, <= 2; minimize f: floor(x^2) - floor(x^2 + sin(x)^2 + cos(x)^2 - 1);",
            {},
            "jumps at x =",
        ),
        ("var x >= 1, <= 2; minimize f: exp(x) + sin(x);", {"gap": 0}, "Rounding errors exceed the gap"),
        (RUGGED, {"box_limit": 100} | PLAIN, "still moving; allow more time, with --checkpoint"),
        (RUGGED, {"max_boxes": 2} | PLAIN, "--max-memory"),
        ("var x >= 0; maximize f: sinh(x)/(cosh(x) + x^2 + sin(x));", PLAIN, "finite bounds"),
        (RUGGED, {"box_limit": 0}, "had not begun"),
        ("var x >= 0, <= 3; c: x^4 - 4*x^2 + 4 = 0;", {"feas_tol": 0}, "No feasible point was found"),
    ],
)
def test_the_cause_is_named(text, options, words):
    result = gopt.solve(model_from(text), **{"box_limit": 5000} | options)
    assert words in (result.hint or ""), result


def test_a_checkpoint_is_to_be_resumed(tmp_path):
    path = tmp_path / "search.ckpt"
    assert (
        "same command again" in gopt.solve(gopt.parse(RUGGED), box_limit=100, **PLAIN, checkpoint=path).hint
    )


def test_an_optimum_needs_no_hint():
    assert gopt.solve(model_from("var x; minimize f: x; c: x >= 1;")).to_dict()["hint"] is None


@pytest.mark.parametrize(
    "text",
    ["1/(x - 0.5)^2", "x/(y*z)", "(x^2)^1.5", "x - (y + z)", "-2*log(x + y)", "x^(y/z)", "atan2(x, -y)"],
)
def test_a_formula_reads_as_it_was_written(text):
    model = model_from(f"var x; var y; var z; minimize f: {text};")
    assert formula(model, model.objective) == text


def test_a_long_formula_is_cut_short():
    model = model_from("var x {1..99}; minimize f: 1/sum {i in 1..99} exp(i*x[i] + sin(x[i])^2);")
    text = formula(model, model.objective)
    assert text.startswith("1/(exp(") and len(text) <= MAX_LENGTH


@pytest.mark.parametrize("suffix", [".csv", ".jsonl"])
def test_a_hint_is_shown_saved_and_read_back(tmp_path, suffix):
    result, path = gopt.solve(model_from(POLE)), str(tmp_path / f"run{suffix}")
    ResultsFile(path).start([Row("pole.mod", result)])
    assert (
        read_rows(path)[0].outcome.hint
        == result.hint
        == as_result(json.loads(json.dumps(result.to_dict()))).hint
    )
    assert "hint     tan(x) has a pole" in summary(result) and "doubles" not in summary(result)
