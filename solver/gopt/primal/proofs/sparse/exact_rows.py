"""Rows in exact rationals, as written, once some variables are pinned to exact values.

Intervals cannot show that a row holds with no room to spare. Here it is shown to be a number, or to become
one when other rows are subtracted from it. Whether the model is defined there is left to the intervals.
"""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

from gopt.model.graph import MAX_FOLDED_BITS, ONE, ZERO, Graph, Node, bits
from gopt.model.operators import Operator
from gopt.model.problem import Problem
from gopt.model.rounded import exact
from gopt.model.tape import arguments_of, limits_of, recorded_positions

Monomial = tuple[int, ...]  # the tape's nodes that it multiplies, in order; none for the constant term
Polynomial = dict[Monomial, Fraction]  # no coefficient is zero

MAX_TERMS, MAX_DEGREE = 400, 4  # a larger product is not multiplied out
MAX_WORK = 10**6  # coefficients updated in one elimination, times their length in words
_KNOWN_VALUES = {
    (Operator.EXP, ZERO): ONE,
    (Operator.LOG, ONE): ZERO,
    (Operator.SIN, ZERO): ZERO,
    (Operator.COS, ZERO): ONE,
    (Operator.SQRT, ZERO): ZERO,
    (Operator.SQRT, ONE): ONE,
}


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
        self._model = model
        self._numbers: dict[int, Polynomial] = {}
        self._others: dict[int, Polynomial] = {}

    def pin(self, values: dict[int, Fraction]) -> None:
        """Variables that were not pinned before."""
        self._numbers |= {variable: _constant(value) for variable, value in values.items()}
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
            found = {(node,): ONE} if found is None else found
            (self._others if value_of(found) is None else self._numbers)[node] = found
        return self._known(index)

    def equation(self, index: int, side: Fraction) -> Polynomial:
        """It is zero where the node equals the side."""
        return _sum([(ONE, self.polynomial(index))], -side)

    def _is_known(self, index: int) -> bool:
        return index in self._numbers or index in self._others

    def _known(self, index: int) -> Polynomial:
        return self._numbers[index] if index in self._numbers else self._others[index]


class Elimination:
    """Gaussian elimination on polynomials that are zero. A linear one is also used inside products."""

    def __init__(self, equations: list[Polynomial]) -> None:
        self.redundant: list[int] = []  # the equations that the others turn into a number
        self.work = 0
        self._pivots: dict[Monomial, tuple[int, Polynomial]] = {}  # each with its turn, and what it equals
        self._replaceable: set[int] = set()  # the pivots of linear equations
        uses = Counter(monomial for equation in equations for monomial in equation)
        factors = {factor for monomial in uses if len(monomial) > 1 for factor in monomial}
        order = sorted(range(len(equations)), key=lambda i: (_degree(equations[i]), len(equations[i])))
        for index in order:
            row = self.reduced(equations[index])
            if value_of(row) is not None:
                self.redundant.append(index)
                continue
            # A pivot that is rare, and in no product, adds few terms to the other rows.
            pivot = min(filter(None, row), key=lambda each: (each[0] in factors, uses[each]))
            rest = {monomial: -weight / row[pivot] for monomial, weight in row.items() if monomial != pivot}
            self._pivots[pivot] = len(self._pivots), rest
            if _degree(equations[index]) == 1:
                self._replaceable.add(pivot[0])

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        """It has the same value wherever the equations hold."""
        row = dict(polynomial)
        while self.work < MAX_WORK:
            matches = [
                (self._pivots[pivot][0], pivot, each) for each in row if (pivot := self._pivot_in(each))
            ]
            if not matches:
                break
            _, pivot, monomial = min(matches)
            cofactor, weight, rest = list(monomial), row.pop(monomial), self._pivots[pivot][1]
            for factor in pivot:
                cofactor.remove(factor)
            _add_to(row, weight, _product(rest, {tuple(cofactor): ONE}) if cofactor else rest)
            self.work += len(row) + 8 * len(rest) * (1 + bits(weight) // 256)
        return row

    def _pivot_in(self, monomial: Monomial) -> Monomial | None:
        for factor in monomial:
            if factor in self._replaceable:
                return (factor,)
        return monomial if monomial in self._pivots else None


def value_of(polynomial: Polynomial) -> Fraction | None:
    """None unless it is a number."""
    return polynomial.get((), ZERO) if _degree(polynomial) == 0 else None


def _applied(node: Node, arguments: list[Polynomial]) -> Polynomial | None:
    """None if the operation is kept whole."""
    operator = node.operator
    if operator is Operator.VARIABLE:
        return None
    if operator is Operator.LINEAR:
        terms = [(exact(weight), each) for weight, each in zip(node.weights, arguments, strict=True) if each]
        return _sum(terms, exact(node.constant))
    if operator is Operator.MULTIPLY:
        return _short_product(*arguments)
    values = list(map(value_of, arguments))
    if operator is Operator.DIVIDE and values[1]:
        return _sum([(1 / values[1], arguments[0])])
    if operator is Operator.DIVIDE and values[0] == 0:
        return {}
    if operator is Operator.POWER and exact(node.constant) == 2:
        return _short_product(arguments[0], arguments[0])
    numbers = [value for value in values if value is not None]
    if len(numbers) < len(values) or (value := _folded(node, numbers)) is None:
        return None
    return _constant(value)


def _folded(node: Node, numbers: list[Fraction]) -> Fraction | None:
    if node.operator is Operator.POWER and node.constant > 0 and numbers[0] in (ZERO, ONE):
        return numbers[0]
    if (node.operator, numbers[0]) in _KNOWN_VALUES:
        return _KNOWN_VALUES[node.operator, numbers[0]]
    graph = Graph()
    written = node._replace(constant=exact(node.constant))
    return graph.value_of(graph.folded(written, [graph.number(number) for number in numbers]))


def _short_product(left: Polynomial, right: Polynomial) -> Polynomial | None:
    if not (left and right):
        return {}
    is_long = min(len(left), len(right)) > 1 and len(left) * len(right) > MAX_TERMS
    length = sum(max(map(bits, each.values())) for each in (left, right))
    if is_long or _degree(left) + _degree(right) > MAX_DEGREE or length > MAX_FOLDED_BITS:
        return None
    return _product(left, right)


def _product(left: Polynomial, right: Polynomial) -> Polynomial:
    total: Polynomial = {}
    for factors, weight in right.items():
        _add_to(total, weight, {tuple(sorted(each + factors)): value for each, value in left.items()})
    return total


def _sum(terms: Iterable[tuple[Fraction, Polynomial]], constant: Fraction = ZERO) -> Polynomial:
    total = _constant(constant)
    for weight, polynomial in terms:
        _add_to(total, weight, polynomial)
    return total


def _add_to(total: Polynomial, weight: Fraction, polynomial: Polynomial) -> None:
    for monomial, coefficient in polynomial.items():
        term = weight * coefficient
        if value := total[monomial] + term if monomial in total else term:
            total[monomial] = value
        else:
            total.pop(monomial, None)


def _constant(value: Fraction) -> Polynomial:
    return {(): value} if value else {}


def _degree(polynomial: Polynomial) -> int:
    return max(map(len, polynomial), default=0)
