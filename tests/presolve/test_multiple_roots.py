"""Models with planted multiple roots, and near misses that have none."""

import math
import random
import re
from fractions import Fraction

import numpy as np
import pytest

import gopt
from gopt.presolve.budget import Budget
from gopt.presolve.multiple_roots.flat_rows import with_gaps
from gopt.presolve.reduction import presolved
from gopt.primal.proofs.singular import prove_singular
from tests.support import seeds
from tests.support.oracle import evaluate
from tests.support.text import model_from

# Each is zero at t = 0 alone, for |t| < 1.
ODD = ["sin(t) - t", "exp(t) - 1 - t - t^2/2", "log(1 + t) - t + t^2/2", "atan(t) - t + t^3/3", "tanh(t) - t"]
EVEN = ["exp(t) - 1 - t", "cosh(t) - 1 - t^2/2", "t - log(1 + t)"]


def planted(shape, root, relation="= 0", sense="minimize"):
    body = re.sub(r"\bt\b", f"(x - {root})", shape)
    return f"var x >= {root} - 0.5, <= {root} + 0.7; {sense} f: x; c: {body} {relation};"


@pytest.mark.parametrize("seed", seeds(8))
def test_no_feasible_point_lies_in_a_gap(seed):
    generator = random.Random(seed)
    root, relation = Fraction(generator.randint(-50, 50), 7), generator.choice(["= 0", ">= 0", "<= 0"])
    model = model_from(planted((ODD + EVEN)[seed % 8], root, relation))
    searched = with_gaps(presolved(model), Budget()).reduced
    gaps = [row for row in searched.constraints if row.implied]
    cut = 0
    for offset in [0, *(sign * Fraction(1, 3**power) for sign in (1, -1) for power in range(1, 18))]:
        values = evaluate(searched, [root + offset]).values
        is_cut = not all(values[row.body].may_lie_in(row.lower, row.upper) for row in gaps)
        if offset == 0 or evaluate(model, [root + offset]).violation == 0:
            assert not is_cut
        elif abs(offset) < 1e-3:
            assert is_cut
        cut += is_cut
    assert cut or (seed % 8 >= len(ODD) and relation == ">= 0")


@pytest.mark.parametrize("seed", seeds(20))
def test_a_proved_box_holds_the_root(seed):
    generator = random.Random(seed)
    root = Fraction(generator.randint(-50, 50), 7)
    model = model_from(f"var y; {planted(generator.choice(ODD), root)} d: y^3 + y = x^3 + x;")
    start = float(root) + generator.uniform(-1e-4, 1e-4)
    witness = prove_singular(model, np.array([start, start]))
    assert all(low <= root <= high < low + 1e-12 for low, high in witness.box.tolist())
    assert root <= witness.value < root + 1e-12


@pytest.mark.parametrize(
    "text",
    [
        "var x; c: exp(x) - 1 - x = -1e-40;",
        "var x; c: 1e-30/x = 0;",
        "var x; c: 1e-30*(floor(x) + 0.5) = 0;",
        "var x >= 1e-30; c: sin(x) - x = 0;",
        "var x; c: sin(x) - x = 0; d: x^3 >= 1e-90;",
        "var x; c: sin(x) - x = 0; d: log(x) <= 5;",
        "var x; c: sin(x) - x = 0; d: tan(x) - x = 1e-60;",
        "var x integer; c: sin(x) - x = 1e-60;",
    ],
)
@pytest.mark.parametrize("start", [0.0, 1e-9])
def test_a_near_miss_is_not_proved(text, start):
    assert prove_singular(model_from(text), np.array([start])) is None


def test_a_later_move_may_spoil_an_earlier_change_of_sign():
    """The equality is solved for x. Then the inequality moves y, and that x no longer fits."""
    model = model_from("var x; var y; c: x - y = 0; d: y >= 1e-3; e: x <= 1e-4;")
    assert prove_singular(model, np.zeros(2)) is None


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        (planted(ODD[0], "3/7"), 3 / 7),
        (planted(ODD[2], "sqrt(2)", sense="maximize"), math.sqrt(2)),
        (planted(ODD[1], "sqrt(2)", ">= 0"), math.sqrt(2)),
        (planted(EVEN[0], "3/10"), 0.3),
        ("var x >= 0, <= 3; minimize f: x; c: x^6 - 6*x^4 + 12*x^2 - 8 = 0;", math.sqrt(2)),
        ("var x >= 0, <= 5; minimize f: x; c: sin(x) + x = 4*atan(1);", math.pi),
        ("var x >= 0, <= 1; var y >= -1, <= 1; minimize f: x + y^2; c: sinh(x + y) - (x + y) = 0;", 0),
    ],
)
def test_a_multiple_root_is_proved_optimal(text, optimum):
    model = model_from(text)
    result = gopt.solve(model, box_limit=5000)
    assert (result.status, result.feasibility) == ("optimal", "proved")
    assert result.lower - 1e-15 <= optimum <= result.upper + 1e-15
    assert gopt.check(model, result)["passed"]


def test_the_gaps_are_needed():
    result = gopt.solve(model_from(planted(ODD[2], "sqrt(2)")), box_limit=500, without={"flat rows"})
    assert (result.status, result.feasibility) != ("optimal", "proved")


def test_a_root_within_the_doubt_of_a_rounded_bound():
    result = gopt.solve(model_from("var x >= 1.4142135623730951, <= 2; minimize f: x; c: x^2 = 2;"))
    assert (result.status, result.feasibility) == ("optimal", "tolerance")
    assert result.lower <= math.sqrt(2) <= result.upper + 1e-15
