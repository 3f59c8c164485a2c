import json
from pathlib import Path

import pytest

import gopt

TESTS = Path(__file__).parents[1]
PROBLEMS = TESTS.parent / "problems"
HS071 = PROBLEMS / "hs071.mod"
MODELS = sorted([*PROBLEMS.glob("*.mod"), *(TESTS / "traps").glob("*.mod")])


@pytest.fixture(scope="module")
def honest():
    return gopt.solve(HS071).to_dict()


def with_bounds(result, lower, upper):
    return result | {"lower": lower, "upper": upper, "gap": (upper - lower) / max(1, abs(upper))}


def moved(result, name, step):
    return result | {"x": result["x"] | {name: result["x"][name] + step}}


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
@pytest.mark.parametrize(("options", "boxes"), [({}, 2000), ({}, 0), ({"relax": 1e-3, "gap": 1e-2}, 200)])
def test_an_honest_result_passes(path, options, boxes):
    result = gopt.solve(path, box_limit=boxes, **options)
    assert gopt.check(path, result, **options)["failed"] == []


@pytest.mark.parametrize(
    ("tamper", "complaint"),
    [
        (lambda result: moved(result, "x2", 1e-9), "max_violation"),
        (lambda result: moved(result, "x2", 1e-3) | {"max_violation": 1.0}, "no point within"),
        (
            lambda result: moved(result, "x2", 1e-6) | {"max_violation": 1.0, "feasibility": "tolerance"},
            "--feas-tol",
        ),
        (lambda result: with_bounds(result, 17.014, 17.01401), "worse than upper"),
        (lambda result: with_bounds(result, 18.0, 18.0), "better than lower"),
        (lambda result: with_bounds(result, 18.0, 18.0) | {"feasibility": "tolerance"}, "better than lower"),
        (lambda result: with_bounds(result, 10.0, result["upper"]), "status is optimal"),
        (lambda result: result | {"lower": 18.0}, "lower is above upper"),
        (lambda result: result | {"gap": 0.0}, "the bounds give"),
        (lambda result: result | {"status": "infeasible"}, "status is infeasible"),
        (lambda result: result | {"status": "unbounded"}, "status is unbounded"),
        (lambda result: result | {"sense": "maximize"}, "sense"),
        (lambda result: result | {"x": None}, "together"),
        (lambda result: result | {"x": {}}, "lacks the variable 'x1'"),
        (lambda result: result | {"x": result["x"] | {"y": 0}}, "no variable 'y'"),
    ],
)
def test_a_tampered_result_fails(honest, tamper, complaint):
    report = gopt.check(HS071, tamper(honest))
    assert not report["passed"]
    assert complaint in " ".join(report["failed"])


@pytest.mark.parametrize(
    ("x", "complaint"), [({"x": -1, "n": 1}, "undefined"), ({"x": 1, "n": 1.5}, "must be an integer")]
)
def test_a_point_outside_the_domain_fails(tmp_path, honest, x, complaint):
    path = tmp_path / "root.mod"
    path.write_text("var x; var n integer; minimize f: 0 * sqrt(x) + n;")
    assert complaint in gopt.check(path, honest | {"x": x})["failed"][0]


def test_only_an_exactly_feasible_point_verifies_its_bound(honest):
    well = PROBLEMS / "narrow_well.mod"
    assert "so upper is a true bound" in gopt.check(well, gopt.solve(well))["verified"][-1]
    near_point, far_bound = gopt.check(HS071, honest)["not_verified"]
    assert "exactly feasible point" in near_point
    assert "no point beats lower" in far_bound


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:40], "line 1"),
        (lambda text: text + "\n" + text, "line 2"),
        (lambda text: "[1]", "JSON object"),
        (lambda text: "[" * 100_000, "nested"),
        (lambda text: text.replace('"gap"', '"lower"'), "'lower' appears twice"),
        (lambda text: text.replace('"gap"', '"gulf"'), "'gap' is missing"),
        (lambda text: text.replace('"optimal"', "[]"), "'status' must be"),
        (lambda text: text.replace('"x1":', '"x1": NaN, "y":'), "'x' must be"),
        (lambda text: text.replace('"upper":', f'"upper": {"9" * 5000}, "y":'), "'upper' must be"),
    ],
)
def test_a_damaged_file_is_bad_input(tmp_path, honest, damage, cause):
    path = tmp_path / "result.json"
    path.write_text(damage(json.dumps(honest)))
    with pytest.raises(gopt.InputError, match=rf"result\.json.*{cause}"):
        gopt.check(HS071, path)


