"""Pyomo's expressions, in the graph."""

import math
from collections.abc import Callable
from fractions import Fraction
from numbers import Integral
from typing import Any

import pyomo.environ as pyomo
from pyomo.common.collections import ComponentMap
from pyomo.core import expr as nodes
from pyomo.core.base.external import AMPLExternalFunction
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from gopt.errors import InputError
from gopt.model import conditions
from gopt.model.graph import ZERO, Graph
from gopt.readers.builder import ModelBuilder, Side
from gopt.readers.decimals import meant_by
from gopt.readers.library import LIBRARY, not_in_library
from gopt.readers.operations import FUNCTIONS, call
from gopt.readers.pyomo.logic import logical_operation
from gopt.readers.undefined import Site


class Translator:
    def __init__(self, builder: ModelBuilder, error: Callable[[str], InputError]) -> None:
        self.known = ComponentMap()  # the expression of each variable, and of each named one seen so far
        self._graph, self._terms, self._source = builder.graph, builder.terms, builder.source
        self._error = error
        self._walker = nodes.StreamBasedExpressionVisitor(
            initializeWalker=self._enter,
            beforeChild=lambda parent, child, index: self._enter(child),
            exitNode=self._leave,
        )

    def side(self, side: Any, absent: float) -> Side:
        if side is None:
            return absent
        if not _holds_infinity(side):
            return self.expression(side)
        try:
            value = pyomo.value(side)
        except (ArithmeticError, ValueError):
            raise self._error(f"the bound {side} has no value") from None
        if value in (-math.inf, math.inf):
            return float(value)
        if isinstance(side, MinExpression | MaxExpression):  # as Pyomo joins a bound to the domain's
            finite = [each for each in side.args if math.isfinite(pyomo.value(each))]
            sides = [int(self.side(each, absent)) for each in finite]
            return call(self._graph, "min" if isinstance(side, MinExpression) else "max", sides)
        return self.expression(side)

    def expression(self, expression: Any) -> int:
        return self._walker.walk_expression(expression)

    def _enter(self, node: Any) -> tuple[bool, int | None]:
        """Whether to descend into the node; if not, its expression."""
        if node in self.known:
            return False, self.known[node]
        if isinstance(node, nodes.ExternalFunctionExpression):
            is_imported = isinstance(node._fcn, AMPLExternalFunction)  # a Python one could do anything
            if not is_imported or node._fcn._function not in LIBRARY:
                raise self._error(not_in_library(node._fcn._function if is_imported else node.getname()))
        if _is_leaf(node):
            return False, self.number(pyomo.value(node, exception=False))
        return True, None

    def number(self, value: Any) -> int:
        if isinstance(value, Integral | Fraction):
            return self._graph.number(value if isinstance(value, Fraction) else int(value))
        if value is None:
            raise self._error("a parameter or a fixed variable has no value")
        try:
            return self._graph.number(meant_by(float(value)))
        except (TypeError, ValueError, OverflowError):
            raise self._error(f"{value!r} is not a finite number") from None

    def _leave(self, node: Any, arguments: list[int]) -> int:
        if node.is_named_expression_type():
            self.known[node] = arguments[0]
            return arguments[0]
        if isinstance(node, nodes.ExternalFunctionExpression):
            return self._external_call(node, arguments)
        expression = _operation(self._graph, node, arguments)
        if expression is None:
            raise self._error(f"{node.getname()} is not supported")
        if self._terms.arises(expression, arguments):
            self._terms.note(expression, Site(self._source.error, text=str(node)))
        return expression

    def _external_call(self, node: Any, arguments: list[int]) -> int:
        function = LIBRARY[node._fcn._function]
        if len(arguments) != function.arity:
            raise self._error(f"{node.getname()} is given {len(arguments)} arguments, not {function.arity}")
        return function.build(self._graph, *arguments)


def _is_leaf(node: Any) -> bool:
    return not (hasattr(node, "is_expression_type") and node.is_expression_type())


def _holds_infinity(expression: Any) -> bool:
    if _is_leaf(expression):
        return pyomo.value(expression, exception=False) in (-math.inf, math.inf)
    return not expression.is_potentially_variable() and any(map(_holds_infinity, expression.args))


def _operation(graph: Graph, node: Any, arguments: list[int]) -> int | None:
    match node:
        case nodes.SumExpression():
            return graph.sum(arguments)
        case nodes.NegationExpression():
            return graph.negate(*arguments)
        case nodes.ProductExpression():
            return graph.multiply(*arguments)
        case nodes.DivisionExpression():
            return graph.divide(*arguments)
        case nodes.PowExpression():
            return graph.power(*arguments)
        case nodes.UnaryFunctionExpression() if node.getname() == "ceil":
            return conditions.ceiling(graph, *arguments)
        case nodes.UnaryFunctionExpression() if node.getname() in FUNCTIONS:
            return call(graph, node.getname(), arguments)
        case MinExpression() | MaxExpression():
            return call(graph, "min" if isinstance(node, MinExpression) else "max", arguments)
        case nodes.Expr_ifExpression():
            test, then, otherwise = arguments
            if _is_leaf(node.arg(0)) or not node.arg(0).is_expression_type(nodes.ExpressionType.RELATIONAL):
                test = conditions.unequal(graph, test, graph.number(ZERO))
            return conditions.choose(graph, test, then, otherwise)
        case nodes.EqualityExpression():
            return conditions.equal(graph, *arguments)
        case nodes.InequalityExpression():
            return _comparison(node.strict)(graph, *arguments)
        case nodes.RangedExpression():
            first = _comparison(node.strict[0])(graph, *arguments[:2])
            return conditions.both(graph, first, _comparison(node.strict[1])(graph, *arguments[1:]))
    return logical_operation(graph, node, arguments)


def _comparison(strict: bool) -> Callable[..., int]:
    return conditions.less if strict else conditions.less_or_equal
