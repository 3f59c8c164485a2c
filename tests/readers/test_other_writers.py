"""Files as SCIP and Pyomo write them, and the formats that gopt leaves to other programs."""

import gzip
import math

import pyomo.environ as pyomo
import pytest

import gopt
from tests.support.oracle import evaluate

SCIP_GMS = """\
$OFFLISTING
* SCIP STATISTICS
*   Problem name     : model
*   Variables        : 5 (1 binary, 1 integer, 0 implicit integer, 3 continuous)
*   Constraints      : 3

$MAXCOL 255
$OFFDIGIT

Variables
 b,
 n,
 x, y, t;

Binary variables
 b;

Integer variables
 n;

* Variable bounds
 n.up = 5;
 x.lo = 0.5;
 x.up = 4;
 y.lo = -2;
 y.up = 4;

Equations
 c1, c2, c3;

 c1 .. x*y+n =g= 3.3;

 c2 .. exp((x))+b*(-2) =l= 3;

 c3 .. t-x*x+4*x-y*y-n*n+2.8*n-b =g= 5.96;

Model m / all /;

option limrow = 0;
option limcol = 0;
$if gamsversion 242 option intvarup = 0;

$if not set MINLP $set MINLP MINLP
Solve m using %MINLP% minimizing t;
"""
SCIP_NL = (
    "g3 1 1 0| 5 3 1 0 0| 3 0| 0 0| 5 5 0| 0 0 0 1| 0 0 0 2 0| 10 1| 3 1| 0 0 0 0 0|"
    "b|0 0.5 4|0 -2 4|3|0 0 1|0 0 5|r|2 3.3|1 3|2 5.96|"
    "C0|o0|o2|v0|v1|v4|C1|o0|o44|o2|n1|v0|o2|v3|n-2|"
    "C2|o54|7|v2|o2|n-1|o2|v0|v0|o2|n4|v0|o2|n-1|o2|v1|v1|o2|n-1|o2|v4|v4|o2|n2.8|v4|o2|n-1|v3|"
    "O0 0|n0|G0 1|2 1|"
).replace("|", "\n")
POINT = {"x": 2, "y": 3, "t": 7, "b": 1, "n": 4}


def slacks(model, names):
    values = evaluate(model, [POINT[name] for name in names]).values
    return [
        float(min(values[row.body].number - row.lower, row.upper - values[row.body].number))
        for row in model.constraints
    ]


@pytest.mark.parametrize(
    ("text", "name", "order"), [(SCIP_GMS, "a.gms", "bnxyt"), (SCIP_NL, "a.nl", "xytbn")]
)
def test_scips_files(read, caplog, text, name, order):
    model = read(text, name)
    assert slacks(model, order) == pytest.approx([6.7, 5 - math.exp(2), -9.76])
    assert {name for name, each in zip(order, model.variables, strict=True) if each.integer} == {"b", "n"}
    assert not caplog.text


def test_every_cut_of_scips_nl_is_refused(refusal):
    lines = SCIP_NL.splitlines(keepends=True)
    for count in range(1, len(lines)):
        assert "truncated" in refusal("".join(lines[:count]), "a.nl")


def test_scips_nl_without_an_objective(read, tmp_path):
    text = SCIP_NL.partition("O0")[0].replace(" 5 3 1 0 0", " 5 3 0 0 0").replace(" 10 1", " 10 0")
    (tmp_path / "a.row").write_text("p\nq\nr\nobj\n")
    assert [row.name for row in read(text, "a.nl").constraints] == ["p", "q", "r"]


def test_a_linear_constraint_needs_its_segment(read, refusal):
    text = SCIP_NL.replace(" 5 3 1", " 5 4 1").replace(" 10 1", " 11 1").replace("C0", "1 9\nC3\nn0\nC0")
    assert len(read(text.replace("G0", "J3 1\n0 1\nG0"), "a.nl").constraints) == 4
    assert "J segments" in refusal(text, "a.nl")


def test_a_file_that_is_cut_before_its_k_segment_is_not_taken_for_scips(refusal, tmp_path):
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var()
    model.c = pyomo.Constraint(expr=model.x**2 + model.x <= 1)
    model.write(str(tmp_path / "whole.nl"))
    cut = (tmp_path / "whole.nl").read_text().partition("\nk0")[0] + "\n"
    assert "J segments" in refusal(cut, "a.nl")


def test_scips_names_and_functions(read, caplog):
    text = SCIP_GMS.replace("n.up = 5;", "").replace("x, y, t;", "x, y, t, m, z[1], w(2,3);")
    model = read(text.replace("x*y+n", "entropy(z[1]) + signpower(w(2,3), 2) + entropy(m) + sqr[2]"), "a.gms")
    body = evaluate(model, [0, 0, 1, 0, 0, 0, 2, -3]).values[model.constraints[0].body]
    assert float(body.number) == pytest.approx(-2 * math.log(2) - 9 + 4)
    assert [variable.name for variable in model.variables[-2:]] == ["z[1]", "w(2,3)"]
    assert not caplog.text


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("MAXCOL 255", "MAXCOL 40", "beyond column 40"),
        ("intvarup = 0", "intvarup = 1", "'intvarup' may change the model"),
        ("gamsversion 242", "gamsversion 999", "'$if'"),
        ("x, y, t;", "x, y, t, X;", "'X' is listed twice"),
        ("x*y+n", "gamma(2)", "the function 'gamma'"),
        ("minimizing t;", "minimizing t; put t.l\nSolve m using NLP min x;", "after Solve"),
    ],
)
def test_what_would_change_a_gams_model_is_refused(refusal, old, new, cause):
    assert cause in refusal(SCIP_GMS.replace(old, new), "a.gms")


@pytest.fixture
def model():
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var(bounds=(-1, 3))
    model.n = pyomo.Var(domain=pyomo.Binary)
    model.c = pyomo.Constraint(expr=(0, model.x - 2 * model.n, 4))
    model.f = pyomo.Objective(expr=model.x + model.n)
    return model


@pytest.mark.parametrize(
    "results", [{}, *({"put_results": "out", "put_results_format": each} for each in ("gdx", "dat"))]
)
def test_pyomos_gams_files(model, tmp_path, results):
    model.write(str(tmp_path / "a.gms"), io_options={"symbolic_solver_labels": True, **results})
    found = gopt.read(tmp_path / "a.gms")
    assert [(each.name, each.lower, each.upper) for each in found.variables if each.is_bounded] == [
        ("n", 0, 1),
        ("x", -1, 3),
    ]
    assert [row.name for row in found.constraints] == ["c_lo", "c_hi", "f"]
    assert [path.name for path in tmp_path.iterdir()] == ["a.gms"]


@pytest.mark.parametrize(
    ("extension", "advice"), [("lp", "readProblem"), ("mps", "readProblem"), ("bar", ".nl or .gms")]
)
def test_other_formats_are_named_by_extension_and_by_content(model, tmp_path, refusal, extension, advice):
    model.write(str(tmp_path / f"written.{extension}"))
    content = (tmp_path / f"written.{extension}").read_bytes()
    packed = gzip.compress(content)
    for message in (refusal(packed, f"a.{extension.upper()}.gz"), refusal(content, "download")):
        assert f"(.{extension}), which gopt does not read" in message and advice in message


@pytest.mark.parametrize(
    ("text", "name"),
    [('<?xml version="1.0"?>\n<osil xmlns="os">', "OSiL"), ("STATISTICS\n  Problem name : a\n", "CIP")],
)
def test_other_formats_as_text(text, name):
    with pytest.raises(gopt.InputError, match=name):
        gopt.parse(text)
