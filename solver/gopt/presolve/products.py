"""Linear equalities multiplied by a variable (Sherali and Adams's reformulation-linearisation).

The product is implied, but it ties together columns that the relaxation would otherwise treat as unrelated.
This only proposes the multipliers: `row_sums.py` makes the row.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from gopt.presolve.polynomial import Polynomial, atoms_of, degree, is_linear, of_atom
from gopt.presolve.row_sums import Multipliers, Row

LEAST_SHARE = 0.3  # of a product's terms must be in the model already
MAX_TERMS = 400  # in all the rows added


def product_multipliers(objective: Polynomial, rows: list[Row]) -> Iterator[Multipliers]:
    """Proposes one atom at a time, as the multiplier of one equality."""
    partners = defaultdict(set)
    for polynomial in (objective, *(body for _, body in rows)):
        for monomial in polynomial:
            if degree(monomial) == 2 and all(exponent in (1, 2) for _, exponent in monomial):
                partners[monomial[0][0]].add(monomial[-1][0])
                partners[monomial[-1][0]].add(monomial[0][0])
    room = MAX_TERMS
    for index, (row, body) in enumerate(rows):
        if not (is_linear(body) and isinstance(row.lower, Fraction) and row.lower == row.upper):
            continue
        atoms = atoms_of(body)
        for factor in sorted(set().union(*(partners[atom] for atom in atoms))):
            if len(partners[factor] & atoms) >= max(2, LEAST_SHARE * len(atoms)) and len(atoms) <= room:
                room -= len(atoms)
                yield {index: of_atom(factor)}
