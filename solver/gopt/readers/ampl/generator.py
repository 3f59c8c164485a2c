"""Expands the declarations into variables, constraints and objectives, once all data is known."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from gopt.model.graph import ONE, ZERO
from gopt.model.model import Bound, Role, Variable
from gopt.readers.ampl.dialect import AMPL
from gopt.readers.ampl.errors import Fault, RandomValue, reported
from gopt.readers.ampl.estimate import estimates
from gopt.readers.ampl.evaluator import Evaluator
from gopt.readers.ampl.symbols import Symbol
from gopt.readers.ampl.syntax import Complements, Not, Reduction
from gopt.readers.ampl.values import Key, Term, Value, member_name
from gopt.readers.builder import ModelBuilder, Objective, Side
from gopt.readers.infix.lexer import Token
from gopt.readers.infix.parser import Precedence
from gopt.readers.infix.syntax import Chain, Expression
from gopt.readers.reformulations import SOS_SUFFIXES, Operand, complementary, sets_from_suffixes

MIRRORED = {"<=": ">=", ">=": "<=", "=": "=", "==": "=="}


class Generator:
    def __init__(self, evaluator: Evaluator, builder: ModelBuilder) -> None:
        self._evaluator, self._builder, self._store = evaluator, builder, evaluator.store
        self._position = evaluator.arithmetic.position
        self._starts: dict[int, int] = {}  # an expression for each variable that has a starting value
        self._suffixes: dict[str, dict[int, Fraction]] = {}

    def generate(self) -> None:
        symbols = self._evaluator.symbols.values()
        for symbol in symbols:
            self._check_values(symbol)
        for check in self._evaluator.checks:
            self._expand(check, "constant", self._check)
        for symbol in symbols:
            if symbol.kind == "variable":
                self._expand(symbol, "constant", self._variable)
        rows = {
            "defined variable": self._define,
            "objective": self._objective,
            "constraint": self._constraint,
        }
        for symbol in symbols:
            if symbol.kind in rows:
                self._expand(symbol, "model", rows[symbol.kind])
        if self._suffixes:
            self._special_ordered_sets()
        variables = self._builder.variables
        starts = estimates(self._builder.graph, list(self._starts.values()), variables)
        for index, start in zip(self._starts, starts, strict=True):
            variables[index] = replace(variables[index], start=start)

    def _expand(self, symbol: Symbol, mode: str, add: Callable[[Symbol, Key], None]) -> None:
        with (
            reported(symbol.source, symbol.declaration.token),
            self._evaluator.new_scope(mode, symbol.source),
        ):
            for key in self._evaluator.sets.each(symbol.declaration.indexing):
                add(symbol, key)

    def _check_values(self, symbol: Symbol) -> None:
        """Even if nothing uses it, a value for `p[7]` of six is a mistake."""
        for key, given in symbol.given.items():
            with reported(given.source, given.token), suppress(RandomValue):
                if symbol.kind == "set":
                    self._store.members(symbol, key)
                elif symbol.kind == "parameter":
                    self._store.value(symbol, key)
                else:
                    self._store.require_member(symbol, key)
        for values in symbol.suffixes.values():
            for key, given in values.items():
                with reported(given.source, given.token):
                    self._store.require_member(symbol, key)
        declaration = symbol.declaration
        is_restricted = declaration.flags or declaration.restrictions
        if symbol.kind == "parameter" and declaration.body and is_restricted and not declaration.indexing:
            with reported(symbol.source, declaration.token), suppress(RandomValue):
                self._store.value(symbol, ())

    def _check(self, symbol: Symbol, key: Key) -> None:
        if not self._evaluator.holds(_body(symbol)):
            raise Fault(f"this {member_name('check', key)} fails")

    def _variable(self, symbol: Symbol, key: Key) -> None:
        builder, declaration = self._builder, symbol.declaration
        name, index = member_name(symbol.name, key), len(builder.variables)
        builder.terms.row = name
        position = builder.graph.variable(index)
        symbol.variables[key] = Term(position)
        self._evaluator.budget.spend()
        bounds = [_closed(word, self._evaluator.value(tree)) for word, tree in declaration.restrictions]
        if key in symbol.fixed:
            bounds.append(("=", self._fixed_value(symbol, key, bounds)))
        lower: Bound = ZERO if "binary" in declaration.flags else -math.inf
        upper: Bound = ONE if "binary" in declaration.flags else math.inf
        for relation, value in bounds:
            low, high = _sides(relation, self._side(value))
            least, most = builder.bound(low), builder.bound(high)
            if least is None or most is None:  # rounding it would change the model
                builder.constrain(name, position, low, high, Role.BOUND)
            else:
                lower, upper = max(lower, least), min(upper, most)
        builder.variables.append(Variable(name, lower, upper, bool(declaration.flags)))
        if symbol.suffixes or declaration.suffixes:
            self._note_suffixes(symbol, key, index)
        if key in symbol.given or symbol.data_default or declaration.default:
            with suppress(RandomValue):
                start = self._store.value(symbol, key, is_start=True)
                if not isinstance(start, float):
                    self._starts[index] = self._position(start)

    def _fixed_value(self, symbol: Symbol, key: Key, bounds: list[tuple[str, Value]]) -> Value:
        value, flags = self._store.value(symbol, key, is_start=True), symbol.declaration.flags
        if "binary" in flags:
            bounds = [*bounds, (">=", 0), ("<=", 1)]
        compare = self._evaluator.arithmetic.compare
        is_outside = any(compare(relation, value, bound) == 0 for relation, bound in bounds)
        if is_outside or isinstance(value, float) or (flags and isinstance(value, Fraction)):
            source, token = symbol.fixed[key]
            cause = f"{member_name(symbol.name, key)} is fixed at a value that its declaration rules out"
            raise source.error_at(token.offset, cause)
        return value

    def _define(self, symbol: Symbol, key: Key) -> None:
        name = self._builder.terms.row = member_name(symbol.name, key)
        self._builder.definitions.append((name, self._position(self._store.value(symbol, key))))
        self._builder.defined_variables.append(self._builder.definitions[-1])

    def _objective(self, symbol: Symbol, key: Key) -> None:
        if not symbol.is_dropped(key):
            name = self._builder.terms.row = member_name(symbol.name, key)
            expression, maximize = self._expression(_body(symbol)), "maximize" in symbol.declaration.flags
            self._builder.objectives.append(Objective(name, expression, maximize))

    def _constraint(self, symbol: Symbol, key: Key) -> None:
        if symbol.is_dropped(key):
            return
        name, tree = member_name(symbol.name, key), _body(symbol)
        self._builder.terms.row = name
        if not isinstance(tree, Complements):
            self._builder.constrain(name, *self._relation(name, tree).as_row())
            return
        operands = (
            self._relation(name, each) if _is_comparison(each) else Operand(self._expression(each))
            for each in (tree.first, tree.second)
        )
        try:
            self._builder.constrain_by(name, complementary(self._builder.graph, *operands))
        except ValueError as error:
            raise Fault(str(error), tree.token) from None

    def _relation(self, name: str, tree: Expression) -> Operand:
        relations, parts = _comparison(name, tree)
        value = self._evaluator.value
        if len(relations) == 1:
            left, relation, right = value(parts[0]), relations[0], value(parts[1])
            if not isinstance(left, Term) and not isinstance(right, float):
                left, relation, right = right, MIRRORED[relation], left
            body, side = self._position(left), self._side(right)
            return Operand(body, None if relation == "<=" else side, None if relation == ">=" else side)
        if relations not in (["<=", "<="], [">=", ">="]):
            raise Fault("a two-sided constraint takes '<=' twice or '>=' twice", tree.token)
        lower, middle, upper = parts if relations[0] == "<=" else parts[::-1]
        sides = self._side(value(lower)), self._side(value(upper))
        return Operand(self._expression(middle), *sides)

    def _note_suffixes(self, symbol: Symbol, key: Key, index: int) -> None:
        for suffix in SOS_SUFFIXES:
            if given := symbol.suffixes.get(suffix, {}).get(key):
                value = given.value
            elif tree := symbol.declaration.suffixes.get(suffix):
                value = self._evaluator.value(tree)
            else:
                continue
            if not isinstance(value, int | Fraction):
                cause = f"{member_name(symbol.name, key)}.{suffix} must be a rational number"
                raise given.source.error_at(given.token.offset, cause) if given else Fault(cause)
            self._suffixes.setdefault(suffix, {})[index] = Fraction(value)

    def _special_ordered_sets(self) -> None:
        builder = self._builder
        try:
            builder.restrict_by(sets_from_suffixes(builder.graph, self._suffixes, builder.leaves()))
        except ValueError as error:
            raise self._builder.source.error(str(error)) from None

    def _expression(self, tree: Expression) -> int:
        return self._position(self._evaluator.value(tree))

    def _side(self, value: Value) -> Side:
        return value if isinstance(value, float) else self._position(value)


def _body(symbol: Symbol) -> Expression:
    assert symbol.declaration.body
    return symbol.declaration.body


def _closed(relation: Token, bound: Value) -> tuple[str, Value]:
    """A variable's interval may be open only at an infinite end, where that changes nothing."""
    if relation.text not in ("<", ">"):
        return relation.text, bound
    if not isinstance(bound, float):
        raise Fault("strict inequalities (an open interval) are not supported", relation)
    return f"{relation.text}=", bound


