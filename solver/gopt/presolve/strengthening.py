"""Forms and implied rows that intervals bound better, added to a presolved model."""

import math
from dataclasses import replace

import numpy as np

from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.model.problem import Problem
from gopt.model.tape import record
from gopt.presolve.budget import Budget
from gopt.presolve.identities import exponential_ratios, tied, wave_products
from gopt.presolve.quadratics import with_squares_taken_out
from gopt.presolve.rewrite import rewrite
from gopt.presolve.single_forms import single_form_rows
from gopt.presolve.singularities import root_ranges
from gopt.presolve.squares import proposed_squares
from gopt.presolve.substitution import substituted

MAX_SIZE = 20_000  # nodes and terms on the tape


@rewrite("squares", keeps_every_optimum=True)
def with_perfect_squares(problem: Problem, budget: Budget) -> Problem:
    if not _is_small(problem):
        return problem
    model = replace(problem.reduced, graph=problem.reduced.graph.copy())
    return _if_changed(problem, _with_squares(model, {} if _is_finite(problem) else _ranges(model)))


@rewrite("far forms", keeps_every_optimum=True)
def with_far_forms(problem: Problem, budget: Budget) -> Problem:
    if not _is_small(problem) or _is_finite(problem):
        return problem
    model = replace(problem.reduced, graph=problem.reduced.graph.copy())
    return _if_changed(problem, _with_far_forms(model, _ranges(model)))


def _is_small(problem: Problem) -> bool:
    return len(problem.tape.nodes) + len(problem.tape.terms) <= MAX_SIZE


def _is_finite(problem: Problem) -> bool:
    return bool(np.isfinite(root_ranges(problem.tape)).all())


def _if_changed(problem: Problem, model: Model) -> Problem:
    if (model.objective, model.constraints) == (problem.reduced.objective, problem.reduced.constraints):
        return problem
    return problem.with_reduced(model, problem.definitions)


def _positions(model: Model) -> list[int]:
    return model.graph.reachable(
        [model.objective, *(row.body for row in model.constraints if not row.implied)]
    )


def _ranges(model: Model) -> dict[int, list[float]]:
    positions = _positions(model)
    tape, nodes = record(model, positions)
    return dict(zip(positions, root_ranges(tape)[nodes].tolist(), strict=True))


def _with_squares(model: Model, ranges: dict[int, list[float]]) -> Model:
    graph = model.graph
    unbounded = _unbounded(ranges)
    sums = [each for each in _positions(model) if graph.nodes[each].operator is Operator.LINEAR]
    better = {}
    for each in sums:
        squares = proposed_squares(graph, each, unbounded.__contains__)
        if squares and (new := with_squares_taken_out(graph, each, squares)) != each:
            better[each] = new
    return substituted(model, better)


def _with_far_forms(model: Model, ranges: dict[int, list[float]]) -> Model:
    positions, is_unbounded = list(ranges), _unbounded(ranges).__contains__
    identities = [
        *wave_products(model, positions, is_unbounded),
        *exponential_ratios(model.graph, positions, is_unbounded),
    ]
    model = tied(model, identities)
    return replace(model, constraints=(*model.constraints, *single_form_rows(model.graph, ranges)))


def _unbounded(ranges: dict[int, list[float]]) -> set[int]:
    return {position for position, ends in ranges.items() if not all(map(math.isfinite, ends))}
