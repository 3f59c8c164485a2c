"""All the rewrites together keep a planted point, with rounded numbers and whenever a budget runs out."""

import itertools
import math
import random
import re
from fractions import Fraction

import pytest

import gopt
from gopt.model.doubles import enclose
from gopt.model.problem import unreduced
from gopt.model.rounded import Rounded, as_printed
from gopt.numerics.propagation import propagated_ranges
from gopt.options import Options
from gopt.plugins.plugin import chosen
from gopt.presolve import budget
from gopt.presolve.rewrite import rewritten
from gopt.search import catalogue
from tests.support import seeds
from tests.support.oracle import Undecided, Undefined, evaluate

REWRITES = chosen(
    catalogue.REWRITES, Options(without={"flat directions"})
)  # that rule moves points by design
LEAVES = ["x", "x", "y", "z", "N", "(x + y)", "(N*x - y)", "(z - N)", "x^2", "x*y", "y^2", "x^4", "exp(N*x)"]
SHAPES = ["A + B", "A - N*B", "A + N*B - N", "A*B", "A*B", "A/B", "A/(N + B^2)", "A^2 + A*B + B^2"]
SHAPES += ["A^2", "A^(-1)", "A^N", "sqrt(A)", "A^(N*A)", "A^(-4) - N*A^(-2)", "A*log(A)", "log(A)", "exp(A)"]
SHAPES += ["sin(A)*cos(B)", "min(A, B)", "abs(A - N) - abs(A - N)"]
MEANT = re.compile(r"\[(.*?)\]")  # a fraction that a modelling tool would print to 15 digits


@pytest.fixture(autouse=True)
def _few_taylor_forms(monkeypatch):
    monkeypatch.setattr("gopt.presolve.multiple_roots.gaps.MAX_WORK", 150)  # they are slow


def random_expression(generator, depth):
    shape = generator.choice(SHAPES if depth else LEAVES)
    shape = re.sub("N", lambda _: f"[{generator.randint(1, 12)}/{generator.choice([1, 3, 7])}]", shape)
    for name in "AB" if depth else "":
        shape = shape.replace(name, f"({random_expression(generator, generator.randrange(depth))})")
    return shape


def as_meant(text):
    return MEANT.sub(r"(\1)", text)


def as_rounded(text):
    def printed(match):
        digits = f"{float(Fraction(match[1])):.14e}"
        return f"({digits if isinstance(as_printed(Fraction(digits)), Rounded) else match[1]})"

    return MEANT.sub(printed, text)


def defined_expression(generator, point):
    """With its value at the point."""
    while True:
        text = random_expression(generator, generator.randint(1, 3))
        try:
            model = gopt.parse(f"var x; var y; var z; minimize f: {as_meant(text)};", "mod")
            value = evaluate(model, point).objective
        except (gopt.InputError, Undefined, Undecided):
            continue
        if abs(value.number) < 10**9:
            return text, value


def planted_model(generator):
    """A model as printed, a point that is feasible as meant and on many of its sides, and its objective."""
    point = [Fraction(generator.randint(-3, 6), generator.choice([1, 1, 3])) for _ in "xyz"]
    lines = []
    for name, x in zip("xyz", point, strict=True):
        kinds = ["", "", f">= [{x}]", f"<= [{x}]", f">= {min(x, 0)}", f">= {x - 1}, <= {x + 2}"]
        lines.append(f"var {name} {generator.choice(kinds)};")
    for index in range(generator.randint(1, 3)):
        body, value = defined_expression(generator, point)
        if value.is_exact:
            side = f"{generator.choice(['=', '<=', '>='])} [{value.number}]"
        else:
            side = f"<= {math.ceil(10**6 * (value.number + value.doubt))}/1e6"
        lines.append(f"s.t. c{index}: {body} {side};")
    objective, value = defined_expression(generator, point)
    sense = generator.choice(["minimize f: ", "maximize f: -"])
    return as_rounded("\n".join(lines) + f"\n{sense}({as_meant(objective)});"), point, value


def assert_keeps(problem, point, value, text):
    outer = problem.tape.outer.copy()
    for side, index in zip(outer, problem.kept, strict=False):
        lower, upper = enclose(point[index])
        side[:] = max(side[0], lower), min(side[1], upper)
    ranges = propagated_ranges(problem.tape._replace(outer=outer))
    assert ranges is not None, f"{point}\n{text}"
    assert value.may_lie_in(ranges[problem.tape.objective, 0], math.inf), f"{point}\n{text}"


def test_a_point_that_is_feasible_as_meant_is_kept():
    for seed in seeds(300):
        text, point, value = planted_model(random.Random(seed))
        problem = unreduced(gopt.parse(text, "mod"), allow_for_rounding=True)
        assert_keeps(rewritten(problem, REWRITES, lambda: False), point, value, text)


def true_once(call):
    calls = itertools.count()
    return lambda: next(calls) == call


def test_any_rewrite_may_give_up_half_way(monkeypatch):
    """The later rewrites go on, perhaps with the model as written."""
    monkeypatch.setattr(budget, "POLL_WORK", 1)
    for seed in seeds(60):
        generator = random.Random(seed)
        text, point, value = planted_model(generator)
        problem, polls = unreduced(gopt.parse(text, "mod"), allow_for_rounding=True), []
        rewritten(problem, REWRITES, lambda polls=polls: polls.append(None))
        for call in generator.randrange(len(polls)), len(polls) - generator.randint(1, 9):
            assert_keeps(rewritten(problem, REWRITES, true_once(call)), point, value, text)
