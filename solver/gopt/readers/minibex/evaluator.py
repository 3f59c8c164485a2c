"""From the syntax of an expression to an Array."""

import math
from collections import ChainMap
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from gopt.model.graph import ONE
from gopt.readers.builder import ModelBuilder
from gopt.readers.infix.algebra import pi
from gopt.readers.infix.lexer import Token
from gopt.readers.infix.syntax import Call, Chain, Expression, Number, Reference, Signed
from gopt.readers.minibex import arrays, functions, syntax
from gopt.readers.minibex.arrays import SCALAR, Array, Fault, Shape, described, single
from gopt.readers.minibex.derivatives import jacobian
from gopt.readers.minibex.dialect import RELATIONS
from gopt.readers.minibex.intervals import Intervals, Kind
from gopt.readers.minibex.limits import STEPS_OF_A_COPIED_OPERATION, STEPS_OF_A_DECLARED_ENTRY, Budget
from gopt.readers.operations import weighted_sum
from gopt.readers.undefined import Site

HALF = Fraction(1, 2)


class Evaluator:
    """A model's own names come before the built-in ones."""

    def __init__(self, builder: ModelBuilder) -> None:
        self._builder, self._graph = builder, builder.graph
        self.budget = Budget(builder.graph, len(builder.source.text))
        self.intervals = Intervals(builder)
        self.scope: ChainMap[str, Array] = ChainMap()
        self.functions: dict[str, syntax.Definition] = {}
        self.used_names: set[str] = set()
        self._calls_under_way: list[str] = []
        self._counters: list[tuple[str, int]] = []  # of the loops and sums under way
        self._required: list[tuple[str, int]] = []

    def value(self, expression: Expression) -> Array:
        try:
            self.budget.spend(1)
            return self._value(expression)
        except Fault as fault:
            raise self._builder.source.error_at(expression.token.offset, str(fault)) from None

    def scalar(self, expression: Expression) -> int:
        value = self.value(expression)
        if value.shape != SCALAR:
            cause = f"expected a scalar, but this is {described(value.shape)}"
            raise self._builder.source.error_at(expression.token.offset, cause)
        return value.entries[0]

    def whole_number(self, expression: Expression) -> int:
        number = self._graph.value_of(self.scalar(expression))
        if number is None or number.denominator != 1:
            raise self._builder.source.error_at(expression.token.offset, "expected a constant whole number")
        return number.numerator

    def shape(self, declaration: syntax.Declaration) -> Shape:
        sizes = tuple(self.whole_number(dimension) for dimension in declaration.dimensions)
        if any(size < 1 for size in sizes):
            raise Fault(f"each dimension of '{declaration.name.text}' must be at least 1")
        if not sizes:
            return SCALAR
        return (sizes[0], 1) if len(sizes) == 1 else sizes

    def passes(self, counter: syntax.Counter, steps: int) -> Iterator[None]:
        """Each has the counter's next value, in a scope of its own."""
        outer = self.scope
        for value in self.budget.passes(
            self.whole_number(counter.first), self.whole_number(counter.last), steps
        ):
            self.scope = outer.new_child({counter.name.text: single(self._graph.number(value))})
            self._counters.append((counter.name.text, value))
            yield
            self._counters.pop()
        self.scope = outer

    def require(self, name: str, value: Array) -> None:
        """It must be defined, even if the model makes no use of it."""
        self.budget.spend(len(value.entries))
        self._required += [(name, entry) for entry in value.entries if self._graph.nodes[entry].arguments]

    def required(self) -> list[tuple[str, int]]:
        """A constant that holds an interval counts only where it is used: it may be meant as a domain."""
        return [each for each in self._required if self.intervals.kind(each[1]) is not Kind.INTERVAL]

    def _value(self, expression: Expression) -> Array:
        token = expression.token
        match expression:
            case Number():
                return single(self._graph.number(expression.value))
            case Reference():
                return self._look_up(token)
            case Chain() if token.text in RELATIONS:
                raise Fault("a comparison cannot be part of an expression")
            case Chain() if token.text in ("+", "-"):
                terms = [(ONE, self.value(expression.first))]
                terms += [(_weight(sign), self.value(term)) for sign, term in expression.links]
                return self._total(terms)
            case Chain():
                result = self.value(expression.first)
                for operator, operand in expression.links:
                    left, right = result, self.value(operand)
                    result = self._operation(left, operator.text, right)
                    self._note(result, [*left.entries, *right.entries], operator)
                return result
            case Signed():
                return self._total([(_weight(token), self.value(expression.operand))])
            case Call():
                return self._call(token, expression.arguments)
            case syntax.Sum():
                passes = self.passes(expression.counter, expression.steps)
                terms = [(ONE, self.value(expression.term)) for _ in passes]
                return self._total(terms)
            case syntax.Indexed():
                whole = self.value(expression.operand)
                if not isinstance(expression.operand, Reference):
                    self.require("indexed", whole)
                return self._part(whole, expression.subscripts, first_index=1 if token.text == "(" else 0)
            case syntax.Transposed():
                matrix = self.value(expression.operand)
                self.budget.spend(len(matrix.entries))
                return arrays.transposed(matrix)
            case syntax.Stack():
                blocks = [self.value(block) for block in expression.blocks]
                self.budget.spend(sum(len(block.entries) for block in blocks))
                return arrays.side_by_side(blocks) if token.text == "," else arrays.one_above_another(blocks)
            case syntax.Interval():
                lower, _ = self.intervals.ends(self.scalar(expression.lower))
                _, upper = self.intervals.ends(self.scalar(expression.upper))
                return single(self.intervals.between(lower, upper, token))
            case syntax.Ball():
                return self._ball(self.value(expression.centre), self.scalar(expression.radius), token)
        raise Fault("a range with ':' can only be an index")

    def _note(self, result: Array, operands: list[int], token: Token) -> None:
        """Keeps the place of an operation that is undefined everywhere."""
        terms = self._builder.terms
        for entry in result.entries:
            if terms.arises(entry, operands):
                indices = ", ".join(f"{name} = {value}" for name, value in self._counters)
                error = partial(self._builder.source.error_at, token.offset)
                terms.note(entry, Site(error, indices=indices))

    def _look_up(self, name: Token) -> Array:
        if (value := self.scope.get(name.text)) is not None:
            self.used_names.add(name.text)
            return value
        if name.text == "pi":
            return single(pi(self._graph))
        if name.text == "oo":
            return single(self.intervals.point(math.inf, name))
        raise Fault(f"'{name.text}' is not declared")

    def _total(self, terms: list[tuple[Fraction, Array]]) -> Array:
        if all(value.shape == SCALAR for _, value in terms):  # by far the commonest, so worth a short cut
            return single(weighted_sum(self._graph, [(weight, value.entries[0]) for weight, value in terms]))
        weights, values = zip(*terms, strict=True)
        shape = values[0].shape
        if other := next((value for value in values if value.shape != shape), None):
            raise Fault(f"cannot add or subtract {described(shape)} and {described(other.shape)}")
        self.budget.spend(len(terms) * math.prod(shape))
        places = zip(*(value.entries for value in values), strict=True)
        return Array(shape, [weighted_sum(self._graph, zip(weights, each, strict=True)) for each in places])

    def _operation(self, left: Array, operator: str, right: Array) -> Array:
        graph = self._graph
        if operator == "^":
            return single(graph.power(left.scalar(), right.scalar()))
        if operator == "/" or right.shape == SCALAR:
            self.budget.spend(len(left.entries))
            apply, scalar = graph.divide if operator == "/" else graph.multiply, right.scalar()
            return Array(left.shape, [apply(entry, scalar) for entry in left.entries])
        if left.shape == SCALAR:
            return self._operation(right, operator, left)
        left, right = arrays.factors_of_product(left, right)
        self.budget.spend(2 * len(left.entries) * right.shape[1])
        return arrays.matrix_product(graph, left, right)

    def _part(self, whole: Array, subscripts: list[Expression], first_index: int) -> Array:
        axes = arrays.indexed_axes(whole.shape, len(subscripts))
        if len(subscripts) > len(axes):
            raise Fault(f"{described(whole.shape)} cannot have {len(subscripts)} indices")
        ranges = [range(size) for size in whole.shape]
        for axis, subscript in zip(axes, subscripts, strict=False):
            ranges[axis] = self._range(subscript, whole.shape[axis], first_index)
        self.budget.spend(math.prod(map(len, ranges)))
        return arrays.part(whole, ranges)

    def _range(self, subscript: Expression, size: int, first_index: int) -> range:
        if not isinstance(subscript, syntax.Span):
            first = last = self.whole_number(subscript)
        elif subscript.ends:
            first, last = map(self.whole_number, subscript.ends)
        else:
            return range(size)
        for index in (first, last):
            if not 0 <= index - first_index < size:
                shown = f"the index {index}" if abs(index) < 10**18 else "the index"
                style = "" if first_index else "; square brackets count from 0, and round ones from 1"
                raise Fault(f"{shown} is outside {first_index}..{first_index + size - 1}{style}")
        if first > last:
            raise Fault(f"the range {first}:{last} is empty")
        return range(first - first_index, last - first_index + 1)

    def _ball(self, centre: Array, radius: int, token: Token) -> Array:
        self.budget.spend(STEPS_OF_A_DECLARED_ENTRY * len(centre.entries))
        lower, _ = self.intervals.ends(self._graph.negate(radius))
        _, upper = self.intervals.ends(radius)
        offsets = [self.intervals.between(lower, upper, token) for _ in centre.entries]
        return self._total([(ONE, centre), (ONE, Array(centre.shape, offsets))])

    def _call(self, name: Token, arguments: list[Expression]) -> Array:
        word, graph = name.text, self._graph
        if word in self.scope:
            return self._part(self._look_up(name), arguments, first_index=1)
        if definition := self.functions.get(word):
            _check_arity(word, len(definition.parameters), arguments)
            self.budget.foresee(definition.steps)
            return self._expand(definition, [self.value(argument) for argument in arguments])
        if function := functions.OF_SCALARS.get(word):
            _check_arity(word, function.arity, arguments)
            scalars = [self.scalar(argument) for argument in arguments]
            if word in functions.BRANCHING:
                self.budget.spend(STEPS_OF_A_COPIED_OPERATION * len(graph.reachable(scalars)))
            result = single(function.build(graph, *scalars))
            self._note(result, scalars, name)
            return result
        if word in functions.OF_ARRAYS:
            arity, build = functions.OF_ARRAYS[word]
            _check_arity(word, arity, arguments)
            return build(graph, *(self._required_value(word, argument) for argument in arguments))
        if word in ("inf", "mid", "sup"):
            _check_arity(word, 1, arguments)
            return single(self._point_of_interval(name, self.scalar(arguments[0])))
        if word == "diff":
            differentiated, *others = (self._required_value(word, argument) for argument in arguments)
            variables = [entry for other in others for entry in other.entries]
            if not variables or any(self.intervals.kind(each) is not Kind.VARIABLE for each in variables):
                raise Fault("'diff' takes an expression, and then variables")
            return jacobian(graph, differentiated, variables, self.budget)
        if word == "integer":
            raise Fault("'integer' is a constraint of its own, and cannot be part of an expression")
        hint = "; the natural logarithm is 'ln'" if word == "log" else ""
        raise Fault(f"'{word}' is not declared, and is no function of Minibex{hint}")

    def _required_value(self, name: str, expression: Expression) -> Array:
        value = self.value(expression)
        self.require(name, value)
        return value

    def _point_of_interval(self, function: Token, interval: int) -> int:
        lower, upper = self.intervals.ends(interval)
        if function.text != "mid":
            return self.intervals.point(lower if function.text == "inf" else upper, function)
        if isinstance(lower, float) or isinstance(upper, float):
            raise Fault("an unbounded interval has no middle")
        return self._graph.linear([(HALF, lower), (HALF, upper)])

    def _expand(self, function: syntax.Definition, arguments: list[Array]) -> Array:
        name, caller = function.name.text, self.scope
        if name in self._calls_under_way:
            raise Fault(f"'{name}' calls itself")
        self._calls_under_way.append(name)
        self.scope = ChainMap({}, caller.maps[-1])
        shapes = [self.shape(parameter) for parameter in function.parameters]
        for parameter, shape, argument in zip(function.parameters, shapes, arguments, strict=True):
            try:
                self.scope[parameter.name.text] = arrays.fitted(argument, shape)
            except Fault as fault:
                raise Fault(f"the argument '{parameter.name.text}' of '{name}': {fault}") from None
            self.require(name, argument)
        result = self._body_on_placeholders(function) if function.differentiates else self._body(function)
        self.scope = caller
        self._calls_under_way.pop()
        return result

    def _body(self, function: syntax.Definition) -> Array:
        for local, expression in function.assignments:
            self.scope[local.text] = self._required_value(local.text, expression)
        return self.value(function.result)

    def _body_on_placeholders(self, function: syntax.Definition) -> Array:
        """`diff` needs each parameter to be a variable of its own, even in a call such as f(x, x^2)."""
        arguments: dict[int, int] = {}
        for parameter, argument in list(self.scope.maps[0].items()):
            placeholders = [self.intervals.placeholder() for _ in argument.entries]
            arguments.update(zip(placeholders, argument.entries, strict=True))
            self.scope[parameter] = Array(argument.shape, placeholders)
        outer, self._required = self._required, []
        result = self._body(function)
        roots = [*(entry for _, entry in self._required), *result.entries]
        self.budget.spend(len(self._graph.reachable(roots)))
        new = dict(zip(roots, self._graph.substituted(roots, arguments), strict=True))
        outer += [(name, new[entry]) for name, entry in self._required]
        self._required = outer
        return Array(result.shape, [new[entry] for entry in result.entries])


def _weight(sign: Token) -> Fraction:
    return ONE if sign.text == "+" else -ONE


def _check_arity(name: str, arity: int | None, arguments: list[Expression]) -> None:
    if arity not in (None, len(arguments)):
        raise Fault(f"'{name}' takes {arity} argument(s), not {len(arguments)}")
