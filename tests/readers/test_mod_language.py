"""AMPL's sets, data, commands and conditions."""

import math
from fractions import Fraction

import pytest

import gopt
from gopt.readers.ampl import limits
from gopt.readers.ampl.estimate import estimates
from tests.support.oracle import evaluate
from tests.support.text import outcomes_when_damaged

SETS = "set S ordered := {'a', 'b', 'c'}; set P := {(1, 2), (1, 3), (2, 3)}; set C circular := 1..3;"


@pytest.fixture
def constant(read):
    """The exact value of an expression, after some statements."""

    def constant(expression, statements=""):
        model = read(f"var unused; {statements} minimize goal: {expression};")
        return model.graph.value_of(model.objective)

    return constant


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("7 div 2 + 10*(7 mod 4) + 100*(1 less 2)", 33),
        ("-7 div 2 + 10*(-7 mod 4)", -33),
        ("5.5 mod 2", "3/2"),
        ("floor(-1.5) + 10*ceil(1.5) + 100*trunc(-1.5) + 1000*round(2.6)", 2918),
        ("round(1.256, 2)", "1.26"),
        ("round(0.5) + 10*round(1.5) + 100*round(2.5) + 1000*round(-3.5) + round(0.125, 2)", "-3779.88"),
        ("card {i in C: i > 1} + card {C, C}", 11),
        ("if exists {i in C} i > 5 and i < 9 or 1 < 2 then 1", 1),
        ("sqrt(9/4) + 16^0.5 + cos(0) + log10(1000)", "19/2"),
        ("floor(sqrt(10)) + ceil(-exp(1))", 1),
        ("if 4*atan(1) > 3.14159265358979323846 then 1 else 2", 1),  # equal as doubles
        ("if acos(-1) < 3.14159265358979323847 and asin(0.5) < 0.53 then 1", 1),
        ("if 0.1 + 0.2 = 0.3 then 1", 1),
        ("if 1 > 2 then 1 else if not 1 > 2 && 2 <> 3 then 2 else 3 + 4", 2),
        ("if sqrt(2) < Infinity then min(3, Infinity)", 3),
        ("sum {i in 10..1 by -3} i + sum {t in 0..1 by 0.1} t", "55/2"),
        ("sum {i in 1..9: i mod 2 = 0 and i not in {4}} i", 16),
        ("sum {i in 1..2} sum {(i, j) in P} i*j", 11),
        ("sum {(i, 3) in P} i", 3),
        ("card(1..3 union 3..5 diff {1}) + 10*card(1..3 inter 3..5) + 100*card({1, 2} symdiff {2, 3})", 214),
        ("card(S cross P) + 10*card({S, 1..2}) + 100*card(setof {(i, j) in P} j)", 269),
        ("card(union {i in 1..3} {i, i + 1}) + card({})", 4),
        ("if forall {i in C} i > 0 and exists {(k, j) in P} j = 3 then 1", 1),
        ("if (1, 3) in P and {1} within C and 'a' & 1 = 'a1' then 1", 1),
        ("sum {s in S: s <> first(S) && s != last(S)} ord(s) + ord(next('a', S), S) + next(3, C)", 5),
    ],
)
def test_constants_are_exact(constant, expression, value):
    assert constant(expression, SETS) == Fraction(value)


@pytest.mark.parametrize(
    "data",
    [
        "param a := 1 u 1  1 v -2  2 u 3  2 v 0;",
        "param a default 0 := 1,u,1, 1,v,-2, 2,'u',3;",
        "param a: u v := 1 1 -2  2 3 0;",
        "param a default 0: u := 1 1 2 3 : v := 1 -2 2 .;",
        "param a (tr): 1 2 := u 1 3 v -2 0;",
        "param a [tr]: 1 2 := u 1 3 v -2 0;",
        "param a := [1, *] u 1 v -2 [2, *] u 3 [2, v] 0;",
        "param: a := 1 u 1  1 v -.2D1  2 u +3  2 v 0;",
        "let {i in I, j in J} a[i, j] := if j = 'u' then 2*i - 1 else 2*i - 4;",
        "for {i in I} {let a[i,'u'] := 2*i - 1; if i = 1 then let a[i,'v'] := -2; else let a[i,'v'] := 0;}",
    ],
)
def test_forms_of_data(read, data):
    model = read(f"set I; set J; param a {{I, J}}; var x {{i in I, j in J}} >= a[i, j];"
                 f"data; set I := 1 2; set J := u v; {data}")  # fmt: skip
    bounds = {x.name: x.lower for x in model.variables}
    assert bounds == {"x[1,'u']": 1, "x[1,'v']": -2, "x[2,'u']": 3, "x[2,'v']": 0}


