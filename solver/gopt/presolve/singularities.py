"""Second forms for expressions whose intervals would be inf - inf or inf / inf at a pole or an overflow.

Each is tied to the first form by an implied row. A model whose ranges are all moderate gets none.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from gopt.model.graph import ONE, ZERO, Graph
from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.model.problem import Problem
from gopt.model.tape import Tape, record
from gopt.numerics.propagation import propagated_ranges
from gopt.presolve.budget import Budget
from gopt.presolve.central_fields import field_identities
from gopt.presolve.dominance import Dominance
from gopt.presolve.identities import Identity, tied
from gopt.presolve.quantities import Exponential, Magnitude, Pole, Quantity, exponent_of, shape_of
from gopt.presolve.rewrite import rewrite
from gopt.presolve.substitution import substituted
from gopt.presolve.sums import collected
from gopt.presolve.wells import with_completed_squares
from gopt.runtime.compiling import Array

LARGE = 1e6
MAX_WORK = 10_000  # nodes visited, over all quantities
MAX_LOGARITHMS = 8  # a model with more is a likelihood, which second forms would only slow down

Replacement = tuple[dict[int, Fraction], int]  # some terms of a sum, and an expression for their total


@rewrite("singularities", keeps_every_optimum=True)
def without_singularities(problem: Problem, budget: Budget) -> Problem:
    if not _may_be_singular(problem.tape):
        return problem
    model, definitions = _with_wells(problem.reduced, list(problem.definitions))
    identities = dict.fromkeys(_SecondForms(model, budget).identities())
    model = tied(model, ((first, second) for first, second in identities if first != second))
    if (model.objective, model.constraints) == (problem.reduced.objective, problem.reduced.constraints):
        return problem
    return problem.with_reduced(model, definitions)


def _may_be_singular(tape: Tape) -> bool:
    operators, exponents = tape.nodes["operator"], tape.nodes["lower"]
    is_polynomial = (exponents >= 0) & (exponents == np.floor(exponents))
    is_risky = np.isin(operators, (Operator.DIVIDE, Operator.EXP, Operator.LOG, Operator.SQRT))
    is_risky |= (operators == Operator.POWER) & ~is_polynomial
    return bool(is_risky.any() and np.abs(root_ranges(tape)).max() > LARGE)


def root_ranges(tape: Tape) -> Array:
    """Each node's range over the feasible points. If there are none, any ranges are true: these are zeros."""
    ranges = propagated_ranges(tape)
    return np.zeros_like(tape.outer) if ranges is None else ranges


def _with_wells(model: Model, definitions: list[int]) -> tuple[Model, list[int]]:
    """In a copy of the graph."""
    graph = model.graph.copy()
    roots = [model.objective, *(row.body for row in model.constraints)]
    sums = [each for each in graph.reachable(roots) if graph.nodes[each].operator is Operator.LINEAR]
    wells = {each: well for each in sums if (well := with_completed_squares(graph, each)) != each}
    return substituted(replace(model, graph=graph), wells), graph.substituted(definitions, wells)


def _mixed_expressions(graph: Graph, positions: list[int]) -> set[int]:
    """The expressions that hold more than one variable."""
    mixed: set[int] = set()
    held: dict[int, set[int]] = {}
    for position in positions:
        node = graph.nodes[position]
        variables = {position} if node.operator is Operator.VARIABLE else set()
        variables = variables.union(*(held.get(argument, ()) for argument in node.arguments))
        if len(variables) > 1 or not mixed.isdisjoint(node.arguments):
            mixed.add(position)
        else:
            held[position] = variables
    return mixed


