"""The LDL' factorisation of a sparse symmetric matrix, in rationals."""

from fractions import Fraction

from gopt.model.graph import ONE, ZERO
from gopt.model.rounded import least

Matrix = dict[int, dict[int, Fraction]]  # by row, then by column; both triangles are stored


def semidefinite_factors(matrix: Matrix) -> list[tuple[Fraction, dict[int, Fraction]]] | None:
    """Positive weights d and vectors l, such that the matrix is the sum of d * l * l'.

    None unless it is positive semidefinite, whatever its uncertain entries stand for.
    The pivots are taken in the order of the rows, and each is the first entry of its vector.
    """
    remaining, factors = {index: dict(row) for index, row in matrix.items()}, []
    for index in matrix:
        row = remaining.pop(index)
        pivot = row.get(index, ZERO)
        rest = {other: entry for other, entry in row.items() if other in remaining and entry}
        if not pivot and not rest:
            continue
        if not least(pivot) > 0:
            return None
        vector = {other: entry / pivot for other, entry in rest.items()}
        factors.append((pivot, {index: ONE} | vector))
        for first, left in rest.items():
            for second, right in vector.items():
                remaining[first][second] = remaining[first].get(second, ZERO) - left * right
    return factors
