"""Proofs that symmetric matrices are positive semidefinite."""

import math
from fractions import Fraction

import numpy as np

from gopt.model.doubles import enclose
from gopt.model.rounded import least, most
from gopt.numerics.ldl import Matrix, semidefinite_factors
from gopt.runtime.compiling import Array

MAX_DENSE = 2000
MAX_EXACT = 60  # rows of a singular matrix: rationals grow with each one


def least_eigenvalue(lower: Array, upper: Array) -> float:
    """A lower bound for every symmetric matrix between two, or -inf.

    With any factor R, the matrix is shift * I + R'R + E, and no eigenvalue of E exceeds its largest row sum.
    """
    if not (np.abs(lower).max() < 1e100 and np.abs(upper).max() < 1e100):
        return -math.inf
    size, middle = len(lower), np.triu(0.5 * lower + 0.5 * upper)
    middle += np.triu(middle, 1).T
    np.fill_diagonal(middle, lower.diagonal())  # a larger diagonal only helps
    radius = np.maximum(upper - middle, middle - lower)
    np.fill_diagonal(radius, 0.0)
    rounding = (size + 8) * 2.0**-52  # of a sum of that many products, in any order
    try:
        eigenvalues = np.linalg.eigvalsh(middle)
        shift = eigenvalues[0] - 4 * rounding * np.abs(eigenvalues).max() - 1e-200
        shifted = middle - shift * np.eye(size)
        factor = np.linalg.cholesky(shifted)
    except np.linalg.LinAlgError:
        return -math.inf
    error = np.abs(shifted - factor @ factor.T) + radius
    error += rounding * (np.abs(factor) @ np.abs(factor).T + np.abs(shifted))
    return math.nextafter(shift - (error.sum(axis=1).max() * (1 + 2 * rounding) + 1e-250), -math.inf)


def balancing(diagonal: Array) -> Array:
    """Powers of two, which scale exactly, that bring a matrix's diagonal near one."""
    return 2.0 ** np.round(-0.5 * np.log2(np.clip(diagonal, 1e-60, 1e60)))


def is_semidefinite(matrix: Matrix) -> bool:
    """Whatever its uncertain entries stand for."""
    for index, row in matrix.items():
        diagonal = row.get(index, 0)
        if least(diagonal) < 0 or (not diagonal and any(row.values())):
            return False
    return all(
        _is_dominant(block) or _is_definite(block) or _survives_elimination(block) for block in blocks(matrix)
    )


def blocks(matrix: Matrix) -> list[Matrix]:
    """The parts that share no row."""
    found, seen = [], set()
    for first in matrix:
        if first not in seen:
            seen.add(first)
            members = [first]
            for member in members:  # grows as it is read
                members += [other for other in matrix[member] if other not in seen]
                seen.update(matrix[member])
            found.append({member: matrix[member] for member in members})
    return found


def enclosed(matrix: Matrix) -> Array:
    place = {index: place for place, index in enumerate(matrix)}
    dense = np.zeros((len(matrix), len(matrix), 2))
    for index, row in matrix.items():
        dense[place[index], [place[other] for other in row]] = [enclose(entry) for entry in row.values()]
    return dense


def _is_dominant(matrix: Matrix) -> bool:
    return all(
        least(row.get(index, Fraction(0)))
        >= sum(most(abs(entry)) for other, entry in row.items() if other != index)
        for index, row in matrix.items()
    )


def _is_definite(matrix: Matrix) -> bool:
    if len(matrix) > MAX_DENSE or not np.abs(dense := enclosed(matrix)).max() < 1e100:
        return False
    scale = balancing(dense[..., 0].diagonal())
    scales = np.outer(scale, scale)
    try:
        np.linalg.cholesky(dense[..., 0] * scales)  # many times quicker than the proof, if that is hopeless
    except np.linalg.LinAlgError:
        return False
    return least_eigenvalue(dense[..., 0] * scales, dense[..., 1] * scales) >= 0


def _survives_elimination(matrix: Matrix) -> bool:
    return len(matrix) <= MAX_EXACT and semidefinite_factors(matrix) is not None
