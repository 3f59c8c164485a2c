"""Looks for squares in a sum. It only proposes: `quadratics.with_squares_taken_out` makes the new sum.

Intervals cannot see that x^2 - 2*x*y + y^2 is never negative, nor that it keeps x away from y. In (x - y)^2
they see both. Here x and y may be any expressions.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction

from gopt.model.graph import ONE, ZERO, Graph
from gopt.model.rounded import Rounded
from gopt.presolve.polynomial import Polynomial, atoms_of, combination, constant
from gopt.presolve.quadratics import Squares, as_quadratic, as_squares, two_factors

MAX_SIZE = 12  # factors in one quadratic: its rationals grow quickly


def proposed_squares(graph: Graph, position: int, is_unbounded: Callable[[int], bool]) -> Squares:
    """The perfect squares of a sum, and the squares of its semidefinite parts that are unbounded."""
    node = graph.nodes[position]
    weights = dict(zip(node.arguments, node.weights, strict=True))
    factors = {term: pair for term in weights if (pair := two_factors(graph, term))}
    squares: Squares = []
    for terms in _groups(factors):
        if any(isinstance(weights[term], Rounded) for term in terms):
            continue
        # With the squares first and in order, so that the pivots are.
        terms.sort(key=lambda term: (len(set(factors[term])), factors[term]))
        sign = ONE if weights[terms[0]] > 0 else -ONE
        found = as_squares(combination((sign * weights[term], as_quadratic(graph, term)) for term in terms))
        if found and (len(found) == 1 or any(map(is_unbounded, terms))):
            squares += [_completed(weights, sign * weight, base) for weight, base in found]
    return squares


def _groups(factors: dict[int, tuple[int, int]]) -> Iterator[list[int]]:
    """Small sets of terms that are linked by their factors, where every factor also has its square."""
    squared = {left for left, right in factors.values() if left == right}
    terms_of = defaultdict(list)
    for term, pair in factors.items():
        if squared.issuperset(pair):
            for factor in pair:
                terms_of[factor].append(term)
    while terms_of:
        unvisited, size = [next(iter(terms_of))], 0
        group: set[int] = set()
        while unvisited:
            if terms := terms_of.pop(unvisited.pop(), None):
                size += 1
                group.update(terms)
                unvisited += [factor for term in terms for factor in factors[term]]
        if 1 < size <= MAX_SIZE:
            yield sorted(group)


def _completed(
    weights: dict[int, Fraction], weight: Fraction, base: Polynomial
) -> tuple[Fraction, Polynomial]:
    """The square, shifted to take in its first factor's linear term. Adjusts the weights to match."""
    base = dict(sorted(base.items()))
    linear = weights.get(min(atoms_of(base)), ZERO)
    if not linear or isinstance(linear, Rounded):
        return weight, base
    for ((factor, _),), each in base.items():
        weights[factor] = weights.get(factor, ZERO) - linear * each
    return weight, base | constant(linear / (2 * weight))
