"""Quadratic rows that are second-order cones, such as x'x <= z^2 or x'x <= y*z.

The quadratic is not convex, so tangent planes cannot cut it. Each gets an implied row that is:
if s <= y*z, and y + z is not negative, then sqrt(4s + (y - z)^2) <= y + z.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from gopt.model.graph import ONE, ZERO, Graph
from gopt.model.model import Constraint
from gopt.model.operators import Operator
from gopt.model.problem import Problem
from gopt.model.rounded import is_nonzero, least
from gopt.model.size import suits_dives
from gopt.model.tape import recorded_positions
from gopt.numerics.propagation import propagated_ranges
from gopt.presolve.budget import Budget
from gopt.presolve.polynomial import (
    Monomial,
    Polynomial,
    atoms_of,
    combination,
    constant,
    degree,
    of_atom,
    product,
    times,
    variable_part,
)
from gopt.presolve.quadratics import Squares, as_expression, as_quadratic, as_squares, squared_terms
from gopt.presolve.rewrite import rewrite
from gopt.runtime.compiling import Array

MAX_PRODUCTS = 10  # in a row, of two different atoms


class Cone(NamedTuple):
    """squares <= y * z, with positive weights."""

    squares: Squares
    y: Polynomial
    z: Polynomial


@rewrite("cones", keeps_every_optimum=True)
def with_cones(problem: Problem, budget: Budget) -> Problem:
    """Only dives make tangent planes. To a dense LP, the norms would be mere weight."""
    return with_norms(problem, budget) if suits_dives(problem.tape) else problem


def with_norms(problem: Problem, budget: Budget) -> Problem:
    model = problem.reduced
    found = [(row, cones) for row in model.constraints if (cones := _cones(model.graph, row, budget))]
    if not found or (ranges := propagated_ranges(problem.tape)) is None:
        return problem
    graph, signs, rows = model.graph.copy(), _LinearSigns(problem, ranges), []
    for row, cones in found:
        if cone := next(filter(None, map(signs.oriented, cones)), None):
            rows.append(Constraint(row.name, _norm_less_radius(graph, cone), upper=ZERO, implied=True))
    if not rows:
        return problem
    model = replace(model, graph=graph, constraints=(*model.constraints, *rows))
    return problem.with_reduced(model, problem.definitions)


def _cones(graph: Graph, row: Constraint, budget: Budget) -> list[Cone]:
    """The ways to read a row as a cone, whatever the signs of y and z."""
    terms = graph.nodes[row.body].arguments
    if row.implied or sum(1 for term in terms if graph.nodes[term].operator > Operator.LINEAR) < 2:
        return []
    cones: list[Cone] = []
    for sign, side in ((ONE, row.upper), (-ONE, row.lower)):
        if isinstance(side, Fraction):
            budget.spend(len(terms))
            excess = combination([(ONE, as_quadratic(graph, row.body, sign)), (-sign, constant(side))])
            if _is_candidate(graph, excess):
                cones += _factored(excess)
    return cones


def _is_candidate(graph: Graph, quadratic: Polynomial) -> bool:
    products = sum(1 for monomial in quadratic if len(monomial) == 2)
    concave = sum(1 for monomial, weight in quadratic.items() if _is_square(monomial) and weight < 0)
    if products > MAX_PRODUCTS or concave > 1 or products + concave == 0:
        return False
    atoms = graph.reachable(atoms_of(quadratic))
    return all(graph.nodes[atom].operator <= Operator.LINEAR for atom in atoms)


def _factored(excess: Polynomial) -> Iterator[Cone]:
    """Takes y * z out of the quadratic, in each way that leaves a sum of squares."""
    for monomial, weight in excess.items():
        if degree(monomial) != 2 or not is_nonzero(weight):
            continue
        first, second = monomial[0][0], monomial[-1][0]
        if first == second and weight < 0:
            base, rest = _completed(excess, first)
            y, z = combination([(-weight, base)]), base
        elif ((first, 2),) not in excess and ((second, 2),) not in excess:
            # w*u*v + a*u + b*v = (w*u + b) * (v + a/w) - a*b/w
            others = {each: value for each, value in excess.items() if each != monomial}
            a, others = _cofactor(others, first)
            b, others = _cofactor(others, second)
            y = combination([(-weight, of_atom(first)), (-ONE, b)])
            z = combination([(ONE, of_atom(second)), (1 / weight, a)])
            rest = combination([(ONE, others), (-1 / weight, product(a, b))])
        else:
            continue
        if variable_part(rest) and (squares := as_squares(rest)):
            yield Cone(squares, y, z)


def _completed(quadratic: Polynomial, atom: int) -> tuple[Polynomial, Polynomial]:
    """A base and a rest, with quadratic = weight * base^2 + rest. The weight is that of the atom's square."""
    weight = quadratic[((atom, 2),)]
    cofactor, rest = _cofactor(
        {each: value for each, value in quadratic.items() if each != ((atom, 2),)}, atom
    )
    base = combination([(ONE, of_atom(atom)), (1 / (2 * weight), cofactor)])
    return base, combination([(ONE, rest), (-1 / (4 * weight), product(cofactor, cofactor))])


