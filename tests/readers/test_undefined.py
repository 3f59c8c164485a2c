"""A term that its constants leave undefined everywhere is bad input, in every format."""

import pyomo.environ as pyomo
import pytest
from pyomo.gdp import Disjunction

import gopt
from gopt.readers.pyomo import PyomoReader

XY = "var x; var y;\n"
ZERO_DIVISOR, ZERO_LOGARITHM = "divides by zero", "logarithm of zero"


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        *((term, ZERO_DIVISOR) for term in ("x/0", "1/(0*x)", "x mod 0", "1/(x - x)", "1/(0*x + 0*y)")),
        *((term, ZERO_DIVISOR) for term in ("1/(1 - exp(0*x))", "1/(x^0 - 1)", "1/(0*x*y)^2", "1/sqrt(0*x)")),
        *((term, ZERO_DIVISOR) for term in ("x/(0*atan(1))", "1/(1^x - 1)", "1/((0*x + 0.1)*3 - 0.3)")),
        ("x/(0.333333333333333 - 0.333333333333333)", ZERO_DIVISOR),
        *((term, ZERO_LOGARITHM) for term in ("log(0/x)", "log(0*x)", "0*log(0)", "log10(sin(0*x)*y)")),
        ("(0*x)*log(0*x)", ZERO_LOGARITHM),
        *((term, "logarithm of a negative") for term in ("log(-1)", "log(log(0.5))", "log(0*x - 1)")),
        *((term, "square root of a negative") for term in ("sqrt(-1)", "sqrt(1 - sqrt(2))")),
        *((term, "zero to a negative power") for term in ("0^-1", "(0*x)^-0.5", "0^-sqrt(2)")),
        *((term, "fractional power") for term in ("(-8)^(1/3)", "(-1)^1e-9", "(-2)^sqrt(2)")),
        *((term, "outside [-1, 1]") for term in ("asin(2)", "acos(-2)", "acos(sqrt(2))")),
        ("acosh(0)", "below 1"),
        ("atanh(1)", "outside (-1, 1)"),
        ("atan2(0*x, 0)", "two zeros"),
        ("if x > 0 then x/0 else y/0", "in each branch it divides by zero"),
        ("if 1/0 > x then 1", ZERO_DIVISOR),
        ("if 0*x = 0 then 1/0", ZERO_DIVISOR),
    ],
)
def test_the_cause_is_named(refusal, term, cause):
    message = refusal(f"{XY}minimize f: x + ({term});")
    assert "line 2: in the objective f, the term" in message and cause in message


@pytest.mark.parametrize(
    ("statements", "place"),
    [
        (
            "param s {i in 1..3} := 3 - i;\nminimize f: sum {i in 1..3} (x - i)/s[i];",
            "line 3: in the objective f, with i = 3, the term (x - 3)/0 is undefined everywhere",
        ),
        (
            "c {k in {'a'}}: sum {j in 0..1} log(j*x) <= 1;",
            "line 2: in the constraint c['a'], with k = 'a', j = 0, the term log(0*x)",
        ),
        (
            "param p {i in 0..1} := 1/i;\nparam q := 2*p[0];\nc: x <= q;",
            "line 2: in the parameter p[0], which the constraint c uses, with i = 0, the term 1/0",
        ),
        ("param p; c: x <= p;\nlet p := 1/0;", "line 3: in the parameter p, which the constraint c uses"),
        ("var z {i in 0..1} = x/i;", "line 2: in the definition of z[0], with i = 0, the term x/0"),
        ("var z = x/0;\nminimize f: z;", "line 2: in the definition of z, which the objective f uses"),
        ("var z {i in 0..1} >= log(i);", "line 2: in a bound of z[0], with i = 0, the term log(0)"),
        ("var z;\nfix z := 1/0;", "line 3: in the fixed value of z"),
        ("b: (if x > 0 then 1/0) <= 1;\nc: x <= 1/0;", "line 3: in the constraint c, the term 1/0"),
        ("c: x = 1 complements y/0;", "line 2: in the constraint c, the term y/0"),
    ],
)
def test_the_place_is_named(refusal, statements, place):
    assert place in refusal(XY + statements)


