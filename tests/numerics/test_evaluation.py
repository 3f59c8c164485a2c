import math
from fractions import Fraction

import numpy as np

from gopt.numerics.evaluation import differentiate, evaluate
from tests.support import oracle
from tests.support.tapes import cases


def corner(case, ranges):
    """A corner of the box; along an infinite side, the case's own point."""
    ends = [case.generator.choice(ranges[index].tolist()) for index in range(case.tape.variable_count)]
    return [
        Fraction(end) if math.isfinite(end) else x for end, x in zip(ends, case.evaluation.point, strict=True)
    ]


def test_ranges_hold_every_value_and_gradients_serve_in_a_mean_value_form():
    checked = 0
    for case in cases(400):
        tape, ranges = case.tape, case.batch().ranges[0]
        if not evaluate(tape, ranges):
            continue
        case.assert_within(ranges)
        try:
            other = oracle.evaluate(case.model, corner(case, ranges))  # never Undefined, as was just claimed
        except oracle.Undecided:
            continue
        adjoints = np.full_like(ranges, np.nan)
        differentiate(tape, ranges, tape.objective, adjoints)
        steps = [end - start for start, end in zip(case.evaluation.point, other.point, strict=True)]
        slopes = adjoints[: len(steps)].tolist()
        terms = [
            [step * (Fraction(end) if math.isfinite(end) else end) for end in slope]
            for slope, step in zip(slopes, steps, strict=True)
            if step
        ]
        rise = other.objective.number - case.evaluation.objective.number
        rise = -rise if case.model.maximize else rise
        doubt = other.objective.doubt + case.objective.doubt
        assert sum(map(min, terms)) - doubt <= rise <= sum(map(max, terms)) + doubt, str(case)
        checked += 1
    assert checked
