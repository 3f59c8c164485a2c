"""`unbounded` is said with a proof, and only then."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import gopt
from gopt.primal.unbounded.guesses import is_unbounded
from gopt.primal.unbounded.paths import Paths
from gopt.runtime.precision import working_precision
from tests.support import seeds
from tests.support.models import describe, random_model
from tests.support.oracle import Undecided, evaluate
from tests.support.text import model_from

UNBOUNDED = [
    "var x; var y; minimize f: x^3 + y^3 - 3*x*y;",
    "var x >= 1; maximize f: log(x);",
    "var x >= 0; maximize f: exp(x) - x^5;",
    "var x; var y; minimize f: (y - x^2)^2 - x;",
    "var x; var y; maximize f: x; c: y >= x^2;",
    "var x >= 0; var y >= 0; maximize f: x; c: x*y = 1;",
    "var x; var y; var z; minimize f: z + x*y; c: x^2 + y^2 = 1;",
    "var n integer; var m integer; minimize f: n + m; c: 2*n - 3*m = 1;",
    "var t; var x; minimize f: t; c: t = x^3 + sin(x);",
    "var x{1..6} >= 0; maximize f: sum{i in 1..6} x[i]; c{i in 1..5}: -1 <= x[i] - (1 + i/71)*x[i+1] <= 1;",
    "var x >= 0, <= 1; minimize f: log(x);",
    "var x >= 0, <= 3; minimize f: 1/(x^2 - 2);",
    "var x >= 0, <= 3; maximize f: 1/(x - 0.3)^2;",
    "var x >= 0, <= 3; maximize f: tan(x);",
    "var x >= 0, <= 1; maximize f: atanh(x);",
    "var x >= -1, <= 1; var y >= -1, <= 1; maximize f: 1/(x^2 + y^2);",
    "var m; var s >= 0; minimize f: log(s) + (m - 0.3)^2/s;",
]
# Each with a point from which it looks unbounded.
BOUNDED = [
    ("var x >= 0; maximize f: x - x^2/1e90;", [1e30]),
    ("var x >= 0; maximize f: x; c: log(1 + x) <= 1e6;", [1e30]),
    ("var x >= 0; maximize f: x^9*exp(-x/1e40);", [1e30]),
    ("var x >= 1; maximize f: log(x + 1) - log(x);", [1e30]),
    ("var x >= 0; maximize f: x + 0*sqrt(1e60 - x);", [1e30]),
    ("var x >= 0; var y >= 0; maximize f: x; c: x - y <= 1; d: y - 0.9999999999*x <= 1;", [1e9, 1e9]),
    ("var x >= 0, <= 1; maximize f: 1/(x + 1e-80);", [1e-70]),
    ("var x >= 1e-80, <= 1; maximize f: 1/x;", [1e-70]),
    ("var x >= 0, <= 1; maximize f: 1/x; c: x^2 >= 1e-80;", [1e-30]),
    ("var x >= -1, <= 1; maximize f: sin(x)/x;", [1e-30]),
    ("var x >= -1, <= 1; maximize f: 1/(floor(x) + 0.5);", [1e-30]),
    ("var x >= -1, <= 1; var y >= -1, <= 1; maximize f: 1/atan2(y, -1 - x^2);", [0.0, 1e-30]),
    ("var x >= 0, <= 1.5707963; maximize f: tan(x);", [1.5707962]),
    ("var n integer >= -3, <= 3; maximize f: 1/(n - 1e-9);", [0.0]),
    ("var x >= 0, <= 1; var y >= 0, <= 1; maximize f: 1/x; c: x - y = 1e-20;", [1e-20, 0.0]),
]


@pytest.mark.parametrize("options", [{}, {"strategy": "ibba"}, {"all": True}], ids=str)
@pytest.mark.parametrize("text", UNBOUNDED[:3] + UNBOUNDED[10:12])
def test_every_search_proves_it(text, options):
    assert gopt.solve(model_from(text), box_limit=30_000, **options).status == "unbounded"


@pytest.mark.parametrize("text", UNBOUNDED)
def test_rays_curves_and_poles_are_proved(text):
    result = gopt.solve(model := model_from(text), box_limit=30_000)
    assert result.status == "unbounded" and result.x and math.inf in (-result.lower, result.upper)
    report = gopt.check(model, result)
    assert report["passed"] and not report["complete"]


@pytest.mark.parametrize(("text", "x"), BOUNDED)
def test_what_only_looks_unbounded_has_no_proof(text, x):
    assert not is_unbounded(model_from(text), np.array(x), None, lambda work: True)


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("var x >= 0; maximize f: 6.022e23*x*exp(-x);", 2.215369994735e23),
        ("var v >= 0; maximize f: v^3/(exp(v/1e13) - 1);", 1.421435472748e39),
        ("var x; var y; minimize f: x^4 - 1e12*x^2 + y^2 - x*y;", -2.50000000000125e23),
    ],
)
def test_large_values_are_solved(text, optimum):
    result = gopt.solve(model_from(text), box_limit=30_000)
    assert result.status == "optimal" and result.lower <= optimum <= result.upper


@pytest.mark.parametrize(
    ("text", "cause"),
    [("var x >= 0, <= 800; maximize f: exp(x);", "overflows"), ("var x; minimize f: x*sin(x);", "no ray")],
)
def test_without_a_proof_the_search_ends_by_itself_with_a_hint(text, cause):
    result = gopt.solve(model_from(text), box_limit=10**6)
    assert result.status == "precision_limit" and cause in result.hint


def test_a_proved_ray_is_feasible_and_falls_far_out():
    proved = 0
    for seed in seeds(1500):
        generator, planted = random.Random(seed), random_model(seed)
        free = [replace(each, lower=-math.inf, upper=math.inf) for each in planted.model.variables]
        model = replace(planted.model, variables=(*free[:2], *planted.model.variables[2:]))
        box = np.array([[math.nextafter(x, -math.inf), math.nextafter(x, math.inf)] for x in planted.point])
        steps = [Fraction(generator.randint(-4, 4), generator.choice([1, 1, 2])) for _ in free]
        with working_precision(256):
            paths = Paths(model, box, is_feasible=True)
            if not paths.falls_along_ray({index: step for index, step in enumerate(steps) if step}):
                continue
        try:
            near, far = (
                evaluate(model, [x + t * step for x, step in zip(planted.point, steps, strict=True)])
                for t in (10**9 + 1, 10**35 + 1)
            )
        except Undecided:
            continue
        fall = (near.objective.number - far.objective.number) * (-1 if model.maximize else 1)
        assert far.violation < 1e-30 and fall > 0, f"{seed}: {steps}\n{describe(model)}"
        proved += 1
    assert proved > 40


def test_no_model_with_a_finite_bound_gets_a_proof():
    bounded = 0
    for seed in seeds(150):
        planted = random_model(seed)
        result = gopt.solve(planted.model, box_limit=60, strategy="ibba")
        if result.x and math.isfinite(result.lower) and math.isfinite(result.upper):
            bounded += 1
            for x in (list(result.x.values()), [float(x) for x in planted.point]):
                assert not is_unbounded(planted.model, np.array(x), None, lambda work: True), describe(
                    planted.model
                )
    assert bounded > 60
