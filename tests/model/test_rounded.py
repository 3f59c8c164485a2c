"""Rounded numbers: which they are, how their doubt travels, and that bounds hold for whatever was meant."""

import math
import operator
import pickle
import random
from fractions import Fraction

import pytest

import gopt
from gopt.model.graph import Graph
from gopt.model.operators import Operator
from gopt.model.rounded import Rounded, Uncertain, as_printed, doubt_of, exact, least, most
from tests.support import seeds
from tests.support.oracle import evaluate
from tests.support.text import model_from

DOUBT = Fraction(1, 10**14)


@pytest.mark.parametrize("text", ["0.1234567890123", "1234567890.123", "-1.000000000001e-30"])
def test_thirteen_digits_are_rounded(text):
    assert isinstance(as_printed(Fraction(text)), Rounded)


@pytest.mark.parametrize("text", ["0.123456789012", "1234567890123456789", "1e-300", "0.5000000000000000"])
def test_fewer_digits_and_whole_numbers_are_exact(text):
    assert not isinstance(as_printed(Fraction(text)), Rounded)


def test_the_doubt_survives_a_journey_to_another_process():
    number = as_printed(Fraction("0.333333333333333"))
    assert doubt_of(pickle.loads(pickle.dumps(number))) == number.doubt > 0


def test_arithmetic_encloses_whatever_was_meant():
    operations = [operator.add, operator.sub, operator.mul, operator.truediv]
    operations += [lambda a, _: a**3, lambda a, _: a**-2, lambda a, _: abs(-a)]
    for seed in seeds(300):
        generator, pool = random.Random(seed), [(Fraction(3), Fraction(3), Fraction(3))]
        for _ in range(3):
            written = Fraction(
                generator.choice([-10, 10]) * generator.randint(10**12, 10**14) + 1,
                10 ** generator.randint(14, 17),
            )
            marked = as_printed(written)
            meant = written * (1 + generator.choice([-1, 1]) * DOUBT)
            pool.append((Uncertain.around(marked, marked.doubt), written, meant))
        for _ in range(6):
            operation, left, right = generator.choice(operations), *generator.choices(pool, k=2)
            if 0 not in (*left[1:], *right[1:]):
                number, written, meant = map(operation, left, right)
                assert exact(number) == written and least(number) <= meant <= most(number)
                pool.append((number, written, meant))


@pytest.mark.parametrize(("kind", "choose"), [(Operator.MIN, min), (Operator.MAX, max)])
def test_a_folded_extreme_encloses_whatever_was_meant(kind, choose):
    generator, graph = random.Random(1), Graph()
    for _ in range(300):
        written = [
            as_printed(Fraction(1, 2) + Fraction(step, 10**15)) for step in generator.sample(range(-9, 9), 2)
        ]
        meant = [
            exact(each) * (1 + generator.choice([-1, 1]) * DOUBT if doubt_of(each) else 1) for each in written
        ]
        folded = graph.value_of(graph.apply(kind, *map(graph.number, written)))
        assert folded == choose(written) and abs(exact(folded) - choose(meant)) <= doubt_of(folded)


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("var x integer >= 0, <= 2.99999999999999; maximize f: x;", 3),
        ("var x; var y; minimize f: y; s.t. a: x = 3; s.t. b: 0.333333333333333*x >= 1; s.t. c: y >= x;", 3),
        ("var x >= 8, <= 8; minimize f: x; s.t. c: x^0.333333333333333 >= 2;", 8),
        ("var n integer >= 1, <= 2; minimize f: n; s.t. c: sin(3.14159265358979*n) <= 0;", 1),
        ("var b binary; maximize f: b; s.t. c: 0.666666666666667/2*b <= 1/3;", 1),
        ("var b binary; maximize f: b; s.t. c: b*(1.00000000000001 - 0.999999999999999) <= 0;", 1),
        ("var b binary; maximize f: b; s.t. c: b*(min(0.5, 0.500000000000001) + 2e-15) <= 0.5;", 1),
        ("var b binary; maximize f: b; s.t. c: b*(max(0.499999999999999, 0.5) - 2e-15) >= 0.5*b;", 1),
        ("var x >= 0.333333333333334, <= 0.333333333333333; minimize f: 3*x;", 1),
        ("var n integer >= 0, <= 9; minimize f: n; s.t. c: 0.33333333333333331*n = 1;", 3),
    ],
)
@pytest.mark.parametrize("strategy", ["auto", "ibba"])
def test_a_model_that_is_feasible_as_meant(text, optimum, strategy):
    meant, written = (gopt.solve(model_from(text), strategy=strategy, feas_tol=each) for each in (1e-8, 0))
    assert (meant.status, meant.feasibility) == ("optimal", "tolerance")
    assert meant.lower == pytest.approx(optimum, abs=1e-5) == meant.upper
    assert written.status == "infeasible" or abs(written.upper - optimum) > 0.9


