"""Which expressions of a model are convex or concave, on a convex region that holds its feasible points.

Where an expression is undefined, it is taken to go on as a convex function would: level, or at infinity.
So the claim is that some convex function on the region equals it wherever it is defined.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gopt.bounding.convexity.facts import Bend, Facts, Ranges
from gopt.bounding.convexity.shapes import bend_of_powers, is_log_concave, is_log_convex, is_squared_norm
from gopt.bounding.convexity.sums import is_convex_sum
from gopt.model.collector import collector_paused
from gopt.model.graph import Graph, Node, other_argument
from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.model.rounded import least
from gopt.model.tape import Tape
from gopt.numerics.evaluation import function_of, node_image
from gopt.numerics.functions import derivatives
from gopt.numerics.interval import (
    ENTIRE,
    NON_NEGATIVE,
    NON_POSITIVE,
    Interval,
    intersect,
    is_empty,
    load,
    store,
)
from gopt.runtime.compiling import Array, kernel

NODES_A_POLL = 2000
MAX_PERSPECTIVE = 200  # operations


class Convexity(NamedTuple):
    """Each array has an entry for every node of the tape."""

    is_convex: Array
    is_concave: Array
    is_hidden: Array  # whether it takes more than composition to see that, so lifting would not
    region: Array  # the points where every node lies in its range here


@collector_paused()
def convexity_of(
    graph: Graph,
    positions: list[int],
    tape: Tape,
    feasible: Array,
    must_stop: Callable[[], object] = lambda: False,
) -> Convexity | None:
    """`positions` names each node in the graph. `feasible` has its range over the points that matter."""
    region, slopes, curvatures = np.zeros((3, *feasible.shape))
    _survey(tape, feasible, np.zeros(len(feasible), np.bool_), region, slopes, curvatures)
    columns = (map(Interval._make, each.tolist()) for each in (region, slopes, curvatures))
    facts = Facts(graph, dict(zip(positions, map(Ranges, *columns), strict=True)), set())
    hidden = []
    for count, position in enumerate(positions, 1):
        if count % NODES_A_POLL == 0 and must_stop():
            return None
        node = graph.nodes[position]
        if node.operator is not Operator.VARIABLE and facts.constants.issuperset(node.arguments):
            facts.constants.add(position)
        hidden.append(_settle(facts, position, may_nest=True))
    bends = np.array([facts.bends[position].value for position in positions])
    is_convex, is_concave = (bends & each.value != 0 for each in (Bend.CONVEX, Bend.CONCAVE))
    return Convexity(is_convex, is_concave, np.array(hidden), region)


@kernel
def _survey(
    tape: Tape, feasible: Array, is_affine: Array, region: Array, slopes: Array, curvatures: Array
) -> None:
    """To stay convex, the region takes in only the variables' ranges and the signs of their sums."""
    for index in range(len(tape.nodes)):
        node, known = tape.nodes[index], load(feasible, index)
        is_affine[index] = node.operator <= Operator.LINEAR
        for position in range(node.first, node.last):
            is_affine[index] &= is_affine[tape.terms[position].node]
        value = known if index < tape.variable_count else node_image(node, tape.terms, region)
        if is_affine[index] and known.lower >= 0.0:
            value = intersect(value, NON_NEGATIVE)
        elif is_affine[index] and known.upper <= 0.0:
            value = intersect(value, NON_POSITIVE)
        store(region, index, ENTIRE if is_empty(value) else value)
        if node.operator >= FIRST_FUNCTION:
            found = derivatives(function_of(node), load(region, node.left))
            store(slopes, index, found.slope)
            store(curvatures, index, found.curvature)


def _settle(facts: Facts, position: int, may_nest: bool) -> bool:
    """Note an expression's bend. Returns whether it took a shape to find it."""
    node = facts.graph.nodes[position]
    facts.bends[position] = bend = _by_composition(facts, position, node)
    if bend is not Bend.NONE or _is_bilinear(facts, node):
        return False
    facts.bends[position] = _by_shape(facts, position, node)
    if facts.bends[position] is Bend.NONE and may_nest and node.operator is Operator.MULTIPLY:
        facts.bends[position] = _as_perspective(facts, node)
    return facts.bends[position] is not bend


def _is_bilinear(facts: Facts, node: Node) -> bool:
    """The commonest operation that has no bend."""
    is_product = node.operator is Operator.MULTIPLY
    return is_product and all(
        facts.graph.nodes[each].operator is Operator.VARIABLE for each in node.arguments
    )


