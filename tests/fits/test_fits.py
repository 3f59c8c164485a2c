"""The bound on a fit is never above the least sum of squares, which mpmath finds at points of the box."""

import math
import random

import mpmath
import pytest

import gopt
from gopt.bounding.fits.detection import find_fit
from gopt.bounding.fits.step import FitBound
from gopt.model.batch import new_batch
from gopt.presolve.reduction import presolved
from tests.support import seeds
from tests.support.text import model_from

# The columns of a fit in the nonlinear parameters p and q. Each reads as AMPL and, with ** for ^, as Python.
SHAPES = [
    ["exp(p*t)", "1"],
    ["exp(p*t + q)", "1"],
    ["1 - exp(-p*t)"],
    ["exp(-t/p)", "1"],
    ["t^p", "1"],
    ["t/(p + t)", "1"],
    ["1/(1 + p*t)", "t/(1 + p*t)"],
    ["exp(p*t)", "exp(q*t)"],
    ["exp(p*t)", "t", "1"],
    ["q*exp(p*t)", "1", "2"],
    ["sin(p*t)", "cos(p*t)"],
    ["log(p + t)", "1"],
    ["sqrt(p^2 + t)", "1"],
    ["abs(t - p)", "1", "1 + t/1e9"],  # nearly dependent
]
TIMES = ["0.3", "0.5", "1", "1.7", "2", "2.5", "3.1", "4"]


def fit_text(columns, data, weights, remainder="0"):
    model = " + ".join(f"a{index}*({column})" for index, column in enumerate(columns))
    residuals = (f"{model} + {remainder} - {y}".replace("sqrt", "SQRT") for y in data)
    squares = (
        f"{weight}*({residual.replace('t', time).replace('SQRT', 'sqrt')})^2"
        for residual, time, weight in zip(residuals, TIMES, weights, strict=True)
    )
    linear = "".join(f"var a{index};" for index in range(len(columns)))
    return f"{linear} var p; var q; minimize f: 1 + {' + '.join(squares)};"


def least_sum(columns, data, weights, remainder, parameters):
    """None where the fit is undefined."""
    names = {name: getattr(mpmath, name) for name in ("exp", "log", "sqrt", "sin", "cos")}
    names |= {name: mpmath.mpf(value) for name, value in parameters.items()}

    def vector(expression):
        values = (eval(expression.replace("^", "**"), names | {"t": mpmath.mpf(time)}) for time in TIMES)
        return mpmath.matrix(
            [mpmath.sqrt(weight) * value for weight, value in zip(weights, values, strict=True)]
        )

    try:
        observed = mpmath.matrix([mpmath.sqrt(w) * mpmath.mpf(y) for w, y in zip(weights, data, strict=True)])
        vectors = [*map(vector, columns), vector(remainder) - observed]
    except ZeroDivisionError:
        return None
    if any(mpmath.im(entry) or mpmath.isinf(entry) for each in vectors for entry in each):
        return None
    basis = []
    for each in vectors:
        size = mpmath.norm(each)
        for unit in basis:
            each -= mpmath.fdot(unit, each) * unit
        if mpmath.norm(each) > size * mpmath.mpf(10) ** -60:
            basis.append(each / mpmath.norm(each))
    return 1 + mpmath.norm(each) ** 2


def random_side(generator):
    """A value, and a range around it that may reach zero or infinity."""
    x = generator.uniform(-3, 3) * generator.choice([1, 1, 1, 1e-2, 1e-7, 30, 1e4])
    below, above = (abs(x) * generator.choice([0, 1e-6, 1e-3, 1e-2, 0.1]) for _ in range(2))
    ranges = [(x - below, x + above)] * 3 + [sorted((0.0, x)), sorted((x, math.copysign(math.inf, x)))]
    lower, upper = generator.choice([*ranges, (-abs(x), abs(x))])
    inside = generator.uniform(lower, upper) if upper - lower < math.inf else x * generator.choice([1.5, 1e3])
    return generator.choice([x, min(max(inside, lower), upper)]), (lower, upper)


@pytest.mark.parametrize("columns", SHAPES, ids=" | ".join)
def test_the_bound_is_below_the_least_sum(columns):
    close = 0
    for seed in seeds(4):
        generator = random.Random(f"{seed}{columns}")
        data = [f"{generator.uniform(0, 5):.2f}" for _ in TIMES]
        weights, remainder = generator.choices([1, 1, 3], k=len(TIMES)), generator.choice(["0", "sin(q*t)"])
        problem = presolved(model_from(fit_text(columns, data, weights, remainder)))
        step, names = (
            FitBound(problem, find_fit(problem.reduced)),
            [x.name for x in problem.reduced.variables],
        )
        for _ in range(40):
            batch, parameters = new_batch(problem.tape, 1, first_serial=1), {}
            for name in sorted({"p", "q"} & set(names)):
                parameters[name], batch.ranges[0, names.index(name)] = random_side(generator)
            step(batch)
            with mpmath.workdps(120):
                truth = least_sum(columns, data, weights, remainder, parameters)
            if truth is not None:
                bound = batch.ranges[0, problem.tape.objective, 0]
                assert bound <= truth, (seed, parameters, batch.ranges[0, : len(names)])
                close += bound > 0.99 * truth
    assert close >= 3


DECAY = ["7.71", "7.02", "5.49", "3.95", "3.57", "2.88", "2.41", "1.97"]


@pytest.mark.parametrize("columns", [*SHAPES[:5], SHAPES[6], SHAPES[9]], ids=" | ".join)
def test_a_fit_without_bounds_is_solved(columns):
    data = DECAY[::-1] if len(columns) == 1 else DECAY
    result = gopt.solve(model_from(fit_text(columns, data, [1] * len(TIMES))), box_limit=10_000)
    assert result.status == "optimal"


def test_the_gap_stays_open_without_it():
    model = model_from(fit_text(SHAPES[0], DECAY, [1] * len(TIMES)))
    assert gopt.solve(model, box_limit=1000, without={"fits", "fit without scale"}).status == "box_limit"
