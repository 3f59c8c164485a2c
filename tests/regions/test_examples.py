"""Models whose optima or solutions are known, and what a user sees of them."""

import json
import math
import threading

import numpy as np
import pytest

import gopt
from gopt.options import Options
from gopt.primal.judgement import Point
from gopt.search.regions.survey import Survey
from gopt.search.run import Run
from tests.regions.checks import assert_covers, solve_all

PLANE = "var x >= -5, <= 5; var y >= -5, <= 5;"
HIMMELBLAU = PLANE + "minimize f: (x^2 + y - 11)^2 + (x + y^2 - 7)^2;"
CIRCLE = PLANE + "s.t. c: x^2 + y^2 = 1;"
WAVES = PLANE + "s.t. a: sin(3*x) = y/3; s.t. b: cos(3*y) = x/4;"
SHUBERT = """var x{1..2} >= -10, <= 10;
minimize f: (sum{j in 1..5} j*cos((j + 1)*x[1] + j)) * (sum{j in 1..5} j*cos((j + 1)*x[2] + j));"""


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (HIMMELBLAU, 4),
        ("var x; var y; minimize f: 4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4;", 2),
        (SHUBERT, 18),
        (CIRCLE + "maximize f: x*y;", 2),
        (PLANE + "minimize f: x^2 + y^2; s.t. c: x^2*y^2 >= 1;", 4),
        (PLANE + "var z; minimize f: z; s.t. c: z >= -x^2 - abs(y);", 4),
        (PLANE + "minimize f: (x^2 - 1)^2 + 1e-3*x + y^2;", 1),
        ("var x{1..4} binary; minimize f: (sum{i in 1..4} x[i] - 2)^2;", 6),
        ("var k integer >= 0, <= 2; var x >= 0, <= 3; minimize f: (x^2 - 2)^2;", 3),
    ],
)
def test_each_optimum_has_one_small_region_with_a_point(text, count):
    result = solve_all(text)
    assert (result.status, len(result.regions), result.hint) == ("optimal", count, None)
    assert_covers(result, [])
    for region in result.regions:
        assert region["x"] is not None and not region["unique"]
        assert max(high - low for low, high in region["box"].values()) < 1e-3


@pytest.mark.parametrize(
    ("text", "solutions"),
    [
        ("var x >= 0, <= 1; s.t. c: x*(x - 0.5)*(x - 1) = 0;", [[0], [0.5], [1]]),
        ("var x; s.t. c: x^3 = 4*x;", [[-2], [0], [2]]),
        ("var x >= 1, <= 2; s.t. c: (x - 1.5)*(x - 1.5 - 2^-27) = 0;", [[1.5], [1.5 + 2**-27]]),
        (CIRCLE + "s.t. d: x*y = 0; s.t. e: x^3 + y^3 = 1;", [[0, 1], [1, 0]]),
        (CIRCLE + "s.t. d: x*y = 0; s.t. e: x + y >= 1;", [[0, 1], [1, 0]]),
        (PLANE + "s.t. a: abs(x) + y = 2; s.t. b: max(x, y) = 1.5;", [[-0.5, 1.5], [0.5, 1.5], [1.5, 0.5]]),
        ("var x >= -3, <= 3; s.t. c: (if x < 1 then x else x - 2) = 0;", [[0], [2]]),
        ("var x >= -3, <= 3; s.t. c: 1/x = x;", [[-1], [1]]),
        ("var k integer >= 0, <= 4; var x >= 0, <= 9; s.t. c: x = k^2; s.t. d: k >= 2;", [[2, 4], [3, 9]]),
        ("var a >= 0.5, <= 0.5; var x; s.t. c: a*x^2 = 2;", [[0.5, -2], [0.5, 2]]),
    ],
)
def test_regular_solutions_are_unique(text, solutions):
    result = solve_all(text)
    assert_covers(result, solutions)
    assert (result.status, result.hint) == ("optimal", None)
    assert [region["unique"] for region in result.regions] == [True] * len(solutions)


@pytest.mark.parametrize(
    ("text", "points", "words"),
    [
        (CIRCLE, [[1, 0], [0, -1]], "curve"),
        (PLANE + "s.t. c: x^2 + y^2 <= 1;", [[1, 0], [0, 0]], "curve or a surface"),
        ("var x; var unused; s.t. c: x = 1;", [[1, -1e300], [1, 7]], "curve"),
        (PLANE + "minimize f: (x - y)^2;", [[5, 5], [-5, -5]], "plateau"),
        (PLANE + "minimize f: x^2;", [[0, 5], [0, -5]], "plateau"),
        (PLANE + "s.t. c: x^2 + y^2 = 2; s.t. d: x + y = 2;", [[1, 1]], "singular"),
        ("var x >= 0, <= 9; s.t. c: (x^2 - 2)^2 = 0;", [], "singular"),
        ("var x >= 3, <= 4; s.t. c: sin(x) = 0; s.t. d: cos(x/2) >= 0;", [], "at most one"),
    ],
)
def test_what_cannot_be_counted_is_covered_and_explained(text, points, words):
    result = solve_all(text, width=0.01)
    assert_covers(result, points)
    assert result.status == "optimal" and words in result.hint
    assert [region["unique"] for region in result.regions] == [False]
    json.dumps(result.to_dict(), allow_nan=False)


