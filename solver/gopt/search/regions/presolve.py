"""The rewrites that keep every variable and every feasible point. Only these are used."""

from dataclasses import replace

from gopt.model.model import Constraint
from gopt.model.problem import Problem
from gopt.options import Levers
from gopt.presolve.budget import Budget, GivenUp
from gopt.presolve.multiple_roots.flat_rows import with_gaps
from gopt.presolve.rewriting import rewrite
from gopt.presolve.singularities import without_singularities
from gopt.presolve.strengthening import strengthened


def with_same_points(problem: Problem, budget: Budget, levers: Levers) -> Problem:
    try:
        problem = _in_normal_form(problem, budget, levers)
    except GivenUp:
        return problem
    problem = strengthened(problem, levers)
    if levers.singularities:
        problem = without_singularities(problem, budget)
    return with_gaps(problem, budget) if levers.flat_rows else problem


def _in_normal_form(problem: Problem, budget: Budget, levers: Levers) -> Problem:
    model, leaves = problem.meant, problem.definitions
    uses = tuple(Constraint("", leaf) for leaf in leaves)  # or an unused variable would be given one value
    model, _, definitions = rewrite(
        replace(model, constraints=model.constraints + uses), leaves, budget, (), levers.combined_rows
    )
    return problem.with_reduced(model, definitions)
