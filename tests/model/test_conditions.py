"""If-then-else, floor and atan2, from the graph to whole solves across their jumps."""

import math
from fractions import Fraction

import pytest

import gopt
from gopt.bounding.contractors.cases import Cases
from gopt.model.conditions import both, ceiling, choose, either, equal, less, less_or_equal, unequal
from gopt.model.graph import Graph
from gopt.model.model import Model, Variable
from gopt.model.operators import Operator
from gopt.numerics.propagation import Propagation
from tests.support.oracle import Undefined, values_at
from tests.support.tapes import cases

graph = Graph()
x, y, zero, one = graph.variable(0), graph.variable(1), graph.number(0), graph.number(1)
log_x = graph.apply(Operator.LOG, x)


def value(expression, at):
    return values_at(graph, [expression], [Fraction(at)])[expression].number


@pytest.mark.parametrize(
    ("compare", "expected"),
    [(less, [1, 0, 0]), (less_or_equal, [1, 1, 0]), (equal, [0, 1, 0]), (unequal, [1, 0, 1])],
)
def test_comparisons(compare, expected):
    assert [value(compare(graph, x, one), at) for at in (0, 1, 2)] == expected


def test_only_the_branch_that_is_taken_must_be_defined():
    expression = choose(
        graph, less(graph, graph.number(-1), x), log_x, graph.divide(one, graph.subtract(x, one))
    )
    assert [value(expression, at) for at in (-3, 1)] == [Fraction(-1, 4), 0]
    with pytest.raises(Undefined):
        value(expression, 0)


def test_logic_stops_at_the_first_answer():
    is_small = less(graph, log_x, one)
    assert [value(both(graph, less(graph, zero, x), is_small), at) for at in (-1, 2, 3)] == [0, 1, 0]
    assert [value(either(graph, less_or_equal(graph, x, zero), is_small), at) for at in (-1, 2, 3)] == [
        1,
        1,
        0,
    ]


def test_cases_keep_every_feasible_point():
    for case in cases(300):
        batch = case.batch()
        Propagation(case.tape)(batch)
        Cases(case.tape)(batch)
        case.assert_kept(batch)


def entropy_or_zero():
    return choose(graph, less(graph, zero, x), graph.multiply(x, log_x), zero)


def kinks_of_two_choices():
    sizes = [choose(graph, less(graph, each, zero), graph.negate(each), each) for each in (x, y)]
    return graph.sum([choose(graph, less(graph, each, one), graph.sum([each, one]), each) for each in sizes])


@pytest.mark.parametrize("strategy", ["auto", "ibba"])
@pytest.mark.parametrize(
    ("objective", "infimum"),
    [
        (entropy_or_zero(), -1 / math.e),
        (graph.negate(choose(graph, less(graph, x, one), x, zero)), -1),  # never attained
        (kinks_of_two_choices(), 2),
        (graph.subtract(x, graph.apply(Operator.FLOOR, x)), 0),
        (graph.subtract(graph.power(x, graph.number(2)), ceiling(graph, x)), -1),
        (graph.apply(Operator.ATAN2, y, graph.subtract(x, graph.number(3))), -math.pi),
    ],
)
def test_solves_across_jumps(objective, infimum, strategy):
    variables = tuple(Variable(name, Fraction(-2), Fraction(5, 2)) for name in "xy")
    result = gopt.solve(
        Model("jump", graph, variables, (), objective), strategy=strategy, gap=1e-3, box_limit=200_000
    )
    assert result.status == "optimal"
    assert result.lower - 1e-15 <= infimum <= result.upper + 1e-15
