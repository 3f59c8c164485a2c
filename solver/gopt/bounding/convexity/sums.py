"""Sums that are convex although some of their terms are not: quadratic forms and relative entropies."""

import functools
from collections import defaultdict
from fractions import Fraction

from gopt.bounding.convexity.facts import CONSTANT, Bend, Facts, Form
from gopt.model.graph import ONE, ZERO
from gopt.model.operators import Operator
from gopt.model.rounded import Uncertain, least, most
from gopt.numerics.ldl import Matrix
from gopt.numerics.semidefinite import is_semidefinite
from gopt.presolve.polynomial import Polynomial, combination, constant, product, variable_part
from gopt.presolve.quadratics import as_matrix, of_form, two_factors

MAX_QUADRATIC_WORK = 2_000_000  # products of two coefficients

Terms = dict[int, Fraction]


def is_convex_sum(facts: Facts, terms: Terms) -> bool:
    curved = {term: weight for term, weight in terms.items() if not facts.is_affine(term)}
    doubtful = {
        term for term, weight in curved.items() if Bend.CONVEX not in facts.bends[term].weighted(weight)
    }
    products = {term: weight for term, weight in curved.items() if _affine_factors(facts, term)}
    logarithms = {term: weight for term, weight in curved.items() if _factor_and_logarithm(facts, term)}
    if not doubtful <= products.keys() | logarithms.keys():
        return False
    if not doubtful.isdisjoint(logarithms) and not _is_relative_entropy(facts, logarithms):
        return False
    if doubtful.isdisjoint(products):
        return True
    matrix = quadratic_matrix(facts, products, with_constant=False)
    return matrix is not None and is_semidefinite(matrix)


def _affine_factors(facts: Facts, position: int) -> tuple[int, int] | None:
    """The factors of a product of two affine expressions, or of the square of one."""
    factors = None if position in facts.opaque else two_factors(facts.graph, position)
    return factors if factors and all(map(facts.is_affine, factors)) else None


def quadratic_matrix(facts: Facts, terms: Terms, with_constant: bool) -> Matrix | None:
    """The matrix of a sum of products. With the constant as one more atom, it covers affine terms too."""

    @functools.cache
    def linear(position: int) -> Polynomial:
        polynomial = constant(ONE) if position == CONSTANT else of_form(facts.form(position), CONSTANT)
        return polynomial if with_constant else variable_part(polynomial)

    products, work = [], 0
    for term, weight in terms.items():
        factors = (
            (CONSTANT, term) if term == CONSTANT or facts.is_affine(term) else _affine_factors(facts, term)
        )
        if factors is None:
            return None
        left, right = map(linear, factors)
        if (work := work + len(left) * len(right)) > MAX_QUADRATIC_WORK:
            return None
        products.append((weight, left, right))
    return as_matrix(combination((weight, product(left, right)) for weight, left, right in products))


def _factor_and_logarithm(facts: Facts, position: int) -> tuple[Form, int] | None:
    """p and u, if it is p * log(u) with an affine p."""
    nodes = facts.graph.nodes
    node = nodes[position]
    if node.operator is Operator.X_LOG_X and facts.is_affine(node.arguments[0]):
        return facts.form(node.arguments[0]), node.arguments[0]
    if node.operator is Operator.MULTIPLY and position not in facts.opaque:
        for factor, other in (node.arguments, node.arguments[::-1]):
            if (
                nodes[other].operator is Operator.LOG
                and facts.is_affine(factor)
                and other not in facts.constants
            ):
                return facts.form(factor), nodes[other].arguments[0]
    return None


def _is_relative_entropy(facts: Facts, terms: Terms) -> bool:
    """u log(u) - u log(v) is convex for a concave v. Each u log(u) is a supply for such demands."""
    coefficients = _coefficients_of_logarithms(facts, terms)
    if coefficients is None:
        return False
    supplies, demands = {}, []
    for base, form in coefficients.items():
        share = _ratio(form, facts.form(base)) if facts.is_affine(base) else None
        if share is not None and share > 0:
            supplies[base] = share
        elif Bend.CONCAVE in facts.bends[base]:
            demands.append({atom: -weight for atom, weight in form.items()})
        else:
            return False
    for demand in demands:
        whole = ((base, _ratio(demand, facts.form(base))) for base in supplies)
        paired = next(({base: share} for base, share in whole if share is not None), demand)
        for base, share in paired.items():
            if share < 0 or (base != CONSTANT and share > supplies.get(base, ZERO)):
                return False
            if base != CONSTANT:
                supplies[base] -= share
    return True


def _coefficients_of_logarithms(facts: Facts, terms: Terms) -> dict[int, Form] | None:
    """By the base under each logarithm, once those of products are taken apart. They must be exact."""
    coefficients: dict[int, Form] = defaultdict(lambda: defaultdict(Fraction))
    for term, weight in terms.items():
        form, argument = _factor_and_logarithm(facts, term) or ({}, term)
        for base, exponent in facts.factors(argument).items():
            if not facts.is_non_negative(base) and base != argument:
                return None
            if base not in facts.constants:
                for atom, coefficient in form.items():
                    coefficients[base][atom] += weight * exponent * coefficient
    if any(isinstance(each, Uncertain) for form in coefficients.values() for each in form.values()):
        return None
    forms = {base: {atom: each for atom, each in form.items() if each} for base, form in coefficients.items()}
    return {base: form for base, form in forms.items() if form}


def _ratio(form: Form, other: Form) -> Fraction | None:
    if form.keys() != other.keys() or any(least(weight) != most(weight) for weight in other.values()):
        return None
    ratios = {form[atom] / weight for atom, weight in other.items()}
    return ratios.pop() if len(ratios) == 1 else None
