"""A second try at proving a point, where intervals fail: at corners, at decimals, or with no interior.

Part of the point is pinned to exact values, and presolve works out in rationals what that leaves. Rows that
were tight by construction then vanish or merge into equalities, and the usual proof does the rest.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from gopt.model.batch import new_batch
from gopt.model.model import Model, Variable
from gopt.model.problem import unreduced
from gopt.presolve.budget import Budget
from gopt.presolve.reduction import reduced
from gopt.primal.candidates import Candidates
from gopt.primal.way_back import Witness, model_witness, witness_of
from gopt.runtime.compiling import Array

NEAR = 1e-9
# Largest denominators, and how near x must be. The second is for double roots, which doubles miss by 1e-8.
SIMPLE_VALUES = ((10**4, 1e-11), (100, 1e-6))


def prove_degenerate(
    model: Model, x: Array, must_stop: Callable[[], object] = lambda: False
) -> Witness | None:
    """Of a feasible point near x."""
    for pins in pinnings(model.variables, x.tolist()):
        variables = tuple(
            replace(variable, start=start) if pin is None else replace(variable, lower=pin, upper=pin)
            for variable, start, pin in zip(model.variables, x.tolist(), pins, strict=True)
        )
        problem = reduced(unreduced(replace(model, variables=variables)), Budget(must_stop))
        if must_stop():
            return None
        batch = new_batch(problem.tape, 1)
        batch.points[0] = problem.start
        Candidates(problem, tolerance=0.0, local_search=False)(batch)
        if batch.boxes["proved"][0] and (found := model_witness(problem, witness_of(batch, 0))):
            return found
    return None


def pinnings(variables: Sequence[Variable], x: list[float]) -> Iterator[list[Fraction | None]]:
    """The integers and the variables at a bound; then also those at a simple fraction."""
    at_bounds = list(map(_forced_value, variables, x))
    yield at_bounds
    tried = [at_bounds]
    for denominator, reach in SIMPLE_VALUES:
        simple = [
            _if_near(Fraction(value).limit_denominator(denominator), variable, value, reach)
            if pin is None
            else pin
            for pin, variable, value in zip(at_bounds, variables, x, strict=True)
        ]
        if simple not in tried:
            tried.append(simple)
            yield simple


def _forced_value(variable: Variable, value: float) -> Fraction | None:
    if variable.integer:
        return _if_near(Fraction(round(value)), variable, value)
    bounds = (bound for bound in (variable.lower, variable.upper) if isinstance(bound, Fraction))
    return next((bound for bound in bounds if _if_near(bound, variable, value) is not None), None)


def _if_near(pin: Fraction, variable: Variable, value: float, reach: float = NEAR) -> Fraction | None:
    """A pin must lie within the bounds that it replaces."""
    is_near = abs(pin - Fraction(value)) <= reach * max(1.0, math.fabs(value))
    return pin if is_near and variable.lower <= pin <= variable.upper else None
