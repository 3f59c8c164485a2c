import random
from fractions import Fraction

import numpy as np

from gopt.model.rounded import Uncertain
from gopt.numerics.semidefinite import is_semidefinite, least_eigenvalue
from tests.support import seeds


def is_exactly_semidefinite(matrix) -> bool:
    """The characteristic polynomial's signs alternate. Faddeev and LeVerrier's recurrence finds it."""
    matrix = np.array([[Fraction(entry) for entry in row] for row in matrix])
    identity = np.eye(len(matrix), dtype=int).astype(object)
    product, coefficient = 0 * matrix, 1
    for degree in range(1, len(matrix) + 1):
        product = matrix @ (product + coefficient * identity)
        coefficient = -product.trace() / degree
        if coefficient * (-1) ** degree < 0:
            return False
    return True


def nearly_singular(generator):
    """A badly scaled Gram matrix, often of low rank, with one entry moved a little."""
    size = generator.randint(1, 5)
    rank = generator.randint(1, size + 1)
    factor = np.array([[Fraction(generator.randint(-4, 4), 3) for _ in range(rank)] for _ in range(size)])
    matrix, (row, column) = factor @ factor.T, generator.choices(range(size), k=2)
    matrix[row, column] += Fraction(generator.randint(-1, 1), 10 ** generator.choice([1, 8, 14, 16, 30]))
    matrix[column, row] = matrix[row, column]
    scale = np.array([Fraction(10) ** generator.choice([0, 0, 0, 5, -9]) for _ in range(size)])
    return matrix * np.outer(scale, scale)


def sparse(matrix):
    return {
        index: {other: each for other, each in enumerate(row) if each} for index, row in enumerate(matrix)
    }


def test_small_exact_matrices_are_decided():
    answers = []
    for seed in seeds(300):
        matrix = nearly_singular(random.Random(seed))
        answers.append(is_semidefinite(sparse(matrix)))
        assert answers[-1] == is_exactly_semidefinite(matrix), seed
    assert min(answers.count(True), answers.count(False)) >= 40


def test_uncertain_entries_may_be_anywhere_within_their_doubt():
    proved = 0
    for seed in seeds(200):
        generator = random.Random(seed)
        matrix, doubt = nearly_singular(generator), generator.choice([1e-14, 1e-3])
        doubts = doubt * np.abs(matrix).astype(float)
        if is_semidefinite(sparse(np.frompyfunc(Uncertain.around, 2, 1)(matrix, doubts))):
            proved += 1
            signs = np.array(generator.choices([-1, 1], k=len(matrix)))
            errors = np.frompyfunc(Fraction, 1, 1)(doubts * np.outer(signs, signs))
            assert is_exactly_semidefinite(matrix - errors), seed
    assert proved >= 20


def test_the_least_eigenvalue_is_below_the_true_one_and_near_it():
    for seed in seeds(300):
        generator = random.Random(seed)
        middle = nearly_singular(generator).astype(float) * generator.choice([1.0, 1.0, -1.0, 1e-290, 1e60])
        radius = np.abs(middle) * generator.choice([0.0, 0.0, 1e-15, 1e-3])
        lower, upper = middle - radius, middle + radius
        bound = least_eigenvalue(lower, upper)
        signs = np.array(generator.choices([-1, 1], k=len(middle)))
        corner = np.frompyfunc(Fraction, 1, 1)(np.where(np.outer(signs, signs) > 0, lower, upper))
        assert is_exactly_semidefinite(corner - np.diag([Fraction(bound)] * len(middle))), seed
        slack = 10 * radius.max() + 1e-12 * np.abs(middle).max() + 1e-190
        assert bound >= np.linalg.eigvalsh(middle)[0] - slack, seed


def test_nothing_is_known_of_an_unbounded_matrix():
    for entry in (np.inf, np.nan):
        assert least_eigenvalue(np.eye(2), np.array([[1.0, entry], [entry, 1.0]])) == -np.inf
