"""Exact Gaussian elimination on polynomials that are zero."""

from collections.abc import Callable, Iterable
from fractions import Fraction

from gopt.model.graph import ONE, bits
from gopt.model.rounded import exact
from gopt.presolve.polynomial import (
    Monomial,
    Polynomial,
    combination,
    constant,
    is_constant,
    is_linear,
    times,
)

MAX_WORK = 500_000  # coefficients updated, times their length in words


class Echelon:
    """Each equation has a pivot: a monomial that no later one has.

    With `inside_products`, a linear equation also replaces its pivot wherever that is a factor.
    Exponents must then be positive whole numbers.
    """

    def __init__(self, max_work: int = MAX_WORK, inside_products: bool = False) -> None:
        self.work = 0
        self._max_work, self._inside_products = max_work, inside_products
        self._equations: dict[Monomial, tuple[int, Polynomial]] = {}  # by pivot, each with its turn
        self._replaceable: set[int] = set()  # the atoms that are replaced inside products

    def add(self, body: Polynomial, side: Fraction) -> bool:
        """False if body = side follows from the earlier ones. Interval Newton could not prove such a row.

        Numbers count as written: to drop a row can only widen the model that was meant.
        """
        written = {monomial: exact(coefficient) for monomial, coefficient in body.items()}
        return bool(self.add_equation(combination([(ONE, written), (-ONE, constant(exact(side)))])))

    def add_equation(
        self, equation: Polynomial, choose_pivot: Callable[[Iterable[Monomial]], Monomial] = max
    ) -> Polynomial:
        """Returns what the earlier ones leave of it. Its numbers must be exact."""
        row = self.reduced(equation)
        if not is_constant(row):
            pivot = choose_pivot(filter(None, row))
            self._equations.setdefault(pivot, (len(self._equations), row))
            if self._inside_products and is_linear(equation) and is_linear(row):
                self._replaceable.add(pivot[0][0])
        return row

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        """A polynomial with the same value wherever the equations hold, and no pivot while work lasts."""
        row = dict(polynomial)
        while self.work < self._max_work:
            matches = [
                (self._equations[pivot][0], pivot, each) for each in row if (pivot := self._pivot_in(each))
            ]
            if not matches:
                break
            _, pivot, monomial = min(matches)
            equation = self._equations[pivot][1]
            weight = -row[monomial] / equation[pivot]
            cofactor = () if monomial == pivot else times(monomial, ((pivot[0][0], -1),))
            for term, coefficient in equation.items():
                shifted, change = times(term, cofactor) if cofactor else term, weight * coefficient
                row[shifted] = row[shifted] + change if shifted in row else change
                if not row[shifted]:
                    del row[shifted]
            self.work += len(row) + 8 * (len(equation) - 1) * (1 + bits(weight) // 256)
        return row

    def _pivot_in(self, monomial: Monomial) -> Monomial | None:
        for atom, _ in monomial:
            if atom in self._replaceable:
                return ((atom, 1),)
        return monomial if monomial in self._equations else None
