"""What is known about each declared name."""

from dataclasses import dataclass, field
from typing import NamedTuple

from gopt.readers.ampl.dialect import HINT_SUFFIXES
from gopt.readers.ampl.errors import Fault, RandomValue
from gopt.readers.ampl.syntax import Declaration
from gopt.readers.ampl.values import Key, Members, Term, Value, member_name
from gopt.readers.infix.lexer import Token
from gopt.readers.reformulations import SOS_SUFFIXES
from gopt.readers.source import Source


class Given(NamedTuple):
    """A value from a data section or a command, and where it was given."""

    value: Value | Members | RandomValue
    source: Source
    token: Token


@dataclass(eq=False)
class Symbol:
    declaration: Declaration
    source: Source
    subscript_count: int
    dimension: int  # of a set's members
    given: dict[Key, Given] = field(default_factory=dict)
    data_default: Given | None = None
    fixed: dict[Key, tuple[Source, Token]] = field(default_factory=dict)  # with the command that did it
    dropped: dict[Key, bool] = field(default_factory=dict)  # of the members that a command has covered
    drops_the_rest: bool = False  # whether all other members are dropped
    suffixes: dict[str, dict[Key, Given]] = field(default_factory=dict)  # those of special ordered sets
    variables: dict[Key, Term] = field(default_factory=dict)  # filled when the model is generated

    @property
    def name(self) -> str:
        return self.declaration.token.text

    @property
    def kind(self) -> str:
        return self.declaration.kind

    def is_dropped(self, key: Key) -> bool:
        return self.dropped.get(key, self.drops_the_rest)

    def require_assignable(self, token: Token) -> None:
        if self.declaration.body and self.kind != "constraint":  # a constraint takes a starting multiplier
            raise Fault(
                f"the {self.kind} {self.name} is defined by its declaration, and takes no value", token
            )


class Entry(NamedTuple):
    symbol: Symbol
    key: Key
    is_start: bool  # it depends on the variables' starting values

    def __str__(self) -> str:
        return member_name(self.symbol.name, self.key)

    def described(self) -> str:
        kinds = {"parameter": "the parameter", "variable": "the fixed value of"}
        return f"{kinds.get(self.symbol.kind, 'the definition of')} {self}"


class Symbols(dict[str, Symbol]):
    def __init__(self) -> None:
        super().__init__()
        self.suffixes = {*SOS_SUFFIXES, *HINT_SUFFIXES}  # those that may be given values

    def named(self, name: Token) -> Symbol:
        if name.text not in self:
            raise Fault(f"{name.text} is not declared", name)
        return self[name.text]
