"""Dense convex models, on which presolve takes far longer than the proof that needs none of it."""

import numpy as np

from gopt.bounding.convexity.proof import rows_allow
from gopt.bounding.convexity.structure import Structure
from gopt.model.operators import Operator
from gopt.model.problem import Problem
from gopt.presolve.budget import Budget, GivenUp
from gopt.presolve.flat_directions import without_flat_directions

LEAST_TERMS, LEAST_TERMS_A_VARIABLE = 1000, 20
KINKS = [Operator.ABS, Operator.MIN, Operator.MAX]


def is_dense(problem: Problem) -> bool:
    return len(problem.tape.terms) >= max(LEAST_TERMS, LEAST_TERMS_A_VARIABLE * problem.tape.variable_count)


def needs_no_presolve(structure: Structure, problem: Problem, budget: Budget) -> bool:
    """Whether it is dense, smooth, continuous and convex as it stands, with no flat direction."""
    tape = problem.tape
    is_smooth = not np.isin(tape.nodes["operator"], KINKS).any()
    if not (is_dense(problem) and is_smooth) or tape.nodes["integer"][: tape.variable_count].any():
        return False
    if not (structure.convexity and rows_allow(tape, structure.convexity, on_either_side=False)):
        return False
    try:
        return without_flat_directions(problem.meant, budget).variables == problem.meant.variables
    except GivenUp:
        return False
