"""The debug mode accuses no sound step, and names a faulty one."""

import itertools
import random
from dataclasses import replace

import pytest

import gopt
from gopt import options
from gopt.bounding.contractors.shaving import Shaving
from gopt.bounding.separators import integer_cuts
from gopt.lp.warm import WarmProgram
from gopt.model.doubles import enclose
from gopt.presolve import reduction
from gopt.search.global_bounds.unboundedness import Unboundedness
from gopt.search.known_point import PointCutOff
from gopt.search.queue import Queue
from tests.support import seeds
from tests.support.mixed import mixed_model
from tests.support.models import random_model
from tests.support.text import model_from


def around(evaluation):
    return [enclose(x) for x in evaluation.point]


@pytest.mark.parametrize("lp", ["auto", "highs"])
@pytest.mark.parametrize("seed", seeds(45))
def test_no_step_cuts_off_a_feasible_point(seed, lp):
    planted, mixed, generator = random_model(seed), mixed_model(seed), random.Random(seed)
    point = generator.choice(planted.feasible_points(generator, tries=6))
    gopt.solve(planted.model, lp=lp, box_limit=100, known_point=around(point))
    best = sorted(mixed.feasible, key=lambda each: each.objective.number)[:3]
    gopt.solve(mixed.model, lp=lp, box_limit=60, known_point=around(generator.choice(best)))


def accused(lp):
    """The steps that are named, over some models."""
    steps = set()
    for mixed in map(mixed_model, range(8)):
        best = min(mixed.feasible, key=lambda each: each.objective.number)
        try:
            gopt.solve(mixed.model, lp=lp, box_limit=60, known_point=around(best))
        except PointCutOff as fault:
            steps.add(fault.step)
    return steps


def test_a_cut_that_is_too_deep_is_named(monkeypatch):
    add_cut = integer_cuts.add_rounding_cut

    def add_deeper_cut(program, *arguments):
        if is_added := add_cut(program, *arguments):
            program.rows["upper"][program.header["rows"][0] - 1] -= 1e-7
        return is_added

    monkeypatch.setattr(integer_cuts, "add_rounding_cut", add_deeper_cut)
    weights, values = [12, 17, 23, 29, 31, 37], [13, 19, 24, 33, 35, 41]
    variables = "".join(f"var x{index} binary;" for index in range(6))
    load, worth = (
        " + ".join(f"{each}*x{index}" for index, each in enumerate(row)) for row in (weights, values)
    )
    model = model_from(f"{variables} maximize f: {worth}; s.t. c: {load} <= 74;")
    steps = set()
    for point in itertools.product([0, 1], repeat=6):
        if 65 <= sum(weight * x for weight, x in zip(weights, point, strict=True)) <= 74:
            try:
                gopt.solve(model, lp="highs", box_limit=1, known_point=[(x, x) for x in point])
            except PointCutOff as fault:
                steps.add(fault.step)
    assert steps == {"integer cuts"}


def test_a_row_that_outlives_its_box_is_found(monkeypatch):
    model = model_from(
        "var x {1..3} >= -3, <= 3; minimize f: sin(3*x[1]*x[2]) + x[2]*x[3]*cos(2*x[1] + x[3]);"
    )
    points = [[(x, x) for x in point] for point in itertools.product([-2.5, 2.5], repeat=3)]

    def search():
        for point in points:
            gopt.solve(model, lp="highs", box_limit=40, known_point=point)

    search()
    monkeypatch.setattr(WarmProgram, "release_rows", lambda *_: None)
    with pytest.raises(PointCutOff, match="scope BOX"):
        search()


def test_a_contractor_that_takes_too_much_is_named(monkeypatch):
    def shave(self, batch):
        batch.ranges[:, 0, 0] += 1e-9

    monkeypatch.setattr(Shaving, "__call__", shave)
    assert accused("auto") == {"shaving"}


def test_a_false_bound_on_the_whole_model_is_named(monkeypatch):
    monkeypatch.setattr(Unboundedness, "steps", lambda self: map(self.context.prove, [1e3]))
    assert accused("auto") == {"unboundedness"}


@pytest.mark.parametrize("lp", ["auto", "highs"])
def test_a_lost_box_is_found(monkeypatch, lp):
    monkeypatch.setattr(Queue, "push", lambda *_: float("inf"))
    assert accused(lp) == {"round"}


def test_a_faulty_presolve_is_named(monkeypatch):
    eliminate = reduction.eliminate_variables

    def eliminate_in_another(model, budget):
        variables = [replace(each, upper=each.lower) for each in model.variables]
        return eliminate(replace(model, variables=tuple(variables)), budget)

    monkeypatch.setattr(reduction, "eliminate_variables", eliminate_in_another)
    assert accused("auto") == {"presolve"}


def test_rules_that_keep_one_optimum_are_off(monkeypatch):
    model = model_from("var x; var y; minimize f: (x + y - 1)^2 + sin(9*x + 9*y);")
    gopt.solve(model, box_limit=20, known_point=[(3, 3), (-2, -2)])
    monkeypatch.setattr(options, "NOT_WITH_KNOWN_POINT", ())
    with pytest.raises(PointCutOff, match="presolve"):
        gopt.solve(model, box_limit=20, known_point=[(3, 3), (-2, -2)])


def test_an_infeasible_point_is_refused():
    with pytest.raises(gopt.InputError, match="known point is not feasible"):
        gopt.solve(model_from("var x >= 0; minimize f: x; s.t. c: x^2 >= 2;"), known_point=[(1, 1)])
