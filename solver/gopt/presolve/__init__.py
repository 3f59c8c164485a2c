"""Rewrites a model, in exact arithmetic, into an equivalent one that is easier to bound."""

from dataclasses import replace

import numpy as np

from gopt.model.model import Model
from gopt.model.problem import Problem, unreduced
from gopt.numerics.propagation import propagated_ranges
from gopt.options import Levers
from gopt.presolve.budget import Budget, GivenUp
from gopt.presolve.elimination import eliminate_variables
from gopt.presolve.flat_directions import without_flat_directions
from gopt.presolve.rewriting import rewrite

NEAR = 1e5  # a variable that stays this near the origin needs no rows about its growth
ALL_LEVERS = Levers()


def reduced(problem: Problem, budget: Budget, levers: Levers = ALL_LEVERS) -> Problem:
    """The problem as it is, if the budget runs out."""
    try:
        model = without_flat_directions(problem.meant, budget) if levers.flat_directions else problem.meant
        model, kept, definitions = rewrite(
            *eliminate_variables(model, budget), budget, _confined(problem), levers.combined_rows
        )
        budget.spend(len(model.graph.nodes))
    except GivenUp:
        return problem
    return replace(problem.with_reduced(model, definitions), kept=np.array(kept, np.int64))


def _confined(problem: Problem) -> set[int]:
    """The variables that the constraints keep near the origin, whatever their own bounds."""
    ranges = propagated_ranges(problem.tape)
    box = (problem.tape.outer if ranges is None else ranges)[: problem.tape.variable_count]
    return set(np.flatnonzero(np.abs(box).max(axis=1) < NEAR).tolist())


def presolved(model: Model) -> Problem:
    return reduced(unreduced(model), Budget())
