"""Certificates on random programs with a known point, whatever the multipliers."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

from gopt.lp.certificate import certified_minimum, tighten_by_reduced_costs
from gopt.lp.highs import Highs
from gopt.lp.program import Verdict, add_entry, finish_row, new_program, set_objective, start_program
from gopt.lp.simplex import dual_simplex, new_basis, start_at_cheapest_corner
from gopt.model.doubles import enclose
from gopt.numerics.interval import Interval
from tests.support import seeds
from tests.support.intervals import random_double
from tests.support.models import random_box

SIZE = 5


def dot(coefficients, point):
    return sum(Fraction(coefficient) * x for coefficient, x in zip(coefficients, point, strict=True))


def program_around_a_point(generator):
    """Rows are active at the point and the cost is a sum of them, so the point is optimal within rounding."""
    point = tuple(Fraction(generator.uniform(-9, 9)) for _ in range(SIZE))
    ranges = np.array(random_box(generator, point))
    program, cost = new_program(np.arange(SIZE), SIZE, SIZE * SIZE + SIZE), np.zeros(SIZE)
    start_program(program, ranges)
    for _ in range(generator.randint(1, SIZE)):
        size = 10 ** generator.uniform(-6, 6)
        row = [generator.choice([0, 1, 1]) * generator.uniform(-size, size) for _ in range(SIZE)]
        for column, value in enumerate(row):
            add_entry(program, column, value)
        lower, upper = enclose(Fraction(dot(row, point)))
        finish_row(program, Interval(lower, generator.choice([upper, math.inf])), 0)
        cost += generator.random() / size * np.array(row)
    for column, value in enumerate(cost):
        add_entry(program, column, value)
    set_objective(program, 0.0)
    return program, ranges, point


def assert_point_survives(program, ranges, point, seed):
    value = dot(program.columns["cost"].tolist(), point)
    assert certified_minimum(program, Verdict.INFEASIBLE) == -math.inf, seed
    assert certified_minimum(program, Verdict.FAILED) == -math.inf, seed
    bound = certified_minimum(program, Verdict.SOLVED)
    assert bound <= value, seed
    if bound > -math.inf:
        narrowed = ranges.copy()
        assert tighten_by_reduced_costs(program, enclose(value - Fraction(bound))[1], narrowed), seed
        assert all(low <= x <= high for (low, high), x in zip(narrowed.tolist(), point, strict=True)), seed
    return bound


def test_good_multipliers_give_a_bound_that_is_true_and_tight():
    for seed in seeds(400):
        program, ranges, point = program_around_a_point(random.Random(seed))
        verdict = Highs(program).solve()
        bound = assert_point_survives(program, ranges, point, seed)
        if verdict == Verdict.SOLVED and np.isfinite(ranges).all():
            assert bound == pytest.approx(float(dot(program.columns["cost"].tolist(), point)), abs=1e-6), seed


def test_the_simplex_kernel_agrees_with_highs():
    compared = 0
    for seed in seeds(400):
        program, ranges, point = program_around_a_point(random.Random(seed))
        basis = new_basis(program)
        start_at_cheapest_corner(program, basis)
        verdict = dual_simplex(program, basis)
        bound = assert_point_survives(program, ranges, point, seed)
        if verdict == Verdict.SOLVED == Highs(program).solve() and np.isfinite(ranges).all():
            assert bound == pytest.approx(certified_minimum(program, Verdict.SOLVED), abs=1e-5), seed
            compared += 1
    assert compared > 100


def test_garbage_multipliers_never_give_a_false_bound():
    for seed in seeds(400):
        generator = random.Random(seed)
        program, ranges, point = program_around_a_point(generator)
        for _ in range(8):
            choices = [0.0, math.nan, math.inf, -math.inf, *(random_double(generator) for _ in range(12))]
            program.rows["dual"] = generator.choices(choices, k=SIZE)
            assert_point_survives(program, ranges, point, seed)


def test_highs_never_gets_a_cost_that_is_not_a_number():
    """A weight beyond 1e150 gives one, and HiGHS can loop on it for ever."""
    program = new_program(np.arange(1), 1, 1)
    start_program(program, np.array([[0.0, 1.0]]))
    add_entry(program, 0, math.nan)
    set_objective(program, 0.0)
    assert Highs(program).solve() == Verdict.FAILED