def test_many_roots_closer_than_the_width_are_told_apart():
    zeros = gopt.roots(lambda x: np.sin(100_000 * x), [(0, 0.01)])
    assert zeros.unique.all() and np.allclose(zeros.x[:, 0], np.arange(319) * math.pi / 100_000, atol=1e-14)


def test_regions_that_a_stop_leaves_no_time_for_are_listed_unexamined(monkeypatch):
    monkeypatch.setattr("gopt.search.regions.survey.GRACE_SECONDS", 0.0)
    stop, examine = threading.Event(), Survey._count_solutions
    monkeypatch.setattr(Survey, "_count_solutions", lambda *given: stop.set() or examine(*given))
    result = solve_all("var x; s.t. c: x^3 = 4*x;", stop=stop)
    assert result.status == "interrupted" and "not all were examined" in result.hint
    assert [region["unique"] for region in result.regions] == [True, False, False]
    assert_covers(result, [[-2], [0], [2]])


def test_a_search_that_stops_short_of_infinity_asks_for_bounds():
    assert "give bounds to x" in solve_all("var x; s.t. c: sin(x) = 0;", box_limit=50).hint


def test_a_root_just_outside_a_bound_is_not_called_a_solution():
    result = solve_all("var x >= 1.414213562373095049, <= 2; s.t. c: x^2 = 2;", feas_tol=0)
    assert not any(region["unique"] or region["x"] for region in result.regions)


def test_a_tolerance_point_sets_no_cutoff():
    run = Run(gopt.parse(HIMMELBLAU, "mod"), Options(all=True), None, None)
    run.incumbent.adopt(Point(np.zeros(2), 170.0, proved=True, violation=0.0))
    run.incumbent.adopt(Point(np.zeros(2), -1.0, proved=False, violation=1e-9))
    assert run.incumbent.value == -1 and run.incumbent.cutoff >= 170


def test_no_solution_is_no_region():
    result = solve_all(CIRCLE + "s.t. d: x + y = 2;")
    assert (result.status, result.regions, result.to_dict()["regions"]) == ("infeasible", [], [])
    assert "regions" not in gopt.solve(gopt.parse(CIRCLE, "mod")).to_dict()


def test_at_the_memory_cap_a_curve_is_still_covered():
    result = solve_all(CIRCLE, width=1e-9, max_boxes=50)
    assert result.status == "memory_limit" and "curve" in result.hint
    assert_covers(result, [[1, 0], [0, 1], [-1, 0], [0, -1]])


def test_every_report_and_an_interruption_cover_the_optima():
    stop, seen = threading.Event(), []
    result = solve_all(HIMMELBLAU, stop=stop, progress=lambda so_far: (seen.append(so_far), stop.set()))
    assert result.status == "interrupted"
    for each in (*seen, result):
        assert_covers(each, [[3, 2]])


@pytest.mark.parametrize("text", [WAVES, HIMMELBLAU])
def test_threads_and_checkpoints_change_nothing(text, tmp_path):
    whole, path = solve_all(text), tmp_path / "saved"
    assert solve_all(text, threads=3).regions == whole.regions
    points = [list(region["x"].values()) for region in whole.regions]
    result = solve_all(text, box_limit=7, checkpoint=path)
    for _ in range(40):
        result = solve_all(text, box_limit=whole.boxes // 3, resume=path, checkpoint=path)
        if result.status == "optimal":
            break
    assert result.status == "optimal"
    assert [each["unique"] for each in result.regions] == [each["unique"] for each in whole.regions]
    assert np.allclose([list(region["x"].values()) for region in result.regions], points, atol=1e-5)
    assert gopt.solve(gopt.parse(text, "mod"), resume=path).status == "optimal"


def test_a_checkpoint_that_kept_one_optimum_is_refused(tmp_path):
    gopt.solve(gopt.parse(HIMMELBLAU, "mod"), box_limit=3, checkpoint=tmp_path / "saved")
    with pytest.raises(gopt.InputError, match="without --all"):
        solve_all(HIMMELBLAU, resume=tmp_path / "saved")


@pytest.mark.parametrize(
    "options",
    [
        {"cutoff": 1},
        {"method": "qbb"},
        {"strategy": "ibba"},
        {"proof": "p"},
        {"width": -1},
        {"all": False, "width": 1},
    ],
)
def test_options_that_do_not_fit_are_refused(options):
    with pytest.raises(gopt.InputError, match=list(options)[-1]):
        solve_all(HIMMELBLAU, **options)


def test_a_result_with_regions_is_checked_and_started_from():
    for text in (HIMMELBLAU, WAVES):
        model, saved = gopt.parse(text, "mod"), json.loads(json.dumps(solve_all(text).to_dict()))
        assert gopt.check(model, saved)["passed"]
        assert gopt.solve(model, start=saved, box_limit=1).x is not None


def test_roots_of_a_python_function():
    zeros = gopt.roots(
        lambda x, r: [x[0] ** 2 + x[1] ** 2 - r, x[0] - x[1]], [(-2, 2), (None, None)], args=(2,)
    )
    assert (
        zeros.success and zeros.unique.tolist() == [True, True] and np.allclose(zeros.x, [[-1, -1], [1, 1]])
    )
    assert np.allclose(gopt.roots(np.sin, [(0, 7)]).x, [[0], [math.pi], [2 * math.pi]])
    none = gopt.roots(lambda x: x**2 + 1, [(-2, 2)])
    assert none.x.shape == (0, 1) and not none.success and none.result.status == "infeasible"
