"""Bounds from a point and multipliers hold however wrong those are."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

import gopt
from gopt.bounding.convexity.lagrangian import prices_for
from gopt.bounding.convexity.proof import convex_bound
from gopt.bounding.convexity.second_order import SecondOrder
from gopt.bounding.convexity.structure import Structure
from gopt.model.problem import unreduced
from gopt.primal.local.interior import InteriorPoint
from tests.support import seeds
from tests.support.oracle import feasible_among
from tests.support.shapes import KINDS, model_near, points_of
from tests.support.tapes import cases
from tests.support.text import model_from


def wrong_multipliers(generator, tape):
    sizes = [0.0, 0.0, 0.0, 1e-9, 0.1, -0.1, 3.0, -3.0, math.nan]
    return np.array([generator.choice(sizes) * generator.random() for _ in tape.nodes])


def bound_at(problem, point, multipliers, enough=math.inf):
    convexity, point = Structure(problem).convexity, np.array(point, float)
    return convex_bound(problem.tape, convexity, point, multipliers, convexity.region[: len(point)], enough)


def test_tangent_planes_at_any_point():
    finite = 0
    for seed in seeds(400):
        generator = random.Random(seed)
        model, text = model_near(KINDS[seed % len(KINDS)], generator)
        problem, points = unreduced(model), points_of(model, generator, 8)
        for at in [each.point for each in points[:3]] + [(0, 0, 0), (-1, 5, 1)] if points else []:
            bound = bound_at(problem, at, wrong_multipliers(generator, problem.tape))
            finite += bound > -math.inf
            assert all(each.objective.may_lie_in(bound, math.inf) for each in points), (text, at)
    assert finite >= 100


@pytest.mark.parametrize("mean", ["sqrt(x)*sqrt(y)", "sqrt(x*y)", "x^0.25*y^0.75"])
def test_a_geometric_mean_has_no_tangent_at_the_origin(mean):
    problem = unreduced(model_from(f"var x >= 0, <= 1; var y >= 0, <= 1; minimize f: -({mean});"))
    no_prices = np.zeros(len(problem.tape.nodes))
    assert bound_at(problem, (0, 0), no_prices) <= -1
    assert -1.001 < bound_at(problem, (0.5, 0.5), no_prices) <= -1


def planted_minimum(generator, is_convex):
    """A model, and a point that meets its optimality conditions. The objective is zero there."""
    point = [generator.randint(-4, 4) / 2 for _ in range(3)]
    x, y, z = (f"({name} - {value})" for name, value in zip("xyz", point, strict=True))
    price, flatness = generator.choice([0, 1e-3, 2]), generator.choice([1, 1e-3, 1e-7])
    bowl = f"({x} - {y})^2 + {flatness}*(exp({y}) - 1 - {y}) + {generator.choice([0, 1])}*{z}^2"
    bowl += "" if is_convex else f" + {generator.choice([1, 30])}*{x}^3 - {generator.random():.2f}*{z}^2"
    row = generator.choice([f"{z} = 0", f"{z} >= 0", f"{z} - {x}^2 >= 0"])
    text = f"var x; var y; var z; minimize f: {bowl} + {price}*{z}; s.t. c: {row};"
    return model_from(text), np.array(point)


def near_solution(generator, tape, point):
    found = InteriorPoint(tape, lambda: False).solve(point)
    error = generator.choice([0.0, 1e-10, 1e-6, 1e-3, 0.3])
    multipliers = found.multipliers * generator.choice([1, 1, 1 + error, 2, 0, -1, math.nan])
    return point + [error * generator.uniform(-1, 1) for _ in point], multipliers


def test_second_order_bounds_on_free_variables():
    sharp = 0
    for seed in seeds(80):
        generator = random.Random(seed)
        model, point = planted_minimum(generator, is_convex=True)
        problem = unreduced(model)
        at, multipliers = near_solution(generator, problem.tape, point)
        bound = bound_at(problem, at, multipliers, enough=-1.0)
        assert bound <= 0, seed
        sharp += bound > -1e-6
    assert sharp >= 15


def test_holes_near_a_minimiser():
    holes = 0
    for seed in seeds(80):
        generator = random.Random(seed)
        model, point = planted_minimum(generator, is_convex=False)
        tape = unreduced(model).tape
        at, multipliers = near_solution(generator, tape, point)
        for radius in (1e-4, 1e-2, 0.1, 1.0):
            prices, second_order = prices_for(tape, multipliers), SecondOrder(tape, tape.nodes["equality"])
            if local := second_order.bound(prices, at, np.full(3, radius), generator.choice([0.3, 3, 30])):
                holes += 1
                tried = [
                    [generator.choice([*side, x]) for side, x in zip(local.box, point, strict=True)]
                    for _ in range(12)
                ]
                for each in feasible_among(model, [point, *tried]):
                    if all(
                        low <= x <= high
                        for x, (low, high) in zip(each.point, local.box.tolist(), strict=True)
                    ):
                        assert each.objective.may_lie_in(local.bound, math.inf), seed
    assert holes >= 30


def test_holes_in_random_models():
    holes = 0
    for case in cases(300):
        generator, tape, radius = case.generator, case.tape, case.generator.choice([1e-6, 0.01, 0.5])
        at = np.array([float(x) + radius * generator.uniform(-0.9, 0.9) for x in case.evaluation.point])
        at = np.clip(at, *tape.outer[: len(at)].T)
        prices = prices_for(tape, wrong_multipliers(generator, tape))
        if local := SecondOrder(tape, tape.nodes["equality"]).bound(
            prices, at, np.full(len(at), radius), 3.0
        ):
            holes += 1
            assert case.objective.may_lie_in(local.bound, math.inf), case
    assert holes >= 20


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("var x; var y; minimize f: log(exp(x + y) + exp(-x) + exp(-y)) - log(3);", 0),
        (
            "var x{1..6}; minimize f: sum{i in 1..6} (x[i] - 1)^2; s.t. c: sum{i in 1..6} x[i]^2 <= 1.5;",
            Fraction(3, 2),
        ),
    ],
)
def test_a_convex_model_takes_a_handful_of_boxes(text, optimum):
    result = gopt.solve(model_from(text), box_limit=5)
    assert result.status == "optimal"
    assert result.lower <= optimum <= result.upper
