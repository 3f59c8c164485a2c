"""Dynamic programming keeps every feasible point below the cutoff, under a bound that is not above it."""

import math
import random
from dataclasses import replace

import numpy as np

from gopt.bounding.decomposition.cells import Cells
from gopt.bounding.decomposition.programme import Programme
from gopt.bounding.decomposition.tree import narrow_tree
from gopt.model.doubles import enclose
from gopt.model.tape import record
from tests.decomposition.chains import minimised, random_chain
from tests.support import seeds
from tests.support.oracle import feasible_among, integer_points
from tests.support.text import model_from


def new_programme(model):
    tree = narrow_tree(model)
    return Programme(model, tree, record(model)[0].outer[: len(model.variables)]), [-math.inf] * len(
        tree.blocks
    )


def minimum(model):
    return min(minimised(model, each)[0] for each in feasible_among(model, integer_points(model)))


def assert_covered(programme, point, value):
    for table in programme._tables:
        holds = np.ones(len(table), bool)
        for index, variable in enumerate(table.variables):
            lower, upper = programme._cells[variable].sides[table.cells[:, index]].T
            holds &= (lower <= float(point[variable])) & (float(point[variable]) <= upper)
        assert holds.any() and table.bounds[holds].max().item() <= value


def test_good_points_stay_covered():
    covered = 0
    for seed in seeds(14):
        generator, model = random.Random(seed), random_chain(seed, size=6)
        if seed % 4 == 3:
            free = replace(model.variables[2], lower=-math.inf, upper=math.inf)
            model = replace(model, variables=(*model.variables[:2], free, *model.variables[3:]))
        programme, unknown = new_programme(model)
        cutoff, kept = math.inf, []
        for sweep in range(9):
            list(programme.sweep(cutoff, unknown))
            if programme.point is None:
                break
            points = [
                [
                    x
                    if each.integer
                    else min(max(x + generator.gauss(0, 0.6**sweep), each.lower), each.upper)
                    for x, each in zip(programme.point.tolist(), model.variables, strict=True)
                ]
                for _ in range(6)
            ]
            kept += [(each.point, sum(minimised(model, each))) for each in feasible_among(model, points)]
            kept = [(point, value) for point, value in kept if value <= cutoff]
            for point, value in kept:
                assert programme.lower <= value
                assert_covered(programme, point, value)
            covered += len(kept)
            if kept:
                cutoff = min(cutoff, float(min(value for _, value in kept)) + 0.5**sweep)
            if not programme.refine(cutoff, 20_000):
                break
    assert covered > 150


def test_whole_numbers_end_at_the_minimum_of_an_enumeration():
    for seed in seeds(6):
        model = random_chain(seed, integer=True, size=4 + seed % 2)
        least = minimum(model)
        programme, bounds = new_programme(model)
        if seed % 3:
            bounds = [enclose(minimum(block.as_model(model)))[0] for block in narrow_tree(model).blocks]
        cutoff = float(least) + 0.01 if seed % 4 else math.inf
        while list(programme.sweep(cutoff, bounds)) and programme.refine(cutoff, 10**6):
            assert programme.lower <= least + 1e-30
        assert least - 1e-6 <= programme.lower <= least + 1e-30


def test_positive_bounds_on_blocks_count_once():
    for seed in seeds(4):
        shifts = random.Random(seed).choices(range(1, 5), k=3)
        terms = (f"(x[{index}]*x[{index + 1}] - {shift}.5)^2" for index, shift in enumerate(shifts))
        model = model_from(f"var x {{0..3}} integer >= -2, <= 2; minimize f: {' + '.join(terms)};")
        bounds = [enclose(minimum(block.as_model(model)))[0] for block in narrow_tree(model).blocks]
        programme, _ = new_programme(model)
        list(programme.sweep(math.inf, bounds))
        assert 0 < programme.lower <= minimum(model)


def test_splitting_cells_loses_no_point():
    for side in [(-math.inf, math.inf), (-math.inf, -3.0), (-2.0, math.inf), (-3.0, 4.0), (5.0, 5.0)]:
        for step in (0, 1):
            cells = Cells(np.array(side), is_integer=step == 1)
            for _ in range(7):
                cells.split(np.where(cells.can_split(), 2, 1))
            lower, upper = cells.sides.T
            assert (lower[0], upper[-1]) == side and (lower <= upper).all()
            assert (lower[1:] == upper[:-1] + step).all() and np.isfinite(cells.centres()).all()
