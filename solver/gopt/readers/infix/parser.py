"""A Pratt parser of expressions. A language adds its statements in a subclass."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum, auto

from gopt.errors import InputError
from gopt.readers.decimals import COMMA_HINT, exact_decimal
from gopt.readers.infix.lexer import Token, tokenize
from gopt.readers.infix.syntax import Call, Chain, Expression, Number, Reference, Signed
from gopt.readers.source import Source, quoted

MAX_NESTING = 100
TOO_DEEP = f"the expression is nested too deeply (the limit is {MAX_NESTING} levels)"


class Precedence(IntEnum):
    """From loose to tight."""

    NONE = auto()
    OR = auto()
    AND = auto()
    COMPARISON = auto()
    MEMBERSHIP = auto()
    UNION = auto()
    INTERSECTION = auto()
    CROSS = auto()
    RANGE = auto()
    CONCATENATION = auto()
    SUM = auto()
    PRODUCT = auto()
    SIGN = auto()
    POWER = auto()


@dataclass(frozen=True)
class Dialect:
    tokens: re.Pattern[str]
    operators: Mapping[str, Precedence]
    unsupported: Mapping[str, str]  # words and symbols of the language, and the feature that each stands for


class ExpressionParser:
    def __init__(self, source: Source, dialect: Dialect) -> None:
        self.source, self.dialect = source, dialect
        self._tokens = tokenize(source, dialect.tokens)
        self._nesting = 0
        self.token = next(self._tokens)

    def expression(self, floor: Precedence = Precedence.NONE) -> Expression:
        """The longest expression whose operators all bind tighter than `floor`."""
        left = self.operand()
        while (precedence := self._precedence()) > floor:
            links = []
            while self._precedence() == precedence:
                operator = self.operator()
                # An exponent takes in further powers, so powers group to the right.
                is_power = precedence == Precedence.POWER
                links.append(
                    (operator, self.nested(Precedence.SIGN) if is_power else self.expression(precedence))
                )
            left = Chain(links[0][0], left, links)
        return left

    def nested(self, floor: Precedence = Precedence.NONE) -> Expression:
        """An expression inside another."""
        if self._nesting == MAX_NESTING:
            raise self.error(TOO_DEEP)
        self._nesting += 1
        expression = self.expression(floor)
        self._nesting -= 1
        return expression

    def operator(self) -> Token:
        """A language with operators of two words joins them here."""
        return self.advance()

    def operand(self) -> Expression:
        token = self.token
        if token.kind == "number":
            return self._number()
        if self.accept("-", "+"):
            return Signed(token, self.nested(Precedence.SIGN))
        if self.accept("("):
            inner = self.nested()
            self.expect(")")
            return inner
        return self.named_operand(self.name("an expression"))

    def named_operand(self, name: Token) -> Expression:
        if self.accept("("):
            return Call(name, self.list_until(")"))
        return Reference(name, self.list_until("]") if self.accept("[") else [])

    def list_until(self, closing: str, item: Callable[[], Expression] | None = None) -> list[Expression]:
        item = item or self.nested
        items = [item()]
        while self.accept(","):
            items.append(item())
        self.expect(closing)
        return items

    def advance(self) -> Token:
        token, self.token = self.token, next(self._tokens)
        return token

    def peek(self) -> Token:
        """The token after the present one."""
        return next(tokenize(self.source, self.dialect.tokens, self.token.offset + len(self.token.text)))

    def skip_to(self, offset: int) -> None:
        """The token after the present one will be the first from `offset` on."""
        self._tokens = tokenize(self.source, self.dialect.tokens, offset)

    def accept(self, *texts: str) -> Token | None:
        return self.advance() if self.token.text in texts else None

    def expect(self, text: str) -> Token:
        if self.token.text != text:
            raise self.unexpected(f"'{text}'")
        return self.advance()

    def name(self, wanted: str = "a name") -> Token:
        if self.token.kind != "name" or self.token.text in self.dialect.unsupported:
            raise self.unexpected(wanted)
        return self.advance()

    def error(self, cause: str, token: Token | None = None) -> InputError:
        return self.source.error_at((token or self.token).offset, cause)

    def unexpected(self, wanted: str) -> InputError:
        token = self.token
        if token.kind == "end":
            return self.error(f"expected {wanted}, but the file ends; it may be truncated")
        if feature := self.dialect.unsupported.get(token.text):
            return self.error(f"{feature} ('{token.text}') are not supported")
        is_decimal_comma = re.search(r"\d,\d", self.source.text[max(0, token.offset - 2) : token.offset + 2])
        hint = COMMA_HINT if is_decimal_comma else ""
        return self.error(f"expected {wanted}, found {quoted(token.text)}{hint}")

    def _precedence(self) -> Precedence:
        return self.dialect.operators.get(self.token.text, Precedence.NONE)

    def _number(self) -> Number:
        try:
            value = exact_decimal(self.token.text)
        except ValueError as error:
            raise self.error(str(error)) from None
        return Number(self.advance(), value)
