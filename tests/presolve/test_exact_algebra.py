"""The exact routines agree with FLINT and with evaluation, and no proposal makes them assert a falsehood."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import fmpz_mat

from gopt.model.graph import ONE, ZERO
from gopt.model.model import Constraint
from gopt.model.operators import Operator
from gopt.model.rounded import Uncertain
from gopt.numerics.ldl import semidefinite_factors
from gopt.presolve.echelon import Echelon
from gopt.presolve.polynomial import combination, constant, of_atom, product
from gopt.presolve.quadratics import with_squares_taken_out
from gopt.presolve.row_sums import row_sums
from tests.support import seeds
from tests.support.oracle import evaluate
from tests.support.text import model_from


def random_linear(generator, atoms=range(3)):
    terms = [constant(ONE), *map(of_atom, atoms)]
    return combination((Fraction(generator.randint(-2, 2)), term) for term in terms)


def random_quadratic(generator):
    return product(random_linear(generator), random_linear(generator))


def value_at(polynomial, point):
    powers = (math.prod(point[atom] ** power for atom, power in monomial) for monomial in polynomial)
    return sum(weight * each for weight, each in zip(polynomial.values(), powers, strict=True))


def test_the_equations_that_elimination_keeps_are_as_many_as_the_rank():
    for seed in seeds(60):
        generator, echelon = random.Random(seed), Echelon()
        basis = [random_quadratic(generator) for _ in range(generator.randint(1, 5))]
        basis = [{each: weight for each, weight in row.items() if each} for row in basis]
        rows = [combination((Fraction(generator.randint(-1, 1)), each) for each in basis) for _ in range(5)]
        monomials = sorted(set().union(*rows))
        rank = fmpz_mat([[int(row.get(each, 0)) for each in monomials] for row in rows]).rank()
        assert sum(echelon.add(row, ZERO) for row in rows) == rank


def test_a_reduced_polynomial_has_the_same_value_where_the_equations_hold():
    for seed in seeds(100):
        generator = random.Random(seed)
        point = [Fraction(generator.randint(-9, 9), 7) for _ in range(3)]
        echelon = Echelon(generator.choice([30, 10**6]), inside_products=True)
        for body in (random_linear(generator), random_quadratic(generator), random_quadratic(generator)):
            equation = combination([(ONE, body), (-ONE, constant(value_at(body, point)))])
            echelon.add_equation(equation, lambda monomials, pick=generator.choice: pick(list(monomials)))
        polynomial = product(random_quadratic(generator), random_linear(generator))
        assert value_at(echelon.reduced(polynomial), point) == value_at(polynomial, point)


def test_ldl_factorises_just_the_matrices_whose_principal_minors_are_not_negative():
    outcomes = []
    for seed in seeds(200):
        generator, size = np.random.default_rng(seed), 1 + seed % 4
        root = generator.integers(-2, 3, (generator.integers(1, 5), size))
        dense = root.T @ root - np.diag(generator.random(size) < 0.2)
        subsets = (each for count in range(size) for each in itertools.combinations(range(size), count + 1))
        is_semidefinite = all(fmpz_mat(dense[np.ix_(each, each)].tolist()).det() >= 0 for each in subsets)
        rows = enumerate(dense.tolist())
        factors = semidefinite_factors(
            {i: {j: Fraction(x) for j, x in enumerate(row) if x} for i, row in rows}
        )
        assert (factors is not None) == is_semidefinite
        for (i, j), entry in np.ndenumerate(dense) if is_semidefinite else ():
            assert sum(weight * each.get(i, 0) * each.get(j, 0) for weight, each in factors) == int(entry)
        outcomes.append(is_semidefinite)
    assert 20 < sum(outcomes) < len(outcomes) - 20


def test_ldl_refuses_a_matrix_that_may_have_been_meant_to_be_indefinite():
    def matrix(corner):
        return {0: {0: ONE, 1: corner}, 1: {0: corner, 1: ONE}}

    assert semidefinite_factors(matrix(ONE)) == [(1, {0: 1, 1: 1})]
    assert semidefinite_factors(matrix(Uncertain.around(ONE, 1e-14))) is None
    assert semidefinite_factors(matrix(Uncertain.around(ONE / 2, 1e-14)))


def test_any_squares_leave_the_value_of_a_sum_unchanged():
    for seed in seeds(40):
        generator = random.Random(seed)
        model = model_from("var x; var y; var z; minimize f: x^2 - 2*x*y + 3*y^2 + y*z - z + 5;")
        atoms = [model.graph.variable(index) for index in range(3)]
        squares = [(Fraction(generator.randint(-3, 3)), random_linear(generator, atoms)) for _ in range(2)]
        new = with_squares_taken_out(model.graph, model.objective, squares)
        point = [Fraction(generator.randint(-9, 9), 7) for _ in atoms]
        before, after = (evaluate(replace(model, objective=each), point) for each in (model.objective, new))
        assert before.objective.number == after.objective.number


def test_squares_that_would_change_the_domain_are_rejected():
    model = model_from("var x; var y; minimize f: x^2 + y^2; s.t. c: x^2 + y^2 + 0*log(y) <= 1;")
    graph, (row,) = model.graph, model.constraints
    root = graph.apply(Operator.SQRT, graph.variable(0))
    harmless = [(ONE, of_atom(graph.variable(0)) | constant(ONE))]
    assert with_squares_taken_out(graph, model.objective, harmless) != model.objective
    assert with_squares_taken_out(graph, model.objective, [(ONE, of_atom(root))]) == model.objective
    assert with_squares_taken_out(graph, row.body, harmless) == row.body


def test_any_multipliers_give_a_row_that_holds_or_none():
    made = 0
    for seed in seeds(300):
        generator, rows = random.Random(seed), []
        point = [Fraction(generator.randint(-9, 9), 7) for _ in range(3)]  # so atom 3 is undefined
        for body in (random_quadratic(generator) for _ in range(2)):
            below, above = generator.choice([(0, 0), (0, 0), (1, 0), (0, math.inf), (math.inf, 2)])
            value = Fraction(value_at(body, point))
            rows.append((Constraint("c", 0, value - below, value + above), body))
        kinds = [range(0), range(0), range(3), range(4)]
        multipliers = {index: random_linear(generator, generator.choice(kinds)) for index in range(2)}
        for row, body in row_sums({}, rows, [multipliers]):
            assert row.implied and row.lower <= value_at(body, point) <= row.upper
            made += 1
    assert made > 30
