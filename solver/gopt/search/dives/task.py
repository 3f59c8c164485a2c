"""What a dive is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from gopt.lp.stored import NO_ROWS, StoredRows
from gopt.model.batch import Batch
from gopt.runtime.compiling import Array
from gopt.search.dives.pseudocosts import PseudoCosts
from gopt.search.dives.root import Root


class Open(NamedTuple):
    """A box that waits its turn."""

    ranges: Array
    bound: float
    row_count: int  # later rows may have been made for other boxes
    variable: int  # of the split that made it
    upward: int
    distance: float  # from the parent's point, if that was fractional; else 0
    parent_value: float


@dataclass
class Outcome:
    costs: PseudoCosts
    waiting: list[Open] = field(default_factory=list)
    thin: list[Batch] = field(default_factory=list)
    proposals: list[Array] = field(default_factory=list)
    cuts: StoredRows = NO_ROWS
    boxes: int = 0
    effort: float = 0.0


class Task(NamedTuple):
    root: Root
    branching: Callable[[Batch], None]
    costs: PseudoCosts
    boxes: list[Open]  # the last goes first
    cutoff: float
    horizon: float  # a box with a higher bound goes back to the queue
    effort: float
    most_boxes: float
    nonconvex: Array  # the variables whose ranges the relaxation depends on
    tightens: bool
