"""A model in normal form: like terms collected, sums flat, and constraints that say the same merged."""

import math
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from gopt.model.graph import ONE, ZERO
from gopt.model.model import Bound, Constraint, Model, Variable
from gopt.model.operators import Operator
from gopt.model.rounded import is_nonzero
from gopt.presolve.algebra import Algebra
from gopt.presolve.budget import Budget
from gopt.presolve.combined_rows import cancelling_multipliers
from gopt.presolve.echelon import Echelon
from gopt.presolve.growth import implied_rows
from gopt.presolve.polynomial import (
    Polynomial,
    combination,
    constant,
    degree,
    is_linear,
    of_atom,
    product,
    variable_part,
)
from gopt.presolve.products import product_multipliers
from gopt.presolve.row_sums import row_sums
from gopt.presolve.self_powers import self_power_rows
from gopt.presolve.signs import Sign
from gopt.presolve.translation import translate_all
from gopt.presolve.written_forms import written_rows


class Rewritten(NamedTuple):
    model: Model
    kept: list[int]  # which of the old variables it has
    outputs: list[int]


def normal_form(
    model: Model,
    outputs: Sequence[int],
    budget: Budget,
    confined: Container[int] = (),
) -> Rewritten:
    """The model over only the variables that it uses, and some further expressions in its new graph.

    Its feasible points are the same, and so is its objective, but negated if that makes it a minimum.
    If its variables are all `confined`, it needs no rows about its growth.
    """
    roots = [model.objective, *(row.body for row in model.constraints)]
    positions = model.graph.reachable([*roots, *outputs])
    used = model.graph.reachable(roots)
    kept, leaves = _variables(model, set(used), set(positions))
    variables = [model.variables[index] for index in kept]
    algebra = Algebra(variables)
    polynomials = translate_all(algebra, model.graph, positions, leaves, budget)

    bodies = [(row, polynomials[row.body]) for row in model.constraints]
    rows = list(_independent_rows(algebra, bodies, budget))
    minimised = combination([(-ONE if model.maximize else ONE, polynomials[model.objective])])
    budget.spend(len(minimised))
    objective = algebra.expression(minimised)
    budget.spend(len(minimised))
    guards = algebra.lost_guards([objective, *(row.body for row in rows)])
    rows += [Constraint("domain", guard) for guard in guards]

    for row, body in written_rows(algebra, model, polynomials, budget):
        rows.append(replace(_constraint(algebra, row, body), implied=True))
    if any(index not in confined for index in kept):
        combined = list(row_sums(minimised, bodies, cancelling_multipliers(variables, bodies)))
        rows += (replace(_constraint(algebra, row, body), implied=True) for row, body in combined)
        rows += implied_rows(algebra, variables, minimised, _metered(bodies + combined, budget))
    for row, body in row_sums(minimised, bodies, product_multipliers(minimised, bodies)):
        rows.append(replace(row, body=algebra.expression(body)))
    for node in (model.graph.nodes[position] for position in used):
        if node.operator is Operator.VARIABLE_POWER:
            rows += self_power_rows(algebra, *(polynomials[each] for each in node.arguments))
    new_outputs = [algebra.expression(polynomials[output]) for output in outputs]
    new_model = Model(model.name, algebra.graph, tuple(variables), tuple(rows), objective)
    return Rewritten(new_model, kept, new_outputs)


def _metered(
    bodies: list[tuple[Constraint, Polynomial]], budget: Budget
) -> Iterator[tuple[Constraint, Polynomial]]:
    for row, body in bodies:
        budget.spend(len(body))
        yield row, body


def _independent_rows(
    algebra: Algebra, bodies: list[tuple[Constraint, Polynomial]], budget: Budget
) -> Iterator[Constraint]:
    equalities = Echelon()
    uses = Counter(monomial for row, body in bodies if _is_equality(row) for monomial in body)
    for row, body in _metered(bodies, budget):
        # An equality with a term of its own has no part in any dependence.
        may_depend = _is_equality(row) and all(uses[monomial] > 1 for monomial in body if monomial)
        if may_depend and not equalities.add(body, Fraction(row.lower)):
            continue
        normal = _constraint(algebra, *without_divisors(algebra, row, body))
        if not _always_holds(algebra, normal):
            yield normal


