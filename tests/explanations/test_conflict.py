"""A conflict that is reported is infeasible by itself."""

import itertools
import random
import threading
from dataclasses import replace

import pytest
from scipy.optimize import linprog

import gopt
from gopt.api.explanations import trials
from tests.support.models import describe, random_model, with_shifted_constraints
from tests.support.oracle import feasible_among, integer_points

XY = "var x >= -9, <= 9; var y >= -9, <= 9;"
DISCS = XY + "s.t. near: x^2 + y^2 <= 1; idle: x <= 5; far: (x - 1.5)^2 + (y - 1.5)^2 <= 1;"


def details(text, **options):
    result = gopt.solve(gopt.parse(text, "mod"), details=True, **options)
    assert result.status == "infeasible"
    return result


def has_point(model, names, keeps_objective):
    """By enumeration, in exact numbers."""
    rows = tuple(row for row in model.constraints if row.name in names)
    objective = model.objective if keeps_objective else model.graph.number(0)
    return any(feasible_among(replace(model, constraints=rows, objective=objective), integer_points(model)))


def test_random_integer_models_against_enumeration():
    sizes = []
    for seed in range(80):
        planted = random_model(seed, integers_only=True).model
        rows = [
            row for shift in (0, 1) for row in with_shifted_constraints(planted, seed + shift).constraints
        ]
        rows = tuple(replace(row, name=f"c{index}") for index, row in enumerate(rows))
        model = replace(planted, constraints=rows)
        result = gopt.solve(model, details=True, box_limit=500)
        assert (result.conflict is not None) == (result.status == "infeasible")
        if result.conflict is not None:
            names, keeps_objective = set(result.conflict), bool(result.conflict_notes["domains"])
            assert not has_point(model, names, keeps_objective), describe(model)
            if result.conflict_notes["minimal"]:
                assert all(has_point(model, names - {name}, keeps_objective) for name in names), describe(
                    model
                )
                sizes.append(len(names))
    assert len(sizes) > 15 and max(sizes) > 1


@pytest.mark.parametrize("seed", range(8))
def test_random_linear_models_against_scipy(seed):
    """Only the bounds that the notes name are kept."""
    generator = random.Random(seed)
    rows = {f"c{index}": [generator.randint(-9, 9) for _ in range(5)] for index in range(30)}
    text = "".join(f"var x{index} >= -1, <= 1;" for index in range(4))
    for name, (*weights, side) in rows.items():
        text += f"s.t. {name}: {' + '.join(f'{each} * x{at}' for at, each in enumerate(weights))} <= {side};"
    result = details(text)
    bounds = [
        (-1, 1) if f"x{index}" in result.conflict_notes["bounds"] else (None, None) for index in range(4)
    ]

    def is_feasible(names):
        kept = [[0] * 5, *(rows[name] for name in names)]
        return linprog([0] * 4, [row[:4] for row in kept], [row[4] for row in kept], bounds=bounds).success

    assert result.conflict_notes["minimal"] and not is_feasible(result.conflict)
    assert all(map(is_feasible, itertools.combinations(result.conflict, len(result.conflict) - 1)))


@pytest.mark.parametrize(
    ("text", "conflict", "notes"),
    [
        (DISCS, ["near", "far"], {}),
        (XY + "minimize f: log(x); s.t. a: y >= 1; b: y <= 0;", ["a", "b"], {}),
        (XY + "minimize f: log(x); s.t. a: x <= -1; b: y <= 0;", ["a"], {"domains": ["the objective"]}),
        (XY + "var root = sqrt(x); s.t. a: x <= -1; b: y <= 0;", ["a"], {"domains": ["root"]}),
        (XY + "var root = sqrt(x); s.t. a: x <= -1; slack: root <= 99; b: y <= 0;", ["a", "slack"], {}),
        (XY + "s.t. a: x + y >= 19; b: x >= y;", ["a"], {"bounds": ["x", "y"]}),
        (XY + "s.t. a: y <= 1; never: 1 <= 0;", ["never"], {}),
        (XY + "s.t. a: sqrt(3) <= x <= sqrt(2); b: y <= 0;", ["a"], {}),
        (XY + "var n integer; s.t. a: 2 * n = x; b: x = 3; c: y <= x;", ["a", "b"], {"integers": ["n"]}),
        (XY + "var n integer >= 0.2, <= 0.8; s.t. a: x <= 1;", [], {"bounds": ["n"], "integers": ["n"]}),
        (XY + "var z >= 2, <= 1; s.t. a: x <= 1;", [], {"bounds": ["z"]}),
        ("var x >= sqrt(2); s.t. a: x <= 1; b: x <= 2;", ["a"], {"bounds": ["x"]}),
    ],
)
def test_what_a_conflict_names(text, conflict, notes):
    result = details(text)
    assert result.conflict == conflict
    assert result.conflict_notes == {"bounds": [], "integers": [], "domains": [], "minimal": True} | notes


def test_constraints_with_one_name_are_told_apart():
    model = gopt.parse(XY + "s.t. a: y >= 0; b: x >= 1; c: x <= 0;", "mod")
    model = replace(model, constraints=tuple(replace(row, name="c") for row in model.constraints))
    assert gopt.solve(model, details=True).conflict == ["c#2", "c#3"]


def test_the_rows_of_a_reformulation_stay_with_their_own_constraint():
    model = gopt.parse(XY + "s.t. a: y >= 0; b: 1 <= x <= 2 complements y; c: x <= 0;", "mod")
    model = replace(model, constraints=tuple(replace(row, name="c") for row in model.constraints))
    assert gopt.solve(model, details=True).conflict == ["c#2", "c#3"]


def test_rounded_data_are_no_conflict_unless_taken_as_written():
    text = XY + "s.t. c: x = 0.333333333333333; d: 3 * x = 1; a: y >= 1; b: y <= 0;"
    assert details(text).conflict == ["a", "b"]
    assert details(text.replace("y >= 1", "y >= -1"), feas_tol=0).conflict == ["c", "d"]


@pytest.mark.parametrize(
    ("culprit", "conflict"),
    [
        ("x[700] - x[703] >= 1", ["order[700]", "order[701]", "order[702]", "bad"]),
        ("x[700]^2 >= 101", ["bad"]),
    ],
)
def test_a_small_conflict_among_many_constraints(culprit, conflict):
    text = "var x{1..1000} >= 0, <= 10; s.t. order{i in 1..999}: x[i] <= x[i + 1];"
    assert details(f"{text} s.t. bad: {culprit};").conflict == conflict


def test_without_a_budget_the_whole_model_is_the_conflict(monkeypatch):
    monkeypatch.setattr(trials, "LEAST_BUDGET", 0)
    monkeypatch.setattr(trials, "BUDGET_IN_SEARCHES", 0)
    result = details(DISCS)
    assert result.conflict == ["near", "idle", "far"] and not result.conflict_notes["minimal"]
    assert details(DISCS, arithmetic="af1").conflict is None  # that search proves nothing


def test_an_interruption_keeps_the_verdict():
    stop = threading.Event()
    result = details(DISCS, stop=stop, progress=lambda so_far: so_far.status == "infeasible" and stop.set())
    assert result.conflict == ["near", "idle", "far"]
