"""Sums of products of powers, with rational coefficients: the form in which like terms meet.

The base of a power is an atom: a position in a graph, such as a variable, a function or a sum.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from gopt.model.graph import ONE, ZERO, Node
from gopt.model.operators import Operator

Exponent = int | Fraction
Monomial = tuple[tuple[int, Exponent], ...]  # (atom, exponent), in the order of the atoms
Polynomial = dict[Monomial, Fraction]  # no coefficient is zero


def constant(value: Fraction) -> Polynomial:
    return {(): value} if value else {}


def of_atom(atom: int, coefficient: Fraction = ONE) -> Polynomial:
    return {((atom, 1),): coefficient}


def combination(terms: Iterable[tuple[Fraction, Polynomial]]) -> Polynomial:
    """The sum of weight * polynomial."""
    total: Polynomial = {}
    for weight, polynomial in terms:
        is_one = weight is ONE or weight == 1  # rationals are slow
        for monomial, coefficient in polynomial.items():
            term = coefficient if is_one else weight if coefficient is ONE else weight * coefficient
            total[monomial] = total[monomial] + term if monomial in total else term
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


def times(left: Monomial, right: Monomial) -> Monomial:
    if not (left and right) or left[-1][0] < right[0][0]:  # the usual case, and much quicker
        return left + right
    exponents = dict(left)
    for atom, exponent in right:
        exponents[atom] = exponents.get(atom, 0) + exponent
    return tuple(sorted((atom, exponent) for atom, exponent in exponents.items() if exponent))


def product(
    left: Polynomial, right: Polynomial, times: Callable[[Monomial, Monomial], Monomial] = times
) -> Polynomial:
    total: Polynomial = {}
    for monomial, coefficient in left.items():
        is_one = coefficient is ONE or coefficient == 1
        for other, weight in right.items():
            term = weight if is_one else coefficient if weight is ONE else coefficient * weight
            both = times(monomial, other)
            total[both] = total[both] + term if both in total else term
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


def multiplied_out(
    node: Node,
    arguments: Sequence[Polynomial],
    multiply: Callable[[Polynomial, Polynomial], Polynomial | None],
    max_power: int,
) -> Polynomial | None:
    """A sum, product or small whole power of polynomials. None for other nodes, or if `multiply` fails."""
    if node.operator is Operator.LINEAR:
        terms = (term for term in zip(node.weights, arguments, strict=True) if term[1])
        return combination([(ONE, constant(node.constant)), *terms])
    if node.operator is Operator.POWER and node.constant in range(2, max_power + 1):
        arguments = [*arguments] * int(node.constant)
    elif node.operator is not Operator.MULTIPLY:
        return None
    total = arguments[0]
    for factor in arguments[1:]:
        if (longer := multiply(total, factor)) is None:
            return None
        total = longer
    return total


def degree(monomial: Monomial) -> Exponent:
    return sum(exponent for _, exponent in monomial)


def is_constant(polynomial: Polynomial) -> bool:
    return not any(polynomial)


def value_of(polynomial: Polynomial) -> Fraction | None:
    """None unless it is a number."""
    return polynomial.get((), ZERO) if is_constant(polynomial) else None


def atoms_of(polynomial: Polynomial) -> set[int]:
    return {atom for monomial in polynomial for atom, _ in monomial}


def is_linear(polynomial: Polynomial) -> bool:
    return all(not monomial or (len(monomial) == 1 and monomial[0][1] == 1) for monomial in polynomial)


def variable_part(polynomial: Polynomial) -> Polynomial:
    return {monomial: coefficient for monomial, coefficient in polynomial.items() if monomial}
