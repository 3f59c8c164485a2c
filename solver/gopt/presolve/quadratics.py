"""Quadratic polynomials: read from a graph and written back, as matrices, and as sums of squares."""

from collections import defaultdict
from fractions import Fraction

from gopt.model.graph import ONE, Graph
from gopt.model.operators import Operator
from gopt.numerics.ldl import Matrix, semidefinite_factors
from gopt.presolve.polynomial import Monomial, Polynomial, atoms_of, combination, is_linear, product

UNIT = -1  # in a matrix, the index that stands for the number one

Squares = list[tuple[Fraction, Polynomial]]  # the sum of weight * base^2, with linear bases


def two_factors(graph: Graph, expression: int) -> tuple[int, int] | None:
    """The two factors of a product or a square."""
    node = graph.nodes[expression]
    if node.operator is Operator.MULTIPLY or (node.operator is Operator.POWER and node.constant == 2):
        return node.arguments[0], node.arguments[-1]
    return None


def as_quadratic(graph: Graph, expression: int, factor: Fraction = ONE) -> Polynomial:
    """Reads factor * expression. The atoms are the factors of products and squares, and the other terms."""
    node = graph.nodes[expression]
    if node.operator is not Operator.LINEAR:
        return {_monomial(graph, expression): factor}
    terms = [
        (weight, {_monomial(graph, each): ONE})
        for weight, each in zip(node.weights, node.arguments, strict=True)
    ]
    return combination([(factor, combination([*terms, (node.constant, {(): ONE})]))])


def _monomial(graph: Graph, expression: int) -> Monomial:
    if (factors := two_factors(graph, expression)) is None:
        return ((expression, 1),)
    first, second = sorted(factors)
    return ((first, 2),) if first == second else ((first, 1), (second, 1))


def as_expression(graph: Graph, quadratic: Polynomial) -> int:
    return graph.linear((weight, _term(graph, monomial)) for monomial, weight in quadratic.items())


def _term(graph: Graph, monomial: Monomial) -> int:
    if not monomial:
        return graph.number(1)
    if len(monomial) == 2:
        return graph.multiply(monomial[0][0], monomial[1][0])
    ((atom, exponent),) = monomial
    return graph.power(atom, graph.number(exponent))


def of_form(form: dict[int, Fraction], unit: int = UNIT) -> Polynomial:
    """The linear polynomial with this weight for each atom, and the weight of `unit` as its constant."""
    return {() if atom == unit else ((atom, 1),): weight for atom, weight in form.items()}


def as_matrix(quadratic: Polynomial) -> Matrix:
    """The symmetric M with quadratic = x'Mx, where x has the atoms and, last, UNIT."""
    matrix: Matrix = defaultdict(dict)
    for monomial, weight in quadratic.items():
        first = monomial[0][0] if monomial else UNIT
        second = monomial[1][0] if len(monomial) == 2 else first if monomial == ((first, 2),) else UNIT
        matrix[first][second] = matrix[second][first] = weight if first == second else weight / 2
    if UNIT in matrix:
        matrix[UNIT] = matrix.pop(UNIT)
    return dict(matrix)


def as_squares(quadratic: Polynomial) -> Squares | None:
    """Squares with positive weights that add up to it. None unless it is never negative."""
    factors = semidefinite_factors(as_matrix(quadratic))
    return None if factors is None else [(weight, of_form(vector)) for weight, vector in factors]


def squared_terms(graph: Graph, squares: Squares) -> list[tuple[Fraction, int]]:
    return [(weight, graph.power(as_expression(graph, base), graph.number(2))) for weight, base in squares]


def with_squares_taken_out(graph: Graph, expression: int, squares: Squares) -> int:
    """The sum of any proposed squares, and of what they leave of an expression: so it equals the expression.

    Returns the expression itself unless both are defined at the same points.
    """
    terms = graph.nodes[expression].arguments
    atoms = {atom for term in terms for atom in two_factors(graph, term) or [term]}
    if not all(is_linear(base) and atoms_of(base) <= atoms for _, base in squares):
        return expression
    taken = [(-weight, product(base, base)) for weight, base in squares]
    rest = combination([(ONE, as_quadratic(graph, expression)), *taken])
    rest_terms = [(weight, _term(graph, monomial)) for monomial, weight in rest.items()]
    total = graph.linear([*squared_terms(graph, squares), *rest_terms])
    return total if atoms <= set(graph.reachable([total])) else expression
