"""The least value in the tables is the optimum, by the oracle."""

import itertools
import math
import random

import numpy as np

import gopt
from gopt.bounding.decomposition import truth_tables as module
from tests.support import seeds
from tests.support.oracle import feasible_among, integer_points
from tests.support.text import model_from


def polynomial(generator, size):
    """Tenths do not add up in doubles, and a large term swallows small ones."""

    def factor():
        first, second = generator.choices(range(1, size + 1), k=2)
        return generator.choice([f"x[{first}]", f"(1 - x[{first}])", f"(x[{first}] - 2*x[{second}])^3"])

    weights = generator.choices([0.1, 0.2, -0.3, 1, -2, 1e7], [5, 5, 5, 2, 2, 1], k=5)
    return " + ".join(f"({weight})*{factor()}*{factor()}" for weight in weights)


def test_the_bound_is_valid_and_tight(monkeypatch):
    monkeypatch.setattr(module, "CHUNK_BITS", 3)
    for seed in seeds(100):
        generator = random.Random(seed)
        size = generator.randint(1, 6)
        text = f"var x {{1..{size}}} binary; minimize f: {polynomial(generator, size)};"
        for name in "ab"[: generator.randint(0, 2)]:
            text += (
                f"s.t. {name}: {polynomial(generator, size)} {generator.choice(['= 0', '<= 0.3', '>= 0.1'])};"
            )
        model = model_from(text)
        values = (each.objective.number for each in feasible_among(model, integer_points(model)))
        optimum = min(values, default=math.inf)
        bound = min(least.bound for least in module.truth_tables(model).chunks())
        assert optimum - 1e-3 <= bound <= optimum, text


def test_a_sequence_of_low_autocorrelation():
    model = model_from("""var x {1..13} binary;
        minimize f: sum {k in 1..12} (sum {i in 1..13 - k} (2*x[i] - 1)*(2*x[i + k] - 1))^2;""")
    result = gopt.solve(model, box_limit=150)
    assert (result.status, round(result.upper)) == ("optimal", 6)  # Barker's code
    assert gopt.solve(model, box_limit=150, without={"enumeration"}).status == "box_limit"


def test_a_long_polynomial_is_enumerated_before_any_lp():
    model = model_from("""var x {0..16} binary;
        minimize f: sum {i in 0..16, j in i+1..16, k in j+1..16}
            ((i + 2*j + 3*k) mod 7 - 3)*x[i]*x[j]*x[k];""")
    x = np.indices([2] * 17, np.int16).reshape(17, -1)
    triples = itertools.combinations(range(17), 3)
    least = sum(((i + 2 * j + 3 * k) % 7 - 3) * x[i] * x[j] * x[k] for i, j, k in triples).min()
    result = gopt.solve(model, box_limit=5)
    assert (result.status, result.boxes, result.upper) == ("optimal", 0, least)
