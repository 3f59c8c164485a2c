"""Seeded doubles and intervals, heavy on the ones that break interval code."""

import math
import random
import sys
from fractions import Fraction

from gopt.model.doubles import enclose
from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.numerics.functions import Function
from gopt.numerics.interval import Interval
from tests.support.reals import apply, doubles_around

LARGEST = sys.float_info.max
EDGES = [0.0, 0.0, 1.0, 1.0, 0.5, 2.0, 3.0, 10.0, 1 / math.e, *(turns * math.pi / 2 for turns in range(1, 5))]
EXTREMES = [5e-324, sys.float_info.min, 1e-290, 1e-162, 1e-17, 20.0, 709.8, 745.2, 2.0**53, 1.4e154, LARGEST]
EXPONENTS = "0 1 2 3 4 7 100 2147483647 -1 -2 -3 -8 1/2 1/3 3/2 2.1 0.00001 1000.5 -1/2 -0.7 -5/2"

BINARY_OPERATORS = [operator for operator in Operator if Operator.LINEAR < operator < FIRST_FUNCTION]


class Unary:
    """A function of one argument, as the kernels take it and as the oracle computes it."""

    def __init__(self, operator: Operator, *exponent: Fraction) -> None:
        self.operator, self.exponent = operator, exponent
        self.rules = Function(int(operator), Interval(*enclose(*exponent or [0.0])))

    def __call__(self, x):
        return apply(self.operator, x, *self.exponent)

    def __repr__(self) -> str:
        return " ".join([self.operator.name, *map(str, self.exponent)])


FUNCTIONS = [Unary(operator) for operator in Operator if operator > Operator.POWER]
FUNCTIONS += [Unary(Operator.POWER, Fraction(text)) for text in EXPONENTS.split()]


def random_double(generator: random.Random) -> float:
    """Finite."""
    kind = generator.random()
    if kind < 0.4:
        size = generator.uniform(0, generator.choice([1, 1, 4, 30]))
    elif kind < 0.5:
        size = math.ldexp(generator.random(), generator.randint(-1074, 1023))
    elif kind < 0.55:
        size = generator.randrange(10 ** generator.randint(1, 17)) * math.pi / 2
    else:
        size = generator.choice(EDGES if kind < 0.88 else EXTREMES)
        for _ in range(generator.choice([0, 0, 0, 1, 2])):
            size = math.nextafter(size, generator.choice([0.0, LARGEST]))
    return size if generator.random() < 0.6 else -size


def random_interval(generator: random.Random, bounded: bool = False) -> Interval:
    first, kind = random_double(generator), generator.random()
    if kind < 0.12:
        second = first
    elif kind < 0.35:
        second = first * (1 - 10 ** generator.uniform(-16, 0))
    else:
        second = random_double(generator)
    lower, upper = sorted([first, second])
    return Interval(
        lower if bounded or generator.random() < 0.9 else -math.inf,
        upper if bounded or generator.random() < 0.9 else math.inf,
    )


def points_in(generator: random.Random, x: Interval, count: int = 6) -> list[float]:
    """Both ends, or else the largest doubles, and then at most `count` others."""
    lower, upper = max(x.lower, -LARGEST), min(x.upper, LARGEST)
    shares = [generator.random() for _ in range(count)]
    others = [share * lower + (1 - share) * upper for share in shares]
    others += [random_double(generator) for _ in range(count)]
    others += [math.nextafter(lower, upper), math.nextafter(upper, lower), 0.0, 1.0, -1.0]
    others += [float(round(point)) for point in others[:2] if math.isfinite(point)]
    inside = sorted({point for point in others if lower < point < upper})
    return [lower, upper, *generator.sample(inside, min(count, len(inside)))]


def interval_around(generator: random.Random, value) -> Interval:
    """Holds a real. Each end is as near to it as can be, or anywhere."""
    lower, upper = doubles_around(value)
    other = random_interval(generator)
    return Interval(
        min(lower, other.lower) if generator.random() < 0.4 else lower,
        max(upper, other.upper) if generator.random() < 0.4 else upper,
    )


def holds(x: Interval, value) -> bool:
    """False if an end is NaN."""
    return x.lower <= value <= x.upper
