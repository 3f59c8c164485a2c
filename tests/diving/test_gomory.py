"""A rounding cut is valid whatever its weights are."""

import math
import random

import numpy as np

from gopt.bounding.relaxation.lifted import add_lifted_rows, new_lifted
from gopt.bounding.separators.gomory import add_rounding_cut, new_rounding
from gopt.lp.warm import WarmProgram, take_ranges
from gopt.model.problem import unreduced
from gopt.model.tape import recorded_positions
from gopt.numerics.propagation import propagated_ranges
from tests.support import seeds
from tests.support.mixed import mixed_model
from tests.support.rows import Points

ODD_WEIGHTS = [math.nan, math.inf, 1e-12, 1e19, 1e300]


def test_a_cut_from_any_weights_holds_at_every_feasible_point():
    cuts, tight = 0, 0
    for seed in seeds(40):
        mixed, generator = mixed_model(seed), random.Random(seed)
        problem = unreduced(mixed.model, allow_for_rounding=True)
        tape, positions = problem.tape, recorded_positions(problem.reduced)
        points = Points(mixed.values_at(positions))
        ranges, lifted = propagated_ranges(tape), new_lifted(tape, 100, 5000)
        program = WarmProgram(lifted.program).program
        take_ranges(program, ranges, np.zeros(len(program.columns), np.int32))
        add_lifted_rows(tape, ranges, lifted, math.inf)
        nodes, model_rows = program.columns["node"], int(program.header["rows"][0])
        rounding = new_rounding(tape.nodes["integer"][nodes], 100)
        for _ in range(60):
            count = int(program.header["rows"][0])  # earlier cuts take part too
            weights = np.zeros(count)
            for _ in range(generator.randint(1, 3)):
                index = generator.randrange(generator.choice([count, model_rows, min(3, count)]))
                weight = generator.choice(
                    [generator.uniform(-2, 2), generator.choice([-1, 1]) / generator.randint(1, 9)]
                )
                weights[index] = weight * program.rows["length"][index]
            if generator.random() < 0.1:
                weights[generator.randrange(count)] = generator.choice(ODD_WEIGHTS)
            program.point[:] = generator.choice(points.doubles)[nodes] + generator.uniform(-1, 1)
            if add_rounding_cut(program, weights, rounding):
                points.assert_rows_hold(program, [count], np.ones(len(mixed.feasible), bool), mixed.text)
                row = program.rows[count]
                entries = program.entries[row["first"] : row["last"]]
                totals = points.doubles[:, nodes[entries["column"]]] @ entries["value"]
                cuts, tight = cuts + 1, tight + int(totals.max() > row["upper"] - 1e-9)
    assert cuts > 300 and tight > 30, (cuts, tight)
