"""Random NumPy programs give the same values traced as called, all over the box, or else are refused."""

import numpy as np

from gopt.errors import InputError
from tests.support import seeds
from tests.tracing.programs import SIZE, Program
from tests.tracing.values import compare

BOUNDS = [(-100, 100)] * SIZE


def points_for(seed):
    """Anywhere in the box, and near zero, where most of the programs' thresholds are."""
    generator = np.random.default_rng(seed)
    return (generator.uniform(-1, 1, (8, SIZE)) * generator.choice([4, 100], (8, SIZE))).tolist()


def test_random_programs():
    followed = compared = 0
    for seed in seeds(300):
        program = Program(seed)
        try:
            compared += compare(program.function, points_for(seed), BOUNDS)
            followed += 1
        except InputError:
            pass
        except AssertionError as error:
            raise AssertionError(f"seed {seed}:\n{program.source}") from error
    assert followed > 0.7 * len(seeds(300)) and compared > 6 * followed
