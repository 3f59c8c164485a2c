"""erf and erfc against mpmath, where the general tests of functions are too blunt: the tails."""

import math
import random
from fractions import Fraction

import numba
import pytest

import gopt
from gopt.checking.enclosures import Enclosures
from gopt.model.graph import Graph
from gopt.model.operators import Operator
from gopt.numerics import error_function
from gopt.numerics.interval import ENTIRE, Interval, is_empty
from gopt.presolve.multiple_roots.balls import BITS, number
from gopt.presolve.multiple_roots.expansion import Expansion
from gopt.readers.operations import normal_distribution
from gopt.runtime.precision import working_precision
from tests.support.reals import real, to_fraction

RULES = {
    "erf": (error_function.erf, error_function.erf_preimage),
    "erfc": (error_function.erfc, error_function.erfc_preimage),
}


def points(count):
    generator = random.Random(count)
    for _ in range(count):
        yield generator.uniform(-6, 26)
        yield generator.uniform(-1.5, 1.5)
        yield generator.choice([-1, 1]) * 10 ** generator.uniform(-280, 0)


@pytest.mark.parametrize("name", RULES)
def test_the_library_is_as_accurate_as_assumed(name):
    function = getattr(math, name)
    compiled = numba.njit(lambda x: function(x))
    for x in points(200):
        true = getattr(real, name)(x)
        assert abs(compiled(x) - true) <= error_function.RELATIVE_ERROR * abs(true), x


def test_the_slope_at_zero_is_enclosed():
    assert error_function.SLOPE_AT_ZERO.lower < 2 / real.sqrt(real.pi) < error_function.SLOPE_AT_ZERO.upper


@pytest.mark.parametrize("name", RULES)
def test_values_keep_their_digits(name):
    for x in points(200):
        y, true = RULES[name][0](Interval(x, x)), getattr(real, name)(x)
        assert y.lower <= true <= y.upper and y.upper - y.lower <= 5e-14 * abs(true) + 1e-307, x


@pytest.mark.parametrize("name", RULES)
def test_preimages_are_true_and_sharp(name):
    function, preimage = getattr(real, name), RULES[name][1]
    for level in (float(function(x)) for x in points(200)):
        x = preimage(Interval(level, level), ENTIRE)
        if level in ((-1, 1) if name == "erf" else (0, 2)):
            assert is_empty(x)
        else:
            low, high = sorted(map(function, x))
            assert low <= level <= high and x.upper - x.lower <= 1e-12 * abs(x.lower), level


def erf_by_series(x):
    """Without mpmath's erf, which the enclosures in 256 bits rest on."""
    term = total = x = real.mpf(x)
    for index in range(1, 2500):
        term *= 2 * x * x / (2 * index + 1)
        total += term
    return 2 / real.sqrt(real.pi) * real.exp(-x * x) * total


def test_the_enclosures_in_256_bits_agree_with_the_series():
    graph = Graph()
    roots = [graph.apply(operator, graph.variable(0)) for operator in (Operator.ERF, Operator.ERFC)]
    for x in [*points(4), 13.5, 15.5, -20.0]:
        with real.workprec(1500):
            value = to_fraction(erf_by_series(x))
        ranges = Enclosures(graph, roots, [(Fraction(x), Fraction(x))])
        for root, true in zip(roots, (value, 1 - value), strict=True):
            low, high = ranges[root]
            assert low <= true <= high and high - low < abs(true) / 10**70, x
            with working_precision(2 * BITS):
                assert Expansion(graph, root).over({0: (Fraction(x), Fraction(x))}).overlaps(number(true)), x


def test_the_normal_distribution_keeps_its_left_tail():
    graph = Graph()
    root = normal_distribution(graph, graph.number(-30))
    assert Enclosures(graph, [root], [])[root] == pytest.approx([float(real.ncdf(-30))] * 2, rel=1e-14, abs=0)


def test_a_solve_reaches_far_into_the_tail():
    result = gopt.solve(gopt.parse("var x >= 0, <= 25; minimize f: x; s.t. c: log(erfc(x)) <= -400;"))
    root = real.findroot(lambda x: real.ln(real.erfc(x)) + 400, 20)
    assert (result.status, result.feasibility) == ("optimal", "proved")
    assert result.lower <= root <= result.upper
