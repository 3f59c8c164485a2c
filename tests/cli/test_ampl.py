import json
import os
import re
import sysconfig

import pyomo.environ as pyomo
import pytest
from pyomo.opt import ReaderFactory

import gopt
from gopt_cli.ampl import keywords, solution
from tests.cli.helpers import result, run

Condition = pyomo.TerminationCondition


@pytest.fixture
def solver(monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    return pyomo.SolverFactory("asl:gopt")


@pytest.fixture
def model():
    model = pyomo.ConcreteModel()
    model.y = pyomo.Var(bounds=(0, 9))  # linear, so the .nl file has it last
    model.x = pyomo.Var(bounds=(-1, 3))
    model.link = pyomo.Constraint(expr=model.y >= model.x + 1)
    model.f = pyomo.Objective(expr=(model.x - 1) ** 2 + model.y)
    return model


def test_optimal(solver, model):
    model.slack = pyomo.Constraint(expr=model.x**2 <= 8)  # nonlinear, so the .nl file has it first
    model.dual = pyomo.Suffix(direction=pyomo.Suffix.IMPORT)
    answer = solver.solve(model, options={"gap": 1e-9, "propagation": True})
    # Pyomo holds the link as x + 1 - y <= 0.
    assert (model.dual[model.link], model.dual[model.slack]) == pytest.approx((-1, 0), abs=1e-3)
    assert "estimates" in answer.solver.message
    assert pyomo.check_optimal_termination(answer)
    assert (model.x.value, model.y.value) == pytest.approx((0.5, 1.5), abs=1e-3)
    lower, upper = map(float, re.search(r"\[(.*), (.*)\]", answer.solver.message).groups())
    assert 1.75 - 1e-8 <= lower <= 1.75 <= upper
    assert solver.version()[:2] == tuple(map(int, re.findall(r"\d+", run("--version").stdout)[:2]))


def test_infeasible(solver, model):
    model.impossible = pyomo.Constraint(expr=model.x**2 >= 10)
    answer = solver.solve(model, options={"details": 1}, symbolic_solver_labels=True)
    assert answer.solver.termination_condition == Condition.infeasible
    assert "The proof uses the bounds of x" in answer.solver.message
    assert model.x.value is None


def test_time_limit_without_a_point(solver, model):
    answer = solver.solve(model, options={"time_limit": 0})
    assert (answer.solver.termination_condition, answer.solver.id) == (Condition.maxIterations, 472)
    assert model.x.value is None


def test_time_limit_with_a_point(solver):
    """Every point is feasible, so the first box gives one; and no machine could finish the search."""
    model = pyomo.ConcreteModel()
    model.x = x = pyomo.Var(range(12), bounds=(1, 9))
    waves = (pyomo.sin((7 + i + j) * x[i] * x[j]) for i in x for j in range(i))
    model.f = pyomo.Objective(expr=sum(waves))
    for seconds in (0.5, 5, 50):  # a busy machine may not get as far as the first box
        answer = solver.solve(model, options={"time_limit": seconds, "threads": 1})
        if answer.solver.id != 472:
            break
    assert (answer.solver.termination_condition, answer.solver.id) == (Condition.maxIterations, 402)
    upper = float(re.search(r", (.*)\]", answer.solver.message)[1])
    assert pyomo.value(model.f) <= upper + 1e-9


def test_a_stub_without_its_suffix_and_options_from_the_environment(model, tmp_path):
    model.write(str(tmp_path / "a.b.nl"))
    finished = run(tmp_path / "a.b", "-AMPL", env=os.environ | {"gopt_options": "box_limit 0"})
    assert finished.returncode == 0
    message, numbers = (tmp_path / "a.b.sol").read_text().split("\n\n")
    assert message == finished.stdout.rstrip()
    assert " ".join(numbers.split()) == "Options 3 1 1 0 1 0 2 0 objno 0 474"


@pytest.fixture
def stub(tmp_path):
    """x in [1, 3] and x <= 2, with the objectives min x and max 5*x."""
    header = "g3 1 1 0\n1 1 2 0 0\n0 0\n0 0\n0 0 0\n0 0\n0 0 0 0 0\n1 2\n0 0\n0 0 0 0 0\n"
    rows = "C0\nn0\nO0 0\nn0\nO1 1\nn0\nr\n1 2\nb\n0 1 3\nJ0 1\n0 1\nG0 1\n0 1\nG1 1\n0 5\n"
    (tmp_path / "two.nl").write_text(header + rows)
    return tmp_path / "two"


@pytest.mark.parametrize(
    ("before", "after", "writes"),
    [([], [], False), (["-s"], [], True), ([], ["wantsol=1"], True), ([], ["-AMPL", "wantsol=0"], True)],
)
def test_the_sol_file_is_written_only_when_wanted(stub, before, after, writes):
    finished = run(*before, stub, *after)
    assert finished.returncode == 0 and "optimal" in finished.stdout
    assert stub.with_suffix(".sol").exists() == writes


def test_the_second_objective_and_its_values_without_a_message(stub):
    finished = run("-e", "-o", stub.with_name("answer"), stub, "objno=2", "wantsol=14", "outlev=0")
    point, duals = (table.splitlines()[1].split() for table in finished.stdout.strip().split("\n\n"))
    assert (point[0], float(point[1])) == ("v0", pytest.approx(2))
    assert (duals[0], float(duals[1])) == ("c0", pytest.approx(5))
    assert stub.with_name("answer").read_text().endswith("objno 1 0\n")
    assert not finished.stderr


def test_no_objective_with_the_version_the_times_and_a_log(stub):
    finished = run(stub, "-AMPL", "version", "objno=0", "timing=1", "outlev=1")
    assert finished.stdout.startswith(run("-v").stdout) and "Solve = " in finished.stdout
    assert "objno=0" in finished.stderr and "boxes" in finished.stderr
    assert stub.with_suffix(".sol").read_text().endswith("objno -1 0\n")


def test_a_checkpoint_tells_the_objectives_apart(stub):
    digests = [gopt.read(f"{stub}.nl", objective=number).digest for number in (None, 1, 2, 0)]
    assert digests[0] == digests[1] and len(set(digests)) == 3


def test_solve_check_and_info_choose_an_objective(stub):
    model, answer = f"{stub}.nl", stub.with_name("answer.json")
    answer.write_text(run("solve", model, "--objective", 2, "--json").stdout)
    assert json.loads(answer.read_text())["lower"] == pytest.approx(10)
    assert run("check", model, answer, "--objective", 2).returncode == 0
    assert run("check", model, answer).returncode == 1
    assert "maximize" in run("info", model, "--objective", 2).stdout


@pytest.mark.parametrize("question", [False, True])
def test_a_closed_pipe_ends_quietly_and_costs_no_solution(stub, question):
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    finished = run(*(["-="] if question else [stub, "-AMPL"]), stdout=writing_end)
    os.close(writing_end)
    assert finished.returncode == 141 and "Traceback" not in finished.stderr
    assert stub.with_suffix(".sol").exists() != question


def test_an_objective_that_is_not_there(stub):
    finished = run(stub, "-AMPL", "objno=3")
    assert finished.returncode == 2 and "there is no objective 3: the model has 2" in finished.stderr


@pytest.mark.parametrize(
    ("status", "codes"),
    [
        ("unbounded", (300, 350)),
        ("box_limit", (404, 474)),
        ("memory_limit", (410, 480)),
        ("heuristic", (430, 490)),
        ("cutoff", (475, 475)),
    ],
)
def test_codes_are_those_of_the_mp_library(status, codes):
    outcomes = result(status=status), result(status=status, x=None)
    assert tuple(map(solution.result_code, outcomes)) == codes


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "no model"),
        (["absent"], "absent.nl: no such file"),
        (["-bbounds", "a"], "-bbounds is no flag"),
        (["-oa.nl", "a"], "would overwrite a file that this run reads"),
    ],
)
def test_bad_usage(arguments, cause):
    finished = run(*arguments, "-AMPL")
    assert finished.returncode == 2
    assert cause in finished.stderr


