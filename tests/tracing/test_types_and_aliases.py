"""Functions of two variables in [0, 100] whose values hang on NumPy's types and aliases."""

import itertools

import numpy as np
import pytest
from scipy import sparse

from gopt.errors import InputError
from tests.tracing.values import compare, formula_of

BOUNDS = [(0, 100)] * 2
POINTS = list(itertools.product([3.0, 49.5, 77.25], repeat=2))


def astype_like_x(x):
    bonus = (x > 50).astype(x.dtype)  # NumPy: floats
    bonus *= 100  # ... and the product is cast back to a truth value
    return np.sum(x - bonus)


def where_gives_0d(x):
    total = np.where(x[0] > 50, 1.0, 0.0)
    same = total  # NumPy: a 0-d array, updated in place
    same *= 100
    return x.sum() - total


def view_of_comparisons(x):
    y = np.concatenate([x > 50, x])
    y[:2] *= -100  # NumPy: floats
    return y.sum()


def column_of_comparisons(x):
    table = np.column_stack([x > 50, x])
    table[:, 0] *= 500  # a fixed charge above 50
    return np.sum(table[:, 0] - table[:, 1])


def lost_alias(x):
    cost = np.zeros(2)

    def rebate(acc):
        acc = np.asarray(acc, dtype=float)  # NumPy: the same array
        acc -= 3 * np.maximum(x - 50, 0)

    rebate(cost)
    return cost.sum() + x.sum()


def int_in_float_array(x):
    stock = np.zeros(2)
    stock[0] = 2
    return x[0] + x[1] - np.where(~(stock[0] > 1), 0, 3 * np.maximum(x[0] - 50, 0))


def dot_gives_python_float(x):
    w = np.ones(2)
    return x[0] + x[1] - np.where(~(np.dot(w, w) > 1), 0, 3 * np.maximum(x[0] - 50, 0))


def positional_out(x):
    rate = np.full(2, -5.0)
    np.clip(rate, 0, 1, rate)
    return x.sum() - 3 * np.maximum(x[0] - 50, 0) - rate @ np.maximum(x - 50, 0)


GAPS = np.ma.masked_array([1.0, 3.0], [False, True])


def masked_on_the_left(x):  # NumPy leaves the masked entry out
    return x.sum() - 3 * np.maximum(x[0] - 50, 0) + 20 * np.sum(GAPS * x) * (x[0] > 50) / 100


M = np.array([[0.0, 1.0], [1.0, 0.0]]).view(np.matrix)


def matrix_star(x):
    return x.sum() - 3 * np.sum(np.diag(np.maximum(x - 50, 0)) * M)  # NumPy: matrix product


COVER = sparse.csr_array(np.ones((1, 2), bool))


def bool_sparse_product(x):
    return 150 * (COVER @ (x > 50))[0] - 2 * x.sum()  # NumPy: "or"


def bool_einsum(x):
    return 150 * np.einsum("i->", x > 50) - 2 * x.sum()


@pytest.mark.parametrize(
    "function",
    [
        astype_like_x,
        where_gives_0d,
        view_of_comparisons,
        column_of_comparisons,
        lost_alias,
        int_in_float_array,
        dot_gives_python_float,
        positional_out,
        bool_sparse_product,
        bool_einsum,
    ],
)
def test_it_is_followed(function):
    assert compare(function, POINTS, BOUNDS) == len(POINTS)


@pytest.mark.parametrize(
    ("function", "advice"), [(masked_on_the_left, "a.filled"), (matrix_star, "np.asarray")]
)
def test_a_subclass_is_refused(function, advice):
    with pytest.raises(InputError, match=advice):
        formula_of(function, BOUNDS)
