"""NumPy code as people write it gives the same values traced as called."""

import copy
import functools
import importlib
import math
import random
import threading
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
import scipy.ndimage
from numpy import array, zeros
from scipy import sparse, special
from scipy.optimize import rosen, rosen_der
from scipy.spatial.distance import cdist, pdist
from scipy.special import logsumexp, softmax
from scipy.stats import norm

from gopt.model.operators import Operator
from gopt.readers.tracing.elementwise import RULES
from gopt.readers.tracing.models import minimisation_model, traced_system
from tests.support import seeds
from tests.tracing.values import compare

A = np.array([[2.0, -1.0, 0.0, 0.5], [0.1, 3.0, 1.0, 0.0], [0.0, 0.0, -2.0, 1.5], [1.0, 1.0, 1.0, 4.0]])
T = np.array([0.0, 0.5, 1.0, 2.5])
POINTS = [[0.3, -1.7, 2.2, 0.9], [-0.4, 0.6, -2.9, 1.3], [2.5, 0.125, 0.7, -0.2], [1.0, 0.0, -1.5, 0.5]]

EXPRESSIONS = """
rosen(x); rosen_der(x); sum(each**2 for each in x); math.prod(x); x[0] ** x[1] ** 0; 2 ** -x[::-1]; +x[-1] / 3
np.sin(np.array([x[0], 1, x[1] * x[2]])); np.maximum(np.asarray(x), 0); np.exp(array([x[0], 2.0]))
special.erf(np.array([x[0], 0.5])); np.sin([x[0], x[1]]); np.where(np.array(list(x)) > 0, 1, 2)
x.reshape(2, 2).T.sum(axis=0); x.reshape(2, 2).prod(axis=1); np.sum(x.reshape(2, 2), keepdims=True)
x.mean(); np.mean(x.reshape(2, 2), axis=1); x.var(); np.std(x, ddof=1); np.average(x, weights=T); np.ptp(x)
np.sum([x[0], x[1]]); np.prod([x[0], 2]); np.mean([x[0], 1]); np.sum(x, where=T > 0); np.sum(x[:0]) + x[0]
np.cumsum(x); x.cumprod(); np.diff(x, 2); np.diff(x, prepend=0); np.gradient(x); np.trapezoid(x, T)
A @ x; x @ A @ x; A.dot(x); x.dot(A); np.dot(x, x); np.inner(T, x); np.vdot(x, T); np.outer(x, T)
np.einsum("i,ij,j", x, A, x); np.einsum("ij,j->i", A, x); np.tensordot(A, x, 1); np.kron(x[:2], x[2:])
np.cross(x[:3], x[1:]); np.trace(np.outer(x, x)); np.subtract.outer(x, x); np.diag(x) @ T; np.convolve(x, T)
np.triu(x[:, None] - x); np.linalg.det(A * x); np.linalg.matrix_power(x.reshape(2, 2), 3); x[[2, 0]]
x[T > 0.7]
np.polyval([1, -2, 0.5], x); np.polyval(x, T); np.polyval(T, x[0]); np.poly1d(T)(x[1]); np.polyval(x, 2.0)
np.polynomial.polynomial.polyval(x[0], T); np.polynomial.Polynomial(T)(x)
np.polynomial.chebyshev.chebval(T, x)
np.concatenate([x, [1.0]]); np.hstack([x[0], 2, x]); np.stack([x, T]); np.append(x, x[0]); np.r_[x, 1]
np.roll(x, 1); np.tile(x, 2); np.repeat(x, 2); np.flip(x); np.delete(x, 1); np.insert(x, 0, 7); np.split(x, 2)
np.atleast_2d(x); np.column_stack([T, x]); np.pad(x, 1); np.full(2, x[0]); np.take(x, [1]); x.tolist()
np.linalg.norm(x); np.linalg.norm([x[0], 1], 1); np.linalg.norm(x[0]); scipy.linalg.norm(x - T)
[np.linalg.norm(x, p) for p in (1, 2, 3, 0.5, 0, np.inf, -np.inf)]; np.linalg.norm(x + 5, -2)
[np.linalg.norm(A * x, p) for p in (None, "fro", 1, -1, np.inf, -np.inf)]
[np.linalg.norm(A * x, p, axis) for p in (None, 1, np.inf) for axis in (0, -1)]
np.linalg.norm(A * x, 1, (1, 0)); x / np.linalg.norm(A + x, axis=1, keepdims=True)
x.max(); np.min(x); np.max([x[0], 1, x[2]]); np.amin((x[0], x[1])); np.max(A * x, axis=0); x.max(initial=1)
np.maximum.reduce(x); np.minimum.accumulate(x); np.maximum(x, -np.inf); np.clip(x, -1, T); x.clip(min=0)
np.clip(x[0], None, 1); np.clip(0.5, x[0], np.inf); np.clip([x[0], 3], 0, 1); x[0].clip(0, 1); abs(x)
abs(x[1])
np.where(x > 0, np.log(x), -x); np.where((x > 0) & (x < 1) | ~(x >= -1), x, 0); np.where(x[0] <= 1, 1, x)
np.where(x == 0, 1, np.sin(x) / x); np.where(T > 0, x / T, 0); np.where(T > 0, x * np.log(T), 0)
np.where(x, 1, 2)
np.where(x > -2.95, x, np.nan); np.where((x > 0) ^ (T > 0), 1, 0); np.where(np.all(x > -1), 1, 2)
(x > 2).any() * 3
np.where((x > 0) & (np.sqrt(x) < 1), 1, 0); np.where(x < np.inf, x, 0); np.where(np.isclose(x, 0.3), 1, 0)
(x > 0) * x; np.sum(x > 0); sum(x > 0); np.mean(x > 0); (x > 0).astype(float) + (x > 1); np.count_nonzero(x)
np.cumsum(x > 0); (x[0] > 0).astype(int); 1 - (x > 0); np.select([x < 0, x < 1], [-x, x**2], 7)
np.piecewise(x, [x < 1, x < 0], [np.cos, 3, lambda t: t**2]); np.interp(x, T, [1, -1, 2, 0])
np.interp(0.7, T, x)
np.divide(1, x, out=np.zeros(4), where=x != 0); np.sinc(x); x % 0.75; x // 0.4; 7 % (x + 4); np.round(x)
x.round(1)[:1]
round(x[0]); math.floor(x[0]); math.ceil(x[1]); math.trunc(x[1]); np.float64(2) * x[0] ** np.int64(3)
logsumexp(x); special.logsumexp([x[0], 0]); logsumexp(A * x, axis=1, b=T); softmax(x); special.log_softmax(x)
pdist(A * x); pdist(A * x, "sqeuclidean"); cdist(A, [x], "cityblock"); divmod(x[0], 2); np.mean([x[0] > 0, 1])
norm.pdf(x, 1, 2); norm.logpdf(T, x[0], scale=x[1] + 3); norm.cdf(x[0]); norm(x[0], 2).sf(T); norm.logcdf(x)
special.xlogy(abs(x), abs(x)); special.xlogy(T, abs(x) + 1); special.entr(abs(x))
np.vectorize(lambda a, t: a * t)(T, x[0]); np.apply_along_axis(np.any, 0, A * x > 1) @ (T > 0)
np.vectorize(lambda t: t * t)(x); np.apply_along_axis(np.sum, 0, A * x); np.asarray_chkfinite(x); np.real(x)
copy.deepcopy(x); x.copy(); np.squeeze(x[:1]); x[0].item(); np.ones_like(x) + x; np.ones(4) @ x; np.eye(4) @ x
np.sum(x, where=x > 0); np.sum(T, where=x > 0); x.prod(where=x < 1, initial=2); x.max(where=x < 0, initial=-1)
np.interp(x, T, T**2, left=7); np.interp(x[0], T, x, right=x[1]); np.linspace(x[0], 2, 4)
np.linspace(x[:2], x[2:], 3, endpoint=False); np.ones_like(x > 0) & (x > 1); np.full_like(x > 0, 2.5) * x
sparse.csr_array(A) @ x; x @ sparse.csc_array(A[:, :3]); sparse.csr_matrix(A[:3]) * x
x * sparse.coo_matrix(A)
sparse.diags(T).dot(x); sparse.lil_array(A) @ np.outer(x, T[:2]); (A * x)[:3] @ sparse.dok_array(A[:, :2])
sparse.csr_array(A) @ np.ones(4) * x; np.maximum(sparse.eye_array(4, k=1) @ x, 0.5)
np.asarray(x, float); x.astype(float); np.array([x[0], 1], dtype=np.float64); x.astype(int) / 2; x[0].real
np.r_[x > 0, 2]; np.c_[x, T]; np.diff(x > 0); np.diff([x[0], 1, x[1]]); np.concatenate([[x[0]], [1, x[1]]])
(x > 0) + (x > 1); (x > 0) @ (x < 2); np.dot(T > 0, x > 0); np.einsum("i->", x > 0); np.trapezoid(x > 0, T)
sparse.csr_array(A > 0) @ (x > 0); (x > 0) * T.astype(np.float32); np.where(x > 0, 7, 2) // 2; x[0] == [1, 2]
np.var(A * x, 0, ddof=1); np.std([x[0], 1, x[1]]); np.var(x > 0); np.mean(x, where=T > 0)
x[0] if x.dtype == float else 0; np.average(x > 0, weights=T); np.append(x, [np.where(x[0] > 0, 1, 2), 3])
np.where(x > 0, Fraction(1, 3), x); np.dot([Fraction(1, 3)] * 4, x)
np.lib.stride_tricks.sliding_window_view(x > 0, 2).sum(axis=1); np.require(x > 0) * 2; np.zeros(2).take(1) + x
np.polynomial.polynomial.polyval(x > 1, x > 0); len(f"{x > 0} {x!r}") * 0 + x
np.vectorize(lambda t: t > 0)(x).sum()
np.frompyfunc(lambda t: t > 0, 1, 1)(x) + np.frompyfunc(lambda t: t > 1, 1, 1)(x)
x[0] if np.isscalar(x[0]) and isinstance(x, np.ndarray) else 0; x[0] + len(f"{x[0]:.3f} {x}") * 0
"""


