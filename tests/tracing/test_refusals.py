"""What cannot be followed is refused with the user's line and advice, and never follows one branch."""

import contextlib
import math
import re

import numpy as np
import pytest
import scipy.stats
from scipy import sparse, special

import gopt
from gopt.readers.tracing.models import minimisation_model, traced_system
from tests.tracing.values import compare

TABLE = np.array([3.0, 1.0, 2.0])
TIMES = np.array([3.0, 1.0, 0.0])
SWAP = sparse.csr_matrix([[0.0, 1.0], [1.0, 0.0]]).todense()


def message_of(function, **arguments):
    with pytest.raises(gopt.InputError) as caught:
        minimisation_model(function, [(0, 2), (0, 2)], **arguments)
    return str(caught.value)


def fills_floats(x):
    values = TABLE.copy()
    values[0] = x[0]
    return values.sum()


def adds_to_floats(x):
    values = TABLE.copy()
    values += x[0]
    return values.sum()


def writes_through_a_view(x):
    np.asarray(TABLE.copy()[:2])[0] = x[0]


def stores_in_ints(x):
    counts = np.zeros(2, int)
    counts[0] = x[0]


def stores_in_truths(x):
    mask = np.zeros(2, bool)
    mask[0] = x[0] > 1


def loops(x):
    while x[0] > 1:
        x[0] /= 2
    return x[0]


