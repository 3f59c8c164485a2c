import math
from fractions import Fraction

import pytest

import gopt
from gopt.model.model import Variable
from gopt.model.operators import Operator
from gopt.readers.infix.parser import MAX_NESTING
from gopt.readers.operations import FUNCTIONS
from tests.support.oracle import Undefined, evaluate
from tests.support.text import outcomes_when_damaged

XY = "var x; var y;\n"


@pytest.mark.parametrize(
    ("expression", "value"),  # at x = 2, y = 3
    [
        ("-x^2", -4),
        ("x^y^2", 512),
        ("x**y**2", 512),
        ("(-y)^2", 9),
        ("x^-1*y", "3/2"),
        ("x^-y^2", "1/512"),
        ("x - y - 1", -2),
        ("x - (y - 1)", 0),
        ("x / y / 2", "1/3"),
        ("x / y * 6", 4),
        ("x / -y * 6", -4),
        ("x * -y + +1 - -1", -4),
        ("0.1*x + .2 + 3. + 1D+1 + 25e-1", "159/10"),
        ("min(x, y, 5) + max(x, y, -1) + min(x) + abs(x - y)", 8),
        ("sum {i in 1..3} i*x + y", 15),
        ("prod {i in 1..2} (x + i) - 1", 11),
        ("sum {i in 1..3, j in i..3} j + sum {i in 1..0} x", 14),
        ("max {i in 1..3} -i*x", -2),
        ("x /* a\ncomment */ + # another\n y", 5),
    ],
)
def test_expressions_are_exact(read, expression, value):
    model = read(f"{XY}minimize f: {expression};")
    assert evaluate(model, [2, 3]).objective.number == Fraction(value)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_as_expressions_and_as_starting_values(read, name):
    argument = 1.5 if name == "acosh" else 0.5
    expected = abs(argument) if name == "abs" else getattr(math, name)(argument)
    model = read(f"var x := {name}({argument}); minimize f: {name}(x);")
    assert float(evaluate(model, [argument]).objective.number) == pytest.approx(expected)
    assert model.variables[0].start == pytest.approx(expected)


def test_variables(read):
    model = read("""
        param n integer > 0 := 3; param big default Infinity;
        var a >= 0.1, <= n/7 := 0.25;  var b 'a switch' binary;  var c integer >= -big <= big;
        var d binary >= 1;  var e := log(0);  var z {i in 1..2} >= i;
        let {i in 1..2} z[i] := 4*a + i;
    """)
    assert model.variables == (
        Variable("a", Fraction(1, 10), Fraction(3, 7), start=0.25),
        Variable("b", 0, 1, integer=True),
        Variable("c", integer=True),
        Variable("d", 1, 1, integer=True),
        Variable("e"),
        Variable("z[1]", 1, start=2.0),
        Variable("z[2]", 2, start=3.0),
    )
    assert (model.constraints, model.graph.value_of(model.objective)) == ((), 0)


@pytest.mark.parametrize(
    ("statements", "feasible"),  # the values of x from -1 to 4 that are feasible when y = 2
    [
        ("subject to c: x <= 1;", [-1, 0, 1]),
        ("s.t. c: 1 <= x;", [1, 2, 3, 4]),
        ("subj to c: 1 >= x;", [-1, 0, 1]),
        ("c: x == y;", [2]),
        ("c: 3 = x;", [3]),
        ("c: x >= y;", [2, 3, 4]),
        ("c: 0 <= x <= 1;", [0, 1]),
        ("c: 3 >= x >= y;", [2, 3]),
        ("c: y - 1 <= x <= y + 1;", [1, 2, 3]),
        ("c: -Infinity <= x <= sqrt(2);", [-1, 0, 1]),
        ("c: sqrt(2) <= x <= sqrt(10);", [2, 3]),
        ("c: 2 <= 1;", []),
        ("c {i in 1..2}: x >= i;", [2, 3, 4]),
        ("var twice = 2*x; data: twice <= y;", [-1, 0, 1]),
        ("c: x <= 0; option solver gopt; solve; display x, y; printf '%d;', x; end;", [-1, 0]),
    ],
)
def test_constraints(read, statements, feasible):
    model = read(XY + statements)
    assert [x for x in range(-1, 5) if evaluate(model, [x, 2]).is_feasible] == feasible


def test_an_irrational_bound_is_not_rounded(read):
    model = read("var x >= 0, <= sqrt(2);")
    above = math.sqrt(2)
    assert evaluate(model, [math.nextafter(above, 0)]).is_feasible
    assert not evaluate(model, [above]).is_feasible


@pytest.mark.parametrize(
    "statements",
    [
        "minimize f: 0*log(x);",
        "minimize f: x/x;",
        "minimize f: log(x) - log(x);",
        "minimize f: log(x)^0;",
        "c: log(x) <= Infinity;",
        "var unused = 1 + x^-1;",
        "var inner = log(x); var outer = inner^2;",
    ],
)
def test_domain_conditions_are_kept(read, statements):
    with pytest.raises(Undefined):
        evaluate(read("var x;" + statements), [0])


def test_harmless_definitions_add_no_constraint(read):
    assert not read("param p := 4*atan(1); var x; var y = x^2; var z = log(x); maximize f: z;").constraints


