import itertools
import math
import random
from fractions import Fraction

import pytest

from gopt.model.operators import Operator
from gopt.numerics.binary import binary_image
from gopt.numerics.functions import derivatives
from gopt.numerics.interval import Interval
from gopt.numerics.lines import central_plane, chebyshev_line, chord, offset_of, tangent
from tests.support import seeds
from tests.support.intervals import (
    BINARY_OPERATORS,
    FUNCTIONS,
    Unary,
    holds,
    points_in,
    random_double,
    random_interval,
)
from tests.support.reals import apply, real

each_function = pytest.mark.parametrize("f", FUNCTIONS, ids=repr)


def fits(offset, value, slopes, point):
    with real.workprec(4400):  # enough to add any products of doubles exactly
        residual = value - sum(real.mpf(slope) * x for slope, x in zip(slopes, point, strict=True))
        noise = real.ldexp(abs(value), -240)
        return offset.lower - noise <= residual <= offset.upper + noise


def cases(f, bounded):
    for seed in seeds(120):
        generator = random.Random(f"{f} {seed}")
        x = random_interval(generator, bounded)
        values = [(point, f(point)) for point in points_in(generator, x, 8)]
        yield generator, x, [(point, value) for point, value in values if value is not None]


def assert_encloses(slope, offset, values, *context):
    assert math.isfinite(slope), context
    for point, value in values:
        assert fits(offset, value, [slope], [point]), (point, slope, offset, *context)


@each_function
def test_offsets_hold_for_the_chebyshev_slope_and_for_any_other(f):
    for generator, x, values in cases(f, bounded=True):
        assert_encloses(*chebyshev_line(f.rules, x), values, x)
        slope = random_double(generator)
        assert_encloses(slope, offset_of(f.rules, slope, x), values, x)


@each_function
def test_a_function_that_bends_one_way_lies_between_its_tangents_and_its_chord(f):
    checked = 0
    for generator, x, values in cases(f, bounded=False):
        curvature = derivatives(f.rules, x).curvature
        if curvature.lower >= 0 or curvature.upper <= 0:
            is_convex, point = curvature.lower >= 0, generator.choice(points_in(generator, x))
            assert_encloses(*tangent(f.rules, point, x, is_convex), values, x, point)
            slope, (lower, upper) = chord(f.rules, x)
            side = Interval(-math.inf, upper) if is_convex else Interval(lower, math.inf)
            assert_encloses(slope, side, values, x)
            checked += len(values)
    assert checked


@pytest.mark.parametrize(
    ("f", "x"),
    [
        (Unary(Operator.POWER, Fraction(2)), Interval(-1.0, 3.0)),
        (Unary(Operator.POWER, Fraction(3)), Interval(-1.0, 2.0)),
        (Unary(Operator.POWER, Fraction(-1)), Interval(0.5, 4.0)),
        (Unary(Operator.EXP), Interval(0.0, 3.0)),
        (Unary(Operator.LOG), Interval(0.1, 10.0)),
        (Unary(Operator.SQRT), Interval(0.0, 4.0)),
        (Unary(Operator.SIN), Interval(-1.0, 4.0)),
        (Unary(Operator.X_LOG_X), Interval(0.0, 1.0)),
        (Unary(Operator.ABS), Interval(-1.0, 1.0)),
        (Unary(Operator.ABS), Interval(-1.0, 3.0)),
        (Unary(Operator.ABS), Interval(0.0, 3.0)),
    ],
    ids=repr,
)
def test_the_chebyshev_offset_is_nearly_the_narrowest(f, x):
    slope, offset = chebyshev_line(f.rules, x)
    residuals = [value - slope * point for point in real.linspace(*x, 401) if (value := f(point)) is not None]
    assert offset.upper - offset.lower <= 1.15 * (max(residuals) - min(residuals)) + 1e-14


@pytest.mark.parametrize("x", [Interval(0.0, math.inf), Interval(-math.inf, 2.0)], ids=repr)
def test_a_tangent_has_a_finite_offset_towards_an_infinite_end(x):
    assert tangent(Unary(Operator.EXP).rules, 1.0, x, True).offset.lower == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("operator", BINARY_OPERATORS, ids=lambda operator: operator.name)
def test_the_central_plane_encloses_the_operator(operator):
    useful = 0
    for seed in seeds(600):
        generator = random.Random(seed)
        x, y = random_interval(generator, bounded=True), random_interval(generator, bounded=True)
        z = binary_image(int(operator), x, y)
        if generator.random() < 0.3:  # as propagation may have narrowed it
            other = random_interval(generator)
            z = Interval(max(z.lower, other.lower), min(z.upper, other.upper))
        if z.lower > z.upper:
            continue
        *slopes, offset = central_plane(int(operator), z, x, y)
        useful += math.isfinite(offset.upper - offset.lower)
        for point in itertools.product(points_in(generator, x, 2), points_in(generator, y, 2)):
            if (value := apply(operator, *point)) is not None and holds(z, value):
                assert fits(offset, value, slopes, point), (z, x, y, point)
    assert useful
