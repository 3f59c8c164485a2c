import itertools
import random
from fractions import Fraction

import numpy as np

from gopt.bounding.relaxation.free_columns import bound_free_variables
from gopt.model.tape import record
from gopt.numerics.propagation import propagated_ranges
from tests.support import seeds
from tests.support.oracle import feasible_among
from tests.support.tapes import cases
from tests.support.text import model_from


def test_feasible_points_of_random_models_are_kept():
    for case in cases(200):
        ranges = propagated_ranges(case.tape)
        if np.isinf(ranges[: case.tape.variable_count]).any():
            box = bound_free_variables(case.tape, ranges).tolist()
            assert all(low <= x <= high for x, (low, high) in zip(case.evaluation.point, box, strict=True)), (
                case
            )


def test_the_corners_of_a_thin_parallelogram_are_kept():
    """Its sides are nearly parallel, or quite: then it is a strip, with no corner and no bound."""
    bounded = 0
    for seed in seeds(100):
        generator = random.Random(seed)
        a, b, shift = (Fraction(generator.randint(1, 30) * generator.choice([-1, 1]), 7) for _ in range(3))
        tilt = generator.choice([1, 1, Fraction(1, 10**3), Fraction(1, 10**7), Fraction(1, 10**17), 0])
        rows = f"s.t. c: -1 <= ({a})*x + ({b})*y <= 1;"
        rows += f"s.t. d: -1 <= ({a})*x + ({b + tilt})*(y - ({shift})) + ({b * shift}) <= 1;"
        model = model_from(f"var x; var y; minimize f: x; {rows}")
        tape = record(model)[0]
        box = bound_free_variables(tape, propagated_ranges(tape)).tolist()
        bounded += np.isfinite(box).all()
        for first, second in itertools.product([-1, 1], repeat=2):
            y = shift + Fraction(second - first) / tilt if tilt else second * Fraction(10) ** 200
            (corner,) = feasible_among(model, [((first - b * y) / a, y)])
            assert all(low <= x <= high for x, (low, high) in zip(corner.point, box, strict=True)), seed
    assert bounded >= 30