class _SecondForms:
    def __init__(self, model: Model, budget: Budget) -> None:
        self._graph, self._budget = model.graph, budget
        roots = [model.objective, *(row.body for row in model.constraints if not row.implied)]
        self._positions = model.graph.reachable(roots)
        tape, nodes = record(model, self._positions)
        self._ranges = dict(zip(self._positions, root_ranges(tape)[nodes].tolist(), strict=True))
        self._users: dict[int, list[int]] = defaultdict(list)
        for position in self._positions:
            for argument in model.graph.nodes[position].arguments:
                self._users[argument].append(position)
        self._mixed = _mixed_expressions(model.graph, self._positions)
        logarithms = [each for each in self._positions if model.graph.nodes[each].operator is Operator.LOG]
        self._splits_logarithms = len(logarithms) <= MAX_LOGARITHMS

    def identities(self) -> Iterator[Identity]:
        poles = set(self._divisors_near_zero())
        yield from field_identities(self._graph, self._positions, poles)
        # A sum gets one second form for all quantities of a kind, since they may be large together.
        replacements: dict[tuple[int, object], list[Replacement]] = defaultdict(list)
        work = 0
        for kind, quantity, sources in self._quantities(poles):
            positions = self._dependents(sources, quantity)
            self._budget.spend(len(positions))
            work += len(positions)
            if work > MAX_WORK:
                break
            dominance = Dominance(quantity, positions)
            for position in positions:
                if self._graph.nodes[position].operator is Operator.LINEAR:
                    replacements[position, kind] += self._in_sum(dominance, position)
                elif self._is_indeterminate(dominance, position):
                    yield position, dominance.over(position, ZERO)
                elif (logarithm := self._split_logarithm(dominance, position)) is not None:
                    yield position, logarithm
        for (position, _), each in replacements.items():
            if each:
                yield position, self._replaced(position, each)

    def _divisors_near_zero(self) -> Iterator[int]:
        for position in self._positions:
            node = self._graph.nodes[position]
            if node.operator is Operator.DIVIDE or (node.operator is Operator.POWER and node.constant < 0):
                lower, upper = self._ranges[node.arguments[-1]]
                if lower <= 0 <= upper or (node.operator is Operator.POWER and self._is_large(position)):
                    yield node.arguments[-1]

    def _quantities(self, poles: set[int]) -> Iterator[tuple[str, Quantity, list[int]]]:
        """Each quantity with its kind, and the expressions that it is made from."""
        graph = self._graph
        for divisor in sorted(poles):
            yield "pole", Pole(graph, divisor, is_positive=self._ranges[divisor][0] >= 0), [divisor]
        families: dict[object, list[int]] = defaultdict(list)
        for position in self._positions:
            node = graph.nodes[position]
            if node.operator is Operator.EXP:
                families[shape_of(graph, node.arguments[0])[0]].append(position)
            elif node.operator is Operator.VARIABLE and self._is_large(position):
                yield "magnitude", Magnitude(graph, position, self._is_large), [position]
        for family in families.values():
            argument = graph.nodes[family[0]].arguments[0]
            if any(self._is_large(each) or self._ranges[each][0] < 1 / LARGE for each in family):
                yield "rising", Exponential(graph, argument, ONE), family
                yield "falling", Exponential(graph, argument, -ONE), family

    def _dependents(self, sources: list[int], quantity: Quantity) -> list[int]:
        found, unvisited = set(sources), list(sources)
        while unvisited:
            users = set(self._users[unvisited.pop()]) - found
            found |= users
            unvisited += [user for user in users if self._is_in_scope(quantity, user)]
        return sorted(found)

    def _is_large(self, position: int) -> bool:
        return max(map(abs, self._ranges[position])) > LARGE

    def _is_indeterminate(self, dominance: Dominance, position: int) -> bool:
        """Whether this is inf / inf, 0 / 0 or 0 * inf as the quantity grows."""
        node = self._graph.nodes[position]
        if node.operator not in (Operator.MULTIPLY, Operator.DIVIDE):
            return False
        left, right = map(dominance.order, node.arguments)
        is_opposed = left * right > 0 if node.operator is Operator.DIVIDE else left * right < 0
        return is_opposed and self._is_large(position) and self._is_in_scope(dominance.quantity, position)

    def _is_in_scope(self, quantity: Quantity, position: int) -> bool:
        """One variable's magnitude tells little about an expression that holds others."""
        return not (isinstance(quantity, Magnitude) and position in self._mixed)

    def _split_logarithm(self, dominance: Dominance, position: int) -> int | None:
        """log(exp(x)^order * rest) = order * x + log(rest)."""
        graph, node, quantity = self._graph, self._graph.nodes[position], dominance.quantity
        if not (
            node.operator is Operator.LOG and isinstance(quantity, Exponential) and self._splits_logarithms
        ):
            return None
        if not dominance.order(node.arguments[0]):
            return None
        order, rest = dominance.leading(node.arguments[0])
        return collected(
            graph, [(order * quantity.sign, quantity.argument), (ONE, graph.apply(Operator.LOG, rest))]
        )

    def _in_sum(self, dominance: Dominance, position: int) -> Iterator[Replacement]:
        graph, node = self._graph, self._graph.nodes[position]
        weights = dict(zip(node.arguments, node.weights, strict=True))
        for term, weight in weights.items():
            if (logarithm := self._split_logarithm(dominance, term)) is not None:
                yield {term: weight}, graph.linear([(weight, logarithm)])
        growing = {
            term: weight
            for term, weight in weights.items()
            if dominance.order(term) > 0 and self._is_in_scope(dominance.quantity, term)
        }
        if len(growing) > 1 and self._may_cancel(growing):
            if isinstance(dominance.quantity, Magnitude) and all(map(self._is_whole_power, growing)):
                return  # growth.py has seen to polynomials
            order = max(map(dominance.order, growing))
            rest = graph.linear((weight, dominance.over(term, order)) for term, weight in growing.items())
            yield growing, graph.multiply(dominance.quantity.times(graph.number(1), order), rest)

    def _may_cancel(self, weights: dict[int, Fraction]) -> bool:
        ends = [end if weight > 0 else -end for term, weight in weights.items() for end in self._ranges[term]]
        return min(ends) < -LARGE and max(ends) > LARGE

    def _is_whole_power(self, term: int) -> bool:
        node = self._graph.nodes[term]
        exponent = exponent_of(node)
        if exponent and exponent.denominator == 1:
            node = self._graph.nodes[node.arguments[0]]
        return node.operator is Operator.VARIABLE

    def _replaced(self, position: int, replacements: list[Replacement]) -> int:
        graph, node = self._graph, self._graph.nodes[position]
        weights, totals = dict(zip(node.arguments, node.weights, strict=True)), []
        for terms, total in replacements:
            if terms.keys() <= weights.keys():
                totals.append((ONE, total))
                weights = {term: weight for term, weight in weights.items() if term not in terms}
        kept = [(weight, term) for term, weight in weights.items()]
        return collected(graph, [*kept, *totals, (node.constant, graph.number(1))])
