"""Free variables that add no freedom, because they enter every sum as a combination of other free ones.

Whatever value such a variable has, the others can make up for its being zero. A line of optima keeps one.
"""

from collections import defaultdict
from dataclasses import replace
from math import inf

import numpy as np

from gopt.model.doubles import enclose
from gopt.model.graph import ZERO
from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.model.problem import Problem
from gopt.model.rounded import Uncertain
from gopt.presolve.budget import Budget
from gopt.presolve.echelon import Echelon
from gopt.presolve.polynomial import Polynomial, combination, of_atom
from gopt.presolve.rewrite import rewrite

DENSE_SIZES = range(200, 4_000_000)  # entries of a matrix whose rank is worth a guess in doubles


@rewrite("flat directions", keeps_every_optimum=False)
def with_flat_directions_fixed(problem: Problem, budget: Budget) -> Problem:
    model = without_flat_directions(problem.reduced, budget)
    is_changed = model.variables != problem.reduced.variables
    return problem.with_reduced(model, problem.definitions) if is_changed else problem


def without_flat_directions(model: Model, budget: Budget) -> Model:
    graph, variables = model.graph, list(model.variables)
    free = {
        graph.variable(index): index
        for index, each in enumerate(variables)
        if (each.lower, each.upper) == (-inf, inf) and not each.integer
    }
    if len(free) < 2:
        return model
    needed = {model.objective, *(row.body for row in model.constraints)}
    positions = graph.reachable(needed)
    for node in (graph.nodes[position] for position in positions):
        if node.operator is not Operator.LINEAR:
            needed.update(node.arguments)
    free = {leaf: index for leaf, index in free.items() if leaf not in needed}

    forms = {leaf: of_atom(leaf) for leaf in free}  # the part of each sum that is in those variables
    columns: dict[int, Polynomial] = defaultdict(dict)
    for position in positions:
        node = graph.nodes[position]
        if terms := [
            (weight, forms[each])
            for weight, each in zip(node.weights, node.arguments, strict=False)
            if each in forms
        ]:
            budget.spend(sum(len(form) for _, form in terms))
            forms[position] = combination(terms)
            if position in needed:
                for ((leaf, _),), weight in forms[position].items():
                    columns[leaf] |= of_atom(position, weight)
    if _are_plainly_independent(columns):
        return model
    echelon = Echelon()
    for leaf, column in columns.items():
        is_exact = not any(isinstance(weight, Uncertain) for weight in column.values())
        if is_exact and not echelon.add(column, ZERO):
            variables[free[leaf]] = replace(variables[free[leaf]], lower=ZERO, upper=ZERO)
    return replace(model, variables=tuple(variables))


def _are_plainly_independent(columns: dict[int, Polynomial]) -> bool:
    """A rank in doubles, to spare an elimination in rationals. A wrong answer only leaves a variable free."""
    places = {
        row: place for place, row in enumerate({row: None for each in columns.values() for row in each})
    }
    if len(places) * len(columns) not in DENSE_SIZES:
        return False
    matrix = np.zeros((len(columns), len(places)))
    for entries, column in zip(matrix, columns.values(), strict=True):
        entries[[places[row] for row in column]] = [enclose(weight)[0] for weight in column.values()]
    return bool(np.abs(matrix).max() < 1e100 and np.linalg.matrix_rank(matrix) == len(columns))
