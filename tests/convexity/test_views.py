"""A model in other variables keeps every feasible point, and its value."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import gopt
from gopt.bounding.convexity.logarithmic import in_exponentials, in_logarithms
from gopt.model.operators import Operator
from gopt.model.tape import record
from tests.support import seeds
from tests.support.models import describe, random_model
from tests.support.oracle import Undecided, evaluate
from tests.support.reals import apply, to_fraction
from tests.support.shapes import Shapes, declarations, points_of
from tests.support.text import model_from


def models_and_points(seed):
    generator, planted = random.Random(seed), random_model(seed)
    yield planted.model, [evaluate(planted.model, planted.point)]
    shapes = Shapes(generator)
    objective = f"{shapes.powers()} + x*exp(x) + log(exp(y) + exp(z)) + log(2 + x^2*y^2)"
    model = model_from(f"{declarations(generator)} minimize f: {objective}; s.t. c: x*y^2/z >= 0.1;")
    points = points_of(model, generator, 4)
    yield model, points
    for each in points[:1]:
        (row,) = model.constraints
        side = each.values[row.body].number
        yield replace(model, constraints=(replace(row, lower=side, upper=side),)), [each]


@pytest.mark.parametrize(
    ("change", "forth"), [(in_logarithms, Operator.LOG), (in_exponentials, Operator.EXP)]
)
def test_points_keep_their_values(change, forth):
    compared = 0
    for seed in seeds(100):
        for model, points in models_and_points(seed):
            view = change(model, record(model)[0].outer[: len(model.variables)])
            for each in points if view.is_changed.any() else []:
                pairs = zip(each.point, view.is_changed, strict=True)
                point = [to_fraction(apply(forth, x)) if is_changed else x for x, is_changed in pairs]
                try:
                    seen = evaluate(view.model, point)
                except ArithmeticError as error:  # the new point is rounded, so it may miss a domain's edge
                    assert isinstance(error, Undecided) or forth is Operator.EXP, describe(model)
                    continue
                compared += 1
                assert seen.violation < 1e-30, describe(model)
                assert abs(seen.objective.number - each.objective.number) < 1e-20, describe(model)
                assert view.restored(np.array(point, float)) == pytest.approx(np.array(each.point, float))
    assert compared >= 60


BOX = """var x{1..7} >= 0.1, <= 9; s.t. c: prod{i in 1..7} x[i] >= 1;
    minimize f: sum{i in 1..7} x[i]*x[i mod 7 + 1];"""
MIXTURE = """var x{1..8} >= -20, <= 20; s.t. c: sum{i in 1..8} exp(x[i]) = 1;
    minimize f: log(8) + 1 + sum{i in 1..8} exp(x[i])*(x[i] - log(sum{j in 1..8} exp(x[j])));"""


@pytest.mark.parametrize(("text", "optimum"), [(BOX, Fraction(7)), (MIXTURE, Fraction(1))])
def test_a_view_closes_the_gap(text, optimum):
    result = gopt.solve(model_from(text), box_limit=300)
    assert result.status == "optimal"
    assert result.lower <= optimum <= result.upper
    assert gopt.solve(model_from(text), box_limit=300, without={"convex models"}).status == "box_limit"
