"""Odd-cycle cuts hold at every feasible point, and cut off what McCormick's planes allow."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np

from gopt.bounding.relaxation.lifted import new_lifted
from gopt.bounding.separators.odd_cycles import add_odd_cycles, new_cycle_search
from gopt.bounding.separators.product_graph import product_graph
from gopt.lp.program import start_program
from gopt.model.operators import Operator
from gopt.model.tape import record
from tests.support.text import model_from

KINDS = {
    "binary": (0, 1),
    ">= 0, <= 1": (0, Fraction(1, 3), 1),
    "integer >= 0, <= 2": (0, 1, 2),
    "integer >= -1, <= 1": (-1, 0, 1),
}
SIZE = 6


def random_model(generator):
    """Its text, and its feasible points on a grid."""
    kinds = generator.choices(list(KINDS), [8, 2, 1, 1], k=SIZE)
    products = [sorted(generator.sample(range(SIZE), generator.choice([2, 2, 2, 3]))) for _ in range(10)]
    weights = {index: generator.choice([1, 1, 1, 2, 0.5, -1]) for index in generator.sample(range(SIZE), 3)}
    offset, side = generator.choice([0, 0, -1]), generator.choice([1, 1, 2])
    text = "".join(f"var x{index} {kind};" for index, kind in enumerate(kinds))
    terms = ["*".join(f"x{index}" for index in each) for each in [*products, range(SIZE)]]
    row = " + ".join(f"{weight}*x{index}" for index, weight in weights.items())
    text += f"minimize f: {' + '.join(terms)}; subject to c: {row} + {offset} <= {side};"
    points = itertools.product(*(KINDS[kind] for kind in kinds))
    return text, [x for x in points if sum(each * x[i] for i, each in weights.items()) + offset <= side]


def cuts_at(tape, graph, values):
    lifted = new_lifted(tape)
    start_program(lifted.program, np.tile([-9.0, 9.0], (len(tape.nodes), 1)))
    lifted.nodes["value"] = values
    add_odd_cycles(new_cycle_search(graph), lifted)
    program = lifted.program
    for row in program.rows[: program.header["rows"][0]]:
        entries = program.entries[row["first"] : row["last"]]
        nodes = program.columns["node"][entries["column"]].tolist()
        yield list(zip(nodes, map(Fraction, entries["value"].tolist()), strict=True)), Fraction(row["lower"])


def exact_value(tape, node, point):
    if tape.nodes["operator"][node] == Operator.VARIABLE:
        return point[node]
    assert tape.nodes["operator"][node] == Operator.MULTIPLY
    return math.prod(exact_value(tape, int(tape.nodes[side][node]), point) for side in ("left", "right"))


def test_every_cut_holds_at_every_feasible_point():
    generator, checked = random.Random(1), 0
    for _ in range(200):
        text, points = random_model(generator)
        tape, _ = record(model_from(text))
        if graph := product_graph(tape):
            values = [generator.choice([0.0, 0.5, 0.5, generator.random()]) for _ in tape.nodes]
            for terms, lower in cuts_at(tape, graph, values):
                for x in points:
                    assert sum(weight * exact_value(tape, node, x) for node, weight in terms) >= lower, text
                checked += 1
    assert checked > 100


def test_a_frustrated_ring_is_cut_off_once():
    text = "var x {0..6} binary; minimize f: sum {i in 0..6} x[i]*x[(i + 1) mod 7];"
    tape, _ = record(model_from(text))
    values = np.where(tape.nodes["operator"] == Operator.VARIABLE, 0.5, 0.0)
    ((terms, lower),) = cuts_at(tape, product_graph(tape), values)
    assert sum(weight * values[node] for node, weight in terms) == lower - 0.5
