"""Linear equalities multiplied by a variable (Sherali and Adams's reformulation-linearisation).

The product is implied, but it ties together columns that the relaxation would otherwise treat as unrelated.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from gopt.model.graph import ONE, ZERO
from gopt.model.model import Constraint
from gopt.presolve.algebra import Algebra
from gopt.presolve.polynomial import Polynomial, combination, constant, degree, is_linear, of_atom, product

LEAST_SHARE = 0.3  # of a product's terms must be in the model already
MAX_TERMS = 400  # in all the rows added


def product_rows(
    algebra: Algebra, objective: Polynomial, rows: list[tuple[Constraint, Polynomial]]
) -> Iterator[Constraint]:
    for row, _, multiplied in multiplied_rows(objective, rows):
        yield Constraint(row.name, algebra.expression(multiplied), ZERO, ZERO, implied=True)


def multiplied_rows(
    objective: Polynomial, rows: list[tuple[Constraint, Polynomial]]
) -> Iterator[tuple[Constraint, int, Polynomial]]:
    """An equality, an atom to multiply it by, and their product, which is zero."""
    partners = defaultdict(set)
    for polynomial in (objective, *(body for _, body in rows)):
        for monomial in polynomial:
            if degree(monomial) == 2 and all(exponent in (1, 2) for _, exponent in monomial):
                partners[monomial[0][0]].add(monomial[-1][0])
                partners[monomial[-1][0]].add(monomial[0][0])
    room = MAX_TERMS
    for row, body in rows:
        if not (is_linear(body) and isinstance(row.lower, Fraction) and row.lower == row.upper):
            continue
        atoms = {monomial[0][0] for monomial in body if monomial}
        for factor in sorted(set().union(*(partners[atom] for atom in atoms))):
            if len(partners[factor] & atoms) >= max(2, LEAST_SHARE * len(atoms)) and len(atoms) <= room:
                room -= len(atoms)
                multiplied = product(of_atom(factor), combination([(ONE, body), (-ONE, constant(row.lower))]))
                yield row, factor, multiplied
