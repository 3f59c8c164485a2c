"""Whatever the weights, a box that passes the test holds exactly one root, and its image holds that root."""

import itertools

import numpy as np

from gopt.numerics.gradients import Gradients
from gopt.numerics.newton.existence import MeanValueForm, maps_inside
from tests.support import seeds


def test_a_box_that_passes_holds_exactly_one_root():
    """Row i is (u[i] - a[i]) * (u[i] - b[i]) = 0 with u = M x. Every number is exact in doubles."""
    passed = failed = 0
    for seed in seeds(600):
        generator, size = np.random.default_rng(seed), 1 + seed % 3
        lower, upper = generator.integers(-1, 2, (2, size, size))
        matrix = (np.tril(lower, -1) + np.eye(size)) @ (np.triu(upper, 1) + np.eye(size))
        inverse = np.rint(np.linalg.inv(matrix))  # whole, since the determinant is one
        zeros = generator.integers(-8, 9, (size, 2)) / 4
        roots = {tuple(inverse @ np.array(each)) for each in itertools.product(*zeros)}
        centre = inverse @ zeros[:, 0] + generator.integers(-3, 4, size) / 2.0 ** generator.integers(2, 9)
        radii = generator.integers(1, 5, size) / 2.0 ** generator.integers(0, 7)
        box = np.stack([centre - radii, centre + radii], axis=1)

        residuals = -np.prod((matrix @ centre)[:, np.newaxis] - zeros, axis=1)
        slopes, spreads = 2 * matrix @ centre - zeros.sum(axis=1), 2 * np.abs(matrix) @ radii
        ends = np.stack([(slopes + sign * spreads)[:, np.newaxis] * matrix for sign in (-1, 1)], axis=-1)
        starts, columns = size * np.arange(size + 1), np.tile(np.arange(size), size)
        gradients = Gradients(starts, columns, np.sort(ends).reshape(-1, 2), np.zeros((size, 2)))
        form = MeanValueForm(
            *(np.stack([each, each], axis=1) for each in (centre, residuals)), gradients, np.arange(size)
        )
        weights = np.linalg.pinv(slopes[:, np.newaxis] * matrix)
        weights += generator.choice([0, 0, 0.1, 10]) * generator.normal(size=(size, size))

        image = box.copy()
        if maps_inside(form, (0, size), np.ascontiguousarray(weights), np.arange(size), image):
            (root,) = (each for each in roots if (box[:, 0] <= each).all() and (each <= box[:, 1]).all())
            assert (image[:, 0] <= root).all() and (root <= image[:, 1]).all()
            passed += 1
        else:
            failed += 1
    assert passed > 50 and failed > 50
