"""A model as a sum of pieces, each with some of its terms and constraints."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from gopt.model.doubles import enclose
from gopt.model.graph import ONE, ZERO, Graph
from gopt.model.model import Bound, Constraint, Model
from gopt.model.operators import Operator
from gopt.model.rounded import doubt_of


@dataclass
class Piece:
    """The objective, as minimised, is the sum over all pieces of their constant and weighted terms."""

    variables: list[int] = field(default_factory=list)
    terms: list[tuple[Fraction, int]] = field(default_factory=list)
    rows: list[Constraint] = field(default_factory=list)
    constant: Fraction = ZERO

    def expressions(self) -> list[int]:
        return [expression for _, expression in self.terms] + [row.body for row in self.rows]

    def as_model(self, whole: Model) -> Model:
        """The piece in a graph of its own, so that its cost does not depend on the size of the whole."""
        graph = Graph()
        moved = {whole.graph.variable(old): graph.variable(new) for new, old in enumerate(self.variables)}
        for position in whole.graph.reachable(self.expressions()):
            if position not in moved:
                node = whole.graph.nodes[position]
                moved[position] = graph.with_arguments(node, [moved[each] for each in node.arguments])
        return Model(
            whole.name,
            graph,
            tuple(whole.variables[index] for index in self.variables),
            tuple(replace(row, body=moved[row.body]) for row in self.rows),
            graph.linear([(weight, moved[expression]) for weight, expression in self.terms], self.constant),
        )


def as_one_piece(model: Model) -> Piece:
    """Sums within the objective's sum are opened. Implied rows are left out, as they may tie pieces."""
    piece = Piece(
        list(range(len(model.variables))), rows=[row for row in model.constraints if not row.implied]
    )
    weights = {model.objective: -ONE if model.maximize else ONE}
    for position in reversed(model.graph.reachable([model.objective])):
        node, weight = model.graph.nodes[position], weights.get(position)
        if weight is None:
            continue
        if node.operator is not Operator.LINEAR:
            piece.terms.append((weight, position))
            continue
        piece.constant += weight * node.constant
        for inner_weight, argument in zip(node.weights, node.arguments, strict=True):
            weights[argument] = weights.get(argument, ZERO) + weight * inner_weight
    return piece


class Division(NamedTuple):
    """A proposal for the pieces of a model."""

    variables: list[set[int]]  # of each piece
    homes: dict[int, int]  # the piece for each term and row, by its expression
    parents: dict[int, int]  # a piece may share variables with its parent, which comes before it


def divided(model: Model, whole: Piece, division: Division) -> list[Piece] | None:
    """None unless each piece has the variables that it uses, and those with a variable are connected."""
    held, homes, parents = division
    if not all(0 <= parent < child for child, parent in parents.items()):
        return None
    # The pieces with a variable are connected if just one of them does not have it from its parent.
    introduced = (own - held[parents[index]] if index in parents else own for index, own in enumerate(held))
    if sorted(variable for each in introduced for variable in each) != whole.variables:
        return None
    pieces = [Piece(sorted(own)) for own in held]
    pieces[0].constant = whole.constant
    for weight, expression in whole.terms:
        pieces[homes[expression]].terms.append((weight, expression))
    for row in whole.rows:
        pieces[homes[row.body]].rows.append(row)
    used = (model.graph.variable_indices(piece.expressions()) for piece in pieces)
    return pieces if all(map(set.issuperset, held, used)) else None


def likeness(model: Model) -> Hashable:
    """The same for two models only if they differ in nothing but names and starting values."""

    def numbers(*values: Bound) -> tuple[object, ...]:
        return tuple((each, type(each), 0 if isinstance(each, float) else doubt_of(each)) for each in values)

    return (
        tuple(
            (node.operator, node.arguments, numbers(node.constant, *node.weights))
            for node in model.graph.nodes
        ),
        tuple((each.integer, numbers(each.lower, each.upper)) for each in model.variables),
        tuple((row.body, numbers(row.lower, row.upper)) for row in model.constraints),
        (model.objective, model.maximize),
    )


def sum_of_bounds(bounds: Iterable[float]) -> float:
    """Their sum, rounded down. If a piece is infeasible, so is the whole."""
    bounds = list(bounds)
    if math.inf in bounds:
        return math.inf
    return -math.inf if -math.inf in bounds else enclose(sum(map(Fraction, bounds), ZERO))[0]