REFUSED = [
    (lambda x: math.sin(x[0]), "write np.sin"),
    (lambda x: math.sqrt(x[0]), "write np.sqrt"),
    (lambda x: math.log(x[0]), "write np.log"),
    (lambda x: math.erf(x[0]), "scipy.special.erf"),
    (lambda x: math.fsum(x), "write np.sum"),
    (lambda x: math.isnan(x[0]), "math.isnan"),
    (lambda x: x[0] if x[1] > 1 else 0, "np.where"),
    (lambda x: 1 if x[0] == x[1] else 0, "np.where"),
    (lambda x: 1 if x[0] != 1 else 0, "np.where"),
    (lambda x: 1 if x[0] else 0, "np.where"),
    (lambda x: 1 if (x > 1).any() else 0, "np.where"),
    (lambda x: 1 if x[:1] > 1 else 0, "np.where"),
    (lambda x: 1 if x[0] in [1, 2] else 0, "np.where"),
    (lambda x: np.where(0 < x[0] < 1, 1, 0), "&"),
    (lambda x: np.where(x[0] > 0 and x[1] > 0, 1, 0), "&"),
    (lambda x: np.where(x[0] > 0 & x[1], 1, 0), "brackets"),
    (lambda x: x[0] ^ 2, "** for a power"),
    (lambda x: (x[0] > 1) + (x[1] > 1), "a | b"),
    (lambda x: max(x[0], x[1]), "np.maximum"),
    (lambda x: np.piecewise(x, [x > 1.99], [lambda t: t - t.mean(), 0]).sum(), "each item by itself"),
    (lambda x: (x * np.ma.array([1.0, 2.0], mask=[False, True])).sum(), "lose its mask"),
    (lambda x: min(x), "np.min(x)"),
    (lambda x: np.maximum([x[0], x[1]], 1).sum(), "np.array([a, b])"),
    (lambda x: sorted(x)[0], "np.min(x)"),
    (lambda x: np.sort(x)[0], "sort depends on the order"),
    (lambda x: x.argsort()[0], "np.min(x)"),
    (lambda x: x[x.argmax()], "np.max(x)"),
    (lambda x: np.median(x), "median depends on the order"),
    (lambda x: float(x[0]), "leave it out"),
    (lambda x: float(np.sum(x)), "leave it out"),
    (lambda x: np.float64(x[0]), "leave out"),
    (lambda x: int(x[0]), "np.floor"),
    (lambda x: x.astype(np.float32).sum(), "rounds this to float32"),
    (lambda x: np.sin(x > 1).sum(), "rounds this to float16"),
    (lambda x: (100 * x).astype(np.int8).sum(), "int8, which would wrap"),
    (lambda x: np.sum(np.where(x > 1, 10**10, 1) ** 2), "int64, which would wrap"),
    (lambda x: np.sum((x > 1).astype(np.uint8) - 1), "uint8, which would wrap"),
    (lambda x: np.reciprocal(np.where(x[0] < 0.2, 2, 1)), "a.astype(float)"),
    (lambda x: np.sum(7 // np.where(x > 1, 0, 2)), "a.astype(float)"),
    (lambda x: np.sum(~(x.tolist()[0] > 1) * x), "NumPy's comparisons"),
    (lambda x: np.sum(np.ones(2, int) * [x[0] > 1, True]), "np.array([a, b])"),
    (lambda x: np.sum(np.array([x[0] > 1, x[1] > 1], dtype=object)), "no dtype=object"),
    (lambda x: np.sum(np.ma.array([1.0, 2.0], mask=[False, True]) * x), "lose its mask"),
    (lambda x: np.ma.array(x, mask=[False, True]).sum(), "lose its mask"),
    (lambda x: np.dot(x, np.ma.array([1.0, 2.0], mask=[False, True])), "lose its mask"),
    (lambda x: np.sum(SWAP * np.diag(x)), "np.asarray(a), and @"),
    (lambda x: np.sum(np.diag(x) * SWAP), "np.asarray(a), and @"),
    (stores_in_ints, "a.astype(float)"),
    (stores_in_truths, "np.zeros_like(x, bool)"),
    (lambda x: TABLE[int(x[0])], "np.interp"),
    (lambda x: TABLE[x[0]], "np.interp"),
    (lambda x: TABLE[:2][x > 1].sum(), "np.where"),
    (lambda x: [1, 2, 3][x[0]], "np.interp"),
    (lambda x: {0: 5}.get(x[0], 1), "a key"),
    (lambda x: x[x[0]], "np.interp"),
    (lambda x: x[x > 1].sum(), "np.where(condition, x, 0)"),
    (lambda x: len(np.where(x > 1)[0]), "np.where(condition, x, 0)"),
    (lambda x: sum(range(x[0])), "a count"),
    (lambda x: special.gamma(x[0]), "gamma cannot be followed"),
    (lambda x: scipy.stats.expon.pdf(x[0]), "scipy's pdf cannot be followed"),
    (lambda x: np.digitize(x[0], TABLE[1:]), "numpy's digitize cannot be followed"),
    (lambda x: np.linalg.norm(np.outer(x, x), 2), "matrix norm of order 2"),
    (lambda x: np.linalg.solve(np.diag(x), [1, 2])[0], "A @ y = b"),
    (lambda x: (sparse.eye_array(2) * x[0]).sum(), ".toarray()"),
    (lambda x: np.exp([x[0], 1.0]).sum(), "np.array([a, b])"),
    (lambda x: 1 if 1 / x[0] == np.inf else 0, "np.where"),
    (lambda x: np.nan_to_num(np.log(x[0])), "leave it out"),
    (lambda x: np.where(np.isnan(np.log(x[0] - 1)), 0, 1), "leave it out"),
    (lambda x: np.where(x[0] > 1, np.inf, x[0]), "constant inf"),
    (lambda x: np.sum(x - [1, np.nan]), "constant nan"),
    (lambda x: np.sum(x / [1, 0]), "divides by zero"),
    (lambda x: abs(x[0] + 1j), "real arithmetic"),
    (fills_floats, "np.array(data)"),
    (adds_to_floats, "a = a + b"),
    (writes_through_a_view, "np.array(data)"),
    (loops, "np.where"),
]


pytestmark = pytest.mark.filterwarnings("ignore:the matrix subclass")


@pytest.mark.parametrize(("function", "advice"), REFUSED, ids=range(len(REFUSED)))
def test_the_message_has_the_line_and_advice(function, advice):
    path, line, cause = re.match(r"(.*), line (\d+): (.*)", message_of(function)).groups()
    assert path == __file__ and 0 <= int(line) - function.__code__.co_firstlineno <= 2
    assert advice in cause


@pytest.mark.parametrize("function", [function for function, _ in REFUSED], ids=range(len(REFUSED)))
def test_catching_the_error_changes_nothing(function):
    def guarded(x):
        with contextlib.suppress(Exception):
            return function(x)
        return 1e10

    assert "line" in message_of(guarded)


def test_the_line_is_in_the_helper_of_a_constraint():
    def helper(value):
        return math.exp(value)

    message = message_of(np.sum, constraints={"type": "ineq", "fun": lambda x: helper(x[0])})
    assert f"line {helper.__code__.co_firstlineno + 1}: math.exp" in message
    assert message.endswith("\n  return math.exp(value)")


def test_code_without_a_source_gets_advice_too():
    assert "np.sin for math.sin" in message_of(eval("lambda x: math.sin(x[0])"))
    assert "np.maximum" in message_of(eval("lambda x: max(x)"))


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (
            lambda x: np.sum(np.log(x[0] * TIMES) + x[1]),
            "np.log(x[0] * TIMES) at index [2] is undefined for every x",
        ),
        (lambda x: np.sum(x[:, None] / TIMES), "x[:, None] / TIMES at index [0, 2] is undefined"),
        (lambda x: np.sum(TIMES * np.log(TIMES / x[0])), "np.log(TIMES / x[0]) at index [2] is undefined"),
        (lambda x: sum(np.sqrt(t * x[0] - 1) for t in TIMES), "np.sqrt(t * x[0] - 1) is undefined"),
        (lambda x: np.sum(x[0] * np.log(TIMES)), "x[0] * np.log(TIMES) at index [2] uses the constant -inf"),
        (lambda x: np.where(TIMES < 2, np.log(x[0] * TIMES), 0).sum(), "at index [2] is undefined"),
    ],
)
def test_a_term_that_the_data_make_undefined_everywhere(function, cause):
    for message in (message_of(function), message_of(np.sum, constraints={"type": "eq", "fun": function})):
        assert (
            message.startswith(f"{__file__}, line {function.__code__.co_firstlineno}: ") and cause in message
        )


