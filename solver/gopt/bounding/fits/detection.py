"""Finds a sum of squares whose residuals are linear in some of its variables."""

from dataclasses import dataclass
from fractions import Fraction

from gopt.model.graph import ONE, ZERO, Graph
from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.model.rounded import Uncertain, least
from gopt.presolve.echelon import Echelon
from gopt.presolve.polynomial import Polynomial
from gopt.presolve.sums import all_linear_parts, collected, opened, variables_in

MAX_LINEAR = 12
MAX_NONLINEAR = 4
MAX_NODES = 20_000


@dataclass(frozen=True)
class Fit:
    """total = constant + the sum of weight * residual^2. The residuals are remainder + columns * linear.

    Variables and expressions are positions in the graph. Columns and remainder hold only nonlinear variables.
    A linear variable whose column the others span is left out.
    """

    graph: Graph
    total: int
    constant: Fraction
    weights: tuple[Fraction, ...]
    linear: list[int]
    nonlinear: list[int]
    columns: list[list[int]]
    remainder: list[int]


def find_fit(model: Model) -> Fit | None:
    """The objective may be a function of the sum, such as its root."""
    if sum(1 for row in model.constraints if not row.implied) > len(model.variables):
        return None  # the bound ignores constraints, and so many are likely to matter
    nodes, total = model.graph.nodes, model.objective
    while len(nodes[total].arguments) == 1:
        total = nodes[total].arguments[0]
    node = nodes[total]
    squares = [nodes[term] for term in node.arguments]
    if node.operator is not Operator.LINEAR or not all(least(weight) > 0 for weight in node.weights):
        return None
    if not all(each.operator is Operator.POWER and each.constant == 2 for each in squares):
        return None
    remainder = [each.arguments[0] for each in squares]
    variables = variables_in(model.graph, remainder)
    if len(variables) >= min(len(remainder), MAX_LINEAR + MAX_NONLINEAR) or len(nodes) > MAX_NODES:
        return None

    graph, linear = model.graph.copy(), []
    columns: list[list[int]] = []
    for variable in variables:
        is_a_factor = any(variable in variables_in(graph, column) for column in columns)
        if not is_a_factor and (parts := all_linear_parts(graph, remainder, variable, in_quotients=True)):
            pairs = [[collected(graph, [(ONE, part)]) for part in pair] for pair in parts]
            column, remainder = [slope for slope, _ in pairs], [rest for _, rest in pairs]
            linear.append(variable)
            columns.append(column)
    nonlinear = [variable for variable in variables if variable not in linear]
    kept = _independent(graph, columns)
    linear, columns = [linear[index] for index in kept], [columns[index] for index in kept]
    if not 0 < len(nonlinear) <= MAX_NONLINEAR or not any(variables_in(graph, each) for each in columns):
        return None
    return Fit(graph, total, node.constant, node.weights, linear, nonlinear, columns, remainder)


def _independent(graph: Graph, columns: list[list[int]]) -> list[int]:
    """The indices of the columns that are not exact combinations of earlier ones."""
    span, kept = Echelon(), []
    for index, column in enumerate(columns):
        vector: Polynomial = {}
        for row, entry in enumerate(column):
            weights, constant = opened(graph, [(ONE, entry)])
            weights[graph.number(1)] = constant
            vector |= {((row, 1), (term, 1)): weight for term, weight in weights.items() if weight}
        if any(isinstance(weight, Uncertain) for weight in vector.values()) or span.add(vector, ZERO):
            kept.append(index)
    return kept