@pytest.mark.parametrize(
    "data",
    [
        "set P := (1, 2) (2, 1) (2, 2);",
        "set P := 1 2  2 1  2 2;",
        "set P := (1, *) 2 (2, *) 1 2;",
        "set P: 1 2 := 1 - + 2 + +;",
        "param: P: w := 1 2 0  2 1 0  2 2 0;",
    ],
)
def test_forms_of_a_set(read, data):
    model = read("set P dimen 2; param w {P}; var x {P}; data;" + data)
    assert [x.name for x in model.variables] == ["x[1,2]", "x[2,1]", "x[2,2]"]


def test_a_data_file(tmp_path):
    model, data = tmp_path / "towns.mod", tmp_path / "towns.dat"
    model.write_text("set T; param low {T}; var x {t in T} >= low[t]; solve; display x;")
    data.write_text("param: T: low x := New-York 1 2  3rd -Infinity .; end;")
    variables = gopt.read(model, data).variables
    assert [(x.name, x.lower, x.start) for x in variables] == [
        ("x['New-York']", 1, 2),
        ("x['3rd']", -math.inf, None),
    ]
    data.write_text("set T := a;\nparam low := a 1 b 2;")
    with pytest.raises(gopt.InputError, match=r"towns.dat, line 2: low\['b'\] does not exist"):
        gopt.read(model, data)


def test_let_changes_what_depends_on_it(constant):
    statements = "param n default 1; param m := 2*n; param old; let old := m; let n := 5;"
    assert constant("100*old + m", statements) == 210


def test_a_later_declaration_does_not_capture_a_dummy(constant):
    assert constant("p", SETS + "param p := sum {(i, j) in P} j; param i := 1;") == 8


@pytest.mark.parametrize("rule", ["if i = 0 then 0 else f[i-1] + 1", "if i = 3000 then i else f[i+1] - 1"])
def test_deep_recursive_definitions(constant, rule):
    assert constant("f[3000] + f[0] + f[7]", f"param f {{i in 0..3000}} := {rule};") == 3007


def test_fix_drop_and_objective(read):
    model = read("""
        var x {1..3} := 0.1; var y; minimize f: y; maximize g: y; c {i in 1..2} := 1: x[i] <= y;
        fix x; unfix x[2]; let x[3] := 1/3; fix y := sqrt(2); drop c; restore c[2]; objective g;
    """)
    assert [x.upper for x in model.variables] == [Fraction(1, 10), math.inf, Fraction(1, 3), math.inf]
    assert [row.name for row in model.constraints] == ["y", "c[2]"]
    assert (model.maximize, model.declared_constraints) == (True, 1)


def test_random_starting_values_are_passed_over(read):
    model = read("param r := Uniform01(); param s; let s := Normal(0, 1); var x := r; var y; let y := s;")
    assert [x.start for x in model.variables] == [None, None]


@pytest.mark.parametrize(
    ("expression", "values"),  # at x = -1.5, 0 and 2
    [
        ("if x > 0 then 1/x else x", ["-3/2", 0, "1/2"]),
        ("if x <> 0 and 3/x < 0 or x = 2 then 1", [1, 0, 1]),
        ("floor(x) + 10*ceil(x) + 100*trunc(x)", [-112, 0, 222]),
        ("x mod 1 + (x less 1)", ["-1/2", 0, 1]),
    ],
)
def test_conditions_on_variables(read, expression, values):
    model = read(f"var x; minimize f: {expression};")
    found = [evaluate(model, [x]).objective.number for x in (-1.5, 0, 2)]
    assert found == list(map(Fraction, values))


def test_atan2(read):
    assert read("var x := atan2(1, -2);").variables[0].start == pytest.approx(math.atan2(1, -2))