@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.where(TIMES > 0, np.log(x[0] * TIMES), 0).sum(),
        lambda x: np.where(x[0] * TIMES > 0, np.log(x[0] * TIMES), 0).sum(),
        lambda x: np.where(x[0] * TIMES > 0, x[0] / TIMES, 0).sum(),
        lambda x: special.xlogy(TIMES, TIMES / x[0]).sum(),
        lambda x: np.log(x[0] * TIMES)[:2].sum(),
    ],
)
def test_such_a_term_may_be_guarded_or_unused(function):
    assert compare(function, [[0.5, 1.0]]) == 1


def test_a_vectorised_function_whose_results_differ_in_type():
    mixed = np.vectorize(lambda a, t: t > 1 if a > 2 else t)
    assert "differ in type" in message_of(lambda x: mixed(TABLE, x[0]).sum())


def test_a_comparison_is_not_compared_with_zero():
    for kind, function in (("ineq", lambda x: x[0] >= 1), ("eq", lambda x: x == 1)):
        assert "write a - b" in message_of(np.sum, constraints={"type": kind, "fun": function})
    with pytest.raises(gopt.InputError, match="write a - b"):
        traced_system(lambda x: x**2 == 2, [(0, 2)])
    counted = {"type": "ineq", "fun": lambda x: (x > 1).sum() - 1}
    assert len(minimisation_model(np.sum, [(0, 2)] * 2, counted).constraints) == 1


def test_the_functions_own_fault_is_raised_as_it_is():
    with pytest.raises(IndexError):
        minimisation_model(lambda x: x[2], [(0, 2), (0, 2)])


def test_a_symbol_from_an_earlier_call():
    seen = []
    minimisation_model(lambda x: seen.append(x[1]) or x[0], [(0, 2), (0, 2)])
    (kept,) = [each for each in seen if not isinstance(each, float)]
    assert "earlier call" in message_of(lambda x: x[0] + kept)
    assert "earlier call" in message_of(lambda x: kept + x[0])


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: x, "must return one number, not 2"),
        (lambda x: None, "not NoneType"),
        (lambda x: "1", "not str"),
        (lambda x: (x[0], 2 * x), "flat array"),
        (lambda x: np.nan, "constant nan"),
        (3, "must be a function"),
    ],
)
def test_a_function_that_is_no_objective(function, cause):
    assert cause in message_of(function)
