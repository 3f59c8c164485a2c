"""What a plug-in that works on boxes is built from."""

from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Self

import numpy as np

from gopt.bounding.convexity.structure import Structure
from gopt.model.problem import Problem
from gopt.model.tape import Tape
from gopt.options import Options
from gopt.plugins.accounts import Accounts
from gopt.plugins.plugin import Plugin
from gopt.runtime.compiling import Array


class Relaxation(StrEnum):
    """The linear program that bounds a box. The warm one goes with dives, and the others with batches."""

    WARM = auto()  # the lifted one, kept in HiGHS from box to box
    LIFTED = auto()
    AFFINE = auto()
    NONE = auto()


class GlobalDomain:
    """A box that holds an optimum, or with `--all` every one, unless none is below the cutoff."""

    def __init__(self) -> None:
        self.box: Array | None = None  # it changes between rounds only

    def narrow(self, box: Array) -> None:
        known = box if self.box is None else self.box
        self.box = np.column_stack([np.maximum(known[:, 0], box[:, 0]), np.minimum(known[:, 1], box[:, 1])])


@dataclass(frozen=True)
class BoxContext:
    problem: Problem
    options: Options
    structure: Structure
    relaxation: Relaxation
    root: Array  # the range of every node, before any split
    domain: GlobalDomain = field(default_factory=GlobalDomain)
    accounts: Accounts = field(default_factory=Accounts)  # of one thread

    @property
    def tape(self) -> Tape:
        return self.problem.tape

    @property
    def size(self) -> int:
        """What one pass over the tape has to read."""
        return len(self.tape.nodes) + len(self.tape.terms)

    @property
    def is_system(self) -> bool:
        """Whether the search is for every solution of a model without an objective."""
        return self.options.all and self.problem.has_no_objective


class BoxPlugin(Plugin):
    """Each thread builds its own, so it may hold scratch space."""

    @classmethod
    def build(cls, context: BoxContext) -> Self | None:
        """None if it does not apply to this model."""
        raise NotImplementedError