@pytest.mark.parametrize(
    "statements",
    [
        "param p := 1/0;",
        "var z := 1/0;",
        "param p := 1/0; c: x <= p; drop c;",
        "param p := 1/0; minimize f: if 1 > 2 then p else x;",
        "param p := 1/0; minimize f: if x > 0 then p else x;",
        "minimize f: if x > 0 then x else if y > 0 then log(0*x) else 1;",
        "minimize f: if 0*x > 0 then 1/0;",
        "param p := if sqrt(2)^2 = 2 then 1 else 1/0; minimize f: p;",
        "minimize f: sum {i in 0..2: i > 0} x/i;",
        "minimize f: asin(1) + acos(-1) + (-1)^1e10 + 0^0.3 + 0^0 + atan2(0, 1) + sqrt(0*x) + 0/x;",
        "minimize f: 0^x + (-2)^x + 1/(0*x + y) + sqrt(sqrt(2)^2 - 2) + 1/exp(-1e300) + 1/exp(exp(1e9));",
        "var z <= -1; minimize f: log(z);",
    ],
)
def test_a_sound_model_is_read(read, caplog, statements):
    assert read(XY + statements).variables[0].name == "x"
    assert not caplog.text


GAMS = "Scalar s / 0 /, t; Variables x, z; Equations e;\n{}\nModel m / all /; Solve m using NLP min z;"
NL = "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\nb\n3\nO0 0\n"


@pytest.mark.parametrize(
    ("name", "text", "place"),
    [
        ("a.gms", GAMS.format("e.. z =E=\n1 + x/s;"), "line 3: in the constraint e, the term x/0"),
        ("a.gms", GAMS.format("t = log(s);\ne.. z =E= t*x;"), "line 2: in the constraint e, the term log(0)"),
        ("a.gms", GAMS.format("e.. z =E= x;\nx.up = s**(-1);"), "line 3: in a bound of x, the term 0^-1"),
        ("a.nl", NL + "o0\nv0\no43\no2\nn0\nv0\n", "line 16: in the objective o0, the term log(0*v0)"),
        (
            "a.bch",
            "constants s[2] = (1; 0); variables x;\nminimize sum(i=1:2, x/s(i));",
            "line 2: in the objective, with i = 2, the term x/0",
        ),
        (
            "a.bch",
            "variables x; constraints\nfor i=0:1;\nln(i*x) <= 1; end end",
            "line 3: in the constraint c0, with i = 0, the term log(0*x)",
        ),
        ("a.bch", "constants\nc = sqrt(-1); variables x; minimize x;", "line 2: in the definition of c"),
        (
            "a.dag",
            "<0> V 0\n<1> log\n<E> 1 0 0\n<N> V 1\n<N> M 1 min\n",
            "line 2: in the objective, the term log(0*v0)",
        ),
    ],
)
def test_other_formats(refusal, name, text, place):
    assert place in refusal(text, name)


def test_a_false_strict_inequality_is_infeasible(read):
    model = read("variables x in [0, 1]; minimize x; constraints 0*x > 0; end", "a.bch")
    assert gopt.solve(model).status == "infeasible"


@pytest.fixture
def model():
    model = pyomo.ConcreteModel(name="fit")
    model.s = pyomo.Param([1, 2], initialize={1: 1, 2: 0}, mutable=True)
    model.x = pyomo.Var([1, 2], bounds=(0, 1))
    return model


def test_pyomo(model):
    model.c = pyomo.Constraint([1, 2], rule=lambda model, i: model.x[i] / model.s[i] <= 1)
    with pytest.raises(gopt.InputError, match=r"fit: in the constraint c\[2\], the term .*s\[2\].* by zero"):
        PyomoReader(model).read()


def test_a_disjunct_may_be_undefined(model):
    model.either = Disjunction(expr=[[model.x[1] / model.s[i] >= 0.5] for i in (1, 2)])
    model.f = pyomo.Objective(expr=model.x[1])
    result = gopt.solve(model)
    assert result.status == "optimal" and result.lower <= 0.5 <= result.upper


def test_an_expression_to_bound():
    with pytest.raises(gopt.InputError, match="the expression: the term x/0 is undefined everywhere"):
        gopt.bound("1 + x/0", {"x": (0, 1)})
