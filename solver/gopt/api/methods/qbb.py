"""Simplices and quadratic underestimators (Zhu and Inoue; Allik and Mamou, 2014).

At x = sum of l_k V_k on a simplex with vertices V_k, and for any z, a function h is at least

    sum over k of l_k (h(V_k) - sum over i of a_i (V_ki - z_i)^2),

if diag(2a) less h's Hessian is semidefinite. That is the tangent at z of the thesis's convex underestimator.
It is linear in the weights l, so a few rounds of LPs minimise the relaxation, and their duals certify it.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gopt.api.methods import simplices
from gopt.api.methods.convexity import is_convex, tangent
from gopt.api.methods.dense_lp import DenseLP
from gopt.api.methods.regions import Bounded, best_first
from gopt.api.methods.task import Task, enclosures
from gopt.model.doubles import enclose
from gopt.model.graph import ONE, Node
from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.model.tape import Tape, record
from gopt.numerics.hessian import hessian
from gopt.runtime.compiling import Array

ROUNDS = 3
ROUNDING = 1e-13  # far above the relative error of the few sums of doubles below


class Function(NamedTuple):
    """convex + rest <= side, as nodes of a tape. The objective has no side."""

    convex: int | None
    rest: int
    side: float | None


def search(task: Task) -> Iterator[float]:
    task.require_variables(integer=False)
    task.require(task.size <= 100, "it takes at most 100 variables")
    for each in (task.objective, *task.inequalities):
        is_smooth = np.isfinite(hessian(task.tape, task.whole_ranges(), each.node)).all()
        task.require(is_smooth, f"{each.name} is not provably twice differentiable on the box")
    tape, functions = _functions(task)
    program = DenseLP(task.size + 2)

    def bounded(vertices: Array) -> Bounded[Array]:
        hull = simplices.bounding_box(vertices)
        if (hull[:, 0] > task.box[:, 1]).any() or (hull[:, 1] < task.box[:, 0]).any():
            return math.inf, vertices
        inside = np.clip(hull, task.box[:, :1], task.box[:, 1:])
        ranges = task.whole_ranges(box=inside)
        if any(each.least(ranges) > each.side for each in task.inequalities):
            return math.inf, vertices

        relaxation = _Relaxation(tape, functions, vertices, task.box)
        columns = np.vstack([np.tile([0.0, 1.0], (len(vertices), 1)), ranges[task.objective.node]])
        rows = [simplices.membership_rows(vertices, task.box)]
        bound, point = task.objective.least(ranges), inside.mean(axis=1)
        for _ in range(ROUNDS):
            rows += relaxation.tangents(point)
            found, weights = program.minimise(np.vstack(rows), columns, lambda _: False)
            bound = max(bound, found)
            if weights is None or bound > task.run.incumbent.cutoff:
                return bound, vertices
            point = np.clip(weights[:-1] @ vertices, *inside.T)
        task.at(point)
        return bound, vertices

    def split(vertices: Array) -> list[Bounded[Array]] | None:
        halves = simplices.halves(vertices)
        return None if halves is None else [bounded(half) for half in halves]

    return best_first(task, bounded(simplices.around(task.box)), split)


class _Relaxation:
    """Where the simplex sticks out of a function's domain, there are no rows: intervals alone bound it."""

    def __init__(self, tape: Tape, functions: list[Function], vertices: Array, box: Array) -> None:
        self._tape, self._vertices, self._box = tape, vertices, box
        self._parts = []
        if (ranges := enclosures(tape, simplices.bounding_box(vertices))) is not None:
            corners = np.array([enclosures(tape, np.column_stack([each, each])) for each in vertices])
            for function in functions:
                weights = _gershgorin_weights(hessian(tape, ranges, function.rest))
                if np.isfinite(weights).all():
                    self._parts.append((function, corners[:, function.rest, 0], weights))

    def tangents(self, point: Array) -> Iterator[Array]:
        for function, values, weights in self._parts:
            sag = (self._vertices - point) ** 2 @ weights
            entries, size = values - sag, np.abs(values) + sag
            if function.convex is not None:
                slopes, offset = tangent(self._tape, self._box, function.convex, 1.0, point)
                entries += self._vertices @ slopes + offset
                size += np.abs(self._vertices) @ np.abs(slopes) + abs(offset)
            ending = [-1.0, 0.0] if function.side is None else [0.0, function.side]
            yield np.append(entries - ROUNDING * size - 1e-300, ending)


def _gershgorin_weights(second: Array) -> Array:
    """The a_i, from an enclosure of the Hessian."""
    sizes = np.abs(second).max(axis=2)
    np.fill_diagonal(sizes, 0.0)
    return np.maximum(np.diagonal(second[..., 1]) + (1 + ROUNDING) * sizes.sum(axis=1), 0.0) / 2


def _functions(task: Task) -> tuple[Tape, list[Function]]:
    model = replace(task.model, graph=task.model.graph.copy())
    parts = [*_convex_and_rest(task, model, -ONE if model.maximize else ONE, model.objective)]
    sides: list[float | None] = [None]
    for row in model.constraints:
        for sign, side in ((ONE, row.upper), (-ONE, -row.lower)):
            if side < math.inf:
                parts += _convex_and_rest(task, model, sign, row.body)
                sides.append(enclose(side)[1])
    tape, nodes = record(model, parts)
    zero = model.graph.number(0)
    convex = [None if part == zero else node for part, node in zip(parts, nodes.tolist(), strict=True)][::2]
    return tape, list(map(Function, convex, nodes[1::2].tolist(), sides))


def _convex_and_rest(task: Task, model: Model, sign: Fraction, body: int) -> tuple[int, int]:
    """The nonlinear terms of sign * body that are provably convex on the box keep their own tangents."""
    graph, node = model.graph, model.graph.nodes[body]
    if node.operator is not Operator.LINEAR:
        node = Node(Operator.LINEAR, (body,), (ONE,))
    pairs = zip(node.weights, node.arguments, strict=True)
    terms = [graph.linear([(sign * weight, argument)]) for weight, argument in pairs]
    tape, nodes = record(model, terms)
    ranges = task.whole_ranges(tape)
    convex, rest = list[int](), [graph.number(sign * node.constant)]
    for term, index in zip(terms, nodes.tolist(), strict=True):
        is_kept = hessian(tape, ranges, index).any() and is_convex(tape, ranges, index, 1.0)
        (convex if is_kept else rest).append(term)
    return graph.sum(convex), graph.sum(rest)