def test_a_question_mark_shows_a_value(capsys):
    assert keywords.options("objno=2 gap=?", ["objno=?"]) == {"objno": 2}
    assert capsys.readouterr().out == "gap=default\nobjno=2\n"


def test_the_command_line_overrides_the_environment():
    options = keywords.options("gap = 1 TimeLim 5 lp='highs' propagation=0", ["gap=0.5", "threads", "2"])
    assert options == {"gap": 0.5, "time_limit": 5, "lp": "highs", "propagation": False, "threads": 2}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("gapp=1", "unknown option 'gapp'"),
        ("gap", "needs a value"),
        ("gap=-1", "gap: '-1'"),
        ("=", "unknown"),
    ],
)
def test_a_bad_option_is_named(text, cause):
    with pytest.raises(gopt.InputError, match=f"gopt_options: .*{cause}"):
        keywords.options(text, [])


@pytest.mark.parametrize("text", ["version gap=1", "gap=1 version", "version=1 gap 1", "Version 1 gap=1"])
def test_version_needs_no_value(text):
    assert keywords.options(text, []) == {"version": True, "gap": 1}


@pytest.mark.parametrize(
    ("flag", "text"), [("-=", "wantsol"), ("-?", "usage: gopt"), ("-!", "404  box_limit")]
)
def test_questions_are_answered(flag, text):
    assert text in run(flag).stdout


@pytest.mark.parametrize(
    ("changes", "condition"),
    [
        ({"feasibility": "tolerance"}, Condition.optimal),
        ({"status": "unbounded"}, Condition.unbounded),
        ({"status": "precision_limit"}, Condition.maxIterations),
        ({"status": "interrupted", "x": None}, Condition.maxIterations),
    ],
)
@pytest.mark.parametrize("first_line", ["g3 1 1 0", "b3 1 3 0 1e-6 # with a basis tolerance", "g"])
def test_pyomo_reads_every_kind_of_file(write, tmp_path, first_line, changes, condition):
    header, path = write("a.nl", f"{first_line}\n 1 0 1 0 0\n"), tmp_path / "a.sol"
    solution.write(path, header, "message", result(**changes))
    assert ReaderFactory("sol")(str(path)).solver.termination_condition == condition


@pytest.mark.parametrize("keyword", ["proof", "checkpoint"])
def test_no_keyword_may_name_the_sol_file(stub, keyword):
    finished = run(stub, "-AMPL", f"{keyword}={stub}.sol")
    assert finished.returncode == 2 and "would overwrite" in finished.stderr
