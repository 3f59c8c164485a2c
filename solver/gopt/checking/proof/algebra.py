"""Tells that two nodes are equal, by expanding both into polynomials over atoms.

An atom stands for a variable, a sum, the logarithm of the size of another atom or of a whole number, or any
other operation. At every feasible point a node equals its polynomial, and an atom with a negative exponent
is not zero. Equal nodes may go unrecognised; unequal ones are never taken for equal.
"""

from collections.abc import Hashable, Iterable, Sequence

from flint import fmpq

from gopt.checking.elementary import HALF
from gopt.checking.operators import Operation
from gopt.checking.proof.text import require
from gopt.model.operators import Operator

Monomial = tuple[tuple[int, int], ...]  # (atom, exponent), in the order of the atoms
Polynomial = dict[Monomial, fmpq]  # no coefficient is zero

MOST_WORK = 1_000_000  # terms and factors, over the whole certificate
MOST_TERMS = 1000  # a larger product is not multiplied out
MOST_DEGREE = 64  # nor is a higher power
LONGEST_COEFFICIENT = 1 << 15  # bits
SMALL_PRIMES = 1000  # how many are tried as factors of a number under a logarithm
_ONE = fmpq(1)


class Algebra:
    def __init__(self, nodes: list[Operation], is_binary: Sequence[bool]) -> None:
        self._nodes, self._is_binary = nodes, is_binary
        self._expanded: list[Polynomial] = []
        self._atoms: dict[Hashable, int] = {variable: variable for variable in range(len(is_binary))}
        self._sums: dict[int, Polynomial] = {}  # what the atoms that are sums stand for
        self._conditions: set[Hashable] = set()  # those that hold because the nodes are defined
        self._work = 0

    def is_sum(self, node: int, total: Operation) -> bool:
        """Whether a node equals a weighted sum of others."""
        rest = self._sum([(_ONE, self.polynomial(node)), (-_ONE, self._expansion(total))])
        while sums := [atom for monomial in rest for atom, _ in monomial if atom in self._sums]:
            rest = self._without(rest, max(sums))
        return not rest

    def polynomial(self, node: int) -> Polynomial:
        self._catch_up()
        return self._expanded[node]

    def is_defined(self, operation: Operation) -> bool:
        """Whether it needs only what some node needs already."""
        self._catch_up()
        return self._conditions_of(operation) <= self._conditions

    def _catch_up(self) -> None:
        for operation in self._nodes[len(self._expanded) :]:
            self._conditions |= self._conditions_of(operation)
            self._expanded.append(self._expansion(operation))

    def _conditions_of(self, operation: Operation) -> set[Hashable]:
        operator, p = operation.operator, operation.constant
        if operator in (Operator.VARIABLE, Operator.LINEAR, Operator.MULTIPLY):
            return set()
        last = self._expanded[operation.arguments[-1]]
        if last and (operator is Operator.DIVIDE or (operator is Operator.POWER and p.q == 1 and p < 0)):
            return {("not zero", atom) for atom, _ in self._term(last)[1]}
        if operator in (Operator.LOG, Operator.X_LOG_X):
            return {("positive", frozenset(last.items()))}
        return {self._key(operation)}

    def _key(self, operation: Operation) -> Hashable:
        if operation.operator is Operator.SQRT:
            operation = operation._replace(operator=Operator.POWER, constant=HALF)
        arguments = (frozenset(self._expanded[argument].items()) for argument in operation.arguments)
        return operation.operator, operation.constant, *arguments

    def _expansion(self, operation: Operation) -> Polynomial:
        arguments, p = [self._expanded[argument] for argument in operation.arguments], operation.constant
        match operation.operator:
            case Operator.VARIABLE:
                return self._atom(int(p.p))
            case Operator.LINEAR:
                return self._sum([(p, {(): _ONE}), *zip(operation.weights, arguments, strict=True)])
            case Operator.MULTIPLY:
                return self._product(*arguments)
            case Operator.DIVIDE if arguments[1]:
                return self._product(arguments[0], self._power(arguments[1], -1))
            case Operator.POWER if p.q == 1 and abs(p) <= MOST_DEGREE and (arguments[0] or p >= 0):
                return self._power(arguments[0], int(p.p))
            case Operator.LOG if arguments[0]:
                return self._logarithm(arguments[0])
            case Operator.X_LOG_X if arguments[0]:
                return self._product(arguments[0], self._logarithm(arguments[0]))
        return self._atom(self._key(operation))

    def _atom(self, key: Hashable) -> Polynomial:
        return {((self._atoms.setdefault(key, len(self._atoms)), 1),): _ONE}

    def _sum(self, terms: Iterable[tuple[fmpq, Polynomial]]) -> Polynomial:
        total: Polynomial = {}
        for weight, polynomial in terms:
            for monomial, coefficient in polynomial.items():
                total[monomial] = value = total.get(monomial, 0) + weight * coefficient
                self._work += 1 + len(monomial)
                is_small = self._work <= MOST_WORK and value.height_bits() <= LONGEST_COEFFICIENT
                require(is_small, "the expansion is too large")
        return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}

    def _times(self, left: Monomial, right: Monomial) -> Monomial:
        exponents = dict(left)
        for atom, exponent in right:
            is_binary = atom < len(self._is_binary) and self._is_binary[atom]
            total = exponents.get(atom, 0) + exponent
            exponents[atom] = min(max(total, 0), 1) if is_binary else total
        return tuple(sorted((atom, exponent) for atom, exponent in exponents.items() if exponent))

    def _multiplied_out(self, left: Polynomial, right: Polynomial) -> Polynomial:
        pairs = ((first, second) for first in left for second in right)
        return self._sum(
            (left[first], {self._times(first, second): right[second]}) for first, second in pairs
        )

    def _product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        if len(left) * len(right) <= MOST_TERMS:
            return self._multiplied_out(left, right)
        (first, one), (second, other) = self._term(left), self._term(right)
        return self._multiplied_out({one: first}, {other: second})

    def _power(self, base: Polynomial, degree: int) -> Polynomial:
        if degree < 0:
            coefficient, monomial = self._term(base)
            base = {tuple((atom, -exponent) for atom, exponent in monomial): 1 / coefficient}
        result: Polynomial = {(): _ONE}
        for _ in range(abs(degree)):
            result = self._product(result, base)
        return result

    def _term(self, polynomial: Polynomial) -> tuple[fmpq, Monomial]:
        """As one product: a number, the powers that all its terms share, and an atom for the rest."""
        terms = [dict(monomial) for monomial in polynomial]
        self._work += len(terms) * sum(map(len, terms)) // 100
        require(self._work <= MOST_WORK, "the expansion is too large")
        least = ((atom, min(term.get(atom, 0) for term in terms)) for atom in sorted(set().union(*terms)))
        shared = tuple((atom, exponent) for atom, exponent in least if exponent)
        rest = self._multiplied_out(polynomial, {tuple((atom, -exponent) for atom, exponent in shared): _ONE})
        if len(rest) == 1:
            return rest[()], shared
        scale = rest[min(rest)]
        rest = self._sum([(1 / scale, rest)])
        (factor,) = self._atom(frozenset(rest.items()))
        self._sums[factor[0][0]] = rest
        return scale, self._times(shared, factor)

    def _logarithm(self, argument: Polynomial) -> Polynomial:
        """log(a * b) = log|a| + log|b| wherever the left side is defined, whatever the signs."""
        coefficient, monomial = self._term(argument)
        parts = [(fmpq(exponent), self._atom(("log of atom", atom))) for atom, exponent in monomial]
        for sign, whole in ((1, abs(coefficient.p)), (-1, coefficient.q)):
            factors = whole.factor(trial_limit=SMALL_PRIMES)
            parts += [(fmpq(sign * count), self._atom(("log of", base))) for base, count in factors]
        return self._sum(parts)

    def _without(self, polynomial: Polynomial, atom: int) -> Polynomial:
        """With a sum in its atom's place, after multiplying by as much of it as divides some term."""
        degrees = {monomial: dict(monomial).get(atom, 0) for monomial in polynomial}
        least, parts = min(0, *degrees.values()), []
        for monomial, degree in degrees.items():
            require(degree - least <= MOST_DEGREE, "the expansion is too large")
            part = {self._times(monomial, ((atom, -degree),)): _ONE}
            for _ in range(degree - least):
                part = self._multiplied_out(part, self._sums[atom])
            parts.append((polynomial[monomial], part))
        return self._sum(parts)
