"""`gopt.minimize` with the arguments that SciPy takes."""

import math
from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize
from scipy import sparse, special
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult, rosen

import gopt
from tests.support.reals import real

SQUARE = [(0, 3), (0, 3)]


def distance(x, centre=(2, 2)):
    return np.sum((x - centre) ** 2)


def assert_minimum(found, value, x=None):
    assert isinstance(found, OptimizeResult) and found.success and found.result.status == "optimal"
    assert found.lower <= value <= found.upper == found.fun < value + 1e-5 * max(1, abs(value))
    assert x is None or found.x == pytest.approx(x, abs=3e-3)


def test_rosenbrock():
    assert_minimum(gopt.minimize(rosen, [(-5, 5)] * 4), 0, np.ones(4))


@pytest.mark.parametrize(
    "bounds",
    [
        [(None, 1), (0, None)],
        ((-np.inf, 1), (0, math.inf)),
        np.array([[0, 1], [0, 5]]),
        zip([0, 0], [1, 5], strict=True),
        Bounds([0, 0], [1, np.inf]),
        Bounds(0, [1, 5]),
        [(1, 1), (Fraction(1, 3), np.float32(4))],
    ],
)
def test_forms_of_bounds(bounds):
    assert_minimum(gopt.minimize(distance, bounds), 1, [1, 2])


def test_x0_gives_the_length_that_bounds_lack():
    assert_minimum(gopt.minimize(distance, Bounds(0, 1), x0=[0, 0]), 2, [1, 1])
    assert_minimum(gopt.minimize(distance, None, x0=np.zeros(2)), 0, [2, 2])


@pytest.mark.parametrize(
    "constraints",
    [
        LinearConstraint([1, 1], ub=2),
        LinearConstraint(sparse.csr_matrix([[1, 1], [1, 0]]), [-np.inf, 0], [2, 9]),
        [LinearConstraint(sparse.coo_array([[0.5, 0.5]]), 1, 1)],
        NonlinearConstraint(lambda x: x @ x, -np.inf, 2),
        (NonlinearConstraint(lambda x: [x[0] ** 2, np.exp(x[1] - 1)], 0, 1),),
        {"type": "ineq", "fun": lambda x: 1 - x},
        {"type": "eq", "fun": lambda x, a, b: x.sum() - a * b, "args": (1, 2), "jac": None},
        [{"type": "INEQ", "fun": lambda x, a: a - x[0], "args": [1]}, Bounds([0, 0], [3, 1])],
    ],
)
def test_forms_of_constraints(constraints):
    assert_minimum(gopt.minimize(distance, SQUARE, constraints), 2, [1, 1])


@pytest.mark.parametrize(
    ("integrality", "x"), [(True, [1, 2]), ([0, 1], [1.25, 2]), (np.array([False]), None)]
)
def test_integrality_and_args(integrality, x):
    centre = np.array([1.25, 1.75])
    found = gopt.minimize(distance, SQUARE, integrality=integrality, args=(centre,))
    assert_minimum(found, distance(centre if x is None else np.array(x), centre), x)


def test_no_point():
    found = gopt.minimize(distance, SQUARE, LinearConstraint([1, 1], lb=7))
    assert (found.success, found.x, found.fun, found.lower) == (False, None, math.inf, math.inf)
    assert "no point is feasible" in found.message


def test_a_limit_is_no_success_but_x0_is_a_point():
    found = gopt.minimize(lambda x: np.sin(9 * x).prod() + x.sum(), [(0, 9)] * 5, x0=np.ones(5), box_limit=1)
    assert (
        not found.success
        and found.lower < found.fun <= np.sin(9) ** 5 + 5.001
        and "box limit" in found.message
    )


def test_only_the_branch_that_is_taken_must_be_defined():
    found = gopt.minimize(lambda x: np.where(x[0] > 0, np.sqrt(x[0]), (x[0] + 1) ** 2 - 1), [(-3, 3)])
    assert_minimum(found, -1, [-1])
    assert_minimum(gopt.minimize(lambda x: np.where(x[0] >= 1, x[0], np.nan), [(-3, 3)]), 1, [1])


def test_a_float_is_its_double_and_the_far_bound_covers_the_decimal():
    found = gopt.minimize(lambda x: x[0], [(0.1, 1)], gap=1e-12)
    assert found.x[0] >= 0.1 and found.lower <= Fraction(1, 10)
    tight = LinearConstraint([0.1, 0.2], ub=0.3)  # false at (1, 1) in doubles, and true as meant
    assert gopt.minimize(np.sum, [(1, 1)] * 2, tight).result.feasibility == "tolerance"
    assert gopt.minimize(np.sum, [(1, 1)] * 2, tight, feas_tol=0).result.status == "infeasible"


def test_a_likelihood_far_in_the_normal_tail():
    found = gopt.minimize(lambda x: -special.log_ndtr(x[0]) + 12 * x[0], [(-30, 30)])
    best = real.findroot(lambda x: real.npdf(x) / real.ncdf(x) - 12, -12)
    assert_minimum(found, 12 * best - real.ln(real.ncdf(best)))


