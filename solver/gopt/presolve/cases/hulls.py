"""Bounds for variables that have them in each case of a disjunction, but not of their own."""

import math
from fractions import Fraction

import numpy as np

from gopt.model.operators import Operator
from gopt.model.problem import Problem
from gopt.model.tape import Tape
from gopt.numerics.propagation import propagated_ranges
from gopt.presolve.budget import Budget
from gopt.presolve.cases.additions import Additions
from gopt.presolve.rewrite import rewrite
from gopt.runtime.compiling import Array

MAX_WORK = 2_000_000  # propagations times nodes


@rewrite("hulls", keeps_every_optimum=True)
def with_hulls(problem: Problem, budget: Budget) -> Problem:
    tape, size, work = problem.tape, problem.tape.variable_count, 0
    has_switched_rows = Operator.MULTIPLY in tape.nodes["operator"] and tape.nodes["integer"][:size].any()
    if not (problem.is_normal and has_switched_rows):
        return problem
    if (ranges := propagated_ranges(tape)) is None or np.isfinite(ranges[:size]).all():
        return problem
    additions, is_open = Additions(problem, budget), np.isinf(ranges[:size])
    for binaries in _disjunctions(tape):
        if (work := work + len(binaries) * len(tape.nodes)) > MAX_WORK:
            break
        cases = [case[:size] for each in binaries if (case := _ranges_if_on(tape, each)) is not None]
        if not cases:
            continue
        hull = np.column_stack([np.min(cases, axis=0)[:, 0], np.max(cases, axis=0)[:, 1]])
        for index in np.flatnonzero((is_open & np.isfinite(hull)).any(axis=1)).tolist():
            sides = (side if math.isinf(side) else Fraction(side) for side in hull[index].tolist())
            additions.require(additions.graph.variable(index), *sides)
        is_open &= np.isinf(hull)
    return additions.extended_problem()


def _disjunctions(tape: Tape) -> list[list[int]]:
    """Lists of binary variables, of which a row asks that at least one be 1."""
    size, found = tape.variable_count, []
    is_binary = tape.nodes["integer"] & (tape.outer == [0.0, 1.0]).all(axis=1)
    is_binary[size:] = False
    for index in tape.constraints.tolist():
        node = tape.nodes[index]
        members = tape.terms["node"][node["first"] : node["last"]]
        fails_if_all_off = tape.outer[index, 0] > node["upper"]
        if node["operator"] == Operator.LINEAR and fails_if_all_off and is_binary[members].all():
            found.append(members.tolist())
    return found


def _ranges_if_on(tape: Tape, binary: int) -> Array | None:
    outer = tape.outer.copy()
    outer[binary] = 1.0
    return propagated_ranges(tape._replace(outer=outer))
