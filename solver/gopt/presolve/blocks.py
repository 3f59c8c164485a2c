"""A lower bound from separable blocks.

If only linear equalities A x = b tie the blocks of an objective together, then for any prices y

    min f  >=  y b + sum over blocks of min (f_k(x_k) - y A_k x_k),

and each of those minima is over a few variables. A block such as a Gibbs energy, with f(t x) = t f(x), is
least along a whole ray, which no search could cover; it is searched on the far faces of its box instead.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from gopt.model.graph import ONE, ZERO, Graph
from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.model.rounded import least, most

MAX_BLOCK = 4  # variables
MAX_DRIFT = 1e-7  # it is lost from the bound, so a block with more is searched whole

Terms = dict[int, Fraction]  # a weight for each expression


@dataclass(frozen=True)
class Block:
    variables: tuple[int, ...]
    terms: Terms
    drift: Fraction | None  # if the block is homogeneous: f(x) >= f(t x) / t - drift for x and t x in the box


@dataclass(frozen=True)
class Separation:
    model: Model
    offset: Fraction
    blocks: list[Block]
    rows: list[tuple[Terms, Fraction]]  # over the variables' indices, with the right side

    def priced(self, block: Block, prices: list[Fraction]) -> Model:
        graph = self.model.graph.copy()
        terms = [(weight, expression) for expression, weight in block.terms.items()]
        for price, (row, _) in zip(prices, self.rows, strict=True):
            terms += [
                (-price * row[index], graph.variable(index)) for index in block.variables if index in row
            ]
        return replace(self.model, graph=graph, constraints=(), objective=graph.linear(terms), maximize=False)

    def subproblems(self, block: Block, prices: list[Fraction]) -> Iterator[Model]:
        """The priced block, or each of its far faces."""
        priced = self.priced(block, prices)
        if block.drift is None:
            yield priced
            return
        for index in block.variables:
            variables = list(priced.variables)
            variables[index] = replace(variables[index], lower=variables[index].upper)
            yield replace(priced, variables=tuple(variables))

    def bound(self, prices: list[Fraction], minima: list[Fraction]) -> Fraction:
        """The Lagrangian bound, from a lower bound on each block's subproblems."""
        total = self.offset + sum(price * side for price, (_, side) in zip(prices, self.rows, strict=True))
        for block, minimum in zip(self.blocks, minima, strict=True):
            total += minimum if block.drift is None else min(minimum, ZERO) - block.drift
        return total


def separate(model: Model) -> Separation | None:
    """The blocks of a model's objective, as minimised, if it has several and they are small."""
    graph, objective = model.graph, model.graph.nodes[model.objective]
    is_boxed = all(each.is_bounded and not each.integer for each in model.variables)
    if objective.operator is not Operator.LINEAR or not is_boxed:
        return None
    rows = []
    for row in model.constraints:
        terms = _linear_terms(graph, row.body)
        if not (terms and isinstance(row.lower, Fraction) and row.lower == row.upper):
            return None
        rows.append((terms, row.lower))

    members = {index: {index} for index in range(len(model.variables))}
    supports = [graph.variable_indices([argument]) for argument in objective.arguments]
    for support in supports:
        merged = set().union(*(members[index] for index in support))
        if len(merged) > MAX_BLOCK or not merged:
            return None
        members.update(dict.fromkeys(merged, merged))
    sign = -ONE if model.maximize else ONE
    grouped: dict[tuple[int, ...], Terms] = {tuple(sorted(group)): {} for group in members.values()}
    for support, argument, weight in zip(supports, objective.arguments, objective.weights, strict=True):
        grouped[tuple(sorted(members[support[0]]))][argument] = sign * weight
    blocks = [Block(group, terms, _drift(model, group, terms)) for group, terms in grouped.items()]
    return Separation(model, sign * objective.constant, blocks, rows) if len(blocks) > 1 else None


def _linear_terms(graph: Graph, expression: int) -> Terms | None:
    """The weight of each variable, if the expression is a weighted sum of variables and no more."""
    node = graph.nodes[expression]
    if node.operator is Operator.VARIABLE:
        return {int(node.constant): ONE}
    arguments = [graph.nodes[argument] for argument in node.arguments]
    if (
        node.operator is not Operator.LINEAR
        or node.constant
        or any(each.operator is not Operator.VARIABLE for each in arguments)
    ):
        return None
    return {int(argument.constant): weight for argument, weight in zip(arguments, node.weights, strict=True)}


def _drift(model: Model, group: tuple[int, ...], terms: Terms) -> Fraction | None:
    """A sum of a * log(b), with a and b linear, has f(t x) = t f(x) + t log(t) * (the sum of the a)."""
    graph, variables = model.graph, [model.variables[index] for index in group]
    if len(group) < 2 or any(least(variable.lower) <= 0 for variable in variables):
        return None
    if (total := factor_of_logarithms(graph, terms)) is None:
        return None
    stretch = min(most(variable.upper / variable.lower) for variable in variables)
    largest = most(sum(abs(total[index]) * model.variables[index].upper for index in group))
    if math.inf in (stretch, largest):
        return None
    drift = math.ceil(stretch).bit_length() * Fraction(largest)  # the bit length exceeds the logarithm
    return drift if drift < MAX_DRIFT else None


def factor_of_logarithms(graph: Graph, terms: Terms) -> Terms | None:
    """The sum of the a, if the terms are a sum of a * log(b)."""
    total: Terms = defaultdict(Fraction)
    for expression, weight in terms.items():
        if (factor := _factor_of_logarithm(graph, expression)) is None:
            return None
        for index, coefficient in factor.items():
            total[index] += weight * coefficient
    return total


def _degree(graph: Graph, expression: int) -> Fraction | None:
    """The d with f(t x) = t^d f(x) for all t > 0, if the expression's form shows one."""
    degrees: dict[int, Fraction] = {}
    for position in graph.reachable([expression]):
        node = graph.nodes[position]
        inner = [degrees[argument] for argument in node.arguments]
        match node.operator:
            case Operator.VARIABLE:
                degrees[position] = ONE
            case Operator.LINEAR if not node.constant and len(set(inner)) == 1:
                degrees[position] = inner[0]
            case Operator.MULTIPLY:
                degrees[position] = inner[0] + inner[1]
            case Operator.DIVIDE:
                degrees[position] = inner[0] - inner[1]
            case Operator.POWER:
                degrees[position] = inner[0] * node.constant
            case _:
                return None
    return degrees[expression]


def _factor_of_logarithm(graph: Graph, expression: int) -> Terms | None:
    """The a of a * log(b). A term of degree one has none, and any other term has no answer."""
    node = graph.nodes[expression]
    if _degree(graph, expression) == 1:
        return {}
    if node.operator is Operator.X_LOG_X:
        return _linear_terms(graph, node.arguments[0])
    if node.operator is not Operator.MULTIPLY:
        return None
    for factor, other in (node.arguments, node.arguments[::-1]):
        logarithm = graph.nodes[other]
        if logarithm.operator is Operator.LOG and _linear_terms(graph, logarithm.arguments[0]):
            return _linear_terms(graph, factor)
    return None
