import random
from fractions import Fraction

import pytest

from gopt.checking.enclosures import Enclosures
from gopt.checking.intervals import Undefined
from gopt.model.graph import Graph, Node
from gopt.model.operators import FIRST_FUNCTION, Operator
from tests.support.reals import apply

VALUES = [-3.0, -1.0, -0.7, 0.0, 0.3, 1.0, 2.0, 2.5]


def arity(kind):
    return 2 if Operator.VARIABLE < kind < FIRST_FUNCTION else 1


def reference(kind, point):
    match kind:
        case Operator.VARIABLE:
            return point[0]
        case Operator.LINEAR:
            return 2 * point[0] - point[1] + 1.5
    value = apply(kind, *point, *([1.5] if kind is Operator.POWER else []))
    return None if value is None else float(value)


def enclose(kind, box):
    graph = Graph()
    root, *_ = arguments = tuple(map(graph.variable, range(len(box))))
    if kind is not Operator.VARIABLE:
        root = graph.add(Node(kind, arguments, (Fraction(2), Fraction(-1)), Fraction(3, 2)))
    ranges = Enclosures(graph, [root], [tuple(map(Fraction, side)) for side in box])
    return *ranges[root], ranges.surely_defined


@pytest.mark.parametrize("kind", Operator, ids=lambda kind: kind.name)
def test_every_operator_has_a_rule_that_is_sharp_at_a_point(kind):
    for point in {(x, y)[: arity(kind)] for x in VALUES for y in VALUES}:
        box, expected = [(x, x) for x in point], reference(kind, point)
        if expected is None:
            with pytest.raises(Undefined):
                enclose(kind, box)
        else:
            assert enclose(kind, box) == (pytest.approx(expected), pytest.approx(expected), True), point


@pytest.mark.parametrize("kind", Operator, ids=lambda kind: kind.name)
def test_every_rule_encloses_the_points_of_a_box(kind):
    generator = random.Random(1)
    for _ in range(150):
        sides = [sorted(generator.choices(VALUES, k=3)) for _ in range(arity(kind))]
        box = [(low, high) for low, _, high in sides]
        expected = reference(kind, [middle for _, middle, _ in sides])
        try:
            low, high, surely_defined = enclose(kind, box)
        except Undefined:
            assert expected is None, sides
        else:
            assert not surely_defined if expected is None else low - 1e-12 <= expected <= high + 1e-12, sides


@pytest.mark.parametrize("kind", list(Operator)[1:], ids=lambda kind: kind.name)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_tower_of_exponentials_is_no_obstacle(kind, sign):
    graph = Graph()
    tower = graph.apply(Operator.EXP, graph.apply(Operator.EXP, graph.variable(0)))
    argument = graph.multiply(graph.variable(1), tower)
    root = graph.add(Node(kind, (argument,) * arity(kind), (Fraction(1),) * 2, Fraction(3)))
    box = [(Fraction(10**300),) * 2, (Fraction(min(sign, 0)), Fraction(1))]
    low, high = Enclosures(graph, [root], box)[root]
    assert low <= high
