"""Other forms of a fit's columns. With any of them in its place, the columns span at least as much.

Only the span matters to the least sum of squares, so a column may be divided by whatever makes it overflow
or vanish: exp(b*t) by its largest entry, and t/(b + t) by 1/b.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gopt.bounding.fits.detection import Fit
from gopt.bounding.fits.limits import collapses_at_zero
from gopt.model.graph import ONE, ZERO, Graph
from gopt.model.model import Model, Variable
from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.model.rounded import least
from gopt.model.tape import record
from gopt.numerics.evaluation import evaluate_at
from gopt.presolve.dominance import Dominance
from gopt.presolve.quantities import Exponential, Leading, Quantity, factors_of, product_of
from gopt.presolve.sums import opened, variables_in
from gopt.runtime.compiling import Array

PROBE = 1000.0  # far enough out to see which entry of a column dominates
MAX_SCALINGS = 4


class Form(NamedTuple):
    entries: tuple[int, ...]
    reciprocal: int | None = None  # a variable in the entries that stands for 1/x, so x must not be zero
    derivative: int | None = None  # a variable: the column is the entries' slope along it, from zero


class Reciprocal(Quantity):
    """A variable, written with another that stands for its reciprocal."""

    def __init__(self, graph: Graph, variable: int, reciprocal: int, is_positive: bool) -> None:
        super().__init__(graph)
        self._variable, self._reciprocal, self.is_positive = variable, reciprocal, is_positive

    def leading(self, expression: int) -> Leading | None:
        return Leading(ONE, self.graph.number(1)) if expression == self._variable else None

    def times(self, expression: int, exponent: Fraction) -> int:
        return self.graph.multiply(
            expression, self.graph.power(self._reciprocal, self.graph.number(-exponent))
        )


def forms_of(
    fit: Fit, column: list[int], variables: Sequence[Variable], reciprocals: dict[int, int]
) -> list[Form]:
    """The column itself comes first. `reciprocals` has a further variable for each nonlinear one."""
    graph = fit.graph
    bare = _without_common_factors(graph, column)
    forms = [Form(tuple(column)), Form(tuple(bare))]
    for exponent in _dominant_exponents(graph, bare, variables):
        scale = Exponential(graph, exponent, ONE)
        forms.append(Form(tuple(scale.times(entry, -ONE) for entry in bare)))
    for variable in variables_in(graph, bare):
        is_positive = least(variables[int(graph.nodes[variable].constant)].lower) >= 0
        far = _far_form(Reciprocal(graph, variable, reciprocals[variable], is_positive), bare)
        if far != bare:
            forms.append(Form(tuple(far), reciprocal=reciprocals[variable]))
    forms = list(dict.fromkeys(forms))
    constants = [each for each in fit.columns if not variables_in(graph, each)]
    return forms + [
        form._replace(derivative=variable)
        for form in forms
        for variable in variables_in(graph, form.entries)
        if collapses_at_zero(graph, form.entries, variable, constants)
    ]


def _without_common_factors(graph: Graph, column: list[int]) -> list[int]:
    """Such as b in a*b*exp(c*t)."""
    entries = [opened(graph, [(ONE, entry)]) for entry in column]
    terms = [set(factors_of(graph, term)) for weights, _ in entries for term in weights]
    if not terms or any(constant for _, constant in entries) or not (common := set.intersection(*terms)):
        return column

    def cofactor(term: int) -> int:
        factors = factors_of(graph, term)
        for factor in common:
            factors.remove(factor)
        return product_of(graph, factors)

    return [
        graph.linear((weight, cofactor(term)) for term, weight in weights.items()) for weights, _ in entries
    ]


def _dominant_exponents(graph: Graph, column: list[int], variables: Sequence[Variable]) -> list[int]:
    """The arguments of the exponentials that are largest far out along some axis. Any choice is valid."""
    terms = (term for entry in column for term in opened(graph, [(ONE, entry)])[0])
    factors = [graph.nodes[factor] for term in terms for factor in factors_of(graph, term)]
    exponents = [factor.arguments[0] for factor in factors if factor.operator is Operator.EXP]
    tape, nodes = record(Model("exponents", graph, tuple(variables), (), graph.number(0)), exponents)
    ranges, found = np.zeros_like(tape.outer), []
    for point in _probes(graph, exponents, len(variables)):
        if evaluate_at(tape, point, ranges):
            found.append(exponents[int(ranges[nodes, 0].argmax())])
    return list(dict.fromkeys(found))[:MAX_SCALINGS]


def _probes(graph: Graph, expressions: list[int], size: int) -> Iterator[Array]:
    for variable in variables_in(graph, expressions):
        for value in (PROBE, -PROBE):
            point = np.ones(size)
            point[int(graph.nodes[variable].constant)] = value
            yield point


def _far_form(quantity: Reciprocal, column: list[int]) -> list[int]:
    graph, zero = quantity.graph, quantity.graph.number(0)
    positions = graph.reachable(column)
    dominance = Dominance(quantity, positions)
    order = max((dominance.order(entry) for entry in column if entry != zero), default=ZERO)
    entries = [zero if entry == zero else dominance.over(entry, order) for entry in column]
    functions = [graph.nodes[each] for each in positions if graph.nodes[each].operator > FIRST_FUNCTION]
    vanishing = [each.arguments[0] for each in functions if dominance.order(each.arguments[0]) < 0]
    return graph.substituted(entries, {each: dominance.over(each, ZERO) for each in vanishing})
