"""A short file can describe a huge model. Work is paid for before it is done, so a refusal comes early."""

from collections.abc import Iterator

from gopt.model.graph import Graph, bits
from gopt.readers.minibex.arrays import Fault

MAX_STEPS = 5_000_000  # a step makes or moves about one entry
STEPS_OF_A_DECLARED_ENTRY = STEPS_OF_A_CONSTRAINT = 5
STEPS_OF_A_COPIED_OPERATION = 20
BITS_OF_A_STEP = 256  # long exact numbers take time and memory too
NODES_BETWEEN_WEIGHINGS = 1000


class Budget:
    def __init__(self, graph: Graph, file_length: int) -> None:
        self._nodes, self._weighed = graph.nodes, 0
        # What is written out in full always fits.
        self._left = MAX_STEPS + STEPS_OF_A_CONSTRAINT * file_length
        self._repeats = 1  # how often the loops under way will come back here, if their passes are alike

    def spend(self, steps: int) -> None:
        self.foresee(steps)
        self._left -= steps
        if len(self._nodes) > self._weighed + NODES_BETWEEN_WEIGHINGS:
            new, self._weighed = self._nodes[self._weighed :], len(self._nodes)
            self._left -= sum(
                bits(each) // BITS_OF_A_STEP for node in new for each in (node.constant, *node.weights)
            )

    def foresee(self, steps: int) -> None:
        if steps * self._repeats > self._left:
            raise Fault(f"the model is too large: expanding it takes more than {MAX_STEPS:,} steps")

    def passes(self, first: int, last: int, steps: int) -> Iterator[int]:
        """The values of a loop's counter. Each pass takes about `steps`."""
        self.foresee((last - first + 1) * (steps + 1))
        outer = self._repeats
        for value in range(first, last + 1):
            self._repeats = outer * (last - value + 1)
            self.spend(1)
            yield value
        self._repeats = outer
