"""Operations on polynomials that keep track of where they are defined, and the way back to a graph."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction

from gopt.model.graph import MAX_FOLDED_BITS, ONE, ZERO, Graph, bits
from gopt.model.model import Variable
from gopt.model.operators import TOTAL, Operator
from gopt.model.rounded import Uncertain, is_nonzero, least, most
from gopt.presolve.polynomial import (
    Exponent,
    Monomial,
    Polynomial,
    combination,
    constant,
    is_constant,
    is_linear,
    of_atom,
    product,
    times,
)
from gopt.presolve.signs import Sign, Signs

MAX_DISTRIBUTED = 8  # terms of a sum that a variable multiplies
MAX_FACTORS = 32  # of a monomial, so that a long product takes linear time
MAX_COMPARED = 8  # earlier sums with the same monomials, of which a sum may be a multiple
HALF = Fraction(1, 2)


class Algebra:
    """Each result equals the operation wherever that is defined, and may be defined elsewhere too.

    Guards make up for it: the operations are all defined exactly where the guards are.
    """

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.graph = Graph()
        self._guards: list[int] = []
        self.signs = Signs(self.graph, variables)
        self._variable_count = len(variables)
        leaves = {self.graph.variable(index): variable for index, variable in enumerate(variables)}
        self._binary = {
            leaf
            for leaf, each in leaves.items()
            if each.integer and least(each.lower) >= 0 and most(each.upper) <= 1
        }
        self._sums: dict[int, Polynomial] = {}  # what each atom that is a sum stands for
        self._by_shape: dict[tuple[Monomial, ...], list[tuple[int, Polynomial]]] = defaultdict(list)

    def multiply(self, left: Polynomial, right: Polynomial) -> Polynomial:
        if not self._distributes(*sorted((left, right), key=len)):
            left, right = self.as_term(left), self.as_term(right)
        result = product(left, right)
        if any(bits(coefficient) > MAX_FOLDED_BITS for coefficient in result.values()):
            # Each product of a recurrence could double their length.
            return of_atom(self.graph.multiply(self._atom(left), self._atom(right)))
        return self._reduce_binaries(result)

    def _distributes(self, short: Polynomial, long: Polynomial) -> bool:
        """Sums stay as factors, which intervals bound better, unless their terms may meet others."""
        if is_constant(short) or is_constant(long):
            return True
        if len(short) > 1 or any(len(monomial) > MAX_FACTORS for monomial in (*short, *long)):
            return False
        if any(len(monomial) == 1 and self._is_logarithm(monomial[0][0]) for monomial in long):
            return True
        factors = [factor for monomial in (*short, *long) for factor in monomial]
        is_bilinear = (
            is_linear(short) and is_linear(long) and all(atom < self._variable_count for atom, _ in factors)
        )
        return is_bilinear and len(long) <= MAX_DISTRIBUTED

    def power(self, base: Polynomial, exponent: Fraction) -> Polynomial:
        if type(exponent) is Uncertain:  # it cannot be merged with other exponents
            atom = self.graph.power(self._atom(base), self.graph.number(exponent))
            self._guards.append(atom)
            return of_atom(atom)
        is_whole = exponent.denominator == 1
        term = self.as_term(base) if is_whole else base
        monomial, coefficient = next(iter(term.items())) if len(term) == 1 else ((), ZERO)
        if is_whole:
            distributes = (
                is_nonzero(coefficient) and bits(coefficient) * abs(exponent.numerator) <= MAX_FOLDED_BITS
            )
        else:
            distributes = coefficient == 1 and all(
                self.signs[atom] >= Sign.NON_NEGATIVE for atom, _ in monomial
            )
        if not distributes:
            monomial, coefficient = ((self._atom(base), 1),), ONE
        for atom, _ in monomial:
            self._guard_power(atom, exponent)
        scale: Exponent = exponent.numerator if is_whole else exponent
        raised = tuple((atom, inner * scale) for atom, inner in monomial if scale)
        return self._reduce_binaries({raised: ONE if coefficient is ONE else coefficient**exponent.numerator})

    def _guard_power(self, atom: int, exponent: Fraction) -> None:
        if exponent.numerator < 0 and self.signs[atom] < Sign.POSITIVE:
            self._guards.append(self._raise(atom, -1))
        if exponent.denominator != 1 and self.signs[atom] < Sign.NON_NEGATIVE:
            self._guards.append(self._raise(atom, HALF))

    def apply(self, operator: Operator, *arguments: Polynomial) -> Polynomial:
        first = arguments[0]
        if operator is Operator.SQRT:
            return self.power(first, HALF)
        if operator is Operator.LOG and self._is_positive_product(first):
            logarithms = ((power, self.graph.apply(operator, atom)) for atom, power in next(iter(first)))
            return combination((Fraction(power), of_atom(logarithm)) for power, logarithm in logarithms)
        nodes = [self._atom(argument) for argument in arguments]
        if operator is Operator.ABS and self.signs[nodes[0]] >= Sign.NON_NEGATIVE:
            return first
        if operator is Operator.VARIABLE_POWER:
            if self.signs[nodes[0]] is Sign.POSITIVE and not is_constant(arguments[1]):
                return self.apply(Operator.EXP, self.multiply(arguments[1], self.apply(Operator.LOG, first)))
            atom = self.graph.power(*nodes)
        else:
            atom = self.graph.apply(operator, *nodes)
        if operator not in TOTAL and not (operator is Operator.LOG and self.signs[nodes[0]] is Sign.POSITIVE):
            self._guards.append(atom)
        value = self.graph.value_of(atom)
        return of_atom(atom) if value is None else constant(value)

    def lost_guards(self, roots: Sequence[int]) -> list[int]:
        """The guards whose domains these expressions do not enforce by themselves."""
        kept = set(self.graph.reachable(roots))
        for node in [self.graph.nodes[position] for position in kept]:
            if node.operator is Operator.X_LOG_X:
                kept.add(self.graph.apply(Operator.LOG, node.arguments[0]))
            elif node.operator is Operator.DIVIDE or (node.operator is Operator.POWER and node.constant < 0):
                kept.add(self._raise(node.arguments[-1], -1))
        return [guard for guard in dict.fromkeys(self._guards) if guard not in kept]

    def as_term(self, polynomial: Polynomial) -> Polynomial:
        """The same value in one short term. Proportional sums share an atom."""
        if len(polynomial) <= 1 and all(len(monomial) <= MAX_FACTORS for monomial in polynomial):
            return polynomial
        similar = self._by_shape[tuple(sorted(polynomial))]
        for atom, other in similar[-MAX_COMPARED:]:
            if ratio := _ratio(polynomial, other):
                return of_atom(atom, ratio)
        similar.append((self._atom(polynomial), polynomial))
        return of_atom(similar[-1][0])

    def sealed(self, polynomial: Polynomial) -> Polynomial:
        """The same value as a multiple of one atom, which later operations will not take apart."""
        term = self.as_term(polynomial)
        if is_constant(term):
            return term
        ((monomial, coefficient),) = term.items()
        return of_atom(self._product(self._fused(monomial)), coefficient)

    def expression(self, polynomial: Polynomial) -> int:
        """A flat sum in the graph. Terms that share a logarithm or a divisor become one."""
        cofactors: dict[tuple[int, Exponent], Polynomial] = defaultdict(dict)
        terms: Polynomial = {}
        for monomial, coefficient in _renamed(self._opened(polynomial), self._fused).items():
            if shared := self._shared_factor(monomial):
                cofactors[shared][tuple(factor for factor in monomial if factor != shared)] = coefficient
            else:
                terms[monomial] = coefficient
        parts = [(coefficient, self._product(monomial)) for monomial, coefficient in sorted(terms.items())]
        for factor, cofactor in cofactors.items():
            parts += self._collected(factor, self._opened(cofactor))
        return self.graph.linear(parts)

    def _atom(self, polynomial: Polynomial) -> int:
        atom = self.expression(polynomial)
        if self.graph.nodes[atom].operator is Operator.LINEAR:
            self._sums.setdefault(atom, self._opened(polynomial))
        return atom

    def _opened(self, polynomial: Polynomial) -> Polynomial:
        """The polynomial, with each sum that is a term by itself replaced by its terms."""
        sums = [
            monomial
            for monomial in polynomial
            if len(monomial) == 1 and monomial[0][1] == 1 and monomial[0][0] in self._sums
        ]
        if not sums:
            return polynomial
        rest = {monomial: coefficient for monomial, coefficient in polynomial.items() if monomial not in sums}
        return combination(
            [(ONE, rest), *((polynomial[monomial], self._sums[monomial[0][0]]) for monomial in sums)]
        )

    def _fused(self, monomial: Monomial) -> Monomial:
        """The monomial with x * log(x) as one factor, where it stands among others."""
        if len(monomial) <= 2:  # the graph fuses a plain product
            return monomial
        for atom, exponent in monomial:
            if exponent == 1 and self._is_logarithm(atom):
                argument = self.graph.nodes[atom].arguments[0]
                if (argument, 1) in monomial:
                    fused = self.graph.apply(Operator.X_LOG_X, argument)
                    return times(monomial, ((argument, -1), (atom, -1), (fused, 1)))
        return monomial

    def _shared_factor(self, monomial: Monomial) -> tuple[int, Exponent] | None:
        if len(monomial) <= 1:
            return None
        for atom, exponent in reversed(monomial):
            if (exponent == 1 and self._is_logarithm(atom)) or (exponent == -1 and atom in self._sums):
                return atom, exponent
        return None

    def _collected(self, factor: tuple[int, Exponent], cofactor: Polynomial) -> list[tuple[Fraction, int]]:
        atom, exponent = factor
        parts = []
        if exponent == 1:
            argument = self.graph.nodes[atom].arguments[0]
            inside = self._sums.get(argument) or of_atom(argument)
            shared = {monomial: cofactor[monomial] for monomial in inside if monomial in cofactor}
            if ratio := _ratio(shared, inside):
                parts.append((ratio, self.graph.apply(Operator.X_LOG_X, argument)))
                cofactor = {
                    monomial: weight for monomial, weight in cofactor.items() if monomial not in shared
                }
        for monomial, coefficient in self.as_term(cofactor).items():
            other = self._product(monomial)
            if not monomial:
                parts.append((coefficient, self._raise(atom, exponent)))
            elif exponent == 1:
                parts.append((coefficient, self.graph.multiply(other, atom)))
            else:
                parts.append((coefficient, self.graph.divide(other, atom)))
        return parts

    def _product(self, monomial: Monomial) -> int:
        if len(monomial) == 1:
            return self._raise(*monomial[0])
        above = [self._raise(atom, exponent) for atom, exponent in monomial if exponent != -1]
        below = [atom for atom, exponent in monomial if exponent == -1]
        if not above:
            above = [self._raise(below.pop(), -1) if below else self.graph.number(1)]
        result = above[0]
        for factor in above[1:]:
            result = self.graph.multiply(result, factor)
        for divisor in below:
            result = self.graph.divide(result, divisor)
        return result

    def _raise(self, atom: int, exponent: Exponent) -> int:
        if exponent == 1:
            return atom
        if type(exponent) is not int and exponent == HALF:
            return self.graph.apply(Operator.SQRT, atom)
        return self.graph.power(atom, self.graph.number(exponent))

    def _reduce_binaries(self, polynomial: Polynomial) -> Polynomial:
        """A positive power of a binary variable is that variable."""
        if not self._binary:
            return polynomial
        return _renamed(polynomial, lambda monomial: tuple(map(self._without_power, monomial)))

    def _without_power(self, factor: tuple[int, Exponent]) -> tuple[int, Exponent]:
        atom, exponent = factor
        return (atom, 1) if atom in self._binary and exponent > 0 else factor

    def _is_positive_product(self, polynomial: Polynomial) -> bool:
        signs = (self.signs[atom] for monomial in polynomial for atom, _ in monomial)
        return list(polynomial.values()) == [ONE] and all(sign is Sign.POSITIVE for sign in signs)

    def _is_logarithm(self, atom: int) -> bool:
        return self.graph.nodes[atom].operator is Operator.LOG


def _renamed(polynomial: Polynomial, rename: Callable[[Monomial], Monomial]) -> Polynomial:
    """Terms that get the same monomial are added up."""
    renamed = {rename(monomial): coefficient for monomial, coefficient in polynomial.items() if coefficient}
    if len(renamed) == len(polynomial):
        return renamed
    return combination((coefficient, {rename(monomial): ONE}) for monomial, coefficient in polynomial.items())


def _ratio(polynomial: Polynomial, other: Polynomial) -> Fraction | None:
    """The number that takes `other` to `polynomial`, if there is one."""
    if not other or polynomial.keys() != other.keys():
        return None
    if polynomial == other:
        return ONE
    first = next(iter(other))
    if not is_nonzero(other[first]):
        return None
    ratio = polynomial[first] / other[first]
    return ratio if all(polynomial[monomial] == ratio * other[monomial] for monomial in other) else None