@pytest.mark.parametrize("text", [each.strip() for each in EXPRESSIONS.strip().replace("\n", ";").split(";")])
def test_an_expression(text):
    names = {
        "array": array,
        "copy": copy,
        "math": math,
        "rosen": rosen,
        "rosen_der": rosen_der,
        "Fraction": Fraction,
    }
    names |= {"logsumexp": logsumexp, "softmax": softmax, "pdist": pdist, "cdist": cdist, "norm": norm}
    assert compare(eval(f"lambda x: {text}", globals() | names), POINTS) >= 3


@pytest.mark.skipif(not hasattr(special, "softplus"), reason="it came with SciPy 1.15")
def test_softplus():
    assert compare(special.softplus, POINTS) == len(POINTS)


def fills_zeros(x):
    residuals = np.zeros(3)
    residuals[0], residuals[1:] = x[0] * x[1], x[2:] ** 2
    residuals[0] += 1
    return np.cos(residuals)


def fills_other_arrays(x):
    first, second, third, rotation = np.empty_like(x), np.zeros_like(T), zeros(4, dtype=float), np.eye(2)
    for index in range(4):
        first[index] = x[index] * index
    second += x[0] * T
    third[1] = x[1]
    rotation[0, 1] = np.sin(x[3])
    return np.concatenate([first, second, np.exp(third), rotation @ x[:2]])


