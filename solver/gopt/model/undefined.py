"""Finds terms that their constants leave undefined at every point, such as `x/0` and `log(0*x)`.

A model that needs one has no feasible point, but "infeasible" would hide what is surely a fault in its data.
The variables' ranges play no part: `log(x)` with x <= -1 is a sound term in an infeasible model.
"""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from gopt.model.graph import Graph, Node
from gopt.model.operators import TOTAL, Operator, Range
from gopt.model.rounded import exact

if TYPE_CHECKING:
    from gopt.model.enclosure import Enclosures

Number = Any  # a Fraction, or a ball of FLINT's, whose comparisons hold only where they are certain


class Undefined(NamedTuple):
    term: int  # the innermost expression that is undefined everywhere
    cause: str  # such as "it divides by zero"


class UndefinedTerms:
    """Follows a graph as it grows, and looks at each node once."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._scan = _Scan(graph, assumed={})
        self._scanned = 0

    def within(self, expression: int) -> Undefined | None:
        """The first term that makes the expression undefined everywhere.

        One in a branch that may not be taken does not count: `conditions` gives it other arguments.
        """
        while self._scanned <= expression:
            self._scan.visit(self._scanned)
            if self._scan.undefined and self._graph.nodes[self._scanned].operator is Operator.CHOICE:
                self._check_both_branches(self._scanned)
            self._scanned += 1
        return self._scan.undefined.get(expression)

    def _check_both_branches(self, choice: int) -> None:
        condition = _condition_of(self._graph, choice)
        if condition is None or choice in self._scan.undefined:
            return
        parts, causes = self._graph.reachable([choice]), []
        for truth in (1, 0):
            scan = _Scan(self._graph, assumed={condition: truth})
            scan.visit_all(parts)
            if choice not in scan.undefined:
                return
            causes.append(scan.undefined[choice].cause)
        self._scan.undefined[choice] = Undefined(
            choice, f"in each branch {' or '.join(dict.fromkeys(causes))}"
        )


class _Scan:
    """Folds each expression that has one value wherever it is defined, as `0*x` has, in a second graph."""

    def __init__(self, graph: Graph, assumed: Mapping[int, int]) -> None:
        self._graph, self._folded = graph, Graph()
        self._constants = {position: self._folded.number(value) for position, value in assumed.items()}
        self._known = set(assumed)  # all constants. A plain number is copied only when it is needed.
        self.undefined: dict[int, Undefined] = {}

    def visit_all(self, positions: Iterable[int]) -> None:
        for position in positions:
            self.visit(position)

    def visit(self, position: int) -> None:
        """A node must be visited after its arguments."""
        node = self._graph.nodes[position]
        if not node.arguments:
            if node.operator is Operator.LINEAR:
                self._known.add(position)
            return
        if self.undefined and (inner := next(filter(None, map(self.undefined.get, node.arguments)), None)):
            self.undefined[position] = inner
        elif self._is_plainly_variable(node):
            return
        elif cause := self._fault(node):
            self.undefined[position] = Undefined(position, cause)
        elif (constant := self._fold(node)) is not None:
            self._known.add(position)
            self._constants.setdefault(position, constant)

    def _is_plainly_variable(self, node: Node) -> bool:
        """A short cut for most nodes: only a zero weight or exponent makes a constant of variables alone."""
        if node.weights:
            return node.arguments[0] not in self._known and bool(node.weights[0])
        has_zero_exponent = node.operator is Operator.POWER and not node.constant
        return self._known.isdisjoint(node.arguments) and not has_zero_exponent

    def _constant(self, position: int) -> int:
        if position not in self._constants:
            self._constants[position] = self._folded.number(exact(self._graph.nodes[position].constant))
        return self._constants[position]

    def _fold(self, node: Node) -> int | None:
        if node.operator is Operator.LINEAR:
            terms = []
            for weight, argument in zip(node.weights, node.arguments, strict=True):
                if argument in self._known:
                    terms.append((exact(weight), self._constant(argument)))
                elif weight:
                    return None
            return self._folded.linear(terms, exact(node.constant))
        first, last = node.arguments[0], node.arguments[-1]
        if self._known.issuperset(node.arguments):
            arguments = [self._constant(argument) for argument in node.arguments]
            return self._folded.folded(node._replace(constant=exact(node.constant)), arguments)
        match node.operator:
            case Operator.MULTIPLY if self._value(first) == 0 or self._value(last) == 0:
                return self._folded.number(0)
            case Operator.DIVIDE if self._value(first) == 0:
                return self._folded.number(0)
            case Operator.POWER if not node.constant:
                return self._folded.number(1)
            case Operator.VARIABLE_POWER if self._value(first) == 1 or self._value(last) == 0:
                return self._folded.number(1)
        return None

    def _fault(self, node: Node) -> str | None:
        if node.operator in TOTAL:
            return None
        if node.operator is Operator.DIVIDE:
            return "it divides by zero" if self._value(node.arguments[1]) == 0 else None
        if not self._known.issuperset(node.arguments):
            return None
        x = self._value(node.arguments[0])
        y = node.constant if node.operator is Operator.POWER else self._value(node.arguments[-1])
        return None if x is None or y is None else _outside_domain(node.operator, x, y)

    def _value(self, position: int) -> Number | None:
        if position not in self._known:
            return None
        constant = self._constant(position)
        rational = self._folded.value_of(constant)
        return self._enclosures.ball(constant) if rational is None else rational

    @cached_property
    def _enclosures(self) -> "Enclosures":
        from gopt.model.enclosure import Enclosures  # FLINT is slow to import, and most models never get here

        return Enclosures(self._folded)


def _outside_domain(operator: Operator, x: Number, y: Number) -> str | None:
    """`y` is the second argument or the exponent."""
    match operator:
        case Operator.POWER | Operator.VARIABLE_POWER if x == 0 and y < 0:
            return "it raises zero to a negative power"
        case Operator.POWER | Operator.VARIABLE_POWER if x < 0 and _is_fractional(y):
            return "it raises a negative number to a fractional power"
        case Operator.ATAN2 if x == 0 and y == 0:
            return "it takes atan2 of two zeros"
    definition = operator.definition
    if definition.domain.excludes(x):
        return f"it takes {definition.noun or operator.name.lower()} of {_outsider(definition.domain, x)}"
    return None


def _outsider(domain: Range, x: Number) -> str:
    """Words for a number that the domain excludes."""
    if domain.lower == 0 and x <= 0:
        return "zero" if x == 0 else "a negative number"
    if domain.upper == math.inf and not domain.is_open:
        return f"a number below {domain.lower}"
    ends = f"{domain.lower}, {domain.upper}"
    return f"a number outside ({ends})" if domain.is_open else f"a number outside [{ends}]"


def _is_fractional(number: Number) -> bool:
    return number.denominator != 1 if isinstance(number, Fraction) else not number.contains_integer()


def _condition_of(graph: Graph, choice: int) -> int | None:
    """The c of `c*then + (1 - c)*otherwise`, which `conditions.choose` builds."""
    branches = graph.nodes[graph.nodes[choice].arguments[0]].arguments
    if len(branches) != 2:
        return None
    first, second = (graph.nodes[branch].arguments for branch in branches)
    negated = {graph.nodes[factor].arguments for factor in second}
    return next((factor for factor in first if (factor,) in negated), None)
