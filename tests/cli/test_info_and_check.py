import os

import pytest

from tests.cli.helpers import PROBLEMS, json_lines, run

HS071 = PROBLEMS / "hs071.mod"


def test_info(write):
    model = write(
        "mixed.mod",
        "var x; var n integer >= 0, <= 3; maximize f: sqrt(2) * x; s.t. a: x = n; s.t. b: sin(x) * n <= 1;",
    )
    assert json_lines(run("info", model, "--json").stdout) == [
        {
            "model": "mixed",
            "sense": "maximize",
            "objective": "linear",
            "variables": 2,
            "integer_variables": 1,
            "unbounded_variables": 1,
            "constraints": 2,
            "equalities": 1,
            "nonlinear_constraints": 1,
            "operations": ["multiply", "sin"],
            "convex": False,
            "convex_objective": True,
            "convex_constraints": False,
            "convex_in_logarithms": False,
            "decomposition": [],
            "fit": None,
        }
    ]
    assert "constraints  2 (equalities: 1, nonlinear: 1)" in run("info", model).stdout


def test_info_names_the_structure(write):
    model = write("bowls.mod", "var x; var n integer; minimize f: exp(x) - x + (n - 0.5)^2;")
    assert "structure    convex but for its integers; 2 independent parts" in run("info", model).stdout


def test_info_names_a_fit(write):
    model = write("decay.mod", "var a; var k; minimize f: sum {t in 1..5} (a*exp(-k*t) - 1/t)^2;")
    assert "fit (residuals: 5, linear parameters: 1, others: 1)" in run("info", model).stdout


def test_check_takes_the_data_and_the_options_of_the_solve(write):
    model = write("edge.mod", "param p; var x >= 0, <= 9; minimize f: x; s.t. c: x^2 >= p;")
    data = write("edge.dat", "param p := 4;")
    saved = write("result.json", run("solve", model, data, "--relax", 1, "--json").stdout)
    assert json_lines(run("info", model, data, "--json").stdout)[0]["variables"] == 1

    passed = run("check", model, data, saved, "--relax", 1)
    assert (passed.returncode, passed.stdout.split("\n")[0]) == (0, "edge: passed in part")
    assert "not verified" in passed.stdout
    failed = run("check", model, saved, "--data", data, "--json")
    assert failed.returncode == 1
    assert "--relax" in json_lines(failed.stdout)[0]["failed"][0]


@pytest.mark.parametrize(("model", "cause"), [(HS071, "standard input, line 1"), ("-", "only one file")])
def test_check_refuses_bad_input(model, cause):
    finished = run("check", model, "-", input="{broken")
    assert (finished.returncode, finished.stdout) == (2, "")
    assert cause in finished.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"), [("a", "got 1 file"), ("a b c d", "got 4 file"), ("a b c --data b", "once")]
)
def test_check_refuses_the_wrong_number_of_files(arguments, cause):
    finished = run("check", *arguments.split())
    assert finished.returncode == 2
    assert cause in finished.stderr


def test_check_imports_neither_the_engine_nor_pyomo():
    saved = run("solve", HS071, "--json").stdout
    finished = run("check", HS071, "-", input=saved, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in finished.stderr.splitlines()}
    assert finished.returncode == 0
    assert "flint" in imported
    assert imported.isdisjoint({"numba", "gopt.numerics.interval", "pyomo"})


def test_check_verifies_both_bounds_with_a_certificate(write, tmp_path):
    proof = tmp_path / "hs071.proof"
    saved = write("result.json", run("solve", HS071, "--proof", proof, "--json").stdout)
    passed = run("check", HS071, saved, "--proof", proof)
    assert passed.returncode == 0 and "no feasible point beats lower" in passed.stdout
    assert "not verified" not in passed.stdout
    missing = run("check", HS071, saved, "--proof", tmp_path / "other.proof")
    assert missing.returncode == 2 and "other.proof: cannot read" in missing.stderr
