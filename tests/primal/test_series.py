"""What a series says of all large t holds at a very large t, by the oracle."""

import math
import random
from fractions import Fraction

from gopt.checking.intervals import Undefined as MayBeUndefined
from gopt.checking.intervals import from_end
from gopt.model.operators import Operator
from gopt.primal.unbounded.series import image, interval_of, leading, total
from gopt.runtime.precision import working_precision
from tests.support import seeds
from tests.support.models import describe, random_model
from tests.support.oracle import Undecided, values_at

T = Fraction(10**30)


def series_of(graph, expressions, curve):
    found = {}
    for position in graph.reachable(expressions):
        node = graph.nodes[position]
        if node.operator is Operator.VARIABLE:
            found[position] = total(
                ((power, 0), interval_of(size)) for size, power in curve[int(node.constant)]
            )
        elif all(argument in found for argument in node.arguments):
            try:
                found[position] = image(node, [found[argument] for argument in node.arguments])
            except MayBeUndefined:
                continue
    return found


def test_a_leading_term_encloses_the_value_far_out():
    compared, growing = 0, 0
    for seed in seeds(600):
        generator, planted = random.Random(seed), random_model(seed)
        model = planted.model
        curve = [
            [(x, 0), (Fraction(generator.randint(-3, 3), 2), generator.choice([-2, -1, 1, 1, 2]))]
            for x in planted.point
        ]
        point = [sum(size * T**power for size, power in terms) for terms in curve]
        with working_precision(256):
            found = series_of(model.graph, [model.objective, *(row.body for row in model.constraints)], curve)
        for position, series in found.items():
            try:
                value = values_at(model.graph, [position], point)[position]  # Undefined would be a failure
            except Undecided:
                continue
            (p, _), coefficient = leading(series)
            if abs(p) > 5 or any(order[1] for order in series) or not is_free_of_logarithms(model, position):
                continue  # a logarithm is nowhere near its limit at any t that can be written
            low, high = from_end(coefficient.low), from_end(coefficient.high)
            scale = Fraction(10.0 ** float(30 * p))
            slack = Fraction(1, 100) * max([1, *(abs(end) for end in (low, high) if abs(end) < math.inf)])
            low, high = (
                end if abs(end) == math.inf else (end + move) * scale
                for end, move in ((low, -slack), (high, slack))
            )
            assert value.may_lie_in(min(low, 10**20), max(high, -(10**20))), f"{seed}\n{describe(model)}"
            compared, growing = compared + 1, growing + (p > 0)
    assert compared > 3000 and growing > 1000


def is_free_of_logarithms(model, position):
    logarithms = {Operator.LOG, Operator.LOG10, Operator.X_LOG_X, Operator.VARIABLE_POWER, Operator.ATANH}
    logarithms |= {Operator.ASINH, Operator.ACOSH}
    return not logarithms & {model.graph.nodes[each].operator for each in model.graph.reachable([position])}