def updates_arrays_of_numbers(x):
    state, matrix, weights, data = np.array([1.0, 0.0]), 2 * np.eye(2), np.diag([1.0, 2.0]), np.array(T)
    same = state
    matrix[0, 1], weights[1, 0], data[2] = x[0], x[1], x[2]
    for _ in range(3):
        state += 0.1 * np.sin(matrix @ weights @ state)
    return np.concatenate([same, data])


def stores_comparisons(x):
    fixed, varying = np.zeros(4), np.zeros(4)
    fixed[:], varying[:] = T > 0, x > 0
    return fixed + fixed + (varying + varying)


def stores_numbers_among_comparisons(x):
    mask = np.zeros_like(x > 0)
    mask |= x > 1
    mask[0], mask[1] = x[1], 3
    return mask * x


def changes_its_argument(x):
    view = x[1:3]
    view *= 2
    x -= T
    x[x < 0] = 0
    np.add.at(x, [0, 0], x[3])
    return x


def computes_with_its_own_numbers(x):
    matrix = np.eye(4) + np.ones((4, 4))
    own = np.zeros((4, 4))
    own[:] = A
    order = np.argsort(own[0]) + np.zeros(4, int)
    return np.linalg.solve(own, T) @ x[order] + np.linalg.inv(matrix) @ x + own[own > 2].sum()


