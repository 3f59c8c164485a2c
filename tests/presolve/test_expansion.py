"""Taylor series and Taylor forms, against the oracle's values."""

import random
from fractions import Fraction

import pytest
from flint import ctx

from gopt.model.graph import Graph, Node
from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.presolve.multiple_roots.balls import BITS, doubles_around, number
from gopt.presolve.multiple_roots.expansion import Expansion, Unknown
from gopt.presolve.multiple_roots.gaps import bernstein_coefficients
from gopt.runtime.precision import working_precision
from tests.support import seeds
from tests.support.oracle import values_at


def random_expression(generator, operator):
    graph = Graph()
    x = graph.variable(0)

    def parabola():
        square, slope, offset = (Fraction(generator.randint(-9, 9), 7) for _ in range(3))
        return graph.linear([(square, graph.multiply(x, x)), (slope, x)], offset)

    if operator is Operator.POWER:
        return graph, graph.power(parabola(), graph.number(Fraction(generator.randint(-7, 11), 2)))
    arguments = (parabola(),) if operator >= FIRST_FUNCTION else (parabola(), parabola())
    return graph, graph.add(Node(operator, arguments))


def holds(values, exact):
    return exact.may_lie_in(*(Fraction(end) if abs(end) < 1e300 else end for end in values))


@pytest.mark.parametrize(
    "operator", [each for each in Operator if each > Operator.LINEAR], ids=lambda x: x.name
)
def test_every_operator_is_enclosed_and_sharply(operator):
    sharp = 0
    for seed in seeds(24):
        generator = random.Random(seed)
        graph, expression = random_expression(generator, operator)
        low = generator.uniform(-2, 2)
        high = low + generator.choice([0.01, 0.05, 0.5])
        expansion = Expansion(graph, expression)
        found = bernstein_coefficients(expansion, (low, high))
        if not all(each.is_finite() for each in found):
            continue
        ends = [end for each in found for end in doubles_around(each)]
        # The oracle raises if a finite range was given where the expression is undefined.
        points = [Fraction(low) + (Fraction(high) - Fraction(low)) * Fraction(step, 8) for step in range(9)]
        exact = [values_at(graph, [expression], (point,))[expression] for point in points]
        plain = doubles_around(expansion.over({0: (low, high)}))
        assert all(holds((min(ends), max(ends)), each) and holds(plain, each) for each in exact), seed
        # Only right derivatives bring the far end of the form this near to the far end of the function.
        spread = max(each.number for each in exact) - min(each.number for each in exact)
        sharp += max(ends) - min(ends) <= (1 + 1e-6) * spread + 1e-15
    assert sharp >= 1


@pytest.mark.parametrize("operator", [Operator.FLOOR, Operator.IS_NEGATIVE, Operator.LOG, Operator.SQRT])
def test_a_jump_or_the_edge_of_a_domain_is_unknown(operator):
    graph = Graph()
    with pytest.raises(Unknown):
        Expansion(graph, graph.apply(operator, graph.variable(0))).over({0: (-1e-30, 1e-30)})


@pytest.mark.parametrize("value", [Fraction(1, 3), Fraction(-1, 10), Fraction(1, 10**400), Fraction(2)])
def test_doubles_enclose(value):
    with working_precision(BITS):
        low, high = doubles_around(number(value))
    assert low <= value <= high and high - low < 1e-16


def test_a_common_zero_does_not_cancel():
    graph = Graph()
    x = graph.variable(0)
    quotient = graph.add(Node(Operator.DIVIDE, (graph.apply(Operator.SIN, x), x)))
    with pytest.raises(Unknown):
        Expansion(graph, quotient).coefficients({0: (0.0, 0.0)}, 3)


def test_the_users_cap_on_series_neither_matters_nor_changes(monkeypatch):
    monkeypatch.setattr(ctx, "cap", 2)
    graph = Graph()
    found = Expansion(graph, graph.apply(Operator.EXP, graph.variable(0))).coefficients({0: (0.0, 0.0)}, 5)
    assert list(map(float, found)) == pytest.approx([1, 1, 1 / 2, 1 / 6, 1 / 24]) and ctx.cap == 2
