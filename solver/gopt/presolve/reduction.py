"""The first rewrite: the normal form, with or without the variables that need no search."""

from dataclasses import replace

import numpy as np

from gopt.model.model import Constraint, Model
from gopt.model.problem import Problem, unreduced
from gopt.numerics.propagation import propagated_ranges
from gopt.presolve.budget import Budget
from gopt.presolve.elimination import eliminate_variables
from gopt.presolve.flat_directions import with_flat_directions_fixed
from gopt.presolve.normal_form import normal_form
from gopt.presolve.rewrite import rewrite

NEAR = 1e5  # a variable that stays this near the origin needs no rows about its growth


@rewrite("elimination", keeps_every_optimum=False)
def with_fewer_variables(problem: Problem, budget: Budget) -> Problem:
    """It must come before any rewrite that changes the graph."""
    model, kept, definitions = normal_form(
        *eliminate_variables(problem.reduced, budget), budget, _confined(problem)
    )
    budget.spend(len(model.graph.nodes))
    return replace(problem.with_reduced(model, definitions), kept=np.array(kept, np.int64), is_normal=True)


@rewrite("normal form", keeps_every_optimum=True)
def in_normal_form(problem: Problem, budget: Budget) -> Problem:
    if problem.is_normal:
        return problem
    model, leaves = problem.reduced, problem.definitions
    uses = tuple(Constraint("", leaf) for leaf in leaves)  # or an unused variable would be given one value
    model, _, definitions = normal_form(replace(model, constraints=model.constraints + uses), leaves, budget)
    return replace(problem.with_reduced(model, definitions), is_normal=True)


def reduced(problem: Problem, budget: Budget) -> Problem:
    """For a caller that needs no search, and so none of the further rewrites."""
    return with_fewer_variables(with_flat_directions_fixed(problem, budget), budget)


def presolved(model: Model) -> Problem:
    return reduced(unreduced(model), Budget())


def _confined(problem: Problem) -> set[int]:
    """The variables that the constraints keep near the origin, whatever their own bounds."""
    ranges = propagated_ranges(problem.tape)
    box = (problem.tape.outer if ranges is None else ranges)[: problem.tape.variable_count]
    return set(np.flatnonzero(np.abs(box).max(axis=1) < NEAR).tolist())
