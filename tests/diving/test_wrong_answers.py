"""Whatever HiGHS answers, a search claims nothing false."""

import math
import random
from fractions import Fraction

import pytest

import gopt
from gopt.lp import highs, warm
from gopt.lp.program import Verdict
from gopt.model.doubles import enclose
from tests.support import seeds
from tests.support.mixed import mixed_model

FACTORS = [1.0, 1.0, 1.0, 1.001, 0.5, 3.0, -1.0, 0.0, 1e300, math.nan]


def spoiling(read_answer, generator):
    def read_wrong_answer(solver, program):
        verdict = read_answer(solver, program)
        if generator.random() < 0.5:
            return verdict
        for numbers in (program.rows["dual"][: program.header["rows"][0]], program.point):
            numbers[:] = [number * generator.choice(FACTORS) for number in numbers.tolist()]
        return int(generator.choice([verdict, *Verdict]))

    return read_wrong_answer


@pytest.mark.parametrize("seed", seeds(25))
def test_no_step_cuts_off_the_best_point(seed, monkeypatch):
    """The debug mode watches it, since a good incumbent would hide its loss."""
    mixed = mixed_model(seed)
    best = min(mixed.feasible, key=lambda each: each.objective.number)
    known_point = [enclose(Fraction(x)) for x in best.point]
    for module in (highs, warm):
        monkeypatch.setattr(module, "read_answer", spoiling(module.read_answer, random.Random(seed)))
    result = gopt.solve(mixed.model, lp="highs", threads=1, box_limit=60, known_point=known_point)
    assert result.lower <= mixed.least + 1e-30, mixed.text
