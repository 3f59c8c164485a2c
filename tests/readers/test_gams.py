import math
from fractions import Fraction

import mpmath
import pytest

from gopt.model.model import Variable
from tests.readers.samples import GMS, SCALARS_GMS
from tests.support.oracle import evaluate


def with_expression(expression):
    return f"Variables x, y; Equations e; e.. {expression} =L= 0; Model m /e/; Solve m min x using nlp;"


def test_sample(read):
    model = read(GMS, "model.gms")
    assert model.variables == (
        Variable("x", 0, 4),
        Variable("y", upper=2.5, start=1),
        Variable("n", 0, 7, integer=True),
        Variable("b", 1, 1, integer=True, start=1),
        Variable("Cost"),
    )
    at = evaluate(model, [4, 2, 3, 1, 100])
    assert (model.maximize, at.objective.number) == (True, 100)
    assert [(row.name, row.lower, at.values[row.body].number, row.upper) for row in model.constraints] == [
        ("e1", Fraction(1, 10), 20, Fraction(1, 10)),
        ("e2", -math.inf, 2.5, 0),
        ("e3", 0, pytest.approx(math.exp(4) + 2), math.inf),
    ]


@pytest.mark.parametrize(
    ("expression", "value"),  # at x = 2, y = 3
    [
        ("x**y**2", 64),
        ("-x**2*y", -12),
        ("x**(-1)*y", 1.5),
        ("12/x/y", 2),
        ("sqr[x] * {y - [1 - (x)]} + max{x, y}", 19),
        ("rPower(x, y) + power(-x, 3)", 0),
        ("log2(4*x) + log10(50*x)", 5),
        ("arctan2(x, y)", math.atan2(2, 3)),
        ("sigmoid(x)", 1 / (1 + math.exp(-2))),
        ("max(x, y, 1) + floor(y/x) + ceil(y/x)", 6),
        ("pi*x + eps", 2 * math.pi),
    ],
)
def test_expressions(read, expression, value):
    model = read(with_expression(expression), "model.gms")
    assert float(evaluate(model, [2, 3]).values[model.constraints[0].body].number) == pytest.approx(value)


def test_solve_picks_equations_and_may_relax_integers(read):
    model = read(GMS.replace("/ all /", "/ e3, e1 /").replace("%MINLP%", "rminlp"), "model.gms")
    assert [row.name for row in model.constraints] == ["e3", "e1"]
    assert not any(variable.integer for variable in model.variables)


def test_an_irrational_bound_becomes_a_constraint(read):
    model = read(GMS.replace("x.up = 4", "x.up = sqrt(2)"), "model.gms")
    assert (model.variables[0].upper, model.constraints[0].name) == (math.inf, "x.upper")


def test_warnings_where_gams_may_differ(read, caplog):
    read(GMS.replace("x**1.5", "x**2"), "model.gms")
    assert not caplog.text
    read(GMS.replace("x**1.5", "y**2").replace("n.up = 7;", ""), "model.gms")
    assert "undefined for x < 0" in caplog.text
    assert "n has no upper bound" in caplog.text


def test_a_bound_takes_a_scalar_at_once_and_an_equation_at_solve(read):
    model = read(SCALARS_GMS, "model.gms")
    assert model.variables == (Variable("x", -5, math.inf), Variable("z"))
    (row,) = model.constraints
    assert evaluate(model, [10, 0]).values[row.body].number == -(11 + 7 + 5)


def test_a_missing_semicolon_hides_no_declaration(read):
    model = read(
        GMS.replace("Positive Variables", "Option limrow = 0\nlimcol = 0\nPositive Variables"), "model.gms"
    )
    assert model.variables[0].lower == 0


def test_a_missing_comma_between_variables_is_pointed_out(read, caplog):
    model = read(GMS.replace("Positive Variables x;", "Positive Variables x y;"), "model.gms")
    assert model.variables[1].lower == -math.inf
    assert "put commas between variables" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("later = 7;", "", "line 8: the scalar 'later' has been given no value"),
        ("later = 7", "Display rate\nlater = 7", "expected ';', found 'later'"),
        ("later = 7", "later = x", "depends on a variable"),
        ("later = 7", "later = top", "as a bound"),
        ("later = 7", "x = 7", "not declared as a scalar"),
        ("later = 7", "later('a') = 7", "Convert"),
        ("Parameter twice", "Parameter twice(i)", "Convert"),
        ("Parameter twice", "Parameter x", "already in use"),
        ("rate*x", "sum(i, x)", "Convert"),
        ("rate*x", "x.m", "only a variable's .lo"),
        ("-2.5", "na", "expected a number"),
        ("Display report", "Solve m using nlp maximizing z", "after Solve"),
    ],
)
def test_refusals_of_scalars(refusal, old, new, cause):
    assert cause in refusal(SCALARS_GMS.replace(old, new), "model.gms")


@pytest.mark.parametrize("x", [-9, -1, 0.5, 3])
def test_errorf_is_the_normal_distribution(read, x):
    model = read(with_expression("errorf(x)"), "model.gms")
    value = evaluate(model, [x, 0]).values[model.constraints[0].body].number
    assert float(value) == pytest.approx(float(mpmath.ncdf(x)), rel=1e-13, abs=0)


def test_a_long_sum(read):
    model = read(with_expression(" + ".join(["x"] * 20_000)), "model.gms")
    assert model.graph.nodes[model.constraints[0].body].weights == (20_000,)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("$offlisting", "$include other.gms", "line 1: this use of the dollar control option '$include'"),
        ("$offlisting", "$call touch file", "'$call'"),
        ("$offlisting", "Set i /1*3/;", "GAMS's Convert"),
        ("$offtext", "", "'$ontext'"),
        ("$set MINLP MINLP", "$set MINLP RMINLP", "'$if'"),
        ("Integer", "Semicont", "semicontinuous"),
        ("y, n", "y(i), n", "indexed"),
        ("exp(x)", "gamma(x)", "'gamma' is not supported"),
        ("exp(x)", "exp(x, y)", "takes 1 argument"),
        ("exp(x)", "exp[x)", "expected ']'"),
        ("exp(x)", "{x]", "expected '}'"),
        ("y, n", "y[i], n", "indexed"),
        ("exp(x)", "z", "'z' is not declared"),
        ("exp(x)", "(" * 500 + "x", "nested too deeply"),
        ("=G=", "=C=", "conic"),
        ("e3..  exp(x) =G= -y;", "", "never defined"),
        ("e3..", "e1..", "defined twice"),
        ("x.up = 4", "x.up = y", "depends on a variable"),
        ("x.up = 4", "Option limrow = 0\nx.up = 4", "expected ';', found 'x'"),
        ("b.fx = 1", "b.up = 2", "outside 0..1"),
        ("b.fx = 1", "b.prior = inf", "relaxes integrality"),
        ("e1.m", "e1.lo", "'.lo' is not supported"),
        ("%MINLP%", "mpec", "type MPEC"),
        ("maximizing cost;", "maximizing cost; x.up = 1;", "after Solve"),
        ("Solve m using %MINLP% maximizing cost;", "", "truncated"),
    ],
)
def test_refusals(refusal, old, new, cause):
    assert cause in refusal(GMS.replace(old, new), "model.gms")
