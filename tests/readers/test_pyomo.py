import io
import math

import pyomo.environ as pyomo
import pytest
from pyomo.core.base.matrix_constraint import MatrixConstraint
from pyomo.network import Arc
from pyomo.repn.beta.matrix import compile_block_linear_constraints

import gopt


@pytest.fixture
def model():
    model = pyomo.ConcreteModel("my model")
    model.x = pyomo.Var(["a", "b c"], bounds=(0, 4), initialize=1)
    model.part = pyomo.Block()
    model.part.n = pyomo.Var(domain=pyomo.Binary)
    model.unused = pyomo.Var(initialize=7)
    model.fixed = pyomo.Var(bounds=(0, 5), initialize=2)
    model.fixed.fix()
    model.size = pyomo.Param(initialize=3, mutable=True)
    model.total = pyomo.Expression(expr=sum(model.x.values()))
    model.budget = pyomo.Constraint(expr=model.total == model.size + model.part.n)
    model.area = pyomo.Objective(expr=model.fixed * model.x["a"] * model.x["b c"], sense=pyomo.maximize)
    return model


def printed(model):
    model.pprint(stream := io.StringIO())
    return stream.getvalue()


def test_names_are_kept_and_the_model_is_unchanged(model):
    before = printed(model)
    result = gopt.solve(model)
    assert (result.model, result.status) == ("my model", "optimal")
    assert result.lower <= 8 <= result.upper
    assert list(result.x) == ["x[a]", "x[b c]", "part.n"]
    assert printed(model) == before
    assert gopt.check(model, result)["passed"]
    assert gopt.describe(model)["constraints"] == 1


def test_the_point_is_loaded_on_request(model):
    result = gopt.solve(model, load=True)
    assert [model.x["a"].value, model.x["b c"].value, model.part.n.value] == list(result.x.values())
    assert model.unused.value == 7


def test_nothing_is_loaded_without_a_point(model, caplog):
    model.size = 100
    assert gopt.solve(model, load=True).status == "infeasible"
    assert model.x["a"].value == 1
    assert "none is loaded" in caplog.text


def test_a_constant_row_has_no_tolerance(model):
    model.barely = pyomo.Constraint(expr=model.fixed >= 2 + 1e-9)
    assert gopt.solve(model, feas_tol=0).status == "infeasible"


def test_a_variable_fixed_outside_its_bounds_is_infeasible(model):
    model.fixed.setub(1)
    assert gopt.solve(model).status == "infeasible"


@pytest.mark.parametrize(
    ("objective", "minimum"),
    [
        (lambda x, p: pyomo.exp(x) - pyomo.sqrt(p) / x, math.exp(0.5) - 2 * math.sqrt(2)),
        (lambda x, p: 3 * abs(x - 1) + p**x, 2),
        (lambda x, p: pyomo.ceil(x) - pyomo.floor(p / 3), 1),
        (lambda x, p: pyomo.Expr_if(x <= 1, -x, x), -1),
        (lambda x, p: pyomo.Expr_if(pyomo.inequality(1, x, p), x, 5), 1),
        (lambda x, p: pyomo.Expr_if(p, x, 5), 0.5),
    ],
)
def test_expressions(objective, minimum):
    model = pyomo.ConcreteModel()
    model.p = pyomo.Param(initialize=2, mutable=True)
    model.x = pyomo.Var(domain=pyomo.NonNegativeReals, bounds=(1 / model.p, pyomo.exp(model.p)))
    model.f = pyomo.Objective(expr=objective(model.x, model.p))
    result = gopt.solve(model, box_limit=10_000)
    assert (result.lower, result.upper) == pytest.approx((minimum, minimum), abs=1e-5)


def with_matrix(model):
    x, y = model.x.values()
    weights, columns, starts = [1, 2, 1, -1, 1], [0, 1, 0, 1, 0], [0, 2, 4, 5]
    model.rows = MatrixConstraint(weights, columns, starts, [None, 1, 9], [7, 1, math.inf], [x, y])


def with_compiled_matrix(model):
    x, y = model.x.values()
    model.stated = pyomo.ConstraintList(rule=[x + 2 * y <= 7, x - y == 1, x >= 9])
    compile_block_linear_constraints(model, "rows")


@pytest.mark.parametrize("add_rows", [with_matrix, with_compiled_matrix])
def test_a_matrix_constraint(add_rows):
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var([1, 2], bounds=(0, 4))
    model.f = pyomo.Objective(expr=model.x[2], sense=pyomo.maximize)
    model.dual = pyomo.Suffix(direction=pyomo.Suffix.IMPORT)
    add_rows(model)
    assert gopt.solve(model).status == "infeasible"
    model.rows[2].deactivate()
    result = gopt.solve(model, load=True, details=True)
    assert result.x == pytest.approx({"x[1]": 3, "x[2]": 2})
    assert list(result.constraints) == ["rows[0]", "rows[1]"]
    assert model.dual[model.rows[0]] == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("component", "cause"),
    [
        (lambda model: pyomo.SOSConstraint(var=model.x, sos=3), "extra: .* type 1 or 2"),
        (lambda model: Arc(model.x.index_set()), "extra: a Arc is not supported"),
        (lambda model: pyomo.Objective(expr=model.total), "2 objectives"),
        (lambda model: pyomo.Constraint(expr=model.total * math.nan <= 1), "extra: nan"),
    ],
)
def test_what_cannot_be_honoured_is_refused(model, component, cause):
    model.extra = component(model)
    with pytest.raises(gopt.InputError, match=cause):
        gopt.solve(model)


@pytest.mark.parametrize("divisor", [{"initialize": 0}, {}])
def test_an_infinite_bound_without_a_value_is_refused(model, divisor):
    model.big = pyomo.Param(initialize=math.inf, mutable=True)
    model.divisor = pyomo.Param(mutable=True, **divisor)
    model.x["a"].setub(model.big / model.divisor)
    with pytest.raises(gopt.InputError, match=r"x\[a\]: the bound big/divisor has no value"):
        gopt.solve(model)


@pytest.mark.parametrize(("given", "cause"), [(pyomo.AbstractModel(), "create_instance"), (3, "not int")])
def test_other_objects_are_refused(given, cause):
    with pytest.raises(gopt.InputError, match=cause):
        gopt.solve(given)


def test_only_a_pyomo_model_can_be_loaded_into(tmp_path):
    (tmp_path / "one.mod").write_text("var x;")
    with pytest.raises(gopt.InputError, match="needs a Pyomo model"):
        gopt.solve(tmp_path / "one.mod", load=True)
