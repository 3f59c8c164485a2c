"""Gomory's fractional cuts (1958) for pure integer linear models, in exact rationals.

A tableau row [b, a_1, ..., a_n] is a whole quantity b + sum of a_j t_j, over the nonbasic t_j >= 0. The first
row is the objective. The variables follow, and then the slacks; all of those must not be negative.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from gopt.api.methods.task import Task
from gopt.model.doubles import enclose
from gopt.model.operators import Operator
from gopt.model.rounded import doubt_of, exact, least, most
from gopt.runtime.compiling import Array


def search(task: Task) -> Iterator[float]:
    task.require_variables(integer=True)
    model = task.model
    objective, objective_doubt = _linear_row(task, model.objective, "the objective")
    if model.maximize:
        objective = -objective
    # Measuring each variable from its cheaper end makes the first tableau dual feasible.
    signs = np.where(objective[1:] >= 0, 1, -1)
    ends = [(math.ceil(low), math.floor(high)) for low, high in task.box.tolist()]
    cheaper = [low if sign > 0 else high for (low, high), sign in zip(ends, signs.tolist(), strict=True)]
    origin = np.array(cheaper, object)

    def shifted(row: Array) -> Array:
        return np.array([row[0] + row[1:] @ origin, *(row[1:] * signs.astype(object))], object)

    unit = np.eye(task.size + 1, dtype=object) * Fraction(1)
    rows = [*unit[1:], *((high - low) * unit[0] - unit[1 + index] for index, (low, high) in enumerate(ends))]
    for constraint in model.constraints:
        body, doubt = _linear_row(task, constraint.body, f"constraint {constraint.name}")
        for sign, side in ((1, least(constraint.lower)), (-1, most(constraint.upper))):
            if isinstance(side, Fraction):
                rows.append(sign * (shifted(body) - unit[0] * side) + unit[0] * doubt)
    scale = _denominator(objective)
    tableau = np.array([scale * shifted(objective), *(_denominator(row) * row for row in rows)], object)

    while True:
        yield enclose(Fraction(math.ceil(tableau[0, 0]), scale) - objective_doubt)[0]
        task.run.boxes += 1
        values = tableau[:, 0]
        if values[1:].min() < 0:
            row = tableau[1 + values[1:].argmin()]
        elif (values % 1).any():
            source = tableau[(values % 1).argmax()]
            row = np.array([-(source[0] % 1), *(-source[1:] % 1)], object)
        else:
            task.offer((origin + signs * values[1 : task.size + 1]).astype(float))
            return
        if not (row[1:] > 0).any():
            yield math.inf
        _pivot(tableau, row.copy())


def _pivot(tableau: Array, row: Array) -> None:
    """A step of the lexicographic dual simplex method: a violated row's quantity becomes nonbasic."""
    entering = min(
        (column for column in range(1, len(row)) if row[column] > 0),
        key=lambda column: list(tableau[:, column] / row[column]),
    )
    edge = tableau[:, entering] / row[entering]
    tableau -= np.outer(edge, row)
    tableau[:, entering] = edge


def _linear_row(task: Task, expression: int, name: str) -> tuple[Array, Fraction]:
    """The constant, then the weight of each variable; and how far rounded numbers may move their sum."""
    graph, rows = task.model.graph, dict[int, Array]()
    for position in graph.reachable([expression]):
        node, row = graph.nodes[position], np.full(task.size + 1, Fraction(0))
        task.require(node.operator <= Operator.LINEAR, f"{name} is not linear")
        if node.operator is Operator.VARIABLE:
            row[1 + int(node.constant)] = Fraction(1)
        else:
            row[0] = node.constant
        rows[position] = sum(
            (weight * rows[each] for weight, each in zip(node.weights, node.arguments, strict=True)), row
        )
    sizes = [1.0, *np.abs(task.box).max(axis=1).tolist()]
    doubt = sum(doubt_of(number) * size for number, size in zip(rows[expression], sizes, strict=True))
    task.require(doubt < math.inf, f"{name} divides by a rounded number that may be zero")
    return np.array([exact(number) for number in rows[expression]], object), 2 * Fraction(doubt)


def _denominator(row: Array) -> int:
    return math.lcm(*(entry.denominator for entry in row))
