"""One LP bounds half-open columns, and keeps the corners of the polygon that holds them."""

import math
import random
from fractions import Fraction

import numpy as np

from gopt.bounding.relaxation.lifted import add_lifted_rows, new_lifted
from gopt.bounding.relaxation.warm_tightening import close_open_sides
from gopt.lp.warm import WarmProgram, take_ranges
from gopt.model.tape import record
from tests.support import seeds
from tests.support.text import model_from


def test_the_far_corner_of_a_wedge_is_kept():
    """Its sides meet at x = y = corner, unless they are parallel. Then it holds every x = y."""
    closed = 0
    for seed in seeds(100):
        generator = random.Random(seed)
        sign, side = generator.choice([(1, ">= 0"), (-1, "<= 0")])
        tilt = generator.choice(
            [Fraction(generator.randint(1, 6), 7), Fraction(1, 10**4), Fraction(1, 10**17), 0]
        )
        corner = Fraction(generator.randint(1, 99), 7) / (tilt or Fraction(1, 10**200))
        model = model_from(f"""var x {side}; var y {side}; minimize f: x;
            s.t. a: {sign}*(x - ({1 - tilt})*y) <= {tilt * corner};
            s.t. b: {sign}*(y - ({1 - tilt})*x) <= {tilt * corner};""")
        tape = record(model)[0]
        ranges, lifted = tape.outer.copy(), new_lifted(tape)
        lp = WarmProgram(lifted.program)
        take_ranges(lp.program, ranges, np.zeros(2, np.int32))
        add_lifted_rows(tape, ranges, lifted, math.inf)
        lp.load(None, None)
        assert close_open_sides(lp, ranges), seed
        assert all(low <= sign * corner <= high for low, high in ranges[:2].tolist()), seed
        closed += np.isfinite(ranges[:2]).all()
    assert closed >= 25
