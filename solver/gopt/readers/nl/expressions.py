"""Expressions in prefix notation, read with a stack so that any depth will do."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

from gopt.model.conditions import ceiling
from gopt.model.graph import ONE, Graph
from gopt.model.operators import Operator
from gopt.readers.builder import ModelBuilder
from gopt.readers.library import LIBRARY, Function, not_in_library
from gopt.readers.nl import logic, opcodes
from gopt.readers.nl.streams import Stream
from gopt.readers.operations import call, weighted_sum
from gopt.readers.reformulations import piecewise_linear
from gopt.readers.source import quoted
from gopt.readers.undefined import Site

# Each level goes over all those inside it, to guard their domains.
MAX_LOGIC_NESTING = 200


@dataclass
class _Operation:
    """An operator that waits for its operands."""

    size: int
    build: Callable[[list[int]], int]
    operands: list[int] = field(default_factory=list)
    record: int = 0  # its place in the file

    def take(self, operand: int) -> int | None:
        """The result, once the last operand is in."""
        self.operands.append(operand)
        return self.build(self.operands) if len(self.operands) == self.size else None


@dataclass
class _Sum:
    """A sum that waits for its terms, and absorbs those that are sums themselves."""

    graph: Graph
    signs: list[Fraction] = field(default_factory=lambda: [ONE])  # of the terms to come, the next one last
    terms: list[tuple[Fraction, int]] = field(default_factory=list)

    def split_next_term(self, signs: tuple[Fraction, ...]) -> None:
        is_negated = self.signs.pop() < 0
        self.signs += [-sign if is_negated else sign for sign in reversed(signs)]

    def take(self, operand: int) -> int | None:
        self.terms.append((self.signs.pop(), operand))
        return None if self.signs else weighted_sum(self.graph, self.terms)


class ExpressionReader:
    def __init__(self, stream: Stream, builder: ModelBuilder, variable_count: int) -> None:
        graph, self._terms = builder.graph, builder.terms
        self._stream, self._graph, self._variable_count = stream, graph, variable_count
        self._waiting: list[_Operation | _Sum] = []
        self._logic, self._logic_nesting = logic.Logic(graph), 0
        self.defined_variables: dict[int, int] = {}  # numbered after the variables
        self.imported_functions: dict[int, str] = {}
        self.used_definitions: set[int] = set()
        self.last_nonlinear_variable = -1

    def expression(self) -> int:
        while True:
            key = self._stream.key()
            if key == "o":
                self._start_operation(self._stream.integer())
                continue
            if key == "f":
                self._wait_for(self._stream.record, self._imported_call())
                continue
            result: int | None = self._leaf(key)
            while result is not None:
                if not self._waiting:
                    return result
                result = self._waiting[-1].take(result)
                if result is not None:
                    self._note(self._waiting.pop(), result)

    def linear_terms(self, count: int) -> list[tuple[Fraction, int]]:
        terms = []
        for _ in range(count):
            self._stream.start_record()
            variable = self._variable(self._stream.integer())
            # A zero only marks a variable as occurring in the nonlinear part.
            if weight := self._stream.number():
                terms.append((weight, variable))
        return terms

    def _wait_for(self, record: int, operation: _Operation) -> None:
        operation.record = record
        self._waiting.append(operation)

    def _note(self, operation: _Operation | _Sum, result: int) -> None:
        """Keeps the place of an operation that is undefined everywhere."""
        if isinstance(operation, _Operation) and self._terms.arises(result, operation.operands):
            self._terms.note(result, Site(partial(self._stream.error_at, operation.record)))

    def _leaf(self, key: str) -> int:
        match key:
            case "n":
                return self._graph.number(self._stream.number())
            case "s":
                return self._graph.number(self._stream.short_integer())
            case "l":
                return self._graph.number(self._stream.integer())
            case "v":
                index = self._stream.integer()
                if self.last_nonlinear_variable < index < self._variable_count:
                    self.last_nonlinear_variable = index
                return self._variable(index)
        raise self._stream.error(f"expected an operator, a number or a variable, found {quoted(key)}")

    def _variable(self, index: int) -> int:
        if 0 <= index < self._variable_count:
            return self._graph.variable(index)
        if index not in self.defined_variables:
            raise self._stream.error(f"variable {index} is neither declared nor defined before this use")
        self.used_definitions.add(index)
        return self.defined_variables[index]

    def _start_operation(self, code: int) -> None:
        if code not in opcodes.SIGNS and code != opcodes.SUM:
            self._wait_for(self._stream.record, self._operation(code))
            return
        outer = self._waiting[-1] if self._waiting else None
        if not isinstance(outer, _Sum):
            outer = _Sum(self._graph)
            self._waiting.append(outer)
        outer.split_next_term(opcodes.SIGNS.get(code) or (ONE,) * self._operand_count())

    def _operation(self, code: int) -> _Operation:
        graph = self._graph
        if binary := opcodes.BINARY.get(code):
            return _Operation(2, lambda operands: binary(graph, *operands))
        if code in opcodes.FUNCTIONS:
            return _Operation(1, lambda operands: call(graph, opcodes.FUNCTIONS[code], operands))
        if code in opcodes.EXTREMES:
            extreme = opcodes.EXTREMES[code]
            return _Operation(self._operand_count(), lambda operands: call(graph, extreme, operands))
        if code == opcodes.SQUARE:
            return _Operation(1, lambda operands: graph.power(operands[0], graph.number(2)))
        if code == opcodes.CEILING:
            return _Operation(1, lambda operands: ceiling(graph, *operands))
        if code == opcodes.ATAN2:
            return _Operation(2, lambda operands: graph.apply(Operator.ATAN2, *operands))
        if code == opcodes.PIECEWISE_LINEAR:
            return _Operation(2 * self._operand_count(), self._piecewise_linear)
        if code in opcodes.LIBRARY:
            return self._library_call(LIBRARY[opcodes.LIBRARY[code]])
        if code in logic.ARITIES:
            return self._logical_operation(code)
        if code in opcodes.UNSUPPORTED:
            raise self._stream.error(f"{opcodes.UNSUPPORTED[code]} (operator o{code}) is not supported")
        raise self._stream.error(f"unknown operator o{code}")

    def _piecewise_linear(self, operands: list[int]) -> int:
        """Slopes and breakpoints take turns, and the argument comes last."""
        *numbers, argument = operands
        values = [value for each in numbers if (value := self._graph.value_of(each)) is not None]
        if len(values) < len(numbers):
            raise self._stream.error("the slopes and breakpoints of a piecewise-linear term must be numbers")
        if values[1::2] != sorted(values[1::2]):
            raise self._stream.error("the breakpoints of a piecewise-linear term must not decrease")
        return piecewise_linear(self._graph, argument, numbers[1::2], numbers[::2], self._graph.number(0))

    def _imported_call(self) -> _Operation:
        index, count = self._stream.integer(), self._stream.count()
        if index not in self.imported_functions:
            raise self._stream.error(f"function {index} is not declared before this use")
        name = self.imported_functions[index]
        if name not in LIBRARY:
            raise self._stream.error(not_in_library(name))
        if count != LIBRARY[name].arity:
            raise self._stream.error(f"{name} is given {count} arguments, but takes {LIBRARY[name].arity}")
        return self._library_call(LIBRARY[name])

    def _library_call(self, function: Function) -> _Operation:
        return _Operation(function.arity, lambda operands: function.build(self._graph, *operands))

    def _logical_operation(self, code: int) -> _Operation:
        def build(operands: list[int]) -> int:
            self._logic_nesting -= 1
            return self._logic.apply(code, operands)

        self._logic_nesting += 1
        if self._logic_nesting > MAX_LOGIC_NESTING:
            raise self._stream.error(
                f"conditions are nested too deeply (the limit is {MAX_LOGIC_NESTING} levels)"
            )
        return _Operation(logic.ARITIES[code] or self._operand_count(), build)

    def _operand_count(self) -> int:
        self._stream.start_record()
        if count := self._stream.count():
            return count
        raise self._stream.error("an operator has no operands")
