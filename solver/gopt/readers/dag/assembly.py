"""From the nodes of a .dag file to a Model."""

import logging
import math
from functools import reduce
from graphlib import CycleError, TopologicalSorter

from gopt.model.graph import ONE, Graph
from gopt.model.model import Bound, Constraint, Model, Variable
from gopt.readers.builder import ModelBuilder, Objective
from gopt.readers.dag.lines import Dag, DagNode
from gopt.readers.operations import EXTREMES, call, weighted_sum
from gopt.readers.source import Source, quoted

logger = logging.getLogger("gopt")

_FUNCTIONS = ("sqrt", "exp", "log", "abs", "sin", "cos")
_ARITIES = {  # None for one operand or more
    **dict.fromkeys(("V", "C"), 0),
    **dict.fromkeys(("2", *_FUNCTIONS), 1),
    **dict.fromkeys(("/", "^"), 2),
    **dict.fromkeys(("+", "-#", "*", *EXTREMES), None),
}
_TAKE_A_CONSTANT = ("C", "+", "*", "2", "sqrt")


def assemble(source: Source, dag: Dag) -> Model:
    _check_whole(source, dag)
    builder = ModelBuilder(source)
    builder.variables = _variables(source, dag)
    expressions = _expressions(source, dag, builder)
    # It is bounds that make a constraint, on whichever node they stand. The rest only names it.
    names = {node: dag.constraint_names.get(index, f"c{index}") for index, node in dag.constraints.items()}
    for index, node in dag.nodes.items():
        if index in names or (node.bounds and node.operator != "V"):
            name = names.get(index, f"node{index}")
            builder.constraints.append(
                Constraint(name, expressions[index], *(node.bounds or (-math.inf, math.inf)))
            )
    if dag.objective is not None:
        objective = builder.graph.linear(
            [(dag.objective_factor, expressions[dag.objective])], dag.objective_offset
        )
        builder.objectives.append(Objective("objective", objective, dag.maximize))
    if not dag.variable_names:
        logger.warning("%s lacks the names that end a .dag file; it may be truncated", source.label)
    return builder.finish()


def _check_whole(source: Source, dag: Dag) -> None:
    """The format has no end mark, but a cut mostly leaves a loose end."""
    roots = {*dag.constraints.values(), *([] if dag.objective is None else [dag.objective])}
    if missing := roots - dag.nodes.keys():
        raise source.error(f"there is no node {min(missing)}; the file may be truncated")
    used = roots | {child for node in dag.nodes.values() for _, child in node.children}
    for index, node in dag.nodes.items():
        if index not in used and not node.bounds and node.operator != "V":
            raise source.error_at(node.offset, f"nothing uses node {index}; the file may be truncated")


def _variables(source: Source, dag: Dag) -> list[Variable]:
    if dag.variable_count is None:
        raise source.error("the line '<N> V', which counts the variables, is missing")
    nodes = [node for node in dag.nodes.values() if node.operator == "V"]
    count = max([dag.variable_count, *(node.variable + 1 for node in nodes)])
    if count > len(source.data):
        raise source.error(f"the file is too short for {count} variables; it may be truncated")
    bounds: list[tuple[Bound, Bound]] = [(-math.inf, math.inf)] * count
    for node in nodes:
        if node.bounds:
            lower, upper = bounds[node.variable]
            bounds[node.variable] = (max(lower, node.bounds[0]), min(upper, node.bounds[1]))
    names = [dag.variable_names.get(index, f"v{index}") for index in range(count)]
    if len(set(names)) < count:
        raise source.error("two variables have the same name")
    return [Variable(name, *sides) for name, sides in zip(names, bounds, strict=True)]


def _expressions(source: Source, dag: Dag, builder: ModelBuilder) -> dict[int, int]:
    children = {index: [child for _, child in node.children] for index, node in dag.nodes.items()}
    try:
        order = list(TopologicalSorter(children).static_order())
    except CycleError as error:
        index = error.args[1][0]
        raise source.error_at(dag.nodes[index].offset, f"node {index} depends on itself") from None
    expressions: dict[int, int] = {}
    for index in order:
        node = dag.nodes[index]
        _check_node(source, node)
        expressions[index] = _expression(builder.graph, node, expressions)
        builder.note_operation(
            expressions[index], (expressions[child] for child in children[index]), node.offset
        )
    return expressions


def _check_node(source: Source, node: DagNode) -> None:
    operator, count = quoted(node.operator), len(node.children)
    if node.operator not in _ARITIES:
        raise source.error_at(node.offset, f"the operator {operator} is not supported")
    if node.constant is not None and node.operator not in _TAKE_A_CONSTANT:
        raise source.error_at(node.offset, f"the attribute 'd' is not supported on {operator}")
    arity = _ARITIES[node.operator]
    fits = count >= 1 if arity is None else count == arity
    if not fits:
        wanted = "at least 1" if arity is None else arity
        raise source.error_at(node.offset, f"{operator} takes {wanted} operand(s), but has {count} edge(s)")


def _expression(graph: Graph, node: DagNode, expressions: dict[int, int]) -> int:
    if node.operator == "V":
        return graph.variable(node.variable)
    terms = [(weight, expressions[child]) for weight, child in node.children]
    if node.constant is not None:
        terms.append((ONE, graph.number(node.constant)))
    match node.operator:
        case "C" | "+":
            return weighted_sum(graph, terms)
        case "-#":
            return graph.negate(weighted_sum(graph, terms))
        case "2":
            return graph.power(weighted_sum(graph, terms), graph.number(2))
        case function if function in _FUNCTIONS:
            return call(graph, function, [weighted_sum(graph, terms)])
    operands = [graph.linear([term]) for term in terms]
    if node.operator in EXTREMES:
        return call(graph, node.operator, operands)
    return reduce({"*": graph.multiply, "/": graph.divide, "^": graph.power}[node.operator], operands)
