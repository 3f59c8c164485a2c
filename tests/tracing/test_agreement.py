"""A function that treats symbols differently is refused wherever it does so, and an honest one never is."""

import itertools
import random

import numpy as np
import pytest
from scipy import special
from scipy.optimize import NonlinearConstraint

import gopt
from gopt.readers.tracing.models import minimisation_model
from tests.support import seeds
from tests.tracing.test_numpy_code import random_function

BOXES = [(-3, 3), (0, 1), (0, 100), (-1e6, 1e6), (0, None), (None, None), (1e-12, 1e-9), (-1e300, 1e300)]


def on_numbers(x):
    """1 if the function is called, and 0 if it is traced."""
    return 1.0 if isinstance(x[0], float) else 0.0


@pytest.mark.parametrize(
    ("function", "bounds"),
    [
        (lambda x, generator=np.random.default_rng(1): x[0] + generator.random(), (0, 2)),  # noqa: B008
        (lambda x, count=itertools.count(): x[0] + next(count), (0, 2)),  # noqa: B008
        (lambda x: 1e-10 * (x[0] + 1e-3 * on_numbers(x)), (0, 2)),
        (lambda x: x[0] - (on_numbers(x) and x[0] > 90), (0, 100)),
        (lambda x: x[0] - (on_numbers(x) and min(x) > 99.9), (0, 100)),
        (lambda x: x[0] - (on_numbers(x) and 1e3 < x[0] < 1e6), (None, None)),
        (lambda x: x[0] - (on_numbers(x) and x[1] < -1e10), (None, 0)),
        (lambda x: x[0] - (on_numbers(x) and 0 < x[0] < 1e-5), (0, 100)),
        (lambda x: x[0] - (on_numbers(x) and x[0] % 1 == 0 and 0 < x[0] < 100), (0, 100)),
        (lambda x: np.where(abs(x[0] - 37.3) < 1e-3, on_numbers(x), x[1]), (0, 100)),
        (lambda x: np.where(np.sum((x - [61, 17]) ** 2) < 1e-2, on_numbers(x), x[1]), (0, 100)),
        (lambda x: np.maximum(0.01 - abs(x[0] - x[1] - 41.7), 0) * on_numbers(x), (0, 100)),
    ],
)
def test_a_function_that_treats_symbols_differently(function, bounds):
    with pytest.raises(gopt.InputError, match="but on symbols"):
        minimisation_model(function, [bounds] * 2)
    with pytest.raises(gopt.InputError, match=r"constraints\[0\] gives"):
        minimisation_model(np.sum, [bounds] * 2, {"type": "ineq", "fun": function})


def test_one_value_of_an_integer():
    with pytest.raises(gopt.InputError, match="but on symbols"):
        minimisation_model(lambda x: np.where(x[0] == 6173, on_numbers(x), 0), [(0, 10**4)], integrality=True)


def test_the_point_that_is_reported():
    def shift(x):
        return x[0] - 37.3 + (on_numbers(x) and abs(x[0] - 37.3) < 0.01)

    minimisation_model(shift, [(0, 100)])  # no sample is that close
    for solve in (
        lambda: gopt.minimize(lambda x: shift(x) ** 2, [(0, 100)]),
        lambda: gopt.minimize(np.sum, [(0, 100)], {"type": "ineq", "fun": shift}),
        lambda: gopt.roots(shift, [(0, 100)]),
    ):
        with pytest.raises(gopt.InputError, match=r"at x = \[37.3"):
            solve()


HONEST = [
    lambda x: (x[0] + 1e17) - 1e17 + np.sin(1e15 * x[1] / 3),
    lambda x: np.sum(np.concatenate([x, [1e17], np.tile(x, 5), [-1e17]])),
    lambda x: [
        x[0] % 0.1,
        x[1] // 0.1,
        np.round(x[2], 1),
        np.floor(x[3] / 3 * 3),
        np.sign(x[0] * 0.1 - x[0] / 10),
    ],
    lambda x: np.where(0.1 * x + 0.2 * x == 0.3 * x, 1, 0),
    lambda x: np.where(np.sum(x / 3) >= np.sum(x) / 3, 1, 0),
    lambda x: [np.arctan2(-x[0], -1), np.copysign(1, -x[1]), np.arctan2(-x[2], -x[3])],
    lambda x: np.exp(x) / (1 + np.exp(x)) + np.exp(-np.exp(x)) + 1 / np.cosh(x),
    lambda x: [special.logsumexp(x), *special.softmax(x), *special.log_ndtr(x), *special.erfcx(x)],
    lambda x: [*np.expm1(x), *np.log1p(abs(x)), *np.hypot(x, 1), *np.sinc(x), *special.expit(x), *np.cbrt(x)],
    lambda x: [np.var(x + 1e8), np.prod(x * 1e-100) * 1e300, np.linalg.norm(x * 1e-170)],
    lambda x: np.linalg.det(np.outer(x, x)[:3, :3]),
    lambda x: np.linalg.det(
        np.array([[x[0], 0, 0], [x[1], 0, 0], [x[2], x[3], x[0]]]).T @ np.diag([1, 3, 0.7])
    ),
    lambda x: np.linalg.det(np.array([[x[0], 0, 0], [x[1], 0, 0], [3 * x[2], x[3], 0.7]])),
    lambda x: np.interp(x, [0, 0.1, 1, 50], [1e9, 0, 3, -1]),
]


@pytest.mark.parametrize("function", HONEST, ids=range(len(HONEST)))
def test_rounding_overflow_and_jumps_are_no_disagreement(function):
    for bounds in BOXES:
        model = minimisation_model(np.sum, [bounds] * 4, NonlinearConstraint(function, 0, 0))
        assert len(model.constraints) == np.size(function(np.ones(4)))


def test_random_functions_are_not_refused():
    for seed in seeds(60):
        generator = random.Random(seed)
        bounds = [generator.choice(BOXES) for _ in range(4)]
        rows = NonlinearConstraint(random_function(generator, 4), 0, 0)
        integers = [side != 1e-12 and generator.random() < 0.2 for side, _ in bounds]
        try:
            minimisation_model(np.sum, bounds, rows, integers)
        except gopt.InputError as error:
            assert "is undefined for every x" in str(error) or "uses the constant" in str(error), seed