def hands_its_own_numbers_to_scipy(x):
    matrix = np.zeros((4, 4))
    matrix[:] = A
    return scipy.linalg.solve(matrix, T) @ x


def leaves_out_the_diagonal(x):
    distances = (x[:, None] - x) ** 2
    np.fill_diagonal(distances, np.inf)
    return np.sum(1 / distances), distances.min()


def lets_compiled_code_fill_its_zeros(x):
    drawn, smoothed = np.zeros(4), np.zeros(4)
    np.random.default_rng(0).random(out=drawn)
    scipy.ndimage.convolve1d(T, [1, 1], output=smoothed)
    return drawn * x + smoothed


def multiplies_its_ones_by_a_matrix(x):
    return np.asarray(np.ones((4, 4)) * A.view(np.matrix)) @ x


def stores_in_integers(x):
    counts = np.where(x > 0, 1, 0)
    counts[0], counts[1] = 2.5, x[1]
    counts.flat[2] = -1.5
    return counts * x


def recurs(x):
    state = x[0]
    for _ in range(60):
        state = 0.9 * state + 0.1 * x[1]
    return state


class Fit:
    def __call__(self, x):
        scale, rate, *rest = x
        return self.residuals(scale, rate) + logsumexp(rest)

    def residuals(self, scale, rate):
        return scale * np.exp(-rate * T) - A[0]


@pytest.mark.parametrize(
    "function",
    [
        *(fills_zeros, fills_other_arrays, changes_its_argument, computes_with_its_own_numbers, recurs),
        *(
            hands_its_own_numbers_to_scipy,
            leaves_out_the_diagonal,
            stores_comparisons,
            stores_in_integers,
            lets_compiled_code_fill_its_zeros,
            multiplies_its_ones_by_a_matrix,
            updates_arrays_of_numbers,
            stores_numbers_among_comparisons,
            Fit(),
            functools.partial(np.dot, A),
        ),
    ],
)
def test_a_function(function):
    assert compare(function, POINTS) == len(POINTS)


NUMERIC = [each for each in RULES if not each.__name__.startswith(("bitwise", "invert"))]


@pytest.mark.parametrize("ufunc", NUMERIC, ids=lambda ufunc: ufunc.__name__)
def test_every_ufunc_has_numpys_values_and_domain(ufunc):
    values = [-2.5, -1.0, -0.375, 0.0, 0.5, 1.0, 1.5, 2.0]
    forms = [lambda x: ufunc(x[0])]
    if ufunc.nin == 2:
        forms = [lambda x: ufunc(x[0], x[1]), lambda x: ufunc(x[:1], 1.5), lambda x: ufunc(2, x[1])]
    points = [[first, second] for first in values for second in (values if ufunc.nin == 2 else [0.0])]
    for form in forms:
        with np.errstate(all="ignore"):
            finite = sum(np.isfinite(form(np.array(point))).all() for point in points)
        assert compare(form, points) == finite


