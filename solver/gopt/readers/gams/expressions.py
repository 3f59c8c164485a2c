"""GAMS's expressions, and the variables and scalars that they name."""

import math
from dataclasses import dataclass, field

from gopt.errors import InputError
from gopt.model.graph import ONE, ZERO
from gopt.readers.builder import ModelBuilder, Side
from gopt.readers.gams import dialect
from gopt.readers.infix.algebra import AlgebraParser, pi
from gopt.readers.infix.lexer import Token
from gopt.readers.infix.syntax import Call, Chain, Expression, Number, Reference, Signed
from gopt.readers.operations import weighted_sum
from gopt.readers.source import Source


@dataclass
class Variable:
    name: Token
    expression: int
    kind: str = "free"
    attributes: dict[str, Side] = field(default_factory=dict)


@dataclass(slots=True)
class Attribute(Expression):
    """`x.lo`."""

    attribute: Token


class ExpressionReader(AlgebraParser):
    """Its tokens are in lower case."""

    def __init__(self, source: Source) -> None:
        super().__init__(source, dialect.GAMS)
        self.token = _in_lower_case(self.token)
        self.builder = ModelBuilder(source)
        self.graph = self.builder.graph
        self.variables: dict[str, Variable] = {}
        self.scalars: dict[str, Side | None] = {}  # None until it has a value
        self.whole_powers: dict[int, Token] = {}  # bases that ** raises to what may be a whole number
        self.data_references = 0  # how many scalars and attributes have been parsed
        self._wants_constant = False

    def advance(self) -> Token:
        token = super().advance()
        self.token = _in_lower_case(self.token)
        return token

    def unexpected(self, wanted: str) -> InputError:
        if self.token.text in dialect.NEED_SETS:
            return self.needs_sets(f"sets ('{self.token.text}')", self.token)
        return super().unexpected(wanted)

    def needs_sets(self, feature: str, token: Token) -> InputError:
        return self.error(f"{feature} are not supported; {dialect.USE_CONVERT}", token)

    def spelling(self, name: Token) -> str:
        return self.source.text[name.offset : name.offset + len(name.text)]

    def unsigned_operand(self) -> Expression:
        if not (opening := self.accept(*dialect.CLOSING_BRACKETS)):
            return super().unsigned_operand()
        inner = self.nested()
        self.expect(dialect.CLOSING_BRACKETS[opening.text])
        return inner

    def named_operand(self, name: Token) -> Expression:
        if self.accept("."):
            self.data_references += 1
            return Attribute(name, self.name("an attribute"))
        if opening := self.accept(*dialect.CLOSING_BRACKETS):
            return self._call(name, dialect.CLOSING_BRACKETS[opening.text])
        if name.text in self.scalars:
            self.data_references += 1
        elif name.text not in self.variables and name.text not in ("pi", "eps", "inf"):
            if "(" in name.text:
                raise self.error(f"the function '{name.text.partition('(')[0]}' is not supported", name)
            raise self.error(f"'{self.spelling(name)}' is not declared as a variable or a scalar", name)
        return Reference(name, [])

    def value(self, expression: Expression) -> int:
        """With the values that scalars and attributes have now."""
        value = self._value_or_infinity(expression)
        if isinstance(value, float):
            raise self.error("an infinite value can only stand alone, as a bound", expression.token)
        return value

    def constant(self, expression: Expression) -> Side:
        self._wants_constant = True
        value = self._value_or_infinity(expression)
        self._wants_constant = False
        return value

    def attribute(self, variable: Variable, name: str) -> Side:
        """.lo, .up or .l"""
        if name in variable.attributes:
            return variable.attributes[name]
        lower, upper = dialect.DEFAULT_BOUNDS[variable.kind]
        default = {"lo": lower, "up": upper, "l": 0}[name]
        return default if math.isinf(default) else self.graph.number(int(default))

    def _call(self, name: Token, closing: str) -> Expression:
        if name.text in self.variables or name.text in self.scalars:
            raise self.needs_sets("indexed names", name)
        if name.text not in dialect.FUNCTIONS:
            raise self.error(f"the function '{name.text}' is not supported", name)
        arguments, arity = self.list_until(closing), dialect.FUNCTIONS[name.text].arity
        if arity not in (None, len(arguments)):
            raise self.error(f"'{name.text}' takes {arity} argument(s), not {len(arguments)}", name)
        if name.text in dialect.REAL_POWERS:
            return Chain(name, arguments[0], [(name, arguments[1])])
        return Call(name, arguments)

    def _value_or_infinity(self, expression: Expression) -> Side:
        token = expression.token
        match expression:
            case Number():
                return self.graph.number(expression.value)
            case Signed():
                operand = self._value_or_infinity(expression.operand)
                if token.text == "+":
                    return operand
                return -operand if isinstance(operand, float) else self.graph.negate(operand)
            case Call():
                arguments = [self.value(argument) for argument in expression.arguments]
                result = dialect.FUNCTIONS[token.text].build(self.graph, *arguments)
                self.builder.note_operation(result, arguments, token.offset)
                return result
            case Chain():
                return self._chain(expression)
            case Attribute():
                if token.text not in self.variables or expression.attribute.text not in ("lo", "up", "l"):
                    raise self.error("only a variable's .lo, .up and .l can be used in an expression", token)
                return self.attribute(self.variables[token.text], expression.attribute.text)
        return self._look_up(token)

    def _look_up(self, name: Token) -> Side:
        if name.text in self.variables:
            if self._wants_constant:
                raise self.error("expected a constant, but this depends on a variable", name)
            return self.variables[name.text].expression
        if name.text in self.scalars:
            if (value := self.scalars[name.text]) is None:
                raise self.error(f"the scalar '{self.spelling(name)}' has been given no value", name)
            return value
        if name.text == "pi":
            return pi(self.graph)
        return math.inf if name.text == "inf" else self.graph.number(ZERO)  # eps is a zero that GAMS stores

    def _chain(self, chain: Chain) -> int:
        result = self.value(chain.first)
        if chain.token.text in ("+", "-"):
            terms = [(ONE if sign.text == "+" else -ONE, self.value(term)) for sign, term in chain.links]
            return weighted_sum(self.graph, [(ONE, result), *terms])
        for operator, operand in chain.links:
            left, right = result, self.value(operand)
            if operator.text == "*":
                result = self.graph.multiply(left, right)
            elif operator.text == "/":
                result = self.graph.divide(left, right)
            else:
                result = self._power(left, right, operator)
            self.builder.note_operation(result, (left, right), operator.offset)
        return result

    def _power(self, base: int, exponent: int, operator: Token) -> int:
        degree = self.graph.value_of(exponent)
        if degree is None or degree.denominator == 1:
            self.whole_powers.setdefault(base, operator)
        return self.graph.power(base, exponent)


def _in_lower_case(token: Token) -> Token:
    return Token(token.kind, token.text.lower(), token.offset)
