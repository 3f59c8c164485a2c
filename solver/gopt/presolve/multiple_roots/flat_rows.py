"""Implied rows that keep a search out of the places where only rounding lets a flat constraint hold."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from gopt.model.graph import ONE, Graph
from gopt.model.model import Constraint
from gopt.model.operators import Operator
from gopt.model.problem import Problem
from gopt.model.tape import record
from gopt.presolve.budget import Budget
from gopt.presolve.multiple_roots.curves import Curve, copy_into, curves
from gopt.presolve.multiple_roots.zones import Piece, flat_zones
from gopt.presolve.rewrite import rewrite

MAX_CURVES = 20


@rewrite("flat rows", keeps_every_optimum=True)
def with_gaps(problem: Problem, budget: Budget) -> Problem:
    found = itertools.islice(_curves_of(problem), MAX_CURVES)
    flat = [(curve, zones) for curve in found if (zones := flat_zones(record(curve.model)[0]))]
    if not flat:
        return problem
    from gopt.presolve.multiple_roots.gaps import Gaps  # FLINT is slow to import

    gaps, model = Gaps(budget), problem.reduced
    rows = [_outside(model.graph, curve, gap) for curve, zones in flat for gap in gaps(curve.model, zones)]
    model = replace(model, constraints=(*model.constraints, *rows))
    return problem.with_reduced(model, problem.definitions)


def _curves_of(problem: Problem) -> Iterator[Curve]:
    """With their quantities in the searched graph. Presolve may make a curve, or multiply one out."""
    names = set()
    for curve in curves(problem.reduced):
        names.add(curve.model.constraints[0].name)
        yield curve
    graph = problem.meant.graph
    leaves = {graph.variable(index): each for index, each in enumerate(problem.definitions)}
    for curve in curves(problem.meant):
        if curve.model.constraints[0].name not in names:
            yield curve._replace(quantity=copy_into(problem.reduced.graph, graph, curve.quantity, leaves))


def _outside(graph: Graph, curve: Curve, gap: Piece) -> Constraint:
    low, high = map(Fraction, gap)
    distance = graph.apply(Operator.ABS, graph.linear([(ONE, curve.quantity)], -(low + high) / 2))
    return Constraint(curve.model.constraints[0].name, distance, lower=(high - low) / 2, implied=True)
