"""The range of every expression of a model over a box."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from gopt.checking.intervals import BITS, Interval, from_end, to_end
from gopt.checking.operators import image, is_defined, operation_of
from gopt.model.graph import Graph
from gopt.model.model import Bound
from gopt.model.operators import Operator
from gopt.runtime.precision import working_precision

Range = tuple[Bound, Bound]
Box = Sequence[tuple[Fraction, Fraction]]


class Enclosures:
    """Over the points of a box where the expressions are defined. Raises Undefined if there are none.

    `sides` narrows that to the points where some jumps take given values.
    """

    def __init__(
        self, graph: Graph, roots: Sequence[int], box: Box, sides: Mapping[int, Fraction] | None = None
    ) -> None:
        self.surely_defined = True
        self.open_jumps: list[int] = []  # the operations that take exactly two values here
        self._values = {jump: Interval(to_end(side), to_end(side)) for jump, side in (sides or {}).items()}
        with working_precision(BITS):
            for position in graph.reachable(roots):
                if position not in self._values:
                    self._values[position] = self._enclosed(graph, position, box)

    def __getitem__(self, expression: int) -> Range:
        value = self._values[expression]
        return from_end(value.low), from_end(value.high)

    @property
    def is_bounded(self) -> bool:
        return all(value.is_bounded() for value in self._values.values())

    def _enclosed(self, graph: Graph, position: int, box: Box) -> Interval:
        node = graph.nodes[position]
        if node.operator is Operator.VARIABLE:
            return Interval(*map(to_end, box[int(node.constant)]))
        operation, ranges = (
            operation_of(node, node.arguments),
            [self._values[each] for each in node.arguments],
        )
        self.surely_defined &= is_defined(operation, ranges)
        value = image(operation, ranges).shortened()
        is_jump = node.operator in (Operator.FLOOR, Operator.IS_NEGATIVE)
        if is_jump and value.is_bounded() and value.low + 1 == value.high:
            self.open_jumps.append(position)
        return value