def _cofactor(quadratic: Polynomial, atom: int) -> tuple[Polynomial, Polynomial]:
    """A cofactor and a rest, with quadratic = atom * cofactor + rest."""
    inside = {times(each, ((atom, -1),)): weight for each, weight in quadratic.items() if (atom, 1) in each}
    return inside, {each: weight for each, weight in quadratic.items() if (atom, 1) not in each}


def _is_square(monomial: Monomial) -> bool:
    return len(monomial) == 1 and monomial[0][1] == 2


class _LinearSigns:
    """Proves signs over the feasible points, from the atoms' ranges or from a row with the same terms."""

    def __init__(self, problem: Problem, ranges: Array) -> None:
        positions, graph = recorded_positions(problem.reduced, problem.definitions), problem.reduced.graph
        self._graph, self._ranges = graph, dict(zip(positions, ranges.tolist(), strict=True))
        self._sums: dict[frozenset[int], list[int]] = defaultdict(list)
        for position in positions:
            if graph.nodes[position].operator is Operator.LINEAR:
                self._sums[frozenset(graph.nodes[position].arguments)].append(position)

    def oriented(self, cone: Cone) -> Cone | None:
        """The same cone with y and z not negative, if their signs can be proved."""
        for sign in (ONE, -ONE):
            y, z = combination([(sign, cone.y)]), combination([(sign, cone.z)])
            if self._is_non_negative(y) and self._is_non_negative(z):
                return Cone(cone.squares, y, z)
        return None

    def _is_non_negative(self, linear: Polynomial) -> bool:
        forms = [linear]
        for position in self._sums.get(frozenset(each[0][0] for each in linear if each), ()):
            node = self._graph.nodes[position]
            if is_nonzero(node.weights[0]):
                ratio = linear[((node.arguments[0], 1),)] / node.weights[0]
                terms = as_quadratic(self._graph, position)
                forms.append(combination([(ONE, linear), (-ratio, terms), (ratio, of_atom(position))]))
        return any(self._least(form) >= 0 for form in forms)

    def _least(self, linear: Polynomial) -> Fraction | float:
        total = ZERO
        for monomial, weight in linear.items():
            end = self._ranges[monomial[0][0]][0 if weight > 0 else 1] if monomial else 1.0
            if math.isinf(end) or not is_nonzero(weight):
                return -math.inf
            total += weight * Fraction(end)
        return least(total)


def _norm_less_radius(graph: Graph, cone: Cone) -> int:
    y, z = cone.y, cone.z
    squares = [(4 * weight, base) for weight, base in cone.squares]
    squares.append((ONE, combination([(ONE, y), (-ONE, z)])))
    total = graph.linear(squared_terms(graph, squares))
    norm = of_atom(graph.apply(Operator.SQRT, total))
    return as_expression(graph, combination([(ONE, norm), (-ONE, y), (-ONE, z)]))
