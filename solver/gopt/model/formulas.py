"""An expression of a model as a short formula."""

from collections.abc import Sequence
from decimal import Context, Decimal
from fractions import Fraction

from gopt.model.graph import Node
from gopt.model.model import Model
from gopt.model.operators import Operator

MAX_LENGTH = 60
MAX_DEPTH = 6
MAX_TERMS = 4
LEFT_OUT = "..."

_SYMBOLS = {Operator.MULTIPLY: "*", Operator.DIVIDE: "/", Operator.VARIABLE_POWER: "^"}
_POWERS = (Operator.POWER, Operator.VARIABLE_POWER)
_PRODUCTS = (Operator.MULTIPLY, Operator.DIVIDE, Operator.X_LOG_X)


def formula(model: Model, expression: int) -> str:
    """The expression as text, with as many of its inner levels as fit."""
    for depth in range(MAX_DEPTH, 0, -1):
        text = _text(model, expression, depth)
        if len(text) <= MAX_LENGTH:
            break
    return text


def _text(model: Model, expression: int, depth: int) -> str:
    node = model.graph.nodes[expression]
    if node.operator is Operator.VARIABLE:
        return model.variables[int(node.constant)].name
    if not node.arguments:
        return _number(node.constant)
    if depth == 0:
        return LEFT_OUT
    if node.operator is Operator.LINEAR:
        return _sum(model, node, depth - 1)
    if node.operator in (*_SYMBOLS, Operator.POWER):
        return _infix(model, node, depth - 1)
    arguments = ", ".join(_text(model, argument, depth - 1) for argument in node.arguments)
    if notation := node.operator.definition.notation:
        return notation.format(argument=arguments, factor=_operand(model, node.arguments[0], depth - 1, ()))
    return f"{node.operator.name.lower()}({arguments})"


def _sum(model: Model, node: Node, depth: int) -> str:
    terms = []
    for weight, argument in zip(node.weights[:MAX_TERMS], node.arguments, strict=False):
        factor = {"1": "", "-1": "-"}.get(_number(weight), f"{_number(weight)}*")
        terms.append(
            factor + (_operand(model, argument, depth, ()) if factor else _text(model, argument, depth))
        )
    if len(node.arguments) > MAX_TERMS:
        terms.append(LEFT_OUT)
    elif node.constant:
        terms.append(_number(node.constant))
    return " + ".join(terms).replace("+ -", "- ")


def _infix(model: Model, node: Node, depth: int) -> str:
    is_power = node.operator in _POWERS
    left = _operand(model, node.arguments[0], depth, (*_PRODUCTS, *_POWERS) if is_power else ())
    if node.operator is Operator.POWER:
        return f"{left}^{_number(node.constant)}"
    right = _operand(model, node.arguments[1], depth, () if node.operator is Operator.MULTIPLY else _PRODUCTS)
    return left + _SYMBOLS[node.operator] + right


def _operand(model: Model, expression: int, depth: int, bracketed: Sequence[Operator]) -> str:
    """In brackets if it is a sum, a negative number or one of these operations."""
    node, text = model.graph.nodes[expression], _text(model, expression, depth)
    is_sum = node.operator is Operator.LINEAR and bool(node.arguments)
    return f"({text})" if is_sum or text.startswith("-") or node.operator in bracketed else text


def _number(value: Fraction) -> str:
    rounded = Context(prec=6).divide(Decimal(value.numerator), Decimal(value.denominator))
    return f"{float(rounded):g}" if abs(rounded.adjusted()) < 300 else f"{rounded:g}"
