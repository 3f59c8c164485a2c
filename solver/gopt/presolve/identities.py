"""Identities of sines and exponentials that keep a bound finite, or tight, where the variables are free."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from gopt.model.graph import ONE, ZERO, Graph, other_argument
from gopt.model.model import Constraint, Model
from gopt.model.operators import Operator
from gopt.model.rounded import is_nonzero
from gopt.presolve.sums import collected, linear_parts, opened, variables_in

HALF = Fraction(1, 2)

# f(a) * g(b) = (h(a + b) * first + h(a - b) * second) / 2, as (f, g): (h, first, second).
_PRODUCTS = {
    (Operator.SIN, Operator.COS): (Operator.SIN, 1, 1),
    (Operator.COS, Operator.SIN): (Operator.SIN, 1, -1),
    (Operator.COS, Operator.COS): (Operator.COS, 1, 1),
    (Operator.SIN, Operator.SIN): (Operator.COS, -1, 1),
}

Identity = tuple[int, int]  # two expressions that are equal at every feasible point


def tied(model: Model, identities: Iterable[Identity]) -> Model:
    """The model with an implied row for each identity."""
    differences = [model.graph.subtract(first, second) for first, second in identities]
    ties = [Constraint("second form", body, ZERO, ZERO, implied=True) for body in differences]
    return replace(model, constraints=(*model.constraints, *ties))


def wave_products(
    model: Model, positions: list[int], is_unbounded: Callable[[int], bool]
) -> Iterator[Identity]:
    """A product of waves is a sum of two, and one is constant if a row fixes its angle."""
    graph = model.graph
    for position in positions:
        node = graph.nodes[position]
        if node.operator is not Operator.MULTIPLY:
            continue
        left, right = (graph.nodes[each] for each in node.arguments)
        if (rule := _PRODUCTS.get((left.operator, right.operator))) and is_unbounded(left.arguments[0]):
            wave, *signs = rule
            angles = (
                _angle(model, [(ONE, left.arguments[0]), (side, right.arguments[0])]) for side in (ONE, -ONE)
            )
            waves = [graph.apply(wave, angle) for angle in angles]
            yield position, graph.linear(zip((HALF * sign for sign in signs), waves, strict=True))


def _angle(model: Model, terms: list[tuple[Fraction, int]]) -> int:
    """The sum, in terms of a row's body if it is a multiple of that, so that it shares the row's range."""
    graph = model.graph
    weights, constant = opened(graph, terms)
    for row in model.constraints:
        node = graph.nodes[row.body]
        if weights and weights.keys() == set(node.arguments) and node.weights and is_nonzero(node.weights[0]):
            ratio = weights[node.arguments[0]] / node.weights[0]
            if not opened(graph, [*terms, (-ratio, row.body)])[0]:
                return graph.linear([(ratio, row.body)], constant - ratio * node.constant)
    return collected(graph, terms)


def exponential_ratios(
    graph: Graph, positions: list[int], is_unbounded: Callable[[int], bool]
) -> Iterator[Identity]:
    """c*exp(b) = c*exp(a) * exp(b - a). Once data bound both products, this bounds b - a, whatever c is."""
    families = defaultdict(list)
    for position in positions:
        node = graph.nodes[position]
        if node.operator is not Operator.MULTIPLY:
            continue
        for argument in node.arguments:
            factor = graph.nodes[argument]
            if factor.operator is Operator.EXP and is_unbounded(factor.arguments[0]):
                families[other_argument(node, argument)].append((position, factor.arguments[0]))
    for (first, base), *others in families.values():
        variables = variables_in(graph, [base])
        if len(variables) != 2 or len(others) < 2:  # with one, rescaling the columns of a fit is enough
            continue
        chosen = [others[len(others) // 2 - 1], others[-1]]
        steps = [graph.subtract(exponent, base) for _, exponent in chosen]
        if solutions := list(_solved(graph, steps, variables)):
            yield from solutions
            for (product, _), step in zip(chosen, steps, strict=True):
                yield product, graph.multiply(first, graph.apply(Operator.EXP, step))


def _solved(graph: Graph, sums: list[int], variables: list[int]) -> Iterator[Identity]:
    """Cramer's rule, if sums are linear in two variables. A weight may be irrational, like log(8)."""
    rows = []
    for each in sums:
        rest, slopes = each, []
        for variable in variables:
            parts = linear_parts(graph, rest, variable) if variable in variables_in(graph, [rest]) else None
            if parts is None:
                return
            slope, rest = parts
            slopes.append(slope)
        rows.append((*slopes, graph.subtract(each, rest)))
    (a, b, first), (c, d, second) = rows

    def cross(p: int, q: int, r: int, s: int) -> int:
        return graph.subtract(graph.multiply(p, q), graph.multiply(r, s))

    if not variables_in(graph, [a, b, c, d]):
        determinant, (x, y) = cross(a, d, b, c), variables
        yield graph.multiply(determinant, x), cross(d, first, b, second)
        yield graph.multiply(determinant, y), cross(a, second, c, first)