def test_the_first_objective_is_used(read, caplog):
    model = read(XY + "maximize f: x; minimize g: y;")
    assert (model.maximize, evaluate(model, [2, 3]).objective.number) == (True, 2)
    assert "2 objectives; only the first, f, is used" in caplog.text


def test_a_long_sum_is_one_node(read):
    model = read(XY + "minimize f: 0" + " + x - y" * 50_000 + ";")
    node = model.graph.nodes[model.objective]
    assert (node.operator, node.weights) == (Operator.LINEAR, (50_000, -50_000))


def test_nesting_up_to_the_limit(read):
    model = read(XY + "minimize f: " + "1 + x*(" * MAX_NESTING + "1" + ")" * MAX_NESTING + ";")
    assert evaluate(model, [1, 0]).objective.number == MAX_NESTING + 1


@pytest.mark.parametrize("opening", ["(", "-", "x^", "sin(", "1 + x*max(1, ", "sum {1..1} "])
def test_nesting_past_the_limit(refusal, opening):
    assert "nested too deeply" in refusal(XY + "minimize f: " + opening * 5000)


def test_a_syntax_error_has_a_caret(refusal):
    assert refusal("var x;\nminimize f:\tx + * 2;\n").endswith(
        "model.mod, line 2: expected an expression, found '*'\n  minimize f: x + * 2;\n                  ^"
    )


@pytest.mark.parametrize(
    ("statements", "cause"),
    [
        ("minimize f: x +", "may be truncated"),
        ("minimize f: x", "expected ';'"),
        ("minimize f: z;", "z is not declared"),
        ("minimize f: x[1];", "x[1] does not exist"),
        ("minimize f: 1e999999999;", "exponent"),
        ("minimize f: " + "1" * 5000 + ";", "at most 2000 characters"),
        ("minimize f: gamma(x);", "function gamma is not supported"),
        ("minimize f: sin(x, y);", "one argument"),
        ("minimize f: min();", "at least one argument"),
        ("minimize f: <<0, 1; -1, 1>> x;", "one more slope"),
        ("minimize f: <<1, 0; -1, 1, 2>> x;", "must not decrease"),
        ("minimize f: <<y; -1, 1>> x;", "only constants"),
        ("minimize f: <<0; -1, 1>> (x, 1, 2);", "at most its zero"),
        ("minimize f: <<{i in 1..1e12} i; 1>> x;", "members"),
        ("minimize f: Uniform(0, 1)*x;", "random functions"),
        ("minimize f: x + Infinity;", "Infinity can only be"),
        ("minimize f: \u2212x;", "U+2212 MINUS SIGN"),
        ("minimize f: 1,5*x;", "not a comma"),
        ("minimize f: x; c: f <= 1;", "the objective f"),
        ("/* minimize f: x;", "never closed"),
        ("var x;", "already declared"),
        ("var z >= x;", "only constants"),
        ("var z > 0;", "strict"),
        ("var z = x, >= 0;", "no other attribute"),
        ("var z = z + 1;", "in terms of itself"),
        ("var z in {1, 2};", "'in'"),
        ("var z {1..1e12};", "members"),
        ("var z {1..sqrt(2)};", "irrational"),
        ("param p; c: x <= p;", "p has no"),
        ("param p >= 1 := 0;", "breaks this restriction"),
        ("param p integer := 0.5;", "not integer"),
        ("param p := 1; let p := 2;", "defined by its declaration"),
        ("c: x;", "has no '<='"),
        ("c: x < 1;", "strict"),
        ("c: 0 <= x >= 1;", "twice"),
        ("c: (x <= 1) + y <= 1;", "inside an expression"),
        ("c: x <= 0 or y <= 0;", "logical constraints"),
        ("c: x >= 0 complements y;", "two single inequalities"),
        ("c: 0 <= x <= 1 complements y >= 0;", "two single inequalities"),
        ("function g; c: g(x) <= 1;", "function g is not supported"),
        ("load other.dll;", "read other files"),
        ("suffix sosno OUT;", "declare it IN"),
        ("let x.relax := 1;", "cannot be set"),
        ("suffix relax; let x.relax := 1;", "built in"),
        ("let x[1].sosno := 1;", "x[1] does not exist"),
        ("let x.sosno := 'a';", "rational number"),
        ("c: x <= 1; let c.sosno := 1;", "does not apply"),
        ("var z >= 0; fix z := -1;", "rules out"),
        ("data other.dat;", "cannot open other files"),
        ("option relax_integrality 1;", "changes the model"),
        ("solve; c: x <= 1;", "after 'solve'"),
        ("display x c: x <= 1;", "expected ';'"),
        ("display x var z;", "expected ';'"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals(refusal, statements, cause):
    first_line = refusal(XY + statements).splitlines()[0]
    assert "model.mod, line 2: " in first_line
    assert cause in first_line


def test_a_model_needs_a_variable(refusal):
    assert "no variables" in refusal("# nothing but a comment")


def test_damaged_text_is_read_or_refused(read):
    text = """
        param p := 2 ; var x { i in 1 .. p } >= - Infinity , <= sqrt ( i ) := 1 / p ;
        var y = x [ 1 ] ^ 0.5 ; minimize f : sum { i in 1 .. 2 } x [ i ] * max ( y , 0 ) ;
        c : 0 <= y <= p ; let x [ 2 ] := y ;
    """
    words = text.split()
    assert outcomes_when_damaged(read, words) == {gopt.Model, gopt.InputError}
