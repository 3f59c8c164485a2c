"""Sums and envelopes of planes stay below what they stand for, in exact rationals."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np

from gopt.bounding.decomposition.planes import add_planes, find_envelopes
from gopt.bounding.decomposition.table import floors_of
from tests.support import seeds

CORNERS = list(itertools.product((-1, 1), repeat=3))


def random_planes(generator, count, variables):
    def number():
        return generator.uniform(-1, 1) * generator.choice([0, 1e-17, 1, 1, 1, 1e17, 1.7e308])

    planes = np.array([[number() for _ in range(1 + variables)] for _ in range(count)])
    planes[generator.randrange(count), 0] = generator.choice([-math.inf, math.inf, 0.0])
    return planes


def height(plane, corner):
    value, *slopes = plane.tolist()
    if math.isinf(value):
        return value
    return Fraction(value) + sum(Fraction(slope) * e for slope, e in zip(slopes, corner, strict=True))


def test_sums_floors_and_envelopes_are_lower_bounds():
    for seed in seeds(200):
        generator = random.Random(seed)
        columns = np.array(generator.sample(range(3), generator.randint(0, 2)), np.int64)
        planes, messages = random_planes(generator, 6, 3), random_planes(generator, 3, len(columns))
        keys, sign = np.array([generator.randrange(3) for _ in planes]), generator.choice([-1, 1])
        totals, envelopes, floors = planes.copy(), np.empty_like(messages), floors_of(planes).tolist()
        add_planes(totals, float(sign), messages, keys, columns)
        find_envelopes(planes, keys, columns, np.empty(3), envelopes)
        for (row, key), corner in itertools.product(enumerate(keys), CORNERS):
            shared = [corner[column] for column in columns]
            own, message = height(planes[row], corner), height(messages[key], shared)
            assert floors[row] <= own and height(envelopes[key], shared) <= own
            if math.inf in (own, message):
                assert totals[row, 0] == math.inf
            elif -math.inf in (own, message):
                assert totals[row, 0] == -math.inf
            else:
                assert height(totals[row], corner) <= own + sign * message
