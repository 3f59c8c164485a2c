"""A second try at proving a point, where intervals fail: at corners, at decimals, or with no interior.

Part of the point is pinned to exact values, and presolve works out in rationals what that leaves. Rows that
were tight by construction then vanish or merge into equalities, and the usual proof does the rest.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from gopt.model.batch import new_batch
from gopt.model.model import Model, Variable
from gopt.model.problem import unreduced
from gopt.presolve.budget import Budget
from gopt.presolve.reduction import reduced
from gopt.primal.candidates import Candidates
from gopt.primal.proofs.pins import pinnings
from gopt.primal.way_back import Witness, model_witness, witness_of
from gopt.runtime.compiling import Array


def prove_degenerate(
    model: Model, x: Array, must_stop: Callable[[], object] = lambda: False
) -> Witness | None:
    """The witness of a feasible point near x, if one is found."""
    for pins in pinnings(model.variables, x.tolist()):
        if not all(map(_is_admissible, pins, model.variables)):
            continue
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


def _is_admissible(pin: Fraction | None, variable: Variable) -> bool:
    """A pin must be one of the values that the variable may take."""
    if pin is None:
        return True
    return variable.lower <= pin <= variable.upper and (pin.denominator == 1 or not variable.integer)