@pytest.mark.parametrize(
    ("statements", "cause"),
    [
        ("var z {i in 1..2: sqrt(2)^2 = i};", "cannot decide"),
        ("var z {1..floor(log(-1))};", "undefined"),
        ("c {i in 1..2: x > i}: x <= 1;", "cannot decide"),
        ("c {i in 1..2}: sum {i in 1..3} x <= 1;", "already declared"),
        ("param p; let p := Uniform(0, 1); c: x <= p;", "random functions"),
        ("fix x := Normal01();", "random functions"),
        ("param p {1..2}; data; param p := 1 5 2;", "middle of an entry"),
        ("param p {1..2}; data; param p := 1 5 1 6;", "twice"),
        ("param p; data; param p := 1,5;", "not a comma"),
        ("param p; data; param p := 1/3;", "not expressions"),
        ("set S; data; set S := 1..3;", "not expressions"),
        ("set S within 1..2; data; set S := 3;", "breaks this restriction"),
        ("param p := 1; check: p > 1;", "check fails"),
        ("param p default 1; solve; let p := 2; solve;", "after 'solve'"),
        ("solve; for {i in 1..2} { fix x := i; }", "after 'solve'"),
        ("var z in {1, 3};", "interval"),
        ("var z in [0, 1);", "strict"),
        ("param p in interval (0, 1] := 0; c: x <= p;", "breaks this restriction"),
        ("shell 'ls';", "run programs"),
        ("minimize f: sum {i in 1..1e12} x;", "too large"),
        ("var z {1..1e4, 1..1e4};", "too large"),
        ("c {if 1 > 0}: x <= 1;", "bare condition"),
        ("minimize f: sum {i in 1..1e5} sum {j in 1..1e5} x;", "too large"),
        ("var z {1..1e6 cross 1..1e6};", "too large"),
        ("param s {i in 0..99} symbolic := if i then s[i-1] & s[i-1] else 'a'; var z {{s[99]}};", "a string"),
    ],
)
def test_refusals(refusal, statements, cause):
    assert cause in refusal("var x;" + statements).splitlines()[0]


