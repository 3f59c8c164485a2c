"""Implied rows for what falls into cases: piecewise-linear terms, special ordered sets, disjunctions."""

from gopt.model.operators import Operator
from gopt.model.problem import Problem
from gopt.model.tape import recorded_positions
from gopt.options import Levers
from gopt.presolve.budget import Budget, GivenUp


def with_cases(problem: Problem, budget: Budget, levers: Levers) -> Problem:
    tape = problem.tape
    operators = set(tape.nodes["operator"].tolist())
    has_switched_rows = Operator.MULTIPLY in operators and tape.nodes["integer"][: tape.variable_count].any()
    if not has_switched_rows and operators.isdisjoint({Operator.MIN, Operator.ABS}):
        return problem
    from gopt.presolve.cases.additions import Additions
    from gopt.presolve.cases.hulls import add_hulls
    from gopt.presolve.cases.kinks import add_kink_rows
    from gopt.presolve.cases.switches import add_switches

    additions = Additions(problem.reduced, budget)
    try:
        if levers.switches:
            add_switches(additions)
        if levers.kinks:
            add_kink_rows(additions, tape, recorded_positions(problem.reduced, problem.definitions))
        if levers.hulls and has_switched_rows:
            add_hulls(additions, tape)
    except GivenUp:
        return problem
    if not additions.rows:
        return problem
    return problem.with_reduced(additions.extended_model(), problem.definitions)
