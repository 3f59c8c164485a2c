"""With every global bound at work from the first box, no feasible point is below a bound on the whole model.

A result would hide such a fault, since its lower bound is never above its own point.
"""

import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from gopt.model.graph import ONE
from gopt.model.model import Constraint
from gopt.options import Options
from gopt.presolve import budget
from gopt.search.loop import Search
from gopt.search.run import Run
from tests.support import seeds
from tests.support.models import describe, random_model
from tests.support.oracle import feasible_among

TIES = ["none", "prices", "chain", "product", "ratio"]


def twins(seed):
    """Two copies of a random model, tied in a way that some global bound looks for, and some points."""
    planted, generator, tie = random_model(seed), random.Random(seed), TIES[seed % len(TIES)]
    model, size = planted.model, len(planted.point)
    graph, rows = model.graph.copy(), () if tie == "prices" else model.constraints
    copies = {graph.variable(index): graph.variable(size + index) for index in range(size)}
    objective, *bodies = graph.substituted([model.objective, *(row.body for row in rows)], copies)
    rows += tuple(replace(row, body=body) for row, body in zip(rows, bodies, strict=True))
    terms, first, second = [model.objective, objective], graph.variable(0), graph.variable(size)
    if tie == "prices":
        rows += (Constraint("tie", graph.subtract(first, second), Fraction(0), Fraction(0)),)
    elif tie == "chain":
        terms.append(graph.multiply(first, second))
    elif tie == "product":
        terms.append(graph.multiply(model.objective, objective))
    total = graph.sum(terms)
    if tie == "ratio":
        squares = [(ONE, graph.power(each, graph.number(2))) for each in (first, second)]
        total = graph.divide(total, graph.linear(squares, ONE))
    variables = (*model.variables, *(replace(each, name=f"{each.name}'") for each in model.variables))
    model = replace(model, graph=graph, variables=variables, constraints=rows, objective=total)
    points = [each.point for each in planted.feasible_points(generator, tries=12)]
    pairs = [(*point, *other) for point in points for other in (point, generator.choice(points))]
    return replace(model, maximize=generator.random() < 0.5), list(feasible_among(model, pairs))


@pytest.fixture
def short_chains(monkeypatch):
    monkeypatch.setattr("gopt.search.global_bounds.chains.LEAST_BLOCKS_WITH_ROWS", 0)


@pytest.mark.usefixtures("at_once", "short_chains")
@pytest.mark.parametrize("presolve_gives_up", [False, True])
@pytest.mark.parametrize("seed", seeds(20))
def test_no_feasible_point_is_below_the_bound(seed, presolve_gives_up, monkeypatch):
    if presolve_gives_up:  # which leaves the model as written, and perhaps a maximum
        monkeypatch.setattr(budget, "POLL_WORK", 0)
        monkeypatch.setattr(budget, "MAX_WORK", 0)
    model, feasible = twins(seed)
    search = Search(Run(model, Options(gap=1e-12, box_limit=120, threads=1)))
    search.solve()
    allowed = (-math.inf, -search.lower) if model.maximize else (search.lower, math.inf)
    for evaluation in feasible:
        assert evaluation.objective.may_lie_in(*allowed), f"{evaluation.point}\n{describe(model)}"
    if (best := search.run.incumbent.best) and best.proved:
        assert search.lower <= best.value, describe(model)