def _by_composition(facts: Facts, position: int, node: Node) -> Bend:
    if node.operator is Operator.VARIABLE or position in facts.constants:
        return Bend.AFFINE
    bends = [facts.bends[argument] for argument in node.arguments]
    if node.operator >= FIRST_FUNCTION:
        return _of_function(facts.ranges[position], bends[0])
    match node.operator:
        case Operator.LINEAR:
            return _in_common(list(map(Bend.weighted, bends, node.weights)))
        case Operator.MAX:
            return _in_common([Bend.CONVEX, *bends])
        case Operator.MIN:
            return _in_common([Bend.CONCAVE, *bends])
        case Operator.MULTIPLY | Operator.DIVIDE:
            scalings = node.arguments if node.operator is Operator.MULTIPLY else node.arguments[1:]
            for factor in scalings:
                if factor in facts.constants:
                    return facts.bends[other_argument(node, factor)].times(*facts.ranges[factor].value)
    return Bend.NONE


def _in_common(bends: list[Bend]) -> Bend:
    common = Bend.AFFINE
    for bend in set(bends):
        common &= bend
    return common


def _of_function(ranges: Ranges, argument: Bend) -> Bend:
    inherited = argument.times(*ranges.slope)
    if ranges.curvature == (0, 0):
        return inherited
    return inherited & Bend.CONVEX.times(*ranges.curvature)


def _by_shape(facts: Facts, position: int, node: Node) -> Bend:
    match node.operator:
        case Operator.LINEAR:
            terms = dict(zip(node.arguments, node.weights, strict=True))
            if is_convex_sum(facts, terms):
                return Bend.CONVEX
            if is_convex_sum(facts, {term: -weight for term, weight in terms.items()}):
                return Bend.CONCAVE
        case Operator.SQRT | Operator.POWER:
            is_steep_enough = node.operator is Operator.SQRT or least(2 * node.constant) >= 1
            is_norm = is_steep_enough and is_squared_norm(facts, node.arguments[0])
            return Bend.CONVEX if is_norm else bend_of_powers(facts, position)
        case Operator.LOG | Operator.LOG10 if is_log_convex(facts, node.arguments[0]):
            return Bend.CONVEX
        case Operator.LOG | Operator.LOG10 if is_log_concave(facts, node.arguments[0]):
            return Bend.CONCAVE
        case Operator.MULTIPLY | Operator.DIVIDE:
            return bend_of_powers(facts, position)
    return Bend.NONE


def _as_perspective(facts: Facts, node: Node) -> Bend:
    """t * f(a/t, b/t, ...) bends as f does, if t is positive and t, a, b... are affine."""
    for scale, inner in (node.arguments, node.arguments[::-1]):
        is_scale = facts.is_affine(scale) and facts.is_non_negative(scale)
        if is_scale and not facts.is_affine(inner) and (bend := _bend_in_ratios(facts, inner, scale)):
            return bend
    return Bend.NONE


def _bend_in_ratios(facts: Facts, expression: int, scale: int) -> Bend:
    inner = Facts(facts.graph, facts.ranges, facts.constants)
    operations, unvisited = set[int](), [expression]
    while unvisited:
        position = unvisited.pop()
        if position in inner.bends or position in operations:
            continue
        if position in facts.constants:
            inner.bends[position] = Bend.AFFINE
        elif facts.is_affine(position) or len(operations) > MAX_PERSPECTIVE:
            return Bend.NONE
        elif bend := _bend_of_ratio(facts, position, scale):
            inner.bends[position] = bend
            inner.opaque.add(position)
        else:
            operations.add(position)
            unvisited += facts.graph.nodes[position].arguments
    for position in sorted(operations):
        _settle(inner, position, may_nest=False)
    return inner.bends[expression]


def _bend_of_ratio(facts: Facts, position: int, scale: int) -> Bend:
    """The bend of a/t or of its square, as a function of a/t."""
    factors = facts.factors(position)
    power = -factors.pop(scale, 0)
    if facts.graph.nodes[position].operator is Operator.LINEAR or len(factors) > 1:
        return Bend.NONE
    if any(exponent != power or not facts.is_affine(base) for base, exponent in factors.items()):
        return Bend.NONE
    return Bend.AFFINE if power == 1 else Bend.CONVEX if power == 2 else Bend.NONE
