"""The constraints as the file states them. A reader may make two rows of one."""

from typing import NamedTuple

from gopt.model.graph import ONE
from gopt.model.model import Model, Role
from gopt.readers.builder import distinct


class Statement(NamedTuple):
    name: str  # no other has it
    rows: list[int]  # indices into Model.constraints


def statements_of(model: Model) -> list[Statement]:
    groups: list[list[int]] = []
    for index, row in enumerate(model.constraints):
        if row.role is Role.STATED:
            groups.append([index])
        elif row.role is Role.SECOND_SIDE:
            groups[-1].append(index)
    names = distinct([model.constraints[rows[0]].name for rows in groups])
    return list(map(Statement, names, groups))


def stated_body(model: Model, statement: Statement) -> int:
    """The middle of a range, or what is compared with a constant, or else the left side less the right."""
    graph, row = model.graph, model.constraints[statement.rows[0]]
    if row.moved_side is None or (len(statement.rows) == 1 and graph.variable_indices([row.moved_side])):
        return row.body
    node = graph.nodes[row.body]
    terms = zip(node.weights, node.arguments, strict=True)
    return graph.linear([*terms, (ONE, row.moved_side)], node.constant)
