"""Collects what a reader finds, and makes a Model of it that has lost nothing."""

import logging
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from gopt.model.graph import ZERO, Graph, Node
from gopt.model.model import Bound, Constraint, Model, Role, Variable
from gopt.model.operators import TOTAL, Operator
from gopt.readers.source import Source
from gopt.readers.undefined import Site, TermCheck

logger = logging.getLogger("gopt")

Side = int | float  # an expression, or else an infinity


class Objective(NamedTuple):
    name: str
    expression: int
    maximize: bool


class Row(NamedTuple):
    """lower <= body <= upper"""

    body: int
    lower: Side = -math.inf
    upper: Side = math.inf


class ModelBuilder:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.graph = Graph()
        self.terms = TermCheck(self.graph)
        self.variables: list[Variable] = []
        self.constraints: list[Constraint] = []
        self.objectives: list[Objective] = []
        self.definitions: list[tuple[str, int]] = []  # named expressions, whether or not anything uses them
        self.defined_variables: list[tuple[str, int]] = []  # to report: they restrict nothing

    def bound(self, side: Side) -> Bound | None:
        """The side as a Model can hold it, unless it is irrational or depends on variables."""
        return side if isinstance(side, float) else self.graph.value_of(side)

    def constrain(
        self, name: str, body: int, lower: Side = -math.inf, upper: Side = math.inf, role: Role = Role.STATED
    ) -> None:
        """lower <= body <= upper. A side that is no plain number moves into the body."""

        def move(side: Side, low: Bound, high: Bound) -> None:
            difference = self.graph.subtract(body, int(side))
            self.constraints.append(Constraint(name, difference, low, high, role=role, moved_side=int(side)))

        low, high = self.bound(lower), self.bound(upper)
        if low is not None and high is not None:
            self.constraints.append(Constraint(name, body, low, high, role=role))
        elif lower == upper:
            move(lower, ZERO, ZERO)
        elif high == math.inf:
            move(lower, ZERO, math.inf)
        elif low == -math.inf:
            move(upper, -math.inf, ZERO)
        else:
            self.constrain(name, body, lower=lower, role=role)
            self.constrain(name, body, upper=upper, role=Role.SECOND_SIDE if role is Role.STATED else role)

    def restrict(self, name: str, body: int, lower: Side = -math.inf, upper: Side = math.inf) -> None:
        """Like `constrain`, for a row that a reformulation adds. Name it after what the file states."""
        self.constrain(name, body, lower, upper, Role.ADDED)

    def note_operation(self, result: int, operands: Iterable[int], offset: int) -> None:
        """Keeps its place in the text, if it is undefined everywhere."""
        if self.terms.arises(result, operands):
            self.terms.note(result, Site(partial(self.source.error_at, offset)))

    def leaves(self) -> list[int]:
        """The expression of each variable."""
        return [self.graph.variable(index) for index in range(len(self.variables))]

    def constrain_by(self, name: str, rows: Sequence[Row]) -> None:
        """One constraint of the file, which takes several rows to state."""
        self.constrain(name, *rows[0])
        for row in rows[1:]:
            self.restrict(name, *row)

    def restrict_by(self, named_rows: Mapping[str, Sequence[Row]]) -> None:
        for name, rows in named_rows.items():
            for row in rows:
                self.restrict(name, *row)

    def finish(self, objective_number: int | None = None) -> Model:
        if not self.variables:
            raise self.source.error("the model has no variables")
        objective = self._chosen_objective(objective_number)
        constraints = (*self.constraints, *self._domain_conditions(objective.expression))
        model = Model(
            self.source.stem,
            self.graph,
            _named_apart(self.variables),
            constraints,
            objective.expression,
            objective.maximize,
            declared_constraints=sum(row.role is Role.STATED for row in self.constraints),
            defined=tuple(self.defined_variables),
        )
        self.terms.require_defined(model, objective.name, self.source)
        return model

    def _chosen_objective(self, number: int | None) -> Objective:
        """It counts from 1, and 0 is none, as AMPL's `objno` does."""
        count = len(self.objectives)
        if number is None:
            number = 1
            if count > 1:
                message = "%s has %d objectives; only the first, %s, is used"
                logger.warning(message, self.source.label, count, self.objectives[0].name)
        if number not in range(max(1, count) + 1):
            raise self.source.error(f"there is no objective {number!r}: the model has {count}")
        return self.objectives[number - 1] if number and count else Objective("", self.graph.number(0), False)

    def _domain_conditions(self, objective: int) -> list[Constraint]:
        """A definition that nothing uses, such as `y = log(x)`, still says where the model is defined."""
        if not self.definitions:
            return []
        covered = set(self.graph.reachable([objective, *(row.body for row in self.constraints)]))
        conditions = []
        for name, expression in self.definitions:
            unvisited, restricts = [expression], False
            while unvisited:
                if (position := unvisited.pop()) not in covered:
                    covered.add(position)
                    node = self.graph.nodes[position]
                    restricts |= may_be_undefined(node)
                    unvisited += node.arguments
            if restricts:
                conditions.append(Constraint(name, expression, role=Role.DOMAIN))
        return conditions


def _named_apart(variables: list[Variable]) -> tuple[Variable, ...]:
    pairs = zip(variables, distinct([variable.name for variable in variables]), strict=True)
    return tuple(each if each.name == name else replace(each, name=name) for each, name in pairs)


def distinct(names: list[str]) -> list[str]:
    """Results and checkpoints go by name, yet two subscripts may print alike. The second x becomes x#2."""
    taken, uses, found = set(names), dict[str, int](), []
    for name in names:
        uses[name] = uses.get(name, 0) + 1
        while uses[name] > 1 and f"{name}#{uses[name]}" in taken:
            uses[name] += 1
        found.append(name if uses[name] == 1 else f"{name}#{uses[name]}")
    return found


def may_be_undefined(node: Node) -> bool:
    if node.operator is Operator.POWER:
        return node.constant < 0 or node.constant.denominator != 1
    return node.operator not in TOTAL