@pytest.mark.parametrize("seed", seeds(40))
def test_an_integer_that_rounded_data_fix_is_proved_only_as_written(seed):
    """Seventeen digits miss by less than doubles can tell."""
    generator = random.Random(seed)
    whole, divisor = generator.randint(1, 9), generator.choice([3, 7, 11])
    weight = f"{generator.randint(1, 2) / divisor:.17f}"
    product = Fraction(weight) * whole
    side = generator.choice([product.limit_denominator(divisor), product])
    rest = generator.choice(["", "var x; s.t. d: x^2 = n;", "var x; minimize f: x^2 + n;"])
    text = f"var n integer >= 0, <= 9; s.t. c: {weight}*n = {side}; {rest}"
    result = gopt.solve(model_from(text), all=generator.random() < 0.5, threads=1, box_limit=200)
    is_unique = any(region["unique"] for region in result.regions or [])
    assert result.x["n"] == whole, text
    assert side == product or (result.feasibility == "tolerance" and not is_unique), text


def test_a_number_that_is_long_only_when_folded_is_exact():
    assert gopt.solve(model_from("var x <= 1; minimize f: x; s.t. c: x >= 1 + 1e-15;")).status == "infeasible"


@pytest.mark.parametrize("name", ["rounded_fixed", "rounded_thirds", "rounded_logs"])
def test_without_a_tolerance_the_model_is_decided_as_written(name, request):
    result = gopt.solve(request.config.rootpath / "tests" / "faults" / f"{name}.mod", feas_tol=0)
    assert (result.status, result.upper) == (("optimal", 6) if "logs" in name else ("infeasible", math.inf))


def printed_model(generator):
    """Rows that a point meets exactly, with `{}` for each number, and the fractions that are meant."""
    numbers = []

    def number(value=None):
        numbers.append(value or Fraction(generator.randint(1, 40), generator.choice([3, 7, 11, 13])))
        return "({})"

    def term(depth):
        if depth == 0:
            return generator.choice("xyz")
        shapes = [
            lambda: f"{number()}*{term(depth - 1)}",
            lambda: f"({term(depth - 1)} - {number()})",
            lambda: f"({term(depth - 1)} + {term(depth - 1)})",
            lambda: f"{term(depth - 1)}*{term(depth - 1)}",
            lambda: f"({term(depth - 1)})^2",
            lambda: f"{term(depth - 1)}/({number()} + x^2)",
        ]
        return generator.choice(shapes)()

    point = {name: Fraction(generator.randint(-2, 3)) for name in "xyz"}
    kinds = ["integer >= -4, <= 4", ">= -4, <= 4", ""]
    lines = [f"var {name} {generator.choice(kinds)};" for name in "xyz"]
    lines.append("minimize f: x^2 + y^2 + z^2 + x;")
    for index in range(generator.randint(1, 4)):
        first = len(numbers)
        body = term(generator.randint(1, 3))
        alone = model_from(f"var x; var y; var z; minimize f: {body.format(*numbers[first:])};")
        value = evaluate(alone, list(point.values())).objective.number
        side = number(value) if value else "0"
        lines.append(f"s.t. c{index}: {body} {generator.choice(['=', '=', '<=', '>='])} {side};")
    return "\n".join(lines), numbers, list(point.values())


@pytest.mark.parametrize("seed", seeds(100))
def test_the_far_bound_holds_for_the_model_that_was_meant(seed):
    text, numbers, point = printed_model(random.Random(seed))
    printed = [f"{float(number):.14e}" for number in numbers]
    is_marked = [isinstance(as_printed(Fraction(each)), Rounded) for each in printed]
    shown = [
        each if marked else number for each, marked, number in zip(printed, is_marked, numbers, strict=True)
    ]
    meant = evaluate(model_from(text.format(*numbers)), point)
    assert meant.is_feasible
    model = model_from(text.format(*shown))
    for strategy in ("auto", "ibba"):
        result = gopt.solve(model, strategy=strategy, box_limit=200)
        assert result.status != "infeasible" and result.lower <= meant.objective.number, text.format(*shown)
