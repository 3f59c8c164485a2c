"""The kind of plug-in that adds rows to a warm LP, to cut off its point."""

from typing import NamedTuple

from gopt.bounding.context import BoxPlugin
from gopt.bounding.relaxation.lifted import Lifted
from gopt.lp.warm import WarmProgram
from gopt.model.tape import Tape
from gopt.runtime.compiling import Array


class RootFacts(NamedTuple):
    ranges: Array
    locks: Array  # a node with a positive lock is kept low by some row or the objective; a negative, high
    switches: Array


class Solved(NamedTuple):
    """An LP over one box. `lifted.nodes` holds the value of every node at its point."""

    tape: Tape
    lifted: Lifted
    lp: WarmProgram
    root: RootFacts
    ranges: Array  # of the box
    point: Array  # in the variables


class Separator(BoxPlugin):
    """Its rows must hold at every feasible point of the box. The program turns away shallow ones.

    A row that holds in every box is worth more: set the header's scope to `Scope.ROOT` before making it.
    """

    is_for_root_only = False  # its rows slow every later LP, so they are tried at the root and may be dropped
    extra_root_work = 0.0  # milliseconds that the root may spend, on top, for as long as it finds rows

    def __call__(self, solved: Solved) -> None:
        raise NotImplementedError

    def add_tangents(self, solved: Solved) -> None:
        """Rows that touch at `solved.point`, which is a feasible point and not the LP's."""
