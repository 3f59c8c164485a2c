import itertools
import math
import operator
import random
from fractions import Fraction

import numba
import pytest

from gopt.model.doubles import enclose
from gopt.model.operators import Operator
from gopt.numerics import rounding
from gopt.numerics.exponential import INVERSE_OF_E, LOG_OF_10
from gopt.numerics.rounding import LARGEST, LIBRARY_ERROR, SMALLEST
from gopt.numerics.trigonometric import HALF_PI, PI, TWO_PI
from tests.support import seeds
from tests.support.intervals import EXTREMES, random_double
from tests.support.reals import apply, real

INFINITY = math.inf
SPECIAL = [sign * size for size in (0.0, 0.1, 1.0, 3.0, LARGEST / 2, *EXTREMES) for sign in (1, -1)]
OPERATIONS = {
    "add": (operator.add, rounding.add_down, rounding.add_up),
    "multiply": (operator.mul, rounding.multiply_down, rounding.multiply_up),
    "divide": (operator.truediv, rounding.divide_down, rounding.divide_up),
}


def doubles(count):
    for seed in seeds(20):
        generator = random.Random(seed)
        yield from (random_double(generator) for _ in range(count))


def is_ordinary(*numbers):
    return all(number == 0 or 1e-280 < abs(number) < 1e300 for number in numbers)


def is_within_two_steps(lower, upper):
    return upper <= math.nextafter(math.nextafter(lower, INFINITY), INFINITY)


@pytest.mark.parametrize("name", OPERATIONS)
def test_operations_enclose_the_exact_result_and_keep_it_if_it_is_a_double(name):
    exact_operation, down, up = OPERATIONS[name]
    numbers = list(doubles(1000))
    for a, b in [*itertools.product(SPECIAL, repeat=2), *itertools.pairwise(numbers)]:
        if name == "divide" and not (b := abs(b)):
            continue
        exact, lower, upper = exact_operation(Fraction(a), Fraction(b)), down(a, b), up(a, b)
        assert lower <= exact <= upper, (a, b)
        if is_ordinary(a, b, exact):
            assert lower == upper if float(exact) == exact else is_within_two_steps(lower, upper), (a, b)


def test_square_roots_enclose_the_exact_root():
    for a in map(abs, [*SPECIAL, 4.0, 2.25, *doubles(500)]):
        lower, upper = rounding.sqrt_down(a), rounding.sqrt_up(a)
        assert 0 <= lower <= upper, a
        assert Fraction(lower) ** 2 <= a <= Fraction(upper) ** 2, a
        if is_ordinary(a):
            assert (
                lower == upper if Fraction(math.sqrt(a)) ** 2 == a else is_within_two_steps(lower, upper)
            ), a


def test_a_step_always_moves():
    for a in [*SPECIAL, *(2.0**exponent for exponent in range(-1074, 1024)), *doubles(500)]:
        assert rounding.next_down(a) < a < rounding.next_up(a)


@pytest.mark.parametrize(
    ("name", "a", "b", "expected"),
    [
        ("add", INFINITY, -INFINITY, (-INFINITY, INFINITY)),
        ("add", math.nan, 1.0, (-INFINITY, INFINITY)),
        ("multiply", math.nan, 1.0, (-INFINITY, INFINITY)),
        ("multiply", 0.0, INFINITY, (0, 0)),
        ("multiply", -INFINITY, -0.0, (0, 0)),
        ("divide", 1.0, INFINITY, (0, 0)),
        ("divide", -0.0, 0.0, (0, 0)),
        ("divide", INFINITY, INFINITY, (-INFINITY, INFINITY)),
    ],
)
def test_indeterminate_forms(name, a, b, expected):
    _, down, up = OPERATIONS[name]
    assert (down(a, b), up(a, b)) == expected


@pytest.mark.parametrize(
    ("name", "a", "b"),
    [
        ("add", LARGEST, LARGEST),
        ("add", INFINITY, -1.0),
        ("multiply", 1e200, 1e200),
        ("multiply", INFINITY, 5e-324),
        ("divide", 1e200, 1e-200),
        ("divide", 1.0, 0.0),
        ("divide", 1.0, -0.0),
    ],
)
def test_an_overflow_is_finite_on_its_inner_side(name, a, b):
    _, down, up = OPERATIONS[name]
    assert 1e308 < down(a, b) < up(a, b) == INFINITY
    a, b = -a, -b if name == "add" else b
    assert -INFINITY == down(a, b) < up(a, b) < -1e308


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (Fraction(1, 2), (0.5, 0.5)),
        (Fraction(1, 10), (0.09999999999999999, 0.1)),
        (Fraction(-3, 10), (-0.30000000000000004, -0.3)),
        (Fraction(2**53 + 1), (2.0**53, 2.0**53 + 2)),
        (Fraction(1, 10**400), (0.0, 5e-324)),
        (Fraction(-1, 10**400), (-5e-324, 0.0)),
        (Fraction(LARGEST) + 1, (LARGEST, INFINITY)),
        (Fraction(-(10**400)), (-INFINITY, -LARGEST)),
        (INFINITY, (INFINITY, INFINITY)),
    ],
)
def test_enclose_gives_the_nearest_doubles(value, expected):
    assert enclose(value) == expected


def test_constants_enclose_their_values():
    constants = {PI: real.pi, HALF_PI: real.pi / 2, TWO_PI: 2 * real.pi}
    for enclosure, value in (constants | {LOG_OF_10: real.ln(10), INVERSE_OF_E: 1 / real.e}).items():
        assert enclosure.lower < value < enclosure.upper
        assert is_within_two_steps(*enclosure)


LIBRARY = ["exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan"]
LIBRARY += ["sinh", "cosh", "tanh", "asinh", "acosh", "atanh"]


def assert_within_library_error(computed, true, *arguments):
    if abs(true) > LARGEST:
        assert computed * real.sign(true) >= LARGEST, arguments
    else:
        assert abs(computed - true) <= LIBRARY_ERROR * abs(true) + SMALLEST / 2**40, arguments


@pytest.mark.parametrize("name", LIBRARY)
def test_the_library_is_as_accurate_as_assumed(name):
    function = getattr(math, name)
    compiled = numba.njit(lambda x: function(x))  # which need not call what Python calls
    for x in [*SPECIAL, *doubles(100)]:
        if (true := apply(Operator[name.upper()], x)) is not None:
            value = compiled(x)
            assert_within_library_error(value, true, x)
            assert value != 0 or true == 0 or name == "exp", x  # a zero is taken as exact
            assert rounding.library_down(value) <= true, x
            assert true <= rounding.library_up(value) or (name == "exp" and value == 0), x


def test_the_library_power_is_as_accurate_as_assumed():
    compiled = numba.njit(lambda x, y: math.pow(x, y))
    for x, y in itertools.pairwise(doubles(200)):
        if x != 0:
            assert_within_library_error(compiled(abs(x), y), apply(Operator.POWER, abs(x), y), x, y)
