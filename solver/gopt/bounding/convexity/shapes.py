"""Convex and concave expressions that the rules of composition miss (Boyd and Vandenberghe, chapter 3)."""

from fractions import Fraction

from gopt.bounding.convexity.facts import CONSTANT, Bend, Facts
from gopt.bounding.convexity.sums import quadratic_matrix
from gopt.model.graph import ONE, ZERO
from gopt.model.operators import Operator
from gopt.model.rounded import least, most
from gopt.numerics.semidefinite import is_semidefinite


def bend_of_powers(facts: Facts, position: int) -> Bend:
    """A product of powers: a geometric mean, a square over a linear form, 1/(x*y)."""
    node = facts.graph.nodes[position]
    if node.operator is Operator.MULTIPLY and all(map(facts.is_affine, node.arguments)):
        return Bend.NONE  # a saddle, and by far the commonest product
    factors, sign = facts.factors(position), Bend.CONVEX
    for base in factors.keys() & facts.constants:
        exponent = factors.pop(base)
        if not facts.is_non_negative(base):
            sign = sign.times(*facts.ranges[base].value) if exponent in (1, -1) else Bend.NONE
    bend = _bend_of_product(facts, factors) if factors.keys() - {position} else Bend.NONE
    return {Bend.CONVEX: bend, Bend.CONCAVE: bend.flipped()}.get(sign, Bend.NONE)


def _bend_of_product(facts: Facts, factors: dict[int, Fraction]) -> Bend:
    def is_concave_base(base: int) -> bool:
        return facts.is_non_negative(base) and Bend.CONCAVE in facts.bends[base]

    rising = [base for base, exponent in factors.items() if most(exponent) > 0]
    total = sum(factors.values(), ZERO)
    if all(map(is_concave_base, factors)):
        if not rising:
            return Bend.CONVEX
        if all(least(exponent) > 0 for exponent in factors.values()) and most(total) <= 1:
            return Bend.CONCAVE
    if len(rising) != 1 or not all(is_concave_base(base) for base in factors if base != rising[0]):
        return Bend.NONE
    (base,) = rising
    exponent = factors[base]
    is_even = type(exponent) is Fraction and exponent % 2 == 0
    is_size = Bend.CONVEX in facts.bends[base] and (
        facts.is_non_negative(base) or (is_even and facts.is_affine(base))
    )
    if is_size and least(total) >= 1:
        return Bend.CONVEX
    return Bend.CONVEX if least(total + exponent) >= 1 and is_squared_norm(facts, base) else Bend.NONE


def is_squared_norm(facts: Facts, position: int) -> bool:
    """Whether its square root is convex, and defined everywhere."""
    node = facts.graph.nodes[position]
    terms = {position: ONE}
    if node.operator is Operator.LINEAR:
        terms = dict(zip(node.arguments, node.weights, strict=True)) | {CONSTANT: node.constant}
    if all(least(weight) >= 0 and _is_square_of_size(facts, term) for term, weight in terms.items()):
        return True
    matrix = quadratic_matrix(facts, terms, with_constant=True)
    return matrix is not None and is_semidefinite(matrix)


def _is_square_of_size(facts: Facts, position: int) -> bool:
    if position == CONSTANT or position in facts.constants:
        return position == CONSTANT or facts.is_non_negative(position)
    node = facts.graph.nodes[position]
    if node.operator is not Operator.POWER or node.constant != 2 or position in facts.opaque:
        return False
    (base,) = node.arguments
    return facts.is_affine(base) or (facts.is_non_negative(base) and Bend.CONVEX in facts.bends[base])


def is_log_convex(facts: Facts, position: int) -> bool:
    """Sums and products of exponentials, as under a log-sum-exp."""
    seen, unvisited = {position}, [position]
    while unvisited:
        node = facts.graph.nodes[current := unvisited.pop()]
        if current in facts.constants:
            is_kept = facts.is_non_negative(current)
        elif current in facts.opaque:
            is_kept = False
        elif node.operator.definition.is_log_convex:
            is_kept = Bend.CONVEX in _inherited_bend(facts, current)
        else:
            is_kept = node.operator in (Operator.LINEAR, Operator.MULTIPLY, Operator.MAX)
            is_kept = is_kept and all(least(number) >= 0 for number in (node.constant, *node.weights))
            unvisited += set(node.arguments) - seen
            seen.update(node.arguments)
        if not is_kept:
            return False
    return True


def is_log_concave(facts: Facts, position: int) -> bool:
    """Products of log-concave functions, such as the normal tails in a probit likelihood."""
    for base, exponent in facts.factors(position).items():
        if base in facts.constants:
            is_kept = facts.is_non_negative(base)
        elif base in facts.opaque or not facts.graph.nodes[base].operator.definition.is_log_concave:
            is_kept = False
        else:
            is_kept = least(exponent) > 0 and Bend.CONCAVE in _inherited_bend(facts, base)
        if not is_kept:
            return False
    return True


def _inherited_bend(facts: Facts, position: int) -> Bend:
    """What a function, or its logarithm, takes over from its argument: the opposite bend if it falls."""
    (argument,) = facts.graph.nodes[position].arguments
    return facts.bends[argument].times(*facts.ranges[position].slope)
