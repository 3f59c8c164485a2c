"""The relaxations keep every feasible point where their numbers underflow or overflow."""

import contextlib
import math
import random
from fractions import Fraction

import pytest

import gopt
from gopt.bounding.relaxation.affine import AffineRelaxation
from gopt.bounding.relaxation.lifted_step import LiftedRelaxation
from gopt.model.batch import new_batch
from gopt.model.doubles import enclose
from gopt.model.graph import Graph
from gopt.model.model import Constraint, Model, Variable
from gopt.model.operators import Operator
from gopt.model.tape import record
from gopt.numerics.propagation import Propagation
from tests.support import seeds
from tests.support.oracle import Undecided, Value, evaluate, values_at
from tests.support.tapes import Case
from tests.support.text import model_from

EXPONENTS = [0, 0, 20, 100, 145, 160, 300, -20, -100, -145, -160, -160, -300]


def scaled_case(seed):
    """Every operation is rational, so the oracle is exact."""
    generator, graph = random.Random(seed), Graph()

    def size():
        return Fraction(10) ** generator.choice(EXPONENTS)

    def multiple(expression):
        return graph.linear([(generator.choice([-1, 1, 3]) * size(), expression)])

    def term():
        x, y = (multiple(graph.variable(index)) for index in generator.sample(range(2), 2))
        shapes = [x, graph.apply(Operator.ABS, x), graph.apply(Operator.MAX, x, y), graph.multiply(x, y)]
        return multiple(generator.choice([*shapes, graph.power(x, graph.number(generator.choice([2, -1])))]))

    def total():
        return graph.sum([term() for _ in range(generator.randint(1, 2))])

    sizes = [size(), size()]
    variables = [Variable(name, each, 3 * each, False) for name, each in zip("xy", sizes, strict=True)]
    point = tuple(Fraction(generator.uniform(1.01, 2.99) * float(each)) for each in sizes)
    rows = []
    for body in [total() for _ in range(generator.randint(0, 2))]:
        side = values_at(graph, [body], point)[body].number
        rows.append(Constraint("c", body, side, generator.choice([side, math.inf])))
    model = Model(f"scaled{seed}", graph, tuple(variables), tuple(rows), total(), False)
    values = dict(enumerate(map(Value, point)))
    return Case(generator, model, record(model)[0], evaluate(model, point), values)


def scaled_cases(count):
    for seed in seeds(count):
        with contextlib.suppress(Undecided):
            yield scaled_case(seed)


STEPS = {
    "affine": lambda tape, highs_only: AffineRelaxation(tape, highs_only),
    "lifted": lambda tape, highs_only: LiftedRelaxation(tape, tape.outer, highs_only=highs_only),
}


@pytest.mark.parametrize("rows", STEPS)
def test_no_feasible_point_is_lost(rows):
    for case in scaled_cases(600):
        batch = new_batch(case.tape, 1, cutoff=enclose(case.objective.number)[1])
        Propagation(case.tape, passes=0)(batch)
        STEPS[rows](case.tape, case.generator.random() < 0.2)(batch)
        case.assert_kept(batch)


def test_a_slope_that_underflows_does_not_narrow_the_box():
    """The slope is 1e-320, which rounds up to 2e-308. The least value is (2.55 - 2*cos(1/2))*1e-220."""
    model = model_from("""
        var x >= 0, <= 1e100; var z >= 0, <= 10; minimize f: 1e-160*sin(1e-160*x);
        subject to c: 1e-100*x >= sin(z) + sin(z + 1) + 2.55;
    """)
    result = gopt.solve(model, strategy="ibba", box_limit=100)
    assert result.status == "optimal" and result.lower <= 7.9484e-221 and result.upper >= 7.9483e-221
