import itertools
import math
import random
from fractions import Fraction

import pytest

from gopt.model.operators import Operator
from gopt.numerics.functions import derivatives, image, is_defined, preimage
from gopt.numerics.interval import ENTIRE, Interval
from tests.support import seeds
from tests.support.intervals import FUNCTIONS, Unary, holds, interval_around, points_in, random_interval
from tests.support.reals import real

each_function = pytest.mark.parametrize("f", FUNCTIONS, ids=repr)


def cases(f, count):
    """Random intervals, each with the function's value at some of its points."""
    for seed in seeds(count):
        generator = random.Random(f"{f} {seed}")
        x = random_interval(generator)
        yield generator, x, {point: f(point) for point in points_in(generator, x)}


def defined(values):
    return [(point, value) for point, value in values.items() if value is not None]


@each_function
def test_the_image_holds_every_value(f):
    for _, x, values in cases(f, 200):
        y = image(f.rules, x)
        for point, value in defined(values):
            assert holds(y, value), (x, point)
            assert holds(image(f.rules, Interval(point, point)), value), point


@each_function
def test_the_preimage_keeps_every_point(f):
    for generator, x, values in cases(f, 200):
        for point, value in defined(values):
            y = interval_around(generator, value)
            found = preimage(f.rules, y, x)
            assert x.lower <= found.lower <= point <= found.upper <= x.upper, (y, x, point)


@each_function
def test_a_function_is_not_called_defined_where_it_is_not(f):
    for _, x, values in cases(f, 200):
        if is_defined(f.rules, x):
            assert None not in values.values(), x
            if f.operator is Operator.TAN:  # no double is a pole, so count the half turns
                with real.workprec(1200):
                    assert real.nint(x.lower / real.pi) == real.nint(x.upper / real.pi), x


STEPS = (Operator.FLOOR, Operator.IS_NEGATIVE)


def slope_at(f, point):
    """By a central difference. None at a kink or an edge."""
    step = real.ldexp(min(abs(point), 1) or 1, -100)
    before, here, after = f(point - step), f(point), f(point + step)
    is_smooth = None not in (before, here, after) and (point != 0 or f.operator is not Operator.ABS)
    is_smooth = is_smooth and (f.operator not in STEPS or before == after)
    return (after - before) / (2 * step) if is_smooth else None


@each_function
def test_derivatives_serve_in_mean_value_and_taylor_forms(f):
    for _, x, values in cases(f, 100):
        slope, curvature = derivatives(f.rules, x)
        for (a, at_a), (b, at_b) in itertools.permutations(defined(values)[:4], 2):
            step = real.mpf(b) - a
            noise = real.ldexp(abs(at_a) + abs(at_b), -230) / abs(step)
            secant = (at_b - at_a) / step
            assert slope.lower - noise <= secant <= slope.upper + noise, (x, a, b)
            if 1e-20 < abs(a) < 1e20 and (at_start := slope_at(f, a)) is not None:
                noise += real.ldexp(abs(at_a) / min(abs(a), 1) + abs(at_start), -90)
                noise *= 2 / abs(step)
                bend = 2 * (secant - at_start) / step
                assert curvature.lower - noise <= bend <= curvature.upper + noise, (x, a, b)


@pytest.mark.parametrize(
    "f",
    [Unary(Operator.POWER, Fraction(5, 2)), *(Unary(each) for each in Operator if each > Operator.POWER)],
    ids=repr,
)
def test_every_function_has_all_its_rules(f):
    """A missing rule falls back on one that is true but says nothing, which no test of rigour notices."""
    point = 0.75 if f(0.75) is not None else 1.75
    x, around = Interval(point, point), Interval(point - 0.1, point + 0.1)
    y = image(f.rules, x)
    assert y == pytest.approx([float(f(point))] * 2, rel=1e-13)
    assert is_defined(f.rules, around)
    for order, enclosure in enumerate(derivatives(f.rules, x), start=1):
        assert enclosure == pytest.approx([float(real.diff(f, point, order))] * 2, rel=1e-12)
    if f.operator is Operator.X_LOG_X:  # it has no inverse to call, and narrows by steps
        assert preimage(f.rules, y, Interval(0.01, 0.9)).lower > 0.04
    elif f.operator in STEPS:
        assert preimage(f.rules, y, Interval(-5.0, 1.0)) == (0, 1)
    else:
        assert preimage(f.rules, y, around) == pytest.approx(x, rel=1e-12)
    assert is_defined(f.rules, ENTIRE) == (
        f.operator is not Operator.TAN and all(f(point) is not None for point in (-2, 0, 2))
    )


def test_x_log_x_keeps_its_lower_end_on_an_unbounded_interval():
    y = image(Unary(Operator.X_LOG_X).rules, Interval(2.0, math.inf))
    assert y == pytest.approx((2 * math.log(2), math.inf))


@pytest.mark.parametrize(
    ("f", "point", "value"),
    [
        (Unary(Operator.POWER, Fraction(0)), 0.0, 1.0),
        (Unary(Operator.POWER, Fraction(5)), -3.0, -243.0),
        (Unary(Operator.POWER, Fraction(-2)), 4.0, 0.0625),
        (Unary(Operator.POWER, Fraction(1, 3)), 0.0, 0.0),
        (Unary(Operator.POWER, Fraction(1, 3)), 1.0, 1.0),
        (Unary(Operator.SQRT), 9.0, 3.0),
        (Unary(Operator.EXP), 0.0, 1.0),
        (Unary(Operator.LOG), 1.0, 0.0),
        (Unary(Operator.SIN), 0.0, 0.0),
        (Unary(Operator.COS), 0.0, 1.0),
        (Unary(Operator.COSH), 0.0, 1.0),
    ],
    ids=repr,
)
def test_exact_values_stay_exact(f, point, value):
    """Proofs at whole points need this."""
    assert image(f.rules, Interval(point, point)) == (value, value)