def test_endless_work_is_refused(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_STEPS", 10_000)
    assert "steps" in refusal("param f {i in 1..1e12} := f[i+1]; var x >= f[1];")


def test_a_long_indexed_sum_is_one_node(read):
    model = read("var x {1..5000}; minimize f: sum {i in 1..5000} i*x[i];")
    assert model.graph.nodes[model.objective].weights == tuple(range(1, 5001))


def test_damaged_text_is_read_or_refused(read):
    words = """
        set S ; set P within S cross S := { i in S , j in S : i < j } ; param a { S , S } default 0 ;
        param b { i in S } := if i = first ( S ) then sqrt ( 2 ) else b [ i - 1 ] mod 3 ;
        var x { i in S } <= Infinity := b [ i ] ; c { ( i , j ) in P } : x [ i ] <= a [ i , j ] ;
        minimize f : sum { i in S } if x [ i ] > 0 then round ( x [ i ] ) ; data ; set S := 1 2 ;
        param a : 1 2 := 1 . 3 2 4 5 ; for { i in S diff { 'u' } } let x [ i ] := i ; fix x [ 1 ] ;
    """.split()  # noqa: SIM905
    assert outcomes_when_damaged(read, words) == {gopt.Model, gopt.InputError}


@pytest.mark.parametrize("name", ["hs085", "airport", "avion2", "hubfit", "lakes"])
def test_cute_objectives_agree_with_ampl(shared_data, name):
    root = shared_data / "instances/cute"
    models = gopt.read(root / f"mod/{name}.mod"), gopt.read(root / f"nl/{name}.nl")
    ours, theirs = (estimates(model.graph, [model.objective], model.variables)[0] for model in models)
    assert ours is not None
    assert ours == pytest.approx(theirs)


def test_round_agrees_with_exact_rounding_to_even(read):
    model = read("var x; minimize f: round(x);")
    for eighths in range(-40, 41):
        assert evaluate(model, [eighths / 8]).objective.number == round(Fraction(eighths, 8))


@pytest.mark.parametrize(
    ("statements", "value"),
    [
        ("set T default 1..2; param p default 0; for {i in T} { let T := 1..5; let p := p + i; }", 3),
        ("param p default 1; for {i in 1..3: p < 2} for {j in 1..p} let p := p + 1;", 8),
        (
            "param p default 4; solve; param q; let q := unused.val; repeat { let q := q + 1; } until q > 3;",
            4,
        ),
        ("param p default 4; solve; if solve_result = 'solved' then { display p; } else printf 'no';", 4),
    ],
)
def test_scripts(read, statements, value):
    head, solve, tail = statements.partition("solve;")
    model = read(f"var unused; {head} minimize goal: p; {solve} {tail}")
    assert model.graph.value_of(model.objective) == value


@pytest.mark.parametrize(
    ("text", "bounds", "rows", "warning"),
    [
        ("param p default 1; var x := p; fix x; let p := 2;", [1], 0, "value that it had then"),
        ("param p default 1; var x := p; fix x; let p := 2; let x := 3;", [3], 0, ""),
        ("param p; var x := p; fix x; data; param p := 2;", [2], 0, ""),
        ("param n default 1; var x <= 5; c {1..n}: x >= 0; drop c; let n := 3;", [5], 0, "gained later"),
        (
            "param n default 2; var x <= 5; c {1..n}: x >= 0; drop c; restore c[1]; let n := 3;",
            [5],
            1,
            "later",
        ),
        ("param n default 1; var x {1..n} <= 5; fix x; let n := 2;", [0, 5], 0, "does not cover"),
        ("param p default 1; var x <= p; solve; let p := 2;", [1], 0, "after its last 'solve'"),
        ("var x {i in 1..2} in [0, 2*i]; var y in integer [1, 7];", [2, 4, 7], 0, ""),
    ],
)
def test_what_later_changes_do(read, caplog, text, bounds, rows, warning):
    model = read(text)
    assert ([x.upper for x in model.variables], len(model.constraints)) == (bounds, rows)
    assert warning in caplog.text and bool(caplog.text) == bool(warning)


@pytest.mark.parametrize(
    "half",  # as written; as meant, each may be a little less
    [
        "0.333333333333333 + 0.166666666666667",
        "sqrt(0.333333333333333 - 0.083333333333333)",
        "1e6^(0.333333333333333 + 0.166666666666667) / 2000",
        "log10(0.333333333333333 - 0.233333333333333) / -2",
    ],
)
def test_rounded_numbers_keep_their_doubt_where_they_equal_exact_ones(read, half):
    model = read(f"var x >= 0, <= 0.5; c: x >= ({half}) + 1e-15;")
    assert gopt.solve(model).status != "infeasible"
    assert gopt.solve(model, feas_tol=0).status == "infeasible"


def test_variables_that_print_alike_get_different_names(read):
    model = read(
        """set T := {("a','b", 'c'), ('a', "b','c")}; var x {T}; var y {{1/3, 0.3333333333333333}};"""
    )
    assert len({variable.name for variable in model.variables}) == 4


@pytest.mark.parametrize(
    ("name", "second"),
    [
        ("b.mod", "var y; minimize g: y;"),
        ("b.mod", "var x; minimize f: x;"),
        ("b.mod", "param n := 3; var x >= n; maximize f: -x;"),
        ("b.gms", "Variables z;"),
        ("b.nl", "g3 1 1 0"),
    ],
)
def test_a_second_model_is_not_data(tmp_path, name, second):
    (tmp_path / "a.mod").write_text("param n := 2; var x; minimize f: x;")
    (tmp_path / name).write_text(second)
    with pytest.raises(gopt.InputError, match=rf"{name}.*gopt bench"):
        gopt.read(tmp_path / "a.mod", tmp_path / name)


def test_data_may_mention_an_objective(tmp_path):
    (tmp_path / "a.mod").write_text("set S; var x {S};")
    (tmp_path / "a.dat").write_text("# costs; minimize them\nset S := minimize maximize;")
    assert len(gopt.read(tmp_path / "a.mod", tmp_path / "a.dat").variables) == 2


def test_an_interval_may_be_open_at_infinity(read):
    model = read("param top := Infinity; var x in [2, top); var y in interval (-Infinity, 3];")
    assert model.sides() == [2, math.inf, -math.inf, 3]


def test_a_text_that_loads_a_library_first_is_ampl():
    assert gopt.parse("load amplgsl.dll; var x; minimize f: gsl_sf_erf(x);").variables[0].name == "x"
