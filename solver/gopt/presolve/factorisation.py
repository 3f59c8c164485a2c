"""A guess at a convex quadratic form as a diagonal plus squares of linear forms. Nothing here is trusted."""

from typing import NamedTuple

import numpy as np

from gopt.runtime.compiling import Array

NEGLIGIBLE = 1e-13  # an eigenvalue, against the largest
LEAST_FOR_A_DIAGONAL = 1e-6
BARRIER_WEIGHTS = np.repeat([1.0, 0.2, 0.04, 0.01], 8)  # one a Newton step


class Factors(NamedTuple):
    diagonal: Array
    forms: Array  # one a row, with length one
    weights: Array  # of their squares


def factorised(matrix: Array) -> Factors | None:
    """Factorises a symmetric matrix whose diagonal is near one. None if it is not semidefinite."""
    values = np.linalg.eigvalsh(matrix)
    noise = NEGLIGIBLE * values[-1]
    if values[0] < -noise:
        return None
    diagonal = np.zeros(len(matrix))
    if values[0] > LEAST_FOR_A_DIAGONAL:
        diagonal = _large_diagonal(matrix, values[0])
    values, vectors = np.linalg.eigh(matrix - np.diag(diagonal))
    return Factors(diagonal, vectors.T[values > noise], values[values > noise])


def _large_diagonal(matrix: Array, least_eigenvalue: float) -> Array:
    """Squares of single variables get sharper cuts: perspectives, and chords between whole numbers.

    A barrier method raises the trace (Frangioni and Gentile, 2007). Damped steps keep the rest definite.
    """
    diagonal = np.full(len(matrix), 0.5 * least_eigenvalue)
    for weight in BARRIER_WEIGHTS:
        inverse = np.linalg.inv(matrix - np.diag(diagonal))
        slope = 1.0 / (weight * diagonal.mean()) + 1.0 / diagonal - inverse.diagonal()
        step = np.linalg.solve(inverse**2 + np.diag(diagonal**-2), slope)
        diagonal += step / (1.0 + np.sqrt(max(step @ slope, 0.0)))
    return diagonal
