"""The certificates that a solve writes pass the checker, which is thus a second oracle for the engine."""

import csv
import gzip
import math
import threading
from pathlib import Path

import pytest

import gopt
from tests.support import seeds
from tests.support.models import describe, random_model, with_shifted_constraints
from tests.support.oracle import evaluate

TESTS = Path(__file__).parents[1]
HS071 = TESTS.parent / "problems" / "hs071.mod"
TRAPS = list(csv.DictReader((TESTS / "traps" / "reference.csv").read_text().splitlines()))
CHECKED_OPTIONS = ("gap", "abs_gap", "feas_tol", "relax")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.proof"


def certified(model, path, **options):
    path.unlink(missing_ok=True)
    result = gopt.solve(model, proof=path, **options)
    report = gopt.check(
        model, result, proof=path, **{name: options[name] for name in options.keys() & CHECKED_OPTIONS}
    )
    assert report["failed"] == [], describe(model) if isinstance(model, gopt.Model) else model
    if result.feasibility != "tolerance" and result.status != "unbounded":
        assert report["not_verified"] == []
    return result


@pytest.mark.parametrize("trap", TRAPS, ids=lambda row: row["name"])
def test_a_trap_is_certified(trap, path):
    result = certified(TESTS / "traps" / f"{trap['name']}.mod", path, box_limit=4000)
    assert trap["status"] in (result.status, "any")
    assert result.feasibility != "tolerance"


@pytest.mark.parametrize("first", seeds(120)[::30])
def test_the_certificates_of_random_models_replay(first, path):
    closed = 0
    for seed in range(first, first + 30):
        planted = random_model(seed)
        result = certified(planted.model, path, box_limit=80, gap=1e-4)
        value = evaluate(planted.model, planted.point).objective
        assert value.may_lie_in(
            *((-math.inf, result.upper) if planted.model.maximize else (result.lower, math.inf))
        )
        if result.status == "optimal":
            closed += 1
        if seed % 3 == 0:
            certified(with_shifted_constraints(planted.model, seed), path, box_limit=40)
    assert closed >= 15


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"box_limit": 0}, "box_limit"),
        ({"box_limit": 12}, "box_limit"),
        ({"time_limit": 0}, "time_limit"),
        ({"max_boxes": 2}, "memory_limit"),
        ({"cutoff": 17}, "cutoff"),
        ({"relax": 0.01, "gap": 0, "abs_gap": 0.01, "feas_tol": 0}, "optimal"),
        ({"strategy": "ibba", "details": True}, "optimal"),
    ],
)
def test_a_solve_reports_what_it_certifies(path, options, status):
    result = certified(HS071, path, **options)
    assert result.status == status
    assert result.boxes <= options.get("box_limit", math.inf)
    assert result.lower > -math.inf or options == {"box_limit": 0}


def test_an_interruption_leaves_a_whole_certificate_and_no_other_file(path):
    stop, seen = threading.Event(), []

    def progress(result):
        seen.append(result.lower)
        assert not path.exists()
        if result.lower > -math.inf:
            stop.set()

    result = certified(
        TESTS.parent / "problems" / "applications" / "motor_mass.mod",
        path,
        progress=progress,
        stop=stop,
        gap=0.3,
    )
    assert result.status == "interrupted" and max(seen) <= result.lower
    assert list(path.parent.iterdir()) == [path]


def test_ctrl_c_leaves_a_certificate_for_the_result_that_it_carries(path, ctrl_c):
    with pytest.raises(KeyboardInterrupt) as caught:
        gopt.solve(HS071, proof=path, progress=lambda result: ctrl_c())
    assert -math.inf < caught.value.result.lower < 17
    assert gopt.check(HS071, caught.value.result, proof=path)["passed"]


def test_a_solve_that_fails_leaves_the_old_certificate(path):
    def progress(result):
        if result.lower > -math.inf:
            raise KeyError

    model = TESTS.parent / "problems" / "applications" / "motor_mass.mod"
    certified(model, path, box_limit=2)
    before = path.read_bytes()
    with pytest.raises(KeyError):
        gopt.solve(model, proof=path, progress=progress, gap=0.3)
    assert list(path.parent.iterdir()) == [path] and path.read_bytes() == before


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("var x; var y; minimize f: x; a: x^2 + y^2 <= 3; b: -x^2 - y^2 <= -3; c: y = exp(x);", "follows"),
        ("var x >= -1, <= 1; minimize f: if x < 0.3 then 1 - x else x;", "split"),
        (
            "var x{1..3} >= 0; maximize f: x[1]*x[2] + x[2]*x[3] + x[1]*x[3]; c: sum{i in 1..3} x[i] = 1;",
            "same",
        ),
    ],
)
def test_a_model_that_needs_a_rule(path, text, rule):
    result = certified(gopt.parse(text), path, box_limit=2000)
    assert (result.status, result.feasibility) == ("optimal", "proved")
    assert f"\n{rule} ".encode() in gzip.decompress(path.read_bytes())


