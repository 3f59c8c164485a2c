"""The grammar of a Minibex file: constants, variables, functions, an objective and constraints."""

import math
import struct
from collections.abc import Iterator
from fractions import Fraction

from gopt.model.rounded import as_printed
from gopt.readers.infix.algebra import AlgebraParser
from gopt.readers.infix.lexer import Token
from gopt.readers.infix.parser import Precedence
from gopt.readers.infix.syntax import Call, Expression, Number, Reference, Signed
from gopt.readers.minibex import syntax
from gopt.readers.minibex.dialect import MINIBEX, RELATIONS, SECTION_WORDS
from gopt.readers.source import Source


class MinibexParser(AlgebraParser):
    def __init__(self, source: Source) -> None:
        super().__init__(source, MINIBEX)
        # Counting the operands, with those of each function called, tells early that a file expands too far.
        self._steps = 0
        self._steps_of_function: dict[str, int] = {}
        self._has_met_diff = False

    def statements(self) -> Iterator[syntax.Statement]:
        if self._keyword("constants"):
            while self._in_section():
                yield self._constant()
        yield from self._functions()
        if self.token.kind == "end":
            raise self.source.error("the file has no 'variables' section: functions alone are not a model")
        self._expect_keyword("variables")
        while self._in_section():
            yield self._variable()
        yield from self._functions()
        if goal := self._keyword("minimize"):
            objective = self._value()
            if self.token.kind != "end":
                self._separator(";")
            yield syntax.Goal(objective)
        if self._keyword("constraints"):
            yield from self._constraints()
        elif not goal:
            raise self.unexpected("'minimize' or 'constraints'")
        else:
            self._keyword("end")
        if self.token.kind != "end":
            raise self.unexpected("the end of the file")

    def unsigned_operand(self) -> Expression:
        self._steps += 1
        operand = self._primary()
        while mark := self.accept("'", "(", "["):
            if mark.text == "'":
                operand = syntax.Transposed(mark, operand)
            else:
                closing = ")" if mark.text == "(" else "]"
                operand = syntax.Indexed(mark, operand, self.list_until(closing, self._subscript))
        return operand

    def named_operand(self, name: Token) -> Expression:
        if not self.accept("("):
            return Reference(name, [])
        if name.text == "sum" and self._is_at_counter():
            counter = self._counter()
            self.expect(",")
            before, term = self._steps, self.nested()
            self.expect(")")
            return syntax.Sum(name, counter, term, self._steps - before)
        self._steps += self._steps_of_function.get(name.text, 0)
        self._has_met_diff |= name.text == "diff"
        return Call(name, self.list_until(")", self._subscript))

    def _primary(self) -> Expression:
        if self.accept("("):
            return self._bracketed()
        if opening := self.accept("[", "<"):
            first = self._value()
            self.expect(",")
            second = self._value()
            self.expect("]" if opening.text == "[" else ">")
            return (syntax.Interval if opening.text == "[" else syntax.Ball)(opening, first, second)
        if self.token.text.startswith("#"):
            return self._hexadecimal(self.advance())
        return super().unsigned_operand()

    def _bracketed(self) -> Expression:
        blocks, separator = [self.nested()], self.token
        while separator.text in (",", ";") and self.accept(separator.text):
            blocks.append(self.nested())
        self.expect(")")
        return blocks[0] if len(blocks) == 1 else syntax.Stack(separator, blocks)

    def _hexadecimal(self, token: Token) -> Expression:
        """The 64 bits of a double."""
        if len(token.text) > 17:
            raise self.error("a hexadecimal number has at most 16 digits", token)
        (value,) = struct.unpack(">d", int(token.text[1:], 16).to_bytes(8))
        if math.isnan(value):
            raise self.error("these bits are not a number", token)
        if math.isinf(value):
            infinity = Reference(token._replace(kind="name", text="oo"), [])
            return infinity if value > 0 else Signed(token._replace(text="-"), infinity)
        return Number(token, as_printed(Fraction(value)))

    def _subscript(self) -> Expression:
        if colon := self.accept(":"):
            return syntax.Span(colon, None)
        first = self.nested()
        return syntax.Span(colon, (first, self.nested())) if (colon := self.accept(":")) else first

    def _is_at_counter(self) -> bool:
        """Without one, `sum` is a name like any other."""
        return self.token.kind == "name" and self.peek().text == "="

    def _counter(self) -> syntax.Counter:
        name = self.name()
        self.expect("=")
        first = self._value()
        self.expect(":")
        return syntax.Counter(name, first, self._value())

    def _value(self) -> Expression:
        """An expression that stops at a comparison."""
        return self.nested(Precedence.COMPARISON)

    def _dimensions(self) -> list[Expression]:
        dimensions: list[Expression] = []
        while bracket := self.accept("["):
            if len(dimensions) == 3:
                raise self.error("an array has at most three dimensions", bracket)
            dimensions.append(self._value())
            self.expect("]")
        return dimensions

    def _constant(self) -> syntax.Constant:
        self.accept("*")  # lets a C++ program change the constant later
        name, dimensions = self.name(), self._dimensions()
        if not self.accept("in"):
            self.expect("=")
        value = self._value()
        self._separator(";")
        return syntax.Constant(name, dimensions, value)

    def _variable(self) -> syntax.Variable:
        name, dimensions = self.name(), self._dimensions()
        domain = self._value() if self.accept("in") else None
        self._separator(";", ",")
        return syntax.Variable(name, dimensions, domain)

    def _functions(self) -> Iterator[syntax.Definition]:
        while self._keyword("function"):
            yield self._function()

    def _function(self) -> syntax.Definition:
        name = self.name()
        self.expect("(")
        parameters = [syntax.Declaration(self.name(), self._dimensions())]
        while self.accept(","):
            parameters.append(syntax.Declaration(self.name(), self._dimensions()))
        self.expect(")")
        if len({parameter.name.text for parameter in parameters}) < len(parameters):
            raise self.error("two parameters of this function have the same name", name)
        self._steps, self._has_met_diff = 0, False
        assignments = []
        while not self._keyword("return"):
            local = self.name("'return'")
            self.expect("=")
            assignments.append((local, self._value()))
            self.expect(";")
        result = self._value()
        self.accept(";")
        self._expect_keyword("end")
        self._steps_of_function[name.text] = self._steps
        return syntax.Definition(name, parameters, assignments, result, self._steps, self._has_met_diff)

    def _constraints(self) -> Iterator[syntax.Loop | Expression]:
        """Up to an `end`."""
        while self._in_section():
            yield self._loop() if self._keyword("for") else self._constraint()
        self._expect_keyword("end")
        self.accept(";")

    def _loop(self) -> syntax.Loop:
        counter = self._counter()
        self.expect(";")
        before, body = self._steps, list(self._constraints())
        return syntax.Loop(counter, body, self._steps - before)

    def _constraint(self) -> Expression:
        constraint = self.expression()
        if constraint.token.text not in (*RELATIONS, "integer"):
            raise self.unexpected("'=', '<=' or '>='")
        self._separator(";")
        return constraint

    def _in_section(self) -> bool:
        return self.token.kind != "end" and self.token.text.lower() not in SECTION_WORDS

    def _separator(self, *symbols: str) -> None:
        """Optional before the word that ends a section."""
        if not self.accept(*symbols) and self.token.text.lower() not in SECTION_WORDS:
            raise self.unexpected("';'")

    def _keyword(self, word: str) -> Token | None:
        return self.advance() if self.token.text.lower() == word else None

    def _expect_keyword(self, word: str) -> None:
        if not self._keyword(word):
            raise self.unexpected(f"'{word}'")
