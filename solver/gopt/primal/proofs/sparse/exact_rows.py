"""Rows in exact rationals, as written, once some variables are pinned to exact values.

Intervals cannot show that a row holds with no room to spare. Here it is shown to be a number, or to become
one when other rows are subtracted from it. Whether the model is defined there is left to the intervals.
"""

from collections import Counter
from fractions import Fraction
from functools import partial

from gopt.model.graph import MAX_FOLDED_BITS, ONE, ZERO, Graph, Node, bits
from gopt.model.operators import EXACT_VALUES, Operator
from gopt.model.problem import Problem
from gopt.model.rounded import exact
from gopt.model.tape import arguments_of, limits_of, recorded_positions
from gopt.presolve.echelon import Echelon
from gopt.presolve.polynomial import (
    Exponent,
    Monomial,
    Polynomial,
    combination,
    constant,
    degree,
    multiplied_out,
    of_atom,
    product,
    value_of,
)

MAX_TERMS, MAX_DEGREE = 400, 4  # a larger product is not multiplied out
MAX_WORK = 10**6  # coefficients updated in one elimination, times their length in words


class ExactModel:
    """The nodes and limits of the searched tape."""

    def __init__(self, problem: Problem) -> None:
        positions = recorded_positions(problem.reduced, problem.definitions)
        self.nodes = [problem.reduced.graph.nodes[position] for position in positions]
        self.arguments = arguments_of(problem.tape)
        limits = limits_of(problem.reduced, {position: index for index, position in enumerate(positions)})
        self.limits = {
            index: [side if isinstance(side, float) else exact(side) for side in sides]
            for index, sides in limits.items()
        }

    def allows(self, index: int, value: Fraction | None) -> bool:
        lower, upper = self.limits[index]
        return value is not None and lower <= value <= upper


class ExactRows:
    """Each node as a polynomial in the variables that are not pinned, and in operations kept whole."""

    def __init__(self, model: ExactModel) -> None:
        self.pins: dict[int, Fraction] = {}
        self._model = model
        self._numbers: dict[int, Polynomial] = {}
        self._others: dict[int, Polynomial] = {}

    def pin(self, values: dict[int, Fraction]) -> None:
        """A variable that is pinned already keeps its value."""
        new = {variable: value for variable, value in values.items() if variable not in self.pins}
        self.pins |= new
        self._numbers |= {variable: constant(value) for variable, value in new.items()}
        self._others = {}

    def polynomial(self, index: int) -> Polynomial:
        pending = [index]
        while pending:
            node = pending.pop()
            if self._is_known(node):
                continue
            if missing := [each for each in self._model.arguments[node] if not self._is_known(each)]:
                pending += [node, *missing]
                continue
            found = _applied(self._model.nodes[node], list(map(self._known, self._model.arguments[node])))
            found = of_atom(node) if found is None else found
            (self._others if value_of(found) is None else self._numbers)[node] = found
        return self._known(index)

    def equation(self, index: int, side: Fraction) -> Polynomial:
        """A polynomial that is zero where the node equals the side."""
        return combination([(ONE, constant(-side)), (ONE, self.polynomial(index))])

    def _is_known(self, index: int) -> bool:
        return index in self._numbers or index in self._others

    def _known(self, index: int) -> Polynomial:
        return self._numbers[index] if index in self._numbers else self._others[index]


def eliminated(equations: list[Polynomial]) -> tuple[Echelon, list[int]]:
    """Their echelon form, and the indices of those that the others turn into a number."""
    uses = Counter(monomial for equation in equations for monomial in equation)
    factors = {atom for monomial in uses if degree(monomial) > 1 for atom, _ in monomial}

    def fill_in(pivot: Monomial) -> tuple[bool, int]:
        """A pivot that is rare, and in no product, adds few terms to the other rows."""
        return pivot[0][0] in factors, uses[pivot]

    echelon, redundant = Echelon(MAX_WORK, inside_products=True), []
    for index in sorted(range(len(equations)), key=lambda i: (_degree(equations[i]), len(equations[i]))):
        if value_of(echelon.add_equation(equations[index], partial(min, key=fill_in))) is not None:
            redundant.append(index)
    return echelon, redundant


def _applied(node: Node, arguments: list[Polynomial]) -> Polynomial | None:
    """None if the operation is kept whole."""
    if node.operator is Operator.VARIABLE:
        return None
    node = node._replace(weights=tuple(map(exact, node.weights)), constant=exact(node.constant))
    if (polynomial := multiplied_out(node, arguments, _short_product, max_power=2)) is not None:
        return polynomial
    values = list(map(value_of, arguments))
    if node.operator is Operator.DIVIDE and values[1]:
        return combination([(1 / values[1], arguments[0])])
    if node.operator is Operator.DIVIDE and values[0] == 0:
        return {}
    numbers = [value for value in values if value is not None]
    if len(numbers) < len(values) or (value := _folded(node, numbers)) is None:
        return None
    return constant(value)


def _folded(node: Node, numbers: list[Fraction]) -> Fraction | None:
    if node.operator is Operator.POWER and node.constant > 0 and numbers[0] in (ZERO, ONE):
        return numbers[0]
    if (node.operator, numbers[0]) in EXACT_VALUES:
        return Fraction(EXACT_VALUES[node.operator, numbers[0]])
    graph = Graph()
    return graph.value_of(graph.folded(node, [graph.number(number) for number in numbers]))


def _short_product(left: Polynomial, right: Polynomial) -> Polynomial | None:
    if not (left and right):
        return {}
    is_long = min(len(left), len(right)) > 1 and len(left) * len(right) > MAX_TERMS
    length = sum(max(map(bits, each.values())) for each in (left, right))
    if is_long or _degree(left) + _degree(right) > MAX_DEGREE or length > MAX_FOLDED_BITS:
        return None
    return product(left, right)


def _degree(polynomial: Polynomial) -> Exponent:
    return max(map(degree, polynomial), default=0)