@pytest.mark.parametrize(
    "energy",
    [
        "x[k]*log(x[k]/(x[k] + y[k])) + y[k]*log(y[k]/(x[k] + y[k])) + 3*x[k]*y[k]/(x[k] + y[k])",
        "x[k]^4 + exp(y[k]) + x[k]*y[k]/9",
    ],
)
def test_blocks_get_a_tree_each(path, monkeypatch, energy):
    monkeypatch.setattr("gopt.search.certifying.run.BOXES_BEFORE_BLOCKS", 0)
    variables = "var x{1..2} >= 1e-7, <= 0.5; var y{1..2} >= 1e-7, <= 0.5;"
    text = f"{variables} minimize f: sum{{k in 1..2}} ({energy}); a: x[1] + x[2] = 0.5; b: y[1] + y[2] = 0.5;"
    assert certified(gopt.parse(text), path, gap=1e-3).status == "optimal"
    assert gzip.decompress(path.read_bytes()).count(b"\nprove ") == 2


def test_an_equality_narrows_the_sums_that_hold_its_terms(path, monkeypatch):
    model = gopt.parse(
        "var x{1..3} >= 0.01, <= 1; c: sum{i in 1..3} x[i] = 1; minimize f: sum{i in 1..3} x[i]*log(x[i])"
        " - 9*x[1]*log(5*x[1] + 6*x[2] + 7*x[3]) - 9*x[2]*log(7*x[1] + 4*x[2] + 6*x[3]) - 15*x[3];"
    )
    boxes = certified(model, path).boxes
    monkeypatch.setattr("gopt.search.certifying.sums.MOST_WIDTH", 0)
    assert boxes < gopt.solve(model, proof=path).boxes


@pytest.mark.parametrize("most_work", range(0, 400, 16))
def test_a_bound_is_certified_wherever_the_budget_for_identities_ends(path, monkeypatch, most_work):
    monkeypatch.setattr("gopt.checking.proof.algebra.MOST_WORK", most_work)
    model = gopt.parse(
        "var x{1..3} >= 0, <= 2; minimize f: x[1]*(x[2] - x[3]) + x[3]*(x[1] - x[2]) + x[1]/(1 + x[2]);"
        "a: x[1] + x[2] + x[3] = 3; b: x[1]*(x[2] + 1) - x[1] >= 0.5;"
    )
    assert certified(model, path, gap=1e-3).status == "optimal"


def test_a_point_that_no_certificate_can_prove_is_a_tolerance_point(path):
    model = gopt.parse("var x >= 0, <= 2; minimize f: x; c: (x^2 - 2)^3 = 0;")
    assert gopt.solve(model).feasibility == "proved"
    assert certified(model, path).feasibility == "tolerance"
    assert certified(model, path, feas_tol=0, box_limit=500).x is None


@pytest.mark.parametrize(
    "options",
    [
        {"resume": "a"},
        {"checkpoint": "a"},
        {"scheduler": "a"},
        {"method": "qbb"},
        {"all": True},
        {"arithmetic": "af1"},
    ],
)
def test_options_that_cannot_go_with_a_certificate(path, options):
    with pytest.raises(gopt.InputError, match="proof"):
        gopt.solve(HS071, proof=path, **options)


def test_more_time_is_not_advised_where_it_cannot_help(path):
    """In doubles, 3 * (1/3) may be below 1."""
    model = gopt.parse("var n integer >= 3, <= 9; var y; minimize f: n + y; c: y = floor(n/3);")
    result = certified(model, path)
    assert result.status == "precision_limit" and "simpler rules" in result.hint and "time" not in result.hint


def test_a_certificate_that_packs_very_well_is_read(path):
    certified(gopt.parse("var x{1..400} >= -1e2000, <= 1e2000; minimize f: x[1]^2;"), path)
    assert len(gzip.decompress(path.read_bytes())) > 100 * path.stat().st_size
