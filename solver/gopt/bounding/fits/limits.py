"""Columns that fall into the span of the constant ones where a variable is zero.

At b = 0, exp(b*t) is the intercept's column. Near there no box could show the two to be independent. But
exp(b*t) is 1 + b * (its slope somewhere between 0 and b), so that slope can take its place.
"""

from collections.abc import Sequence

from gopt.model.graph import ZERO, Graph
from gopt.model.rounded import Uncertain
from gopt.presolve.echelon import Echelon
from gopt.presolve.polynomial import Polynomial
from gopt.presolve.substitution import at_value


def collapses_at_zero(graph: Graph, column: Sequence[int], variable: int, constants: list[list[int]]) -> bool:
    """Whether the constant columns span this one where the variable is zero, in exact numbers."""
    limit = _as_vector(graph, at_value(graph, column, variable, ZERO))
    if limit is None:
        return False
    span = Echelon()
    for each in constants:
        if vector := _as_vector(graph, at_value(graph, each, variable, ZERO)):
            span.add(vector, ZERO)
    return not span.add(limit, ZERO)


def _as_vector(graph: Graph, column: Sequence[int]) -> Polynomial | None:
    """The column as a polynomial with an atom for each row. None unless all entries are exact numbers."""
    vector: Polynomial = {}
    for row, entry in enumerate(column):
        value = graph.value_of(entry)
        if value is None or isinstance(value, Uncertain):
            return None
        if value:
            vector[((row, 1),)] = value
    return vector
