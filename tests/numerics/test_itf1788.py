"""The public test vectors for IEEE 1788, whose results are the tightest intervals of doubles."""

import math
import re

import pytest

from gopt.model.operators import Operator
from gopt.numerics.binary import binary_image, binary_preimages
from gopt.numerics.functions import Function, image, preimage
from gopt.numerics.interval import EMPTY, ENTIRE, ONE, ZERO, Interval, add, negate, subtract

# Lines with decorated intervals repeat the plain ones, and do not match.
VECTOR = re.compile(r"^\s*(\w+)((?:\s+(?:\[[^\]]*\]|-?\d+))+)\s*=\s*(\[[^\]]*\])\s*;", re.MULTILINE)
COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*", re.DOTALL)


def forward(operator):
    return lambda x, exponent=ZERO: image(Function(int(operator), exponent), x)


def reverse(operator):
    return lambda y, x=ENTIRE, exponent=ZERO: preimage(Function(int(operator), exponent), y, x)


def binary(operator):
    return lambda x, y: binary_image(int(operator), x, y)


def multiply_reverse(other, product, x=ENTIRE):
    return binary_preimages(int(Operator.MULTIPLY), product, x, other).left


TWO = Interval(2.0, 2.0)
PLAIN = "sqrt exp log log10 abs sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh floor"
REVERSED = ["abs", "sin", "cos", "tan", "cosh"]
OPERATIONS = {
    **{name: forward(Operator[name.upper()]) for name in PLAIN.split()},
    **{name + suffix: reverse(Operator[name.upper()]) for name in REVERSED for suffix in ("Rev", "RevBin")},
    "add": add,
    "sub": subtract,
    "mul": binary(Operator.MULTIPLY),
    "div": binary(Operator.DIVIDE),
    "min": binary(Operator.MIN),
    "max": binary(Operator.MAX),
    "atan2": binary(Operator.ATAN2),
    "ceil": lambda x: negate(forward(Operator.FLOOR)(negate(x))),
    "pow": binary(Operator.VARIABLE_POWER),
    "recip": lambda x: binary(Operator.DIVIDE)(ONE, x),
    "sqr": lambda x: forward(Operator.POWER)(x, TWO),
    "pown": forward(Operator.POWER),
    "sqrRev": lambda y: reverse(Operator.POWER)(y, ENTIRE, TWO),
    "sqrRevBin": lambda y, x: reverse(Operator.POWER)(y, x, TWO),
    "pownRev": lambda y, exponent: reverse(Operator.POWER)(y, ENTIRE, exponent),
    "pownRevBin": reverse(Operator.POWER),
    "mulRev": multiply_reverse,
    "mulRevTen": multiply_reverse,
    "powRev1": lambda p, y, x: binary_preimages(int(Operator.VARIABLE_POWER), y, x, p).left,
    "powRev2": lambda x, y, p: binary_preimages(int(Operator.VARIABLE_POWER), y, x, p).right,
}


# The share of results that may be wider than the standard's. We cannot tell on which side of a pole an end
# lies that is within rounding of it, and we learn nothing from an exponent or a logarithm that may be zero.
MAY_BE_WIDE = {"tan": 0.02, "powRev1": 0.2, "powRev2": 0.07}

# Two published results are too wide: x^p >= 2 with x in [1/4, 1] needs p <= -1/2.
CORRECTIONS = {
    ("powRev2", Interval(0.25, upper), Interval(2.0, math.inf), ENTIRE): Interval(-math.inf, -0.5)
    for upper in (0.5, 1.0)
}


def parse_interval(text):
    text = text.strip("[] ").lower()
    if text in ("empty", "entire"):
        return EMPTY if text == "empty" else ENTIRE
    ends = [float.fromhex(end) if "x" in end else float(end) for end in text.split(",")]
    return Interval(ends[0], ends[-1])


@pytest.fixture(scope="module")
def vectors(shared_data):
    """By name, the arguments and the result. Our operations never take an empty interval."""
    found = {name: [] for name in OPERATIONS}
    for path in sorted((shared_data / "itf1788").glob("*.itl")):
        for name, arguments, result in VECTOR.findall(COMMENT.sub("", path.read_text())):
            if name in found and not re.search("empty|nai", arguments):
                intervals = [parse_interval(text) for text in re.findall(r"\[[^\]]*\]|-?\d+", arguments)]
                found[name].append((intervals, CORRECTIONS.get((name, *intervals), parse_interval(result))))
    return found


def test_thousands_of_vectors_are_read(vectors):
    assert sum(map(len, vectors.values())) > 4500
    assert min(map(len, vectors.values())) >= 4


@pytest.mark.parametrize("name", OPERATIONS)
def test_every_result_is_enclosed(name, vectors):
    missed = []
    for arguments, expected in vectors[name]:
        found = OPERATIONS[name](*arguments)
        if not ((found.lower <= expected.lower and expected.upper <= found.upper) or expected == EMPTY):
            missed.append((arguments, expected, found))
    assert not missed


def is_tight(found, expected):
    if expected == EMPTY:
        return found.lower > found.upper
    return all(
        math.isclose(*(min(max(end, -1e300), 1e300) for end in ends), rel_tol=1e-12, abs_tol=1e-14)
        for ends in zip(found, expected, strict=True)
    )


def is_comparable(name, arguments):
    """The standard's x^y has no value for x < 0 or at 0^0, and ours may."""
    if name in ("pow", "powRev1", "powRev2"):
        return arguments[2 if name == "powRev1" else 0].lower > 0
    return True


@pytest.mark.parametrize("name", OPERATIONS)
def test_results_are_nearly_the_tightest(name, vectors):
    results = [
        (arguments, expected, OPERATIONS[name](*arguments))
        for arguments, expected in vectors[name]
        if is_comparable(name, arguments)
    ]
    wide = [
        (arguments, expected, found)
        for arguments, expected, found in results
        if not is_tight(found, expected)
    ]
    assert results
    assert len(wide) <= MAY_BE_WIDE.get(name, 0) * len(results), wide
