"""Each fact in an operator's definition is true, and every evaluator can use the definition."""

import ast
import math
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

import gopt
from gopt.checking.operators import BINARY_RULES, FUNCTION_RULES
from gopt.model.enclosure import Enclosures
from gopt.model.graph import Graph, Node
from gopt.model.model import Model, Variable
from gopt.model.operators import POSITIVE, Definition, Operator, Range
from gopt.model.tape import record
from gopt.model.undefined import UndefinedTerms
from gopt.numerics.functions import is_defined
from gopt.numerics.interval import Interval
from gopt.primal.local.ipopt.expressions import expressions
from gopt.primal.local.ipopt.library import casadi
from tests.support.intervals import BINARY_OPERATORS, Unary
from tests.support.reals import apply, real

LIBRARY = Path(gopt.__file__).parent
FUNCTIONS = [operator for operator in Operator if operator > Operator.POWER]
POINTS = [-7.0, -2.0, -1.0, -0.75, -0.125, 0.0, 0.25, 0.5, 1.0, 1.5, 2.0, 4.0, 9.0]

every_function = pytest.mark.parametrize("operator", FUNCTIONS, ids=lambda each: each.name)
every_operator = pytest.mark.parametrize("operator", BINARY_OPERATORS + FUNCTIONS, ids=lambda each: each.name)


def arity(operator):
    return 2 if operator in BINARY_OPERATORS else 1


def on_numbers(operator, point):
    graph = Graph()
    return graph, graph.add(Node(operator, tuple(graph.number(Fraction(each)) for each in point)))


@every_operator
def test_the_domain_is_true(operator):
    definition = operator.definition
    assert apply(operator, *[definition.safe_argument] * arity(operator)) is not None
    for point in product(POINTS, repeat=arity(operator)):
        has_value = apply(operator, *point) is not None
        assert definition.domain.spans(point[0]) == has_value or definition.domain.has_gaps, point
        graph, term = on_numbers(operator, point)
        assert (UndefinedTerms(graph).within(term) is None) == has_value, point


@every_function
def test_the_kernel_knows_the_domain_to_the_last_double(operator):
    for x in (math.nextafter(point, side) for point in POINTS for side in (-math.inf, point, math.inf)):
        assert is_defined(Unary(operator).rules, Interval(x, x)) == (apply(operator, x) is not None), x


@every_function
def test_the_other_facts_are_true(operator):
    definition = operator.definition
    assert all(apply(operator, x) == y for x, y in definition.exact_values.items())
    for x in POINTS:
        if (value := apply(operator, x)) is None:
            continue
        assert definition.values.spans(value), x
        assert not definition.is_even or apply(operator, -x) == value
        if definition.is_log_convex or definition.is_log_concave:
            assert value > 0
            curvature = real.diff(lambda t: real.ln(apply(operator, t)), x, 2)
            assert not definition.is_log_convex or curvature > -1e-40, x
            assert not definition.is_log_concave or curvature < 1e-40, x


@every_operator
def test_flint_and_casadi_give_the_true_value(operator):
    graph, names = Graph(), "xy"[: arity(operator)]
    term = graph.add(Node(operator, tuple(map(graph.variable, range(len(names))))))
    tape, _ = record(Model("", graph, tuple(map(Variable, names)), (), term))
    symbols = [casadi().SX.sym(name) for name in names]
    in_casadi = casadi().Function("f", symbols, [expressions(tape, symbols, lambda: False)[tape.objective]])
    for point in product(POINTS, repeat=len(names)):
        constants, constant = on_numbers(operator, point)
        ball = Enclosures(constants).ball(constant)
        if (value := apply(operator, *point)) is None:
            assert ball is None, point
        else:
            expected = pytest.approx(float(value), rel=1e-10, abs=0)
            assert float(ball) == expected and float(in_casadi(*point)) == expected, point


@pytest.mark.parametrize(
    ("operator", "x", "cause"),
    [
        (Operator.SQRT, -1, "the square root of a negative number"),
        (Operator.LOG10, 0, "the logarithm of zero"),
        (Operator.X_LOG_X, -2, "the logarithm of a negative number"),
        (Operator.ACOS, 2, "acos of a number outside [-1, 1]"),
        (Operator.ACOSH, 0, "acosh of a number below 1"),
        (Operator.ATANH, 1, "atanh of a number outside (-1, 1)"),
    ],
)
def test_the_words_for_an_undefined_term_follow_from_the_domain(operator, x, cause):
    graph, term = on_numbers(operator, [x])
    assert UndefinedTerms(graph).within(term).cause == f"it takes {cause}"


def test_a_missing_fact_is_an_error():
    with pytest.raises(TypeError, match="domain"):
        Definition(values=POSITIVE)
    with pytest.raises(ValueError, match="safe argument"):
        Definition(Range(2, 3))
    with pytest.raises(NotImplementedError, match="math has no is_negative"):
        Operator.IS_NEGATIVE.function_in(math)


def test_the_checker_has_a_rule_for_each_operator_and_reads_none_of_the_engines_facts():
    assert list(FUNCTION_RULES) == FUNCTIONS and list(BINARY_RULES) == BINARY_OPERATORS
    for path in (LIBRARY / "checking").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module == "gopt.model.operators":
                assert {each.name for each in node.names} <= {"Operator", "FIRST_FUNCTION"}, path
            assert getattr(node, "attr", None) not in ("definition", "function_in"), path


def test_an_operator_takes_three_source_files():
    """Others may have a special rule for an operator, but these have none, and work everywhere."""
    sources = {
        path.relative_to(LIBRARY).as_posix(): path.read_text()
        for path in LIBRARY.rglob("*.py")
        if LIBRARY / "readers" not in path.parents
    }
    for name in ("ERF", "ERFC", "ASINH", "ACOSH"):
        naming = {
            path for path, text in sources.items() if f"Operator.{name}" in text or f" {name} = Def" in text
        }
        assert naming == {"model/operators.py", "numerics/functions.py", "checking/operators.py"}, name
