"""The state of an evaluation, and what the parts of the evaluator ask of the whole.

Numbers, sets and declared names are each defined in terms of the others. These protocols let the modules
that handle them import each other in one direction only.
"""

from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Protocol

from gopt.readers.ampl.arithmetic import Arithmetic
from gopt.readers.ampl.limits import Budget
from gopt.readers.ampl.symbols import Entry, Symbol, Symbols
from gopt.readers.ampl.values import Atom, Key, Members, Value
from gopt.readers.infix.syntax import Expression
from gopt.readers.source import Source
from gopt.readers.undefined import TermCheck


@dataclass
class Scope:
    # What a variable stands for: itself ("model"), its starting value ("start"), or a fault ("constant").
    mode: str
    dummies: dict[str, tuple[Atom, Members]] = field(default_factory=dict)  # with the set that each runs over
    repeats: int = 1  # the product of the sizes of the loops under way
    source: Source | None = None  # of the declaration that is being evaluated
    entry: Entry | None = None  # the parameter or the defined variable, if it is one


class Scalars(Protocol):
    symbols: Symbols
    scope: Scope
    budget: Budget
    arithmetic: Arithmetic
    terms: TermCheck

    def new_scope(
        self, mode: str, source: Source | None = None, entry: Entry | None = None
    ) -> AbstractContextManager[None]: ...

    def value(self, tree: Expression) -> Value: ...

    def atom(self, tree: Expression) -> Atom: ...

    def key(self, trees: list[Expression]) -> Key: ...

    def truth(self, tree: Expression) -> Value: ...

    def holds(self, tree: Expression) -> bool: ...


class NamedSets(Protocol):
    def members(self, symbol: Symbol, key: Key) -> Members: ...

    def closed_set(self, tree: Expression) -> Members: ...
