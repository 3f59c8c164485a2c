"""The model as a numbered list of nodes, and what is known of every feasible point."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from flint import fmpq

from gopt.checking.intervals import ENTIRE, ONE, ZERO, End, Interval, Undefined, to_end
from gopt.checking.operators import Operation, image, is_defined, operation_of
from gopt.checking.proof.algebra import Algebra
from gopt.checking.proof.text import index, number, require
from gopt.model.model import Model
from gopt.model.operators import FIRST_FUNCTION, Operator

_KEEP_WHOLE = (Operator.MULTIPLY, Operator.MIN, Operator.MAX, Operator.ABS, Operator.CHOICE)
_OPERATORS = {operator.name.lower(): operator for operator in Operator if operator is not Operator.VARIABLE}


class Statement:
    """Minimise the node `objective`, over the points where every node is defined and within its limits."""

    def __init__(self, model: Model, relax: float) -> None:
        self.is_integer = [variable.integer for variable in model.variables]
        numbers = {Operation(Operator.VARIABLE, constant=fmpq(i)): i for i in range(len(model.variables))}
        placed: dict[int, int] = {}
        for position in model.graph.reachable([model.objective, *(row.body for row in model.constraints)]):
            node = model.graph.nodes[position]
            operation = operation_of(node, [placed[argument] for argument in node.arguments])
            placed[position] = numbers.setdefault(operation, len(numbers))
        self.objective = placed[model.objective]
        if model.maximize:
            negated = Operation(Operator.LINEAR, (self.objective,), (fmpq(-1),))
            self.objective = numbers.setdefault(negated, len(numbers))
        self.nodes = list(numbers)

        self.limits = {i: Interval(to_end(x.lower), to_end(x.upper)) for i, x in enumerate(model.variables)}
        margin = to_end(Fraction(repr(float(relax))))
        for row in model.constraints:
            sides = Interval(to_end(row.lower) + -margin, to_end(row.upper) + margin)
            self.limits[placed[row.body]] = self.limits.get(placed[row.body], ENTIRE) & sides

    def lines(self) -> Iterator[str]:
        """The statement as text, which a certificate must repeat."""
        for node, operation in enumerate(self.nodes):
            if node < len(self.is_integer):
                yield f"variable {node} {'integer' if self.is_integer[node] else 'real'}\n"
            else:
                yield node_line(node, operation)
        for node, limits in sorted(self.limits.items()):
            yield f"limit {node} {limits.low} {limits.high}\n"
        yield f"minimize {self.objective}\n"


def node_line(node: int, operation: Operation) -> str:
    return f"node {node} {operation.operator.name.lower()} {words_of(operation)}\n"


def words_of(operation: Operation) -> str:
    words: list[object] = [*operation.arguments]
    if operation.operator is Operator.LINEAR:
        terms = zip(operation.weights, operation.arguments, strict=True)
        words = [operation.constant, *(word for term in terms for word in term)]
    elif operation.operator is Operator.POWER:
        words.append(operation.constant)
    return " ".join(map(str, words))


def parsed_operation(name: str, words: Sequence[str], count: int) -> Operation:
    """The reverse of `words_of`, where there are `count` nodes so far."""
    require(name in _OPERATORS, "there is no such operator")
    operator = _OPERATORS[name]
    if operator is Operator.LINEAR:
        require(len(words) % 2 == 1, "a sum is a constant, and pairs of a weight and a node")
        arguments = tuple(index(word, count) for word in words[2::2])
        return Operation(operator, arguments, tuple(map(number, words[1::2])), number(words[0]))
    if operator is Operator.POWER:
        base, exponent = words
        return Operation(operator, (index(base, count),), constant=number(exponent))
    require(len(words) == (1 if operator >= FIRST_FUNCTION else 2), "it has the wrong number of arguments")
    return Operation(operator, tuple(index(word, count) for word in words))


class Box:
    """A range for each node. Once one is empty, the box holds no point and its ranges mean nothing."""

    def __init__(self, ranges: list[Interval], is_whole: list[bool], is_empty: bool = False) -> None:
        self.ranges, self.is_whole, self.is_empty = ranges, is_whole, is_empty

    def copy(self) -> "Box":
        return Box(self.ranges.copy(), self.is_whole, self.is_empty)

    def of_arguments(self, operation: Operation) -> list[Interval]:
        return [self.ranges[argument] for argument in operation.arguments]

    def narrow(self, node: int, limits: Interval) -> None:
        found = self.ranges[node] & limits
        found = found.whole_numbers() if self.is_whole[node] else found
        if found.is_empty():
            self.is_empty = True
        else:
            self.ranges[node] = found


class Facts:
    """At every feasible point, each of `nodes` is defined and lies in its range in `box`."""

    def __init__(self, statement: Statement) -> None:
        self.nodes: list[Operation] = []
        self.box = Box([], [])
        for node, operation in enumerate(statement.nodes):
            is_integer = node < len(statement.is_integer) and statement.is_integer[node]
            self._append(operation, is_integer or self._is_whole(operation))
            self.box.narrow(node, statement.limits.get(node, ENTIRE))
        variables = zip(statement.is_integer, self.box.ranges, strict=False)
        is_binary = [is_integer and x.is_within(ZERO | ONE) for is_integer, x in variables]
        self._algebra = Algebra(self.nodes, is_binary)
        self._equal_pairs: set[tuple[int, int]] = set()

    def least(self, node: int) -> End:
        """Infinite if no point is feasible."""
        return ENTIRE.high if self.box.is_empty else self.box.ranges[node].low

    def add(self, operation: Operation) -> None:
        """A node that is undefined at some feasible point would let a later step discard that point."""
        is_safe = self.box.is_empty or is_defined(operation, self.box.of_arguments(operation))
        require(is_safe or self._algebra.is_defined(operation), "it may be undefined at a feasible point")
        self._append(operation, self._is_whole(operation))

    def equate(self, first: int, second: int) -> None:
        """A pair is expanded only once, though its ranges may be shared again after a tree."""
        if (first, second) not in self._equal_pairs:
            alone = Operation(Operator.LINEAR, (second,), (fmpq(1),))
            require(self._algebra.is_sum(first, alone), "the two nodes do not expand to the same")
            self._equal_pairs.add((first, second))
        self.box.narrow(first, self.box.ranges[second])
        self.box.narrow(second, self.box.ranges[first])

    def _append(self, operation: Operation, is_whole: bool) -> None:
        box = self.box
        self.nodes.append(operation)
        box.ranges.append(ENTIRE)
        box.is_whole.append(is_whole)
        if operation.operator is not Operator.VARIABLE:
            try:
                box.narrow(len(self.nodes) - 1, image(operation, box.of_arguments(operation)).shortened())
            except Undefined:
                box.is_empty = True

    def _is_whole(self, operation: Operation) -> bool:
        operator, constant = operation.operator, operation.constant
        if not all(self.box.is_whole[argument] for argument in operation.arguments):
            return operator in (Operator.FLOOR, Operator.IS_NEGATIVE)
        if operator is Operator.LINEAR:
            return all(each.q == 1 for each in (constant, *operation.weights))
        if operator is Operator.POWER:
            return constant.q == 1 and constant >= 0
        return operator in (*_KEEP_WHOLE, Operator.FLOOR, Operator.IS_NEGATIVE)
