"""Syntax trees to values."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial, reduce

from gopt.model.graph import Graph
from gopt.readers.ampl.arithmetic import ARGUMENT_COUNTS, Arithmetic
from gopt.readers.ampl.dialect import AMPL, RANDOM_FUNCTIONS
from gopt.readers.ampl.errors import Fault, RandomValue
from gopt.readers.ampl.limits import MAX_STRING, Budget
from gopt.readers.ampl.scope import Scope
from gopt.readers.ampl.sets import SET_FUNCTIONS
from gopt.readers.ampl.store import Store
from gopt.readers.ampl.symbols import Entry, Symbol, Symbols
from gopt.readers.ampl.syntax import Conditional, Not, PiecewiseLinear, Reduction, Repeated, String, items_of
from gopt.readers.ampl.values import Atom, Key, Term, Value, member_name, simplest, subscript_text, text_of
from gopt.readers.infix.lexer import Token
from gopt.readers.infix.parser import Precedence
from gopt.readers.infix.syntax import Call, Chain, Expression, Number, Reference, Signed
from gopt.readers.operations import EXTREMES
from gopt.readers.source import Source
from gopt.readers.undefined import Site, TermCheck

INFINITY = "Infinity"
UNDECIDED = "it depends on a variable, or on an irrational or undefined number"


class Evaluator:
    def __init__(self, graph: Graph, terms: TermCheck) -> None:
        self.terms = terms
        self.symbols = Symbols()
        self.checks: list[Symbol] = []
        self.scope = Scope("start")
        self.budget = Budget(graph)
        self.arithmetic = Arithmetic(graph, self.budget)
        self.store = Store(self)
        self.sets = self.store.sets

    @contextmanager
    def new_scope(
        self, mode: str, source: Source | None = None, entry: Entry | None = None
    ) -> Iterator[None]:
        outer, self.scope = self.scope, Scope(mode, source=source, entry=entry)
        try:
            yield
        finally:
            self.scope = outer

    def value(self, tree: Expression) -> Value:
        try:
            self.budget.spend()
            match tree:
                case Reference():
                    return self._look_up(tree)
                case Number():
                    return simplest(tree.value)
                case Chain():
                    return self._chain(tree)
                case Signed():
                    operand = self.value(tree.operand)
                    return self.arithmetic.negate(operand) if tree.token.text == "-" else operand
                case Call():
                    return self._call(tree)
                case Reduction() if tree.token.text in ("sum", "prod", *EXTREMES):
                    return self._reduce(tree)
                case Conditional():
                    return self._choose(tree)
                case PiecewiseLinear():
                    return self._piecewise_linear(tree)
                case String():
                    return tree.text
            raise Fault("expected a number, found a set, a tuple or a condition")
        except Fault as fault:
            fault.token = fault.token or tree.token
            raise

    def atom(self, tree: Expression) -> Atom:
        value = self.value(tree)
        if isinstance(value, Term | float):
            cause = "it is infinite" if isinstance(value, float) else UNDECIDED
            raise Fault(f"this cannot be a subscript or a member of a set: {cause}", tree.token)
        return value

    def key(self, trees: list[Expression]) -> Key:
        return tuple([self.atom(tree) for tree in trees])

    def truth(self, tree: Expression) -> Value:
        """0, 1, or a Term that is one of the two at each point."""
        arithmetic, word = self.arithmetic, tree.token.text
        level = AMPL.operators.get(word.split()[0]) if isinstance(tree, Chain) else None
        self.budget.spend()
        match tree:
            case Not():
                return arithmetic.negation(self.truth(tree.operand))
            case Reduction() if word in ("forall", "exists"):
                with closing(self.sets.each(tree.indexing)) as members:
                    truths = (self.truth(tree.operand) for _ in members)
                    return arithmetic.connect(truths, all_needed=word == "forall")
            case Chain() if level in (Precedence.AND, Precedence.OR):
                parts = [tree.first, *(part for _, part in tree.links)]
                return arithmetic.connect(map(self.truth, parts), all_needed=level == Precedence.AND)
            case Chain() if level == Precedence.COMPARISON:
                return arithmetic.connect(self._comparisons(tree), all_needed=True)
            case Chain() if level == Precedence.MEMBERSHIP and len(tree.links) == 1:
                outer = tree.links[0][1]
                if word.endswith("within"):
                    is_inside = self.sets.is_within(self.sets.members(tree.first), outer)
                else:
                    is_inside = self.sets.members(outer).place_of(self.key(items_of(tree.first))) is not None
                return int(is_inside != word.startswith("not"))
        return arithmetic.compare("!=", self.value(tree), 0)

    def holds(self, tree: Expression) -> bool:
        truth = self.truth(tree)
        if isinstance(truth, Term):
            raise Fault(f"cannot decide this condition: {UNDECIDED}", tree.token)
        return bool(truth)

    def _comparisons(self, tree: Chain) -> Iterator[Value]:
        left = self.value(tree.first)
        for relation, operand in tree.links:
            right = self.value(operand)
            yield self.arithmetic.compare(relation.text, left, right)
            left = right

    def _look_up(self, tree: Reference) -> Value:
        name, scope = tree.token.text, self.scope
        if name in scope.dummies and not tree.subscripts:
            return scope.dummies[name][0]
        if name == INFINITY and not tree.subscripts:
            return math.inf
        symbol = self.symbols.named(tree.token)
        kind, key = symbol.kind, self.key(tree.subscripts)
        if kind == "parameter":
            return self.store.value(symbol, key)
        if kind not in ("variable", "defined variable"):
            raise Fault(f"the {kind} {name} cannot be used as a number")
        if scope.mode == "constant":
            raise Fault(f"{name} is a variable, but only constants may stand here")
        if scope.mode == "start" or kind == "defined variable":
            return self.store.value(symbol, key, is_start=scope.mode == "start")
        if key not in symbol.variables:
            raise Fault(f"{member_name(name, key)} does not exist; check its subscripts")
        return symbol.variables[key]

    def _chain(self, tree: Chain) -> Value:
        arithmetic, level = self.arithmetic, AMPL.operators.get(tree.token.text)
        if level == Precedence.SUM:
            terms = [(1, self.value(tree.first))]
            for operator, term in tree.links:
                if operator.text == "less":
                    terms = [(1, arithmetic.binary("less", arithmetic.sum(terms), self.value(term)))]
                else:
                    terms.append((1 if operator.text == "+" else -1, self.value(term)))
            return arithmetic.sum(terms)
        if level in (Precedence.PRODUCT, Precedence.POWER):
            result = self.value(tree.first)
            for operator, operand in tree.links:
                operands = result, self.value(operand)
                result = self._noted(arithmetic.binary(operator.text, *operands), operands, operator)
            return result
        if level == Precedence.CONCATENATION:
            pieces = [text_of(atom) for atom in self.key([tree.first, *(part for _, part in tree.links)])]
            if (length := sum(map(len, pieces))) > MAX_STRING:
                raise Fault(f"a string may have at most {MAX_STRING:,} characters")
            self.budget.spend(length // 8)
            return "".join(pieces)
        raise Fault(f"'{tree.token.text}' is not supported inside an expression that stands for a number")

    def _choose(self, tree: Conditional) -> Value:
        condition = self.truth(tree.condition)
        if not isinstance(condition, Term):
            taken = tree.then if condition else tree.otherwise
            return self.value(taken) if taken else 0
        otherwise = self.value(tree.otherwise) if tree.otherwise else 0
        operands = condition, self.value(tree.then), otherwise
        return self._noted(self.arithmetic.choose(*operands), operands, tree.token)

    def _noted(self, result: Value, operands: Sequence[Value], token: Token) -> Value:
        """The result of an operation. If that leaves it undefined everywhere, its place is kept."""
        if not isinstance(result, Term) or not self.terms.is_undefined(result.position):
            return result
        scope, positions = self.scope, [each.position for each in operands if isinstance(each, Term)]
        if scope.source and self.terms.arises(result.position, positions):
            definition = scope.entry.described() if scope.entry else ""
            indices = (f"{name} = {subscript_text(atom)}" for name, (atom, _) in scope.dummies.items())
            error = partial(scope.source.error_at, token.offset)
            self.terms.note(result.position, Site(error, definition, ", ".join(indices)))
        return result

    def _piecewise_linear(self, tree: PiecewiseLinear) -> Value:
        argument = self.value(tree.argument)
        mode, self.scope.mode = self.scope.mode, "constant"
        try:
            breakpoints, slopes = self._listed(tree.breakpoints), self._listed(tree.slopes)
            origin = self.value(tree.origin) if tree.origin else 0
        finally:
            self.scope.mode = mode
        return self.arithmetic.piecewise_linear(argument, breakpoints, slopes, origin)

    def _listed(self, items: list[Expression]) -> list[Value]:
        values = []
        for item in items:
            if isinstance(item, Repeated):
                with closing(self.sets.each(item.indexing)) as members:
                    values += [self.value(each) for _ in members for each in item.items]
            else:
                values.append(self.value(item))
        return values

    def _call(self, tree: Call) -> Value:
        name = tree.token.text
        if name in ARGUMENT_COUNTS or name in EXTREMES:
            arguments = [self.value(argument) for argument in tree.arguments]
            return self._noted(self.arithmetic.call(name, arguments), arguments, tree.token)
        if name in SET_FUNCTIONS:
            return self.sets.call(tree)
        if name in RANDOM_FUNCTIONS:
            raise RandomValue(f"random functions ('{name}') are only supported in starting values")
        known = ", ".join(sorted([*ARGUMENT_COUNTS, *EXTREMES]))
        raise Fault(f"the function {name} is not supported; gopt has {known}")

    def _reduce(self, tree: Reduction) -> Value:
        name = tree.token.text
        with closing(self.sets.each(tree.indexing)) as members:
            operands = [self.value(tree.operand) for _ in members]
        if name == "sum":
            return self.arithmetic.sum((1, operand) for operand in operands)
        if name == "prod":
            return reduce(self.arithmetic.multiply, operands) if operands else 1
        return self.arithmetic.extreme(name, operands)
