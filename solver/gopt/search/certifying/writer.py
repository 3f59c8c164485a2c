"""The certificate being written, and what its checker will know at this point of it."""

from collections.abc import Callable, Iterable, Sequence

from gopt.checking.intervals import from_end
from gopt.checking.operators import Operation, operation_of
from gopt.checking.proof.facts import Facts, Statement, node_line, parsed_operation
from gopt.checking.proof.text import MAGIC, VERSION
from gopt.model.doubles import enclose
from gopt.model.graph import Graph
from gopt.model.model import Bound

Write = Callable[[Iterable[str]], None]


class ProofWriter:
    """A node or an identity that the checker would refuse raises its Refusal here, and is not written."""

    def __init__(self, statement: Statement, write: Write) -> None:
        self.statement, self.facts, self.write = statement, Facts(statement), write
        self._numbers = {operation: node for node, operation in enumerate(statement.nodes)}
        write([f"{MAGIC} {VERSION}\n", *statement.lines()])

    @property
    def bound(self) -> float:
        """The lower bound on the objective that follows from what is written so far."""
        return enclose(from_end(self.facts.least(self.statement.objective)))[0]

    def node(self, operation: Operation) -> int:
        if operation not in self._numbers:
            count = len(self._numbers)
            line = node_line(count, operation)
            _, _, name, *words = line.split()
            self.facts.add(parsed_operation(name, words, count))  # which refuses a number that is too long
            self._numbers[operation] = count
            self.write([line])
        return self._numbers[operation]

    def equate(self, first: int, second: int) -> None:
        if first != second:
            self.facts.equate(first, second)
            self.write([f"same {first} {second}\n"])

    def range_of(self, node: int) -> tuple[Bound, Bound]:
        known = self.facts.box.ranges[node]
        return from_end(known.low), from_end(known.high)


class Names:
    """The certificate's node for each expression of a graph, whose variables stand for the nodes `leaves`."""

    def __init__(self, writer: ProofWriter, graph: Graph, leaves: Sequence[int]) -> None:
        self._writer, self._graph = writer, graph
        self._names = {graph.variable(index): leaf for index, leaf in enumerate(leaves)}

    def __getitem__(self, expression: int) -> int:
        if expression not in self._names:
            for position in self._graph.reachable([expression]):
                if position not in self._names:
                    node = self._graph.nodes[position]
                    arguments = [self._names[argument] for argument in node.arguments]
                    self._names[position] = self._writer.node(operation_of(node, arguments))
        return self._names[expression]
