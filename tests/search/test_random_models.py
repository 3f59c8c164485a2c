"""Whole solves of random models, against the oracle and against each other."""

import math
import random
from fractions import Fraction

import pytest

import gopt
from gopt.numerics.forms.names import FIXED_SIZE_FORMS, ignores_rounding
from tests.support import seeds
from tests.support.models import describe, random_model, with_shifted_constraints
from tests.support.oracle import Undecided, Undefined, evaluate, feasible_among, integer_points
from tests.support.text import model_from

SETTINGS = [{"strategy": strategy, "lp": lp} for strategy in ("auto", "ibba") for lp in ("auto", "highs")]
EXTRAS = [{"propagation": False}, {"relaxation": False}, {"gap": 1e-11}, {"feas_tol": 0}]  # one a seed
BOX_LIMIT, SLOW_BOX_LIMIT = 300, 40
RIGOROUS_FORMS = [name for name in FIXED_SIZE_FORMS if not ignores_rounding(name)]


def solve_every_way(model, seed, box_limit=BOX_LIMIT, extras=EXTRAS):
    extra = extras[seed % len(extras)]
    generator = random.Random(seed)
    slow = {"arithmetic": generator.choice(RIGOROUS_FORMS), "mart": generator.random() < 0.5}
    slow |= {"strategy": generator.choice(["auto", "ibba"]), "box_limit": SLOW_BOX_LIMIT}
    return [gopt.solve(model, **{"box_limit": box_limit} | options) for options in [*SETTINGS, extra, slow]]


def far_side(result):
    """Where the objective of every feasible point must lie."""
    return (result.lower, math.inf) if result.sense == "minimize" else (-math.inf, result.upper)


def value_of(result):
    return result.upper if result.sense == "minimize" else result.lower


def assert_sound(model, results, feasible):
    for result in results:
        context = f"{result}\n{describe(model)}"
        assert result.lower <= result.upper, context
        for evaluation in feasible:
            assert evaluation.objective.may_lie_in(*far_side(result)), f"{evaluation.point}: {context}"
        for other in results:
            if other.feasibility == "proved":
                assert far_side(result)[0] <= value_of(other) <= far_side(result)[1], f"{other}\n{context}"
        if result.status == "optimal":
            allowance = Fraction(1e-6 * max(1, abs(value_of(result))))
            assert Fraction(result.upper) - Fraction(result.lower) <= allowance, context
        if result.x is not None:
            assert_point_matches(model, result, context)


def assert_point_matches(model, result, context):
    point = [result.x[variable.name] for variable in model.variables]
    try:
        found = evaluate(model, point)
    except Undecided:
        return
    except Undefined:  # the proved point may be a decimal, on the very edge of a domain
        found = evaluate(model, [Fraction(x).limit_denominator(10**6) for x in point])
    assert found.violation <= 1.001 * result.max_violation + 1e-30, context
    assert result.feasibility == "proved" or result.max_violation <= 1e-8, context
    # Far out or beside a pole, the rounding of the point alone can exceed any tolerance.
    if result.status == "optimal" and max(map(abs, [*point, value_of(result)])) < 1e4:
        assert found.violation <= 1e-7, context
        assert float(found.objective.number) == pytest.approx(value_of(result), rel=1e-6, abs=1e-6), context


@pytest.mark.parametrize("seed", seeds(120))
def test_no_feasible_point_beats_the_far_bound(seed):
    planted = random_model(seed)
    feasible = planted.feasible_points(random.Random(seed))
    assert_sound(planted.model, solve_every_way(planted.model, seed), feasible)


@pytest.mark.parametrize("seed", seeds(40))
def test_solves_agree_on_a_model_that_may_be_infeasible(seed):
    planted = random_model(seed)
    model = with_shifted_constraints(planted.model, seed)
    points = [evaluation.point for evaluation in planted.feasible_points(random.Random(seed))]
    assert_sound(model, solve_every_way(model, seed), list(feasible_among(model, points)))


@pytest.mark.parametrize("seed", seeds(80))
def test_an_integer_model_agrees_with_enumeration(seed):
    model = random_model(seed, integers_only=True).model
    model = with_shifted_constraints(model, seed) if seed % 3 == 0 else model
    results = solve_every_way(model, seed, box_limit=10_000, extras=EXTRAS[:2])  # the others may find no end
    possible, is_decided = [], True
    for point in integer_points(model):
        try:
            evaluation = evaluate(model, point)
        except Undefined:
            continue
        except Undecided:
            is_decided = False
            continue
        if evaluation.violation <= 1e-40:
            possible.append(evaluation)
    assert_sound(model, results, [evaluation for evaluation in possible if evaluation.is_feasible])
    for result in results[:-1] if is_decided else []:  # the slow one stops early
        context = f"{result}\n{describe(model)}"
        assert result.status != "box_limit", context
        if result.feasibility == "proved":
            assert any(each.objective.may_lie_in(result.lower, result.upper) for each in possible), context
        if all(evaluation.is_feasible for evaluation in possible):
            assert result.status == ("optimal" if possible else "infeasible"), context


@pytest.mark.parametrize(("seed", "options"), [(1100, {"propagation": False}), (1253, {"strategy": "ibba"})])
def test_a_box_that_the_relaxation_narrows_to_a_point_is_bounded_again(seed, options):
    assert gopt.solve(random_model(seed, integers_only=True).model, **options).status == "optimal"


@pytest.mark.parametrize("strategy", ["auto", "ibba"])
@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("var x integer >= 0, <= 5; minimize f: -atanh(x/3);", -math.atanh(2 / 3)),
        ("var x integer >= -5, <= -2; minimize f: acosh(-3/x);", 0),
        ("var x integer >= 1, <= 9; maximize f: floor(x/3) - x/2.9;", 1 - 3 / 2.9),
        ("var x integer >= 2, <= 4; var y integer >= 0, <= 1; maximize f: floor(x^y) - 9*y;", 1),
    ],
)
def test_a_point_on_the_edge_of_a_domain_or_a_jump_is_decided_exactly(text, optimum, strategy):
    result = gopt.solve(model_from(text), strategy=strategy)
    assert result.status == "optimal" and result.lower - 1e-15 <= optimum <= result.upper + 1e-15


def test_tightening_ends_though_a_column_lies_beyond_1e17():
    """HiGHS's primal method would spin until the time limit."""
    model = with_shifted_constraints(random_model(700153).model, 700153)
    assert gopt.solve(model, lp="highs", box_limit=300, time_limit=120).status != "time_limit"


def test_most_random_models_are_solved():
    """A solver that never claimed anything would pass the tests of rigour."""
    statuses = [gopt.solve(random_model(seed).model, box_limit=2_000).status for seed in range(40)]
    assert statuses.count("optimal") >= 24
