"""What a dive is given, and what it returns."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from gopt.bounding.branching.brancher import Brancher
from gopt.lp.stored import NO_ROWS, StoredRows
from gopt.model.batch import Batch
from gopt.plugins.accounts import Accounts
from gopt.runtime.compiling import Array
from gopt.search.dives.pseudocosts import PseudoCosts
from gopt.search.dives.root import Root


class Branch(NamedTuple):
    """The split that made a box."""

    variable: int
    upward: int
    distance: float = 0.0  # from the parent's point, if that was fractional
    parent_value: float = math.nan  # of its LP


class Node(NamedTuple):
    """A box that waits its turn."""

    ranges: Array
    bound: float
    branch: Branch
    row_count: int = 0  # later rows may have been made for other boxes


@dataclass
class Outcome:
    costs: PseudoCosts
    accounts: Accounts = field(default_factory=Accounts)
    waiting: list[Node] = field(default_factory=list)
    thin: list[Batch] = field(default_factory=list)
    proposals: list[Array] = field(default_factory=list)
    cuts: StoredRows = NO_ROWS
    boxes: int = 0
    work: float = 0.0


class Task(NamedTuple):
    root: Root
    brancher: Brancher
    costs: PseudoCosts
    boxes: list[Node]  # the last goes first
    cutoff: float
    horizon: float  # a box with a higher bound goes back to the queue
    work: float
    most_boxes: float
    nonconvex: Array  # the variables whose ranges the relaxation depends on
    accounts: Accounts
    first_serial: int
