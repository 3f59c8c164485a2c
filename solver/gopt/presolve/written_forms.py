"""Keeps what the modeller wrote beside its normal form, where that form may bound it less well.

Multiplied out, (1 - b)*y is inf - inf if y is unbounded, and under a square root it loses its sign. And once
log(x/y) is log(x) - log(y), a row on x/y no longer bounds it.

Such operations are translated again, whole, and tied to the normal form by implied rows.
"""

from collections.abc import Iterator

from gopt.model.graph import ONE, ZERO, Graph
from gopt.model.model import Constraint, Model
from gopt.model.operators import Operator
from gopt.presolve.algebra import Algebra
from gopt.presolve.budget import Budget
from gopt.presolve.polynomial import Polynomial, combination, is_constant, of_atom
from gopt.presolve.translation import translate


def written_rows(
    algebra: Algebra, model: Model, normal: dict[int, Polynomial], budget: Budget
) -> Iterator[tuple[Constraint, Polynomial]]:
    """Rows, each with a new body. `normal` has the normal form of each of the model's expressions."""
    written = _whole_forms(algebra, model, normal, budget)
    for row in model.constraints:
        if row.body in written:
            yield row, written[row.body]
    if model.objective in written:
        sign = -ONE if model.maximize else ONE
        forms = (combination([(sign, each[model.objective])]) for each in (written, normal))
        whole, objective = map(algebra.expression, forms)
        if whole != objective:  # their nodes, since only those pass a range from one to the other
            tie = algebra.graph.subtract(whole, objective)
            yield Constraint("objective", tie, ZERO, ZERO), of_atom(tie)


def _whole_forms(
    algebra: Algebra, model: Model, normal: dict[int, Polynomial], budget: Budget
) -> dict[int, Polynomial]:
    """The written forms of the expressions that hold an operation which is to stay whole."""
    graph = model.graph
    roots = [model.objective, *(row.body for row in model.constraints)]
    positions = graph.reachable(roots)
    operations = [graph.nodes[each] for each in positions if graph.nodes[each].operator > Operator.LINEAR]
    nested = _terms(graph, [argument for node in operations for argument in node.arguments])
    fragile = nested | _unbounded(model, positions)
    limited = nested & _terms(graph, [row.body for row in model.constraints])
    written: dict[int, Polynomial] = {}
    for position in positions:
        node = graph.nodes[position]
        is_fragile = position in fragile and node.operator > Operator.LINEAR
        if not (is_fragile or position in limited or any(each in written for each in node.arguments)):
            continue
        arguments = [written.get(each, normal[each]) for each in node.arguments]
        budget.spend(sum(map(len, arguments)))
        if is_fragile and not any(map(is_constant, arguments)):
            arguments = list(map(algebra.as_term, arguments))
        form = translate(algebra, node, arguments)
        if position in limited:
            form = algebra.sealed(form)
        if form != normal[position]:
            written[position] = form
    return written


def _unbounded(model: Model, positions: list[int]) -> set[int]:
    """The expressions that hold a variable which lacks a bound."""
    found: set[int] = set()
    for position in positions:
        node = model.graph.nodes[position]
        if node.operator is Operator.VARIABLE:
            if not model.variables[int(node.constant)].is_bounded:
                found.add(position)
        elif not found.isdisjoint(node.arguments):
            found.add(position)
    return found


def _terms(graph: Graph, sums: list[int]) -> set[int]:
    """The operations that these sums are made of."""
    seen, unvisited = set(sums), list(sums)
    while unvisited:
        node = graph.nodes[unvisited.pop()]
        if node.operator is Operator.LINEAR:
            unvisited += set(node.arguments) - seen
            seen.update(node.arguments)
    return {position for position in seen if graph.nodes[position].operator > Operator.LINEAR}