def claim(value, x, feasibility="proved", violation=1.0):
    fields = {"schema": 1, "model": "text", "sense": "minimize", "status": "time_limit", "certified": True}
    fields |= {"lower": None, "upper": value, "gap": None, "feasibility": feasibility}
    return fields | {"max_violation": violation, "x": x}


@pytest.mark.parametrize(
    ("text", "false", "true"),
    [
        ("var n integer; var y; c: y = ceil(n/10); minimize f: 0;", {"n": 30, "y": 4}, {"n": 30, "y": 3}),
        ("var x; var y; c: y = floor(x); minimize f: 0;", {"x": 3, "y": 2.5}, {"x": 3, "y": 2}),
        (
            "var x; var y; a: x^2 = 2; b: y = 1e15*(x - 1.41421356237 - 3095e-15); minimize f: 0;",
            {"x": 2**0.5, "y": 0.3},
            {"x": 2**0.5, "y": 0.0488016887},
        ),
    ],
)
def test_a_proved_point_must_be_near_a_feasible_one(text, false, true):
    assert not gopt.check(gopt.parse(text), claim(0.0, false))["passed"]
    assert gopt.check(gopt.parse(text), claim(0.0, true))["passed"]


@pytest.mark.parametrize(("upper", "passes"), [(4.0, True), (3.5, False), (4.5, False)])
def test_the_bound_of_a_tolerance_point_is_its_objective(upper, passes):
    model = gopt.parse("var x; minimize f: 3 + floor(x/3);")
    assert gopt.check(model, claim(upper, {"x": 3}, "tolerance", 0.0))["passed"] == passes


def test_a_tolerance_point_whose_objective_overflows_passes():
    model = gopt.parse("var x; minimize f: sinh(x)/3;")
    assert gopt.check(model, claim(-5e307, {"x": -1e7}, "tolerance", 0.0))["passed"]
    assert not gopt.check(model, claim(-5e307, {"x": -100}, "tolerance", 0.0))["passed"]


def test_a_pole_is_no_proved_point():
    model = gopt.parse("var x >= 0, <= 1; minimize f: log(x);")
    assert not gopt.check(model, claim(-700.0, {"x": 0}, violation=None))["passed"]
    assert gopt.check(model, gopt.solve(model, box_limit=3000))["passed"]


@pytest.mark.parametrize(
    ("name", "option", "claim"),
    [("stirred_tank", "all", "regions"), ("disjoint_discs", "details", "conflict")],
)
def test_what_no_check_covers_is_named(name, option, claim):
    path = PROBLEMS / f"{name}.mod"
    report = gopt.check(path, gopt.solve(path, **{option: True}).to_dict())
    assert report["passed"] and any(claim in doubt for doubt in report["not_verified"])


def test_a_report_is_complete_only_if_the_status_and_both_bounds_are_verified(tmp_path):
    proof = tmp_path / "hs071.proof"
    result = gopt.solve(HS071, proof=proof)
    assert gopt.check(HS071, result, proof=proof)["complete"]
    assert not gopt.check(HS071, result)["complete"]
    assert not gopt.check(HS071, with_bounds(result.to_dict(), 18.0, 18.0), proof=proof)["complete"]


def test_a_cutoff_needs_a_bound_that_reaches_it(tmp_path):
    proof = tmp_path / "hs071.proof"
    result = gopt.solve(HS071, cutoff=16, proof=proof).to_dict()
    assert result["status"] == "cutoff" and gopt.check(HS071, result, proof=proof)["complete"]
    for change in ({"lower": None}, {"lower": 15.0}, {"cutoff": 17.0}):
        assert "status is cutoff" in gopt.check(HS071, result | change, proof=proof)["failed"][0]
    unrecorded = gopt.check(HS071, result | {"cutoff": None}, proof=proof)
    assert unrecorded["passed"] and not unrecorded["complete"]
