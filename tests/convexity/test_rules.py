"""What is called convex must satisfy Jensen's inequality."""

import itertools
import random

import pytest

from gopt.bounding.convexity.structure import Structure
from gopt.model.problem import unreduced
from gopt.model.tape import recorded_positions
from tests.support import seeds
from tests.support.models import describe, random_model
from tests.support.oracle import Undecided, Undefined, values_at
from tests.support.shapes import KINDS, Shapes, model_near, points_of
from tests.support.text import model_from


def assert_jensen(model, convexity, points):
    positions = recorded_positions(model)
    for first, second in itertools.pairwise(points):
        middle = [(a + 2 * b) / 3 for a, b in zip(first.point, second.point, strict=True)]
        try:
            between = values_at(model.graph, positions, middle)
        except (Undefined, Undecided):
            continue
        for node, position in enumerate(positions):
            if position in first.values:
                a, b, c = first.values[position], second.values[position], between[position]
                excess, doubt = (a.number + 2 * b.number) / 3 - c.number, a.doubt + b.doubt + c.doubt
                is_right = excess >= -doubt or not convexity.is_convex[node]
                is_right = is_right and (excess <= doubt or not convexity.is_concave[node])
                assert is_right, f"node {node} from {first.point} to {second.point}\n{describe(model)}"


@pytest.mark.parametrize("kind", KINDS)
def test_expressions_near_each_shape(kind):
    found = refused = 0
    for seed in seeds(150):
        generator = random.Random(seed)
        model, _ = model_near(kind, generator)
        problem = unreduced(model)
        if (convexity := Structure(problem).convexity) and len(points := points_of(model, generator, 12)) > 2:
            assert_jensen(model, convexity, points)
            has_bend = (convexity.is_convex | convexity.is_concave)[problem.tape.objective]
            found += bool(has_bend and (kind is Shapes.composition or convexity.is_hidden.any()))
            refused += not has_bend
    assert found >= 15 and refused >= 15


def test_random_models():
    for seed in seeds(200):
        planted = random_model(seed)
        points = planted.feasible_points(random.Random(seed), tries=8)
        assert_jensen(planted.model, Structure(unreduced(planted.model)).convexity, points)


# Chords at random would miss most of these: they fail by little, or in one direction only.
EDGES = [
    ("x^2 + (2 + {})*(x*y) + y^2", ""),
    ("(x - y)^2 + (y - z)^2 - {}*(x*z)", ""),
    ("sqrt(x^2 + (2 + {})*x + 1)", ""),
    ("sqrt(x^2 + y^2 - {})", ""),
    ("(x^2 + y^2)^(0.5 - {})", ""),
    ("-(x^0.25*y^(0.75 + {}))", ">= 0"),
    ("x^(1.5 - {})/sqrt(y)", ">= 0"),
    ("(x^2 + y^2)/z^(1 + {})", ">= 0"),
    ("x^2/(y - {})", ">= 0"),
    ("(x - {})^3", ">= 0"),
    ("log(exp(x) + exp(y) - {})", ""),
    ("-log(erfc(x - y) + {})", ""),
    ("x*log(x) - (1 + {})*(x*log(y))", ">= 0"),
    ("x*log(x) + y*log(y) - (x + (1 + {})*y)*log(x + y)", ">= 0"),
    ("y*exp(x/(y + {}))", ">= 0"),
]


def is_called_convex(expression, bounds, rounded=False):
    text = f"var x {bounds}; var y {bounds}; var z {bounds}; minimize f: x; s.t. c: {expression} <= 9 + z;"
    problem = unreduced(model_from(text), allow_for_rounding=rounded)
    return Structure(problem).convexity.is_convex[problem.tape.constraints].all()


@pytest.mark.parametrize(("expression", "bounds"), EDGES)
def test_a_shape_ends_exactly_at_its_edge(expression, bounds):
    assert is_called_convex(expression.format(0).replace("(y + 0)", "y"), bounds)
    assert not is_called_convex(expression.format("1e-30"), bounds)


@pytest.mark.parametrize(
    "shape", ["{0}*x^2 + 2*{0}*(x*y) + {0}*y^2", "-(x^{0}*y^{1})", "{0}*(x*log(x)) - {0}*(x*log(y))"]
)
def test_a_rounded_number_may_lie_beyond_the_edge(shape):
    expression = shape.format("0.333333333333333", "0.666666666666667")
    assert is_called_convex(expression, ">= 0")
    assert not is_called_convex(expression, ">= 0", rounded=True)
