"""A fit without its redundant scale takes every value that the fit takes."""

import itertools
import random
from fractions import Fraction

import gopt
from gopt.bounding.fits.scaling import without_scale
from tests.support import seeds
from tests.support.oracle import Undecided, Undefined, evaluate
from tests.support.text import model_from

TERMS = [
    "x*z",
    "y*z",
    "x/z",
    "y/z^2",
    "x/(y + 3/z)",
    "exp(x*z)",
    "abs(y/z)",
    "sqrt(x^2 + z^2)/z",
    "x",
    "y",
    "z",
]
TERMS += ["x/(y + 3/z + 1e-20)", "x*z^1.0000001", "(x + y)/z"]
BOUNDS = ["", ">= 0", ">= -2, <= 3", ">= 1, <= 2", "<= -1"]


def takes_value(model, point, value):
    """At the point, with x and y scaled by some powers of z."""
    x, y, z = point
    for first, second in itertools.product(range(-3, 4), repeat=2):
        try:
            found = evaluate(model, [x * z**first, y * z**second, 1])
        except (Undefined, Undecided):
            continue
        if found.violation == 0 and abs(found.objective.number - value) < 1e-30 * (1 + abs(value)):
            return True
    return False


def test_every_value_is_kept():
    checked = 0
    for seed in seeds(600):
        generator = random.Random(seed)
        a, b = generator.sample(TERMS, 2)
        x, y, z = *generator.choices(BOUNDS, k=2), generator.choice([">= 0.1", ">= 0.5, <= 4"])
        model = model_from(f"var x {x}; var y {y}; var z {z}; minimize f: ({a} - 1)^2 + ({b} - 2)^2;")
        smaller = without_scale(model)
        if smaller is None or smaller.variables[2].upper != 1:
            continue
        for _ in range(8):
            point = [Fraction(generator.randint(-8, 12), 4) for _ in "xy"] + [
                Fraction(generator.randint(1, 8), 2)
            ]
            try:
                known = evaluate(model, point)
            except (Undefined, Undecided):
                continue
            if known.is_feasible:
                assert takes_value(smaller, point, known.objective.number), (a, b, x, y, z, point)
                checked += 1
    assert checked > 100


def test_a_fit_with_a_redundant_scale_is_solved():
    data = {0.5: 1.03, 1: 1.61, 2: 2.55, 3: 2.94, 5: 3.63, 8: 3.97}
    squares = " + ".join(f"(a*{t}/(b + s*{t}) - {y})^2" for t, y in data.items())
    text = f"var a >= 0, <= 20; var b >= 0.1, <= 10; var s >= 0.5, <= 2; minimize f: {squares};"
    assert gopt.solve(model_from(text), box_limit=1500).status == "optimal"
