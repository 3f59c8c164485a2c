"""Squares stand for the form that they replace, and a cone's norm holds wherever its row does."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

import gopt
from gopt.bounding.convexity.structure import Structure
from gopt.model.operators import Operator
from gopt.model.problem import unreduced
from gopt.model.rounded import exact, least, most
from gopt.presolve.budget import Budget
from gopt.presolve.cones import with_norms
from gopt.presolve.convex_forms import with_squares
from gopt.presolve.reduction import reduced
from tests.support.text import model_from


def value_at(graph, expression, point, reading=exact):
    """In rationals. `reading` says what each number stands for."""
    node = graph.nodes[expression]
    values = [value_at(graph, argument, point, reading) for argument in node.arguments]
    if node.operator is Operator.VARIABLE:
        return point[int(node.constant)]
    if node.operator is Operator.LINEAR:
        return reading(node.constant) + sum(reading(w) * x for w, x in zip(node.weights, values, strict=True))
    assert node.operator in (Operator.POWER, Operator.MULTIPLY)
    return values[0] ** node.constant if node.operator is Operator.POWER else math.prod(values)


def prepared(text):
    return reduced(unreduced(model_from(text), allow_for_rounding=True), Budget())


def gram_form(generator, size, rank):
    factor = np.array([[generator.randint(-9, 9) or 1 for _ in range(size)] for _ in range(rank)])
    factor *= generator.choices([1, 1, 30], k=size)
    return " + ".join(f"{entry / 1000}*x{i}*x{j}" for (i, j), entry in np.ndenumerate(factor.T @ factor))


def test_the_doubt_about_squares_covers_the_form_and_errs_on_the_safe_side():
    generator, replaced = random.Random(1), 0
    for _ in range(40):
        size, sign = generator.randint(5, 7), generator.choice([1, -1])
        form = gram_form(generator, size, generator.choice([3, 12, 12]))
        bounds = generator.choice(["", ">= -3, <= 2"])
        text = "".join(f"var x{index} {bounds};" for index in range(size))
        row = f"{form} + x0 <= 9" if sign > 0 else f"x0 - ({form}) >= -9"
        before = prepared(f"{text} maximize f: x1 - ({form}); subject to c: {row};")
        old, new = before.reduced, with_squares(before, Budget()).reduced
        pairs = [(1, old.objective, new.objective)]
        pairs.append(
            (1 if old.constraints[0].upper < math.inf else -1, *(m.constraints[0].body for m in (old, new)))
        )
        for side, first, second in pairs:
            replaced += first != second
            for _ in range(5):
                point = [
                    min(max(Fraction(generator.randint(-30, 20), 10), each.lower), each.upper)
                    for each in new.variables
                ]
                low, written, high = (
                    value_at(new.graph, second, point, each) for each in (least, exact, most)
                )
                true = value_at(old.graph, first, point)
                assert low <= true <= high and side * (written - true) >= 0 and high - low < 1e-7, text
    assert replaced > 50


def test_an_indefinite_form_and_an_equality_stay():
    form, variables = gram_form(random.Random(2), 6, 12), "".join(f"var x{i} >= -1, <= 1;" for i in range(6))
    problem = prepared(f"{variables} minimize f: {form} + 900*x0*x1; subject to c: {form} = 1;")
    assert with_squares(problem, Budget()) is problem


@pytest.mark.parametrize("objective", ["minimize f: t; s.t. c: t >= {};", "maximize f: t; s.t. c: -t = {};"])
def test_an_integer_quadratic_programme_agrees_with_enumeration(objective):
    form = gram_form(random.Random(3), 5, 12) + " - 0.9*x0 - 0.7*x3 + 0.8*x4"
    variables = "".join(f"var x{index} integer >= -1, <= 1;" for index in range(5))
    plain = model_from(f"{variables} minimize f: {form};")
    best = min(value_at(plain.graph, plain.objective, x) for x in itertools.product((-1, 0, 1), repeat=5))
    model = model_from(f"{variables} var t; {objective.format(form)}")
    problem = with_squares(reduced(unreduced(model), Budget()), Budget())
    assert Operator.MULTIPLY not in problem.tape.nodes["operator"]
    result = gopt.solve(model, box_limit=5000)
    assert (result.status, result.feasibility) == ("optimal", "proved")
    assert result.lower <= (-best if model.maximize else best) <= result.upper


CONES = [
    "x^2 - y*z",
    "x^2 + 2*y^2 - 3*z^2",
    "x*y - x*z + y*z",
    "x^2 + x*y + y^2 - z^2",
    "(x - 1)^2 - (y + 1)*z",
    "y^2 - z^2 + z",
    "x*y + x*z",
]


def test_a_norm_holds_at_every_feasible_point_and_is_convex():
    generator, checked = random.Random(1), 0
    for _ in range(250):
        ranges = [(generator.choice([0, 0, 0, 1, -2]), generator.choice([2, 3])) for _ in "xyz"]
        text = "".join(f"var {name} >= {a}, <= {b};" for name, (a, b) in zip("xyz", ranges, strict=True))
        body = generator.choice(CONES) + generator.choice(["", "", " + 1", " - 1", " + x", " - 0.5*z"])
        row = generator.choice([f"{body} <= 0", f"-({body}) >= 0", f"{body} = 0", f"{body} >= 0"])
        order = generator.choice(["y <= z", "2*z >= 2*y - 1", "y >= z", "x + y + z <= 9"])
        before = prepared(f"{text} minimize f: x + y + z; s.t. a: {row}; s.t. b: {order};")
        after = with_norms(before, Budget())
        graph, rows = after.reduced.graph, before.reduced.constraints
        for norm in after.reduced.constraints[len(rows) :]:
            root = graph.nodes[norm.body].arguments[0]
            radius = graph.negate(*graph.substituted([norm.body], {root: graph.number(0)}))
            for x in itertools.product(
                *([Fraction(k, 2) for k in range(2 * a, 2 * b + 1)] for a, b in ranges)
            ):
                if all(each.lower <= value_at(graph, each.body, x) <= each.upper for each in rows):
                    most_norm = value_at(graph, radius, x)
                    assert (
                        most_norm >= 0 and value_at(graph, *graph.nodes[root].arguments, x) <= most_norm**2
                    ), row
            if convexity := Structure(after).convexity:
                assert convexity.is_convex[after.tape.nodes["operator"] == Operator.SQRT].all(), row
            checked += 1
    assert checked > 40
