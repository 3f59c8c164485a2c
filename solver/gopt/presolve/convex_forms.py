"""Dense convex quadratic forms as sums of squares: n convex columns in place of n^2 products.

The squares come from a rounded factorisation. What it misses is found exactly, and becomes doubt about the
weights of single squares or about the constant. So at each point, some choice within the doubt gives the true
value. Taken as written, the numbers give at least the true value, so a point that passes is feasible.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from gopt.model.doubles import enclose
from gopt.model.graph import ONE, ZERO, Graph
from gopt.model.model import Constraint
from gopt.model.operators import Operator
from gopt.model.problem import Problem
from gopt.model.rounded import Uncertain, most
from gopt.model.tape import MAX_WEIGHT_ERROR, recorded_positions
from gopt.numerics.ldl import Matrix
from gopt.numerics.propagation import propagated_ranges
from gopt.numerics.semidefinite import balancing, blocks, enclosed
from gopt.presolve.budget import Budget
from gopt.presolve.factorisation import Factors, factorised
from gopt.presolve.polynomial import Polynomial, combination, constant, degree
from gopt.presolve.quadratics import as_expression, as_matrix, as_quadratic
from gopt.presolve.rewrite import rewrite
from gopt.runtime.compiling import Array

LEAST_SIZE, MOST_SIZE = 5, 200  # variables of a form
LEAST_PRODUCTS = LEAST_SIZE * (LEAST_SIZE - 1) // 2
LEAST_DENSITY = 0.2  # the squares are dense, whatever the form was
MOST_CONSTANT_DOUBT = 1e-9
UNIT = 2**60  # the factors' numbers are whole multiples of its reciprocal


@rewrite("convex forms", keeps_every_optimum=False)
def with_squares(problem: Problem, budget: Budget) -> Problem:
    tape, model = problem.tape, problem.reduced
    if (
        not problem.is_normal
        or np.count_nonzero(tape.nodes["operator"] == Operator.MULTIPLY) < LEAST_PRODUCTS
    ):
        return problem
    if (ranges := propagated_ranges(tape)) is None:
        return problem
    squares = _Squares(problem, ranges, budget)
    objective = squares.rewritten(model.objective, ONE)
    rows = [squares.row(row) for row in model.constraints]
    if (objective, *rows) == (model.objective, *model.constraints):
        return problem
    graph, definitions = squares.graph, list(problem.definitions)
    written = problem.meant.graph.nodes[problem.meant.objective]
    if written.operator is Operator.VARIABLE and objective != model.objective:
        sign = -ONE if problem.meant.maximize else ONE
        definitions[int(written.constant)] = as_expression(graph, as_quadratic(graph, objective, sign))
    rows = _without_stale_rows(graph, objective, rows, squares.products)
    model = replace(
        model, graph=graph, variables=tuple(squares.variables), objective=objective, constraints=tuple(rows)
    )
    return problem.with_reduced(model, definitions)


def _without_stale_rows(
    graph: Graph, objective: int, rows: list[Constraint], products: set[int]
) -> list[Constraint]:
    """An implied row is of no use if it ties products that nothing else needs."""
    stale = products - set(graph.reachable([objective, *(row.body for row in rows if not row.implied)]))
    return [row for row in rows if not row.implied or stale.isdisjoint(graph.reachable([row.body]))]


class _Squares:
    def __init__(self, problem: Problem, ranges: Array, budget: Budget) -> None:
        tape, self._budget = problem.tape, budget
        self.graph = problem.reduced.graph.copy()
        self.variables = list(problem.reduced.variables)
        self.products: set[int] = set()  # those that have been replaced
        positions = np.array(recorded_positions(problem.reduced, problem.definitions))
        variables = positions[: tape.variable_count].tolist()
        self._magnitudes = dict(zip(variables, np.abs(ranges).max(axis=1).tolist(), strict=False))
        # A row that feasible points may meet exactly must keep its exact numbers.
        self._exact = set(positions[tape.nodes["equality"] | tape.nodes["integer"]].tolist())
        self._sources: dict[frozenset[object], Matrix] = {}

    def row(self, row: Constraint) -> Constraint:
        if row.implied or row.body in self._exact or (row.lower > -math.inf) == (row.upper < math.inf):
            return row
        return replace(row, body=self.rewritten(row.body, ONE if row.upper < math.inf else -ONE))

    def rewritten(self, expression: int, sign: Fraction) -> int:
        """The expression, with squares for each dense block on which sign * expression is convex."""
        graph, terms = self.graph, self.graph.nodes[expression].arguments
        products = {term for term in terms if graph.nodes[term].operator is Operator.MULTIPLY}
        if len(products) < LEAST_PRODUCTS:
            return expression
        self._budget.spend(len(terms))
        quadratic, replacements = as_quadratic(graph, expression, sign), []
        for block in self._dense_blocks(quadratic):
            if (squares := self._as_squares(block)) and self._is_only_source(block, squares):
                replacements.append((sign, squares))
                quadratic = {
                    monomial: weight
                    for monomial, weight in quadratic.items()
                    if degree(monomial) != 2 or any(atom not in block for atom, _ in monomial)
                }
        if not replacements:
            return expression
        self.products |= products
        return as_expression(graph, combination([(sign, quadratic), *replacements]))

    def _dense_blocks(self, quadratic: Polynomial) -> Iterator[Matrix]:
        in_variables = {
            monomial: weight
            for monomial, weight in quadratic.items()
            if degree(monomial) == 2 and all(atom in self._magnitudes for atom, _ in monomial)
        }
        for block in blocks(as_matrix(in_variables)):
            size, entries = len(block), sum(map(len, block.values()))
            is_dense = entries >= max(LEAST_DENSITY * size * size, LEAST_SIZE * size)
            if is_dense and size <= MOST_SIZE and all(row.get(atom, 0) > 0 for atom, row in block.items()):
                yield block

    def _is_only_source(self, block: Matrix, squares: Polynomial) -> bool:
        """Two forms that round alike must not share a node, as if they were equal."""
        return self._sources.setdefault(frozenset(squares), block) == block

    def _as_squares(self, block: Matrix) -> Polynomial | None:
        self._budget.spend(len(block) ** 2)
        atoms, dense = list(block), enclosed(block)[..., 0]
        if not np.abs(dense).max() < 1e50:
            return None
        balance = balancing(dense.diagonal())
        if not (factors := factorised(dense * np.outer(balance, balance))):
            return None
        scales = [Fraction(each) for each in balance.tolist()]
        factors = Factors(*(np.round(UNIT * each) / UNIT for each in factors))
        parts = []
        errors = self._errors(block, scales, factors)
        for atom, scale, weight, error in zip(atoms, scales, factors.diagonal.tolist(), errors, strict=True):
            if (part := self._single_square(atom, Fraction(weight) / scale**2, error / scale**2)) is None:
                return None
            parts.append((ONE, part))
        for form, weight in zip(factors.forms.tolist(), factors.weights.tolist(), strict=True):
            terms = zip(form, scales, atoms, strict=True)
            linear = self.graph.linear(
                (Fraction(entry) / scale, atom) for entry, scale, atom in terms if entry
            )
            parts.append((Fraction(weight), {((linear, 2),): ONE}))
        return combination(parts)

    def _errors(self, block: Matrix, scales: list[Fraction], factors: Factors) -> Iterator[Fraction]:
        """In scaled variables, the remainder is at most the sum of error * x^2, as 2|xy| <= x^2 + y^2."""
        diagonal, forms, weights = (np.vectorize(int, [object])(UNIT * each) for each in factors)
        weighted = forms.T * weights
        for index, row in enumerate(block.values()):
            self._budget.spend(4 * len(block))
            found = weighted[index] @ forms
            found[index] += diagonal[index] * UNIT**2
            scale = scales[index] * UNIT**3
            entries = (
                row.get(atom, ZERO) * (scale * other) for atom, other in zip(block, scales, strict=True)
            )
            misses = (most(abs(entry - each)) for entry, each in zip(entries, found, strict=True))
            yield Fraction(sum(map(math.ceil, misses)), UNIT**3)

    def _single_square(self, atom: int, weight: Fraction, error: Fraction) -> Polynomial | None:
        """(weight ± error) * atom^2, if the relaxation can still use it."""
        if 8 * error < MAX_WEIGHT_ERROR * weight:
            return {((atom, 2),): _at_most_written(weight, error)}
        if not self._magnitudes[atom] < math.inf:
            return None
        reach = Fraction(math.ceil(self._magnitudes[atom]) + 1)
        error *= reach**2
        if error > MOST_CONSTANT_DOUBT:
            return None
        # Every feasible point meets these bounds, but perhaps only because of the row that is replaced.
        index = int(self.graph.nodes[atom].constant)
        old = self.variables[index]
        self.variables[index] = replace(old, lower=max(old.lower, -reach), upper=min(old.upper, reach))
        return combination([(weight, {((atom, 2),): ONE}), (ONE, constant(_at_most_written(ZERO, error)))])


def _at_most_written(value: Fraction, error: Fraction) -> Fraction:
    """Covers value ± error, and is written as the upper end."""
    return Uncertain.around(value + error, enclose(2 * error)[1]) if error else value
