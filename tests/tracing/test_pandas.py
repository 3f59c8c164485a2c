"""A pandas Series may hold symbols. It aligns its operands by their labels, as it does with numbers."""

import numpy as np
import pytest

from gopt.errors import InputError
from tests.tracing.values import compare

pd = pytest.importorskip("pandas")

DATA = pd.DataFrame({"t": [0.0, 0.5, 2.0], "y": [1.0, -2.0, 4.0], "n": [1, 2, 3]}, index=["a", "b", "c"])
BACKWARDS = DATA.y[::-1]
POINTS = [[0.3, -1.7, 2.2], [-0.4, 0.6, -2.9]]


def residuals(x):
    return DATA.y - x[0] * np.exp(-x[1] * DATA.t)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: [np.mean(residuals(x) ** 2), np.sum(abs(residuals(x))), (DATA.n * x[0]).mean()],
        lambda x: [residuals(x).std(), np.std(residuals(x)), residuals(x).var(ddof=0), np.max(residuals(x))],
        lambda x: ((x - DATA.y) * BACKWARDS).to_numpy(),
        lambda x: (np.multiply(x, DATA.y) + BACKWARDS).values,
        lambda x: [DATA.y @ x, x @ DATA.y, np.dot(x, DATA.n), np.linalg.norm(residuals(x))],
        lambda x: DATA[["t", "y", "n"]].to_numpy() @ x,
        lambda x: np.where(DATA.t > 0, x, DATA.y),
        lambda x: np.sum((DATA @ x - DATA.y) ** 2),
        lambda x: np.where(x > 0, residuals(x), 0),
        lambda x: np.sum(DATA.t > x[0]),
        lambda x: np.sum(pd.Series(x, DATA.index) * BACKWARDS),
    ],
)
def test_a_series(function):
    assert compare(function, POINTS) == len(POINTS)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.mean(x[0] * DATA.y.where(DATA.t > 0)),
        lambda x: x * (x * DATA.y.where(DATA.t > 0)).count(),
        lambda x: np.sum(x[0] * DATA.y + DATA.t[:2]),
        lambda x: (np.clip(DATA.y, x[0], x[1]) * BACKWARDS).sum(),
    ],
)
def test_gaps_that_pandas_would_skip_and_labels_that_would_be_lost(function):
    with pytest.raises(InputError):
        compare(function, POINTS)