SMOOTH = [np.sin, np.cos, np.tanh, np.arctan, np.abs, np.square, np.negative, special.erf, special.expit]
PARTIAL = [np.sqrt, np.log, np.log1p, np.arcsin, np.reciprocal, np.sign, np.floor, np.exp, special.ndtr]
BINARY = [np.add, np.subtract, np.multiply, np.divide, np.maximum, np.minimum, np.hypot, np.logaddexp]
REDUCTIONS = [np.sum, np.prod, np.mean, np.max, np.min, np.linalg.norm, lambda v: v @ v, lambda v: v[1]]
SHUFFLES = [np.cumsum, np.flip, lambda v: A @ v, lambda v: np.array([v[2], 1.5, v[0] * v[1], v[3]])]


def random_function(generator, depth):
    """From four numbers to four."""
    if depth == 0:
        scale, shift = generator.choice([1, 2, -0.3]), np.array([generator.uniform(-1, 1) for _ in range(4)])
        return lambda x: scale * x + shift
    first, second, third = (random_function(generator, generator.randrange(depth)) for _ in range(3))
    unary = generator.choice(generator.choice([SMOOTH, PARTIAL, SHUFFLES]))
    binary, reduction = generator.choice(BINARY), generator.choice(REDUCTIONS)
    return generator.choice(
        [
            lambda x: unary(first(x)),
            lambda x: binary(first(x), unary(second(x))),
            lambda x: binary(reduction(first(x)), second(x)),
            lambda x: np.where(first(x) > 0.1, unary(first(x)), third(x)),
            lambda x: np.where((first(x) < 0.6) & ~(second(x) <= -0.4), third(x), 2.0),
        ]
    )


def test_random_functions():
    compared = tried = 0
    for seed in seeds(80):
        generator = random.Random(seed)
        points = [[generator.uniform(-2, 2) for _ in range(4)] for _ in range(3)]
        compared += compare(random_function(generator, 4), points)
        tried += len(points)
    assert compared > tried / 2


@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.where(~(np.zeros(2)[0] < 1), x, 0),
        lambda x: [np.where(~(each < 1), x[0], 0) for each in np.zeros(2)],
        lambda x: x + np.exp(-1 / np.zeros(2)[0]),
        lambda x: [np.any(x[:1]), np.all(x[0]), np.logical_xor.reduce(x[:1]), np.hypot.reduce(x[:1])],
        lambda x: np.logical_and.accumulate(x),
        lambda x: np.piecewise(x[0], [x[0] < 0], [np.sin, lambda t: 2.0]),
    ],
)
def test_single_items_behave_as_numpy_scalars(function):
    assert compare(function, POINTS) >= 3


def test_a_comparison_with_infinity_keeps_the_domain():
    points = [[-1.0], [0.0], [2.0]]
    assert compare(lambda x: np.where(np.log(x) > -np.inf, x, 5), points) == 1


def test_a_helper_in_another_module_may_import_by_name(tmp_path, monkeypatch):
    (tmp_path / "by_name.py").write_text("from numpy import array\ndef pair(a): return array([a > 0, a > 1])")
    monkeypatch.syspath_prepend(tmp_path)
    helper = importlib.import_module("by_name")
    assert compare(lambda x: helper.pair(x[0]).sum(), POINTS) == len(POINTS)


def test_a_long_sum_is_one_node():
    model = minimisation_model(lambda x: sum(3 * x[index] for index in range(500)) + 1, [(0, 1)] * 500)
    assert [node.operator for node in model.graph.nodes].count(Operator.LINEAR) == 1


def test_numpy_is_as_it_was_afterwards_and_in_other_threads():
    before, made = (np.zeros, np.array, zeros, special.logsumexp), []

    def function(x):
        thread = threading.Thread(target=lambda: made.append(np.zeros(2)))
        thread.start()
        thread.join()
        raise KeyError("the user's own")

    with pytest.raises(KeyError):
        traced_system(function, [(0, 1)])
    assert (np.zeros, np.array, zeros, special.logsumexp) == before
    assert made[1].dtype == float and "pdf" not in vars(type(norm))
    assert "__matmul__" not in vars(sparse.csr_array)
