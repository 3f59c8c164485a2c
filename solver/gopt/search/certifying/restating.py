"""The model in presolve's normal form, wherever the checker's algebra can confirm that."""

import contextlib
import math
from dataclasses import replace
from fractions import Fraction

from gopt.checking.intervals import from_end
from gopt.checking.operators import is_defined
from gopt.checking.proof.text import Refusal
from gopt.model.graph import ONE, ZERO, Node
from gopt.model.model import Constraint, Model, Variable
from gopt.presolve.algebra import Algebra
from gopt.presolve.budget import Budget, GivenUp
from gopt.presolve.normal_form import without_divisors
from gopt.presolve.polynomial import Polynomial, atoms_of, of_atom, variable_part
from gopt.presolve.products import product_multipliers
from gopt.presolve.row_sums import row_sum
from gopt.presolve.translation import translate_all
from gopt.search.certifying.sums import with_tied_sums
from gopt.search.certifying.writer import Names, ProofWriter


class Restatement:
    """`model` is a relaxation of the statement, with the same variables and an equal objective."""

    def __init__(self, writer: ProofWriter, budget: Budget) -> None:
        self._writer, statement = writer, writer.statement
        self._variables = tuple(
            Variable(f"x{node}", *writer.range_of(node), is_integer)
            for node, is_integer in enumerate(statement.is_integer)
        )
        self._algebra = Algebra(self._variables)
        self._graph = graph = self._algebra.graph
        for operator, arguments, weights, constant in statement.nodes:  # so that positions are their numbers
            graph.add(Node(operator, arguments, tuple(map(_fraction, weights)), _fraction(constant)))
        self.names = Names(writer, graph, range(len(self._variables)))
        rows = [self._row(node) for node in statement.limits if node >= len(self._variables)]
        self.model = Model("restated", graph, self._variables, tuple(rows), statement.objective)
        with contextlib.suppress(GivenUp, Refusal):
            self.model = self._restated(budget)

    def _restated(self, budget: Budget) -> Model:
        algebra, written = self._algebra, self.model
        leaves = {node: of_atom(node) for node in range(len(self._variables))}
        nodes = list(range(len(self._writer.statement.nodes)))
        polynomials = translate_all(algebra, self._graph, nodes, leaves, budget)
        objective = self._equal(written.objective, polynomials[written.objective], budget)
        bodies = [(row, polynomials[row.body]) for row in written.constraints]
        rows = []
        for row, body in bodies:
            expression, body = self._cleared(row.body, body)
            without_constant = self._graph.linear([(ONE, expression)], -body.get((), ZERO))
            rows.append(self._row(self._equal(without_constant, variable_part(body), budget)))
        for multipliers in product_multipliers(polynomials[written.objective], bodies):
            if not (total := row_sum(bodies, multipliers)):
                continue
            ((index, multiplier),) = multipliers.items()
            row, (factor,), (_, product) = written.constraints[index], atoms_of(multiplier), total
            zero = self._graph.multiply(factor, self._graph.linear([(ONE, row.body)], -Fraction(row.lower)))
            rows.append(replace(self._row(self._equal(zero, product, budget)), implied=True))
        if algebra.lost_guards([objective, *(row.body for row in rows)]):
            rows += (self._row(node) for node in nodes if self._may_be_undefined(node))
        restated = replace(written, constraints=tuple(rows), objective=objective)
        return with_tied_sums(restated, self._writer, self.names)

    def _cleared(self, node: int, body: Polynomial) -> tuple[int, Polynomial]:
        """A row less its side, times its divisors, if presolve would do so. The checker sees its sign."""
        limits = self._writer.statement.limits[node]
        row = Constraint("row", node, from_end(limits.low), from_end(limits.high))
        _, cleared = without_divisors(self._algebra, row, body)
        if cleared is body:
            return node, body
        side = Fraction(row.lower if row.lower > -math.inf else row.upper)
        expression = self._graph.linear([(ONE, node)], -side)
        for divisor in sorted({atom for monomial in body for atom, exponent in monomial if exponent < 0}):
            expression = self._graph.multiply(expression, divisor)
        return expression, cleared

    def _equal(self, expression: int, polynomial: Polynomial, budget: Budget) -> int:
        """The polynomial's expression, if the checker finds it equal. Else the one that is given."""
        budget.spend(len(polynomial))
        restated = self._algebra.expression(polynomial)
        try:
            self._writer.equate(self.names[expression], self.names[restated])
        except Refusal:
            return expression
        return restated

    def _row(self, expression: int) -> Constraint:
        return Constraint("row", expression, *self._writer.range_of(self.names[expression]))

    def _may_be_undefined(self, node: int) -> bool:
        facts = self._writer.facts
        return not is_defined(facts.nodes[node], facts.box.of_arguments(facts.nodes[node]))


def _fraction(number: object) -> Fraction:
    return Fraction(from_end(number))