def test_a_checkpoint_belongs_to_its_function_and_data(tmp_path):
    path = tmp_path / "search"
    gopt.minimize(distance, SQUARE, args=([1, 1],), checkpoint=path)
    assert gopt.minimize(distance, SQUARE, args=([1, 1],), resume=path).success
    with pytest.raises(gopt.InputError):
        gopt.minimize(distance, SQUARE, args=([1, 2],), resume=path)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"bounds": (0, 1)}, "pair for each variable"),
        ({"bounds": []}, "pair for each variable"),
        ({"bounds": None}, "pair for each variable"),
        ({"bounds": [(0, 1), (2, 1)]}, r"bounds of x\[1\] leave it no value"),
        ({"bounds": [(0, np.nan), (0, 1)]}, r"bounds of x\[0\]: expected a number"),
        ({"bounds": [("0", 1), (0, 1)]}, "expected a number"),
        ({"integrality": [1, 0, 1]}, "integrality has 3 values"),
        ({"integrality": 2}, "True or False"),
        ({"x0": [1]}, "x0 must have"),
        ({"x0": [1, np.inf]}, "x0 must have"),
        ({"constraints": np.sum}, "must be a LinearConstraint"),
        ({"constraints": {"fun": np.sum}}, "must be a LinearConstraint"),
        ({"constraints": {"type": "le", "fun": np.sum}}, "'eq' or 'ineq'"),
        ({"constraints": {"type": "eq", "fun": distance, "args": np.ones(2)}}, r"write 'args': \(data,\)"),
        ({"jac": True}, "its value and its gradient"),
        ({"constraints": LinearConstraint([1, 2, 3])}, "there are 2 variables"),
        ({"constraints": LinearConstraint([1, np.inf])}, "finite real numbers"),
        ({"constraints": NonlinearConstraint(np.sum, [0, 0], 1)}, "has 2 values"),
        ({"maxiter": 10}, "write time_limit="),
        ({"seed": 1}, "leave it out"),
        ({"tol": 1e-3}, "write gap="),
        ({"strategy": "best1bin"}, "strategy must be one of"),
        ({"time_limt": 1}, "did you mean time_limit"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(gopt.InputError, match=cause):
        gopt.minimize(**{"fun": distance, "bounds": SQUARE} | arguments)


def test_a_list_of_arguments_is_taken_apart_if_the_function_can_take_it_so():
    assert gopt.minimize(lambda x, a, b=0: x[0] + a - b, [(0, 1)], args=[5, 2]).fun == 3
    assert gopt.minimize(lambda x, data: x[0] + sum(data), [(0, 1)], args=[5, 2]).fun == 7
    assert gopt.minimize(lambda x, a, b: x[0] + a - b, [(0, 1)], args=np.array([5, 2])).fun == 3


@pytest.mark.parametrize("args", [np.array([1.0, 2.0]), [1, 2], range(1, 3)])
def test_the_arguments_of_a_dict_are_taken_apart_as_scipy_does(args):
    constraint = {"type": "ineq", "fun": lambda x, a, b=0: x[0] - a - b, "args": args}
    local = scipy.optimize.minimize(np.sum, [5.0], bounds=[(0, 9)], constraints=constraint)
    assert gopt.minimize(np.sum, [(0, 9)], constraint).fun == 3 == pytest.approx(local.fun)


def two_wells(x, tilt=0.25):
    return (x[0] ** 2 - 1) ** 2 + tilt * x[0]


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"bounds": None},
        {"bounds": Bounds(-2, 2), "args": 0.25, "tol": 1e-9, "options": {"time_limit": 600}},
        {"jac": lambda x: 4 * x * (x**2 - 1) + 0.25, "hess": "2-point"},
        {"fun": lambda x: (two_wells(x), 4 * x * (x**2 - 1) + 0.25), "jac": True},
        {"constraints": {"type": "ineq", "fun": lambda x: 3 - x}},
    ],
)
def test_as_a_method_of_scipys_minimize(arguments):
    usual = {"fun": two_wells, "x0": [1], "bounds": [(-2, 2)]}
    found = scipy.optimize.minimize(**usual | arguments, method=gopt.minimize)
    best = real.findroot(lambda x: 4 * x * (x**2 - 1) + 0.25, -1)
    assert_minimum(found, two_wells([best]), [float(best)])
    assert found.upper - found.lower <= arguments.get("tol", 1e-6)


def test_scipys_callback_sees_better_points_and_may_stop_the_search():
    seen = []

    def stop(intermediate_result):
        seen.append(intermediate_result)
        raise StopIteration

    def waves(x):
        return np.sin(9 * x).prod() + np.cos(x @ x)

    found = scipy.optimize.minimize(waves, np.ones(8), bounds=[(0, 9)], callback=stop, method=gopt.minimize)
    assert found.result.status == "interrupted" and found.status == 1
    assert len(seen) == 1 and seen[0].fun == pytest.approx(waves(seen[0].x))


def test_status_and_counts():
    calls = []
    found = gopt.minimize(lambda x: calls.append(type(x)) or two_wells(x), [(-2, 2)], jac=None)
    assert (found.status, found.nit, found.nfev) == (0, found.result.boxes, calls.count(np.ndarray))
    assert gopt.minimize(distance, SQUARE, LinearConstraint([1, 1], lb=7)).status == 2
    assert gopt.roots(lambda x: x**2 - 2, [(0, 2)]).status == 0
