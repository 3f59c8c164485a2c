"""A model as its file states it, in exact numbers."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction

from gopt.model.graph import Graph

Bound = Fraction | float  # a float only for an infinite one. Adding that to a huge Fraction raises.


@dataclass(frozen=True)
class Variable:
    name: str
    lower: Bound = -math.inf
    upper: Bound = math.inf
    integer: bool = False
    start: float | None = None

    @property
    def is_bounded(self) -> bool:
        return self.lower > -math.inf and self.upper < math.inf


class Role(Enum):
    """What a row is to the model's author. Only explanations ask."""

    STATED = auto()  # one of the file's constraints
    SECOND_SIDE = auto()  # of the row before it
    ADDED = auto()  # by a reformulation of whatever has its name
    BOUND = auto()  # a variable's, which is no plain number
    DOMAIN = auto()  # it asks only that a named expression be defined


@dataclass(frozen=True)
class Constraint:
    """lower <= body <= upper. Even with no finite side, it asks that the body be defined."""

    name: str
    body: int
    lower: Bound = -math.inf
    upper: Bound = math.inf
    implied: bool = False  # it follows from the others: a help to the search, which no proof need check
    role: Role = Role.STATED
    moved_side: int | None = None  # in the model as read: the side that was subtracted from the body


@dataclass(frozen=True, repr=False)
class Model:
    """A model that `gopt.read` returned, to pass to `gopt.solve`. Only `name` is public."""

    name: str
    graph: Graph
    variables: tuple[Variable, ...]
    constraints: tuple[Constraint, ...]
    objective: int  # the number 0 if the file has none
    maximize: bool = False
    declared_constraints: int | None = None  # in the file: a reader may split some and add others
    digest: str = ""  # of the files that it was read from, to tell whose a checkpoint is
    defined: tuple[tuple[str, int], ...] = ()  # in the model as read: each defined variable's expression

    def minimised_objective(self) -> int:
        return self.graph.negate(self.objective) if self.maximize else self.objective

    def sides(self) -> list[Bound]:
        """Every bound, and every side of a constraint."""
        bounds = [side for variable in self.variables for side in (variable.lower, variable.upper)]
        return bounds + [side for row in self.constraints for side in (row.lower, row.upper)]

    def __repr__(self) -> str:
        return (
            f"<gopt.Model {self.name}: {len(self.variables)} variables, {len(self.constraints)} constraints>"
        )