def _is_equality(row: Constraint) -> bool:
    return not isinstance(row.lower, float) and row.lower == row.upper


def _variables(model: Model, used: set[int], wanted: set[int]) -> tuple[list[int], dict[int, Polynomial]]:
    """Kept variable i is atom i. One that is `wanted` only for an output takes any value that it can."""
    kept: list[int] = []
    polynomials = {}
    for index, variable in enumerate(model.variables):
        leaf = model.graph.variable(index)
        if leaf not in wanted:
            continue
        if leaf not in used and (value := _any_value(variable)) is not None:
            polynomials[leaf] = constant(value)
        else:
            polynomials[leaf] = of_atom(len(kept))
            kept.append(index)
    return kept, polynomials


def _any_value(variable: Variable) -> Fraction | None:
    value = min(max(ZERO, variable.lower), variable.upper)
    if not isinstance(value, Fraction):
        return None
    if variable.integer:
        value = Fraction(math.ceil(value) if value > 0 else math.floor(value))
    return value if variable.lower <= value <= variable.upper else None


def without_divisors(algebra: Algebra, row: Constraint, body: Polynomial) -> tuple[Constraint, Polynomial]:
    """Multiply a row by its positive divisors, if that leaves it quadratic: products relax better."""
    divisors = {atom for monomial in body for atom, exponent in monomial if exponent < 0}
    if not 0 < len(divisors) <= 2 or any(algebra.signs[atom] < Sign.POSITIVE for atom in divisors):
        return row, body
    sides = {side for side in (row.lower, row.upper) if isinstance(side, Fraction)}
    if len(sides) != 1 or _has_convex_inverses(row, body):
        return row, body
    side = sides.pop()
    cleared = product(
        combination([(ONE, body), (-ONE, constant(side))]),
        {tuple((atom, 1) for atom in sorted(divisors)): ONE},
    )
    if any(
        degree(monomial) > 2 or exponent not in (1, 2) for monomial in cleared for _, exponent in monomial
    ):
        return row, body
    lower, upper = (ZERO if end == side else end for end in (row.lower, row.upper))
    return replace(row, lower=lower, upper=upper), cleared


def _has_convex_inverses(row: Constraint, body: Polynomial) -> bool:
    """Such as c/x <= y: tangents relax that exactly, but not c <= x*y."""
    inverses = {monomial: weight for monomial, weight in body.items() if not is_linear({monomial: weight})}
    if row.lower == row.upper or any([exponent for _, exponent in monomial] != [-1] for monomial in inverses):
        return False
    return all(weight > 0 if row.upper < math.inf else weight < 0 for weight in inverses.values())


def _constraint(algebra: Algebra, row: Constraint, body: Polynomial) -> Constraint:
    """Constant and scale move to the sides, so that parallel rows, and rows on one variable, share a node."""
    offset = body.get((), ZERO)
    term = algebra.as_term(variable_part(body))
    scale = next(iter(term.values()), ONE)
    if is_nonzero(scale):
        term = dict.fromkeys(term, ONE)
    else:
        scale = ONE

    def moved(side: Bound) -> Bound:
        if isinstance(side, Fraction):
            return side if scale is ONE and not offset else (side - offset) / scale
        return side if scale > 0 else -side

    lower, upper = (row.lower, row.upper) if scale > 0 else (row.upper, row.lower)
    return Constraint(row.name, algebra.expression(term), moved(lower), moved(upper))


def _always_holds(algebra: Algebra, row: Constraint) -> bool:
    if row.upper < math.inf or row.lower > 0:
        return False
    return row.lower == -math.inf or algebra.signs[row.body] >= Sign.NON_NEGATIVE