def _sides(relation: str, side: Side) -> tuple[Side, Side]:
    return -math.inf if relation == "<=" else side, math.inf if relation == ">=" else side


def _is_comparison(tree: Expression) -> bool:
    return isinstance(tree, Chain) and AMPL.operators.get(tree.token.text) == Precedence.COMPARISON


def _comparison(name: str, tree: Expression) -> tuple[list[str], list[Expression]]:
    """The relations of a constraint, and the expressions around them."""
    word = tree.token.text
    level = AMPL.operators.get(word) if isinstance(tree, Chain) else None
    is_quantified = isinstance(tree, Reduction) and word in ("forall", "exists")
    if (
        level in (Precedence.OR, Precedence.AND, Precedence.MEMBERSHIP)
        or is_quantified
        or isinstance(tree, Not)
    ):
        raise Fault(f"logical constraints ('{word}') are not supported", tree.token)
    if not isinstance(tree, Chain) or level != Precedence.COMPARISON:
        raise Fault(f"the constraint {name} has no '<=', '>=' or '='")
    for relation, _ in tree.links:
        if relation.text not in MIRRORED:
            raise Fault(f"strict inequalities ('{relation.text}') are not supported", relation)
    return [relation.text for relation, _ in tree.links], [tree.first, *(part for _, part in tree.links)]
