"""The values of declared names, worked out when first needed and then remembered."""

from copy import copy
from fractions import Fraction
from functools import partial

from gopt.readers.ampl.errors import Fault, RandomValue, located
from gopt.readers.ampl.limits import MAX_RECURSION
from gopt.readers.ampl.scope import Scalars
from gopt.readers.ampl.sets import Sets
from gopt.readers.ampl.symbols import Entry, Symbol
from gopt.readers.ampl.syntax import Declaration
from gopt.readers.ampl.values import Key, Members, Term, Value, member_name
from gopt.readers.infix.syntax import Expression
from gopt.readers.undefined import Site

MAX_DEPTH = 6  # of definitions within definitions, before the inner ones are done first


class _TooDeep(Exception):
    """Unwinds Python's stack, so that `f[i] = f[i-1] + 1` can be any number of levels deep."""


class Store:
    def __init__(self, evaluator: Scalars) -> None:
        self._evaluator = evaluator
        self.sets = Sets(evaluator, self)
        self._constants: dict[Entry, Value | Members] = {}
        self._starts: dict[Entry, Value | Members] = {}
        self._closed_sets: dict[int, Members] = {}
        self._unfinished: dict[Entry, None] = {}  # each waits for the next
        self._depth = 0

    def forget(self, changed: Symbol) -> None:
        """Drops whatever may depend on a symbol that got a new value."""
        self._starts.clear()
        if changed.kind != "variable":
            self._constants.clear()
            self._closed_sets.clear()

    def value(self, symbol: Symbol, key: Key, *, is_start: bool = False) -> Value:
        value = self._get(Entry(symbol, key, is_start))
        assert not isinstance(value, Members)
        return value

    def members(self, symbol: Symbol, key: Key) -> Members:
        members = self._get(Entry(symbol, key, False))
        assert isinstance(members, Members)
        return members

    def closed_set(self, tree: Expression) -> Members:
        """A set in a declaration that uses no dummy, and so is the same for every subscript."""
        if id(tree) not in self._closed_sets:
            self._closed_sets[id(tree)] = self.sets.members(tree)
        return self._closed_sets[id(tree)]

    def require_member(self, symbol: Symbol, key: Key) -> None:
        with self._evaluator.new_scope("constant"):
            self._bind(symbol, key)

    def _bind(self, symbol: Symbol, key: Key) -> None:
        with located(symbol.source, symbol.declaration.token):
            exists = self.sets.bind(symbol.declaration.indexing, key)
        if not exists:
            raise Fault(f"{member_name(symbol.name, key)} does not exist; check its subscripts")

    def _known(self, entry: Entry) -> dict[Entry, Value | Members]:
        return self._starts if entry.is_start else self._constants

    def _get(self, entry: Entry) -> Value | Members:
        known = self._known(entry)
        if entry in known:
            return known[entry]
        if entry in self._unfinished:
            raise Fault(f"{entry} is defined in terms of itself")
        self._unfinished[entry] = None
        if self._depth == MAX_DEPTH:
            raise _TooDeep
        if self._depth:
            self._finish(entry)
        else:
            self._finish_all()
        return known[entry]

    def _finish_all(self) -> None:
        try:
            while self._unfinished:
                try:
                    self._finish(next(reversed(self._unfinished)))
                except _TooDeep:
                    if len(self._unfinished) > MAX_RECURSION:
                        raise Fault(f"a definition is more than {MAX_RECURSION:,} levels deep") from None
        finally:
            self._unfinished.clear()

    def _finish(self, entry: Entry) -> None:
        self._depth += 1
        try:
            self._known(entry)[entry] = self._compute(entry)
        finally:
            self._depth -= 1
        self._unfinished.popitem()

    def _compute(self, entry: Entry) -> Value | Members:
        symbol, evaluator = entry.symbol, self._evaluator
        declaration = symbol.declaration
        mode = "start" if entry.is_start else "model" if symbol.kind == "defined variable" else "constant"
        with evaluator.new_scope(mode, symbol.source, entry):
            self._bind(symbol, entry.key)
            given = symbol.given.get(entry.key, symbol.data_default)
            tree = declaration.body or declaration.default
            if not given and not tree and symbol.kind != "variable":
                raise Fault(f"{entry} has no value; give it one with ':=', or in a data section or file")
            with located(symbol.source, declaration.token):
                value = given.value if given else self._evaluate(declaration, tree) if tree else 0
                if isinstance(value, RandomValue):
                    raise value.with_traceback(None)
                if isinstance(value, Members):
                    return self._checked_set(entry, value)
                if given and isinstance(value, Term):
                    error = partial(given.source.error_at, given.token.offset)
                    evaluator.terms.note(value.position, Site(error, entry.described()))
                if symbol.kind == "parameter":
                    self._check_parameter(entry, value)
                return value

    def _evaluate(self, declaration: Declaration, tree: Expression) -> Value | Members:
        if declaration.kind == "set":
            return self.sets.members(tree)
        return self._evaluator.truth(tree) if "logical" in declaration.flags else self._evaluator.value(tree)

    def _checked_set(self, entry: Entry, members: Members) -> Members:
        declaration = entry.symbol.declaration
        if members.size and len(members.at(0)) != entry.symbol.dimension:
            raise Fault(f"the members of {entry} must have dimension {entry.symbol.dimension}")
        for word, tree in declaration.restrictions:
            if not self.sets.is_within(members, tree):
                raise Fault(f"a member of {entry} breaks this restriction", word)
        members = copy(members)
        members.is_circular = "circular" in declaration.flags
        return members

    def _check_parameter(self, entry: Entry, value: Value) -> None:
        evaluator, flags = self._evaluator, entry.symbol.declaration.flags
        if isinstance(value, str) and "symbolic" not in flags:
            raise Fault(f"{entry} is given the string '{value}', but is not symbolic")
        for word, tree in entry.symbol.declaration.restrictions:
            if word.text != "in":
                holds = evaluator.arithmetic.compare(word.text, value, evaluator.value(tree))
            elif isinstance(value, Term | float):
                holds = value
            else:
                holds = int(self.sets.members(tree).place_of((value,)) is not None)
            if not isinstance(holds, int):
                raise Fault(f"cannot decide whether the value of {entry} meets this restriction", word)
            if not holds:
                raise Fault(f"the value of {entry} breaks this restriction", word)
        if "integer" in flags and isinstance(value, Fraction | Term):
            raise Fault(f"the value of {entry} is not integer")
        if flags & {"binary", "logical"} and value not in (0, 1):
            raise Fault(f"the value of {entry} is not binary")
