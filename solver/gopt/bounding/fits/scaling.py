"""Takes a parameter out of an objective that does not change when its variables are scaled together.

In b / (c + t/d), multiplying b and c by d, and setting d to 1, changes nothing. The minimisers form a curve,
which a search would have to cover with small boxes.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from gopt.bounding.fits.detection import find_fit
from gopt.model.graph import ONE, ZERO
from gopt.model.model import Bound, Model, Variable
from gopt.model.operators import Operator
from gopt.model.rounded import exact, least, most
from gopt.presolve.polynomial import Polynomial, combination, of_atom
from gopt.presolve.quantities import exponent_of

MAX_DEGREE = 6


def fit_without_scale(model: Model) -> Model | None:
    is_unconstrained = all(row.implied for row in model.constraints)
    return without_scale(model) if is_unconstrained and find_fit(model) else None


def without_scale(model: Model) -> Model | None:
    """A model with one variable fixed at 1, whose objective takes every value that this one's does."""
    conditions = [condition for condition in _conditions(model) if condition]
    for pivot, variable in enumerate(model.variables):
        is_positive = least(variable.lower) > 0 and variable.lower < variable.upper
        if is_positive and (degrees := _degrees(conditions, pivot, len(model.variables))):
            pairs = zip(model.variables, degrees, strict=True)
            variables = [_scaled(each, variable, -degree) for each, degree in pairs]
            variables[pivot] = Variable(variable.name, ONE, ONE)
            return replace(model, variables=tuple(variables), constraints=())
    return None


def _conditions(model: Model) -> Iterator[Polynomial]:
    """Linear forms in the variables' degrees. If all are zero, scaling leaves the objective as it is."""
    degree: dict[int, Polynomial] = {}
    for position in model.graph.reachable([model.objective]):
        node = model.graph.nodes[position]
        inner = [degree[argument] for argument in node.arguments]
        if node.operator is Operator.VARIABLE:
            degree[position] = of_atom(int(node.constant))
        elif node.operator in (Operator.MULTIPLY, Operator.DIVIDE):
            sign = ONE if node.operator is Operator.MULTIPLY else -ONE
            degree[position] = combination([(ONE, inner[0]), (sign, inner[1])])
        elif exponent := exponent_of(node):
            degree[position] = combination([(exponent, inner[0])])
        else:
            # The terms of a sum have one degree. With a constant among them, or under a function, it is zero.
            is_homogeneous = node.operator is Operator.LINEAR and inner and not node.constant
            degree[position] = inner[0] if is_homogeneous else {}
            yield from (combination([(ONE, each), (-ONE, degree[position])]) for each in inner)
    yield degree[model.objective]


def _degrees(conditions: list[Polynomial], pivot: int, size: int) -> list[int] | None:
    """Whole numbers, and 1 for the pivot. They are guessed in doubles and then checked exactly."""
    matrix, sides = np.zeros((len(conditions) + 1, size)), np.zeros(len(conditions) + 1)
    for row, condition in enumerate(conditions):
        for ((variable, _),), weight in condition.items():
            matrix[row, variable] = float(min(max(weight, Fraction(-1000)), Fraction(1000)))
    matrix[-1, pivot] = sides[-1] = 1.0
    degrees = [round(each) for each in np.linalg.lstsq(matrix, sides)[0].tolist()]
    totals = (sum(weight * degrees[atom] for ((atom, _),), weight in each.items()) for each in conditions)
    is_valid = degrees[pivot] == 1 and max(map(abs, degrees)) <= MAX_DEGREE and not any(totals)
    return degrees if is_valid else None


def _scaled(variable: Variable, pivot: Variable, exponent: int) -> Variable:
    """With bounds that hold variable * pivot^exponent."""
    factors = [_power(end, exponent) for end in (least(pivot.lower), most(pivot.upper))]
    products = [
        _product(end, factor) for end in (least(variable.lower), most(variable.upper)) for factor in factors
    ]
    return Variable(variable.name, min(products), max(products))


def _power(base: Bound, exponent: int) -> Bound:
    """Of a positive base, which may be infinite."""
    if isinstance(base, Fraction):
        return exact(base) ** exponent
    if exponent == 0:
        return ONE
    return math.inf if exponent > 0 else ZERO


def _product(value: Bound, factor: Bound) -> Bound:
    """For a factor that is not negative. Zero times infinity is zero, as at the ends of intervals."""
    if value == 0 or factor == 0:
        return ZERO
    if isinstance(value, Fraction) and isinstance(factor, Fraction):
        return exact(value) * factor
    return math.inf if value > 0 else -math.inf
