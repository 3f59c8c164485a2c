import itertools
import random

import pytest

from gopt.model.operators import Operator
from gopt.numerics.binary import binary_image, binary_is_defined, binary_preimages, partial_derivatives
from gopt.numerics.interval import ENTIRE, Interval
from tests.support import seeds
from tests.support.intervals import BINARY_OPERATORS, holds, interval_around, points_in, random_interval
from tests.support.reals import apply, real

each_operator = pytest.mark.parametrize("operator", BINARY_OPERATORS, ids=lambda operator: operator.name)


def cases(operator, count):
    """Random boxes, each with the operator's value at some of its points."""
    for seed in seeds(count):
        generator = random.Random(f"{operator.name} {seed}")
        x, y = random_interval(generator), random_interval(generator)
        points = itertools.product(points_in(generator, x, 2), points_in(generator, y, 2))
        yield generator, x, y, {point: apply(operator, *point) for point in points}


@each_operator
def test_the_image_holds_every_value(operator):
    for _, x, y, values in cases(operator, 1000):
        z = binary_image(int(operator), x, y)
        assert all(holds(z, value) for value in values.values() if value is not None), (x, y)
        assert None not in values.values() or not binary_is_defined(int(operator), x, y), (x, y)


@each_operator
def test_the_preimages_keep_every_point(operator):
    for generator, x, y, values in cases(operator, 600):
        for (a, b), value in values.items():
            if value is not None:
                z = interval_around(generator, value)
                if (
                    operator is not Operator.VARIABLE_POWER
                    and float(value) == value
                    and generator.random() < 0.5
                ):
                    z = Interval(float(value), float(value))
                left, right = binary_preimages(int(operator), z, x, y)
                assert holds(left, a) and holds(right, b), (z, x, y, a, b)


@each_operator
def test_partial_derivatives_serve_in_a_mean_value_form(operator):
    for generator, x, y, values in cases(operator, 600):
        slopes = partial_derivatives(int(operator), x, y)
        points = [point for point, value in values.items() if value is not None]
        for start, end in itertools.pairwise(generator.sample(points, min(5, len(points)))):
            steps = [real.mpf(last) - first for first, last in zip(start, end, strict=True)]
            terms = [
                [bound * step for bound in slope] for slope, step in zip(slopes, steps, strict=True) if step
            ]
            least, most = sum(map(min, terms)), sum(map(max, terms))
            noise = real.ldexp(abs(values[start]) + abs(values[end]), -230)
            assert least - noise <= values[end] - values[start] <= most + noise, (x, y, start, end)


@each_operator
def test_every_operator_has_all_its_rules(operator):
    """A missing rule falls back on one that is true but says nothing, which no test of rigour notices."""
    x, y = Interval(1.5, 1.5), Interval(2.5, 2.5)
    z = binary_image(int(operator), x, y)
    assert z == pytest.approx([float(apply(operator, 1.5, 2.5))] * 2)
    assert binary_is_defined(int(operator), x, y)
    assert binary_is_defined(int(operator), ENTIRE, ENTIRE) == all(
        apply(operator, *point) is not None for point in itertools.product([-0.5, 0, 0.5], repeat=2)
    )
    wide = Interval(1.0, 3.0)
    assert binary_preimages(int(operator), z, wide, y).left != wide
    assert binary_preimages(int(operator), z, x, wide).right != wide
    for slope, orders in zip(partial_derivatives(int(operator), x, y), [(1, 0), (0, 1)], strict=True):
        expected = real.diff(lambda a, b: apply(operator, a, b), (1.5, 2.5), orders)
        assert slope == pytest.approx([float(expected)] * 2)


def test_zero_to_a_power_that_may_be_zero_is_not_continuous():
    assert not binary_is_defined(int(Operator.VARIABLE_POWER), Interval(0.0, 1.0), Interval(0.0, 1.0))
