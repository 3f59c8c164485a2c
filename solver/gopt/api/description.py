"""What kind of model this is, found without solving it."""

import math
from typing import Any

from gopt.bounding.decomposition.summary import structure_of
from gopt.model.model import Model
from gopt.model.operators import Operator

_LINEAR = {Operator.VARIABLE, Operator.LINEAR}

# In the words of a modeller, where the operator's name is the engine's own.
_WORDS = {
    Operator.VARIABLE_POWER: "power",
    Operator.X_LOG_X: "log",
    Operator.IS_NEGATIVE: "comparison",
    Operator.CHOICE: "if",
}


def description(model: Model) -> dict[str, Any]:
    graph, variables, rows = model.graph, model.variables, model.constraints
    varying: set[int] = set()
    nonlinear: set[int] = set()
    operations = set()
    for position in graph.reachable([model.objective, *(row.body for row in rows)]):
        node = graph.nodes[position]
        varying_arguments = [argument for argument in node.arguments if argument in varying]
        if not varying_arguments and node.operator is not Operator.VARIABLE:
            continue  # a constant, such as sqrt(2)
        varying.add(position)
        is_scaling = len(varying_arguments) == 1 and (
            node.operator is Operator.MULTIPLY
            or (node.operator is Operator.DIVIDE and node.arguments[1] not in varying)
        )
        if node.operator not in _LINEAR and not is_scaling:
            operations.add(_WORDS.get(node.operator, node.operator.name.lower()))
            nonlinear.add(position)
        elif not nonlinear.isdisjoint(node.arguments):
            nonlinear.add(position)

    objective = "linear" if model.objective in varying else "constant"
    return {
        "model": model.name,
        "sense": "maximize" if model.maximize else "minimize",
        "objective": "nonlinear" if model.objective in nonlinear else objective,
        "variables": len(variables),
        "integer_variables": sum(each.integer for each in variables),
        "unbounded_variables": sum(each.lower == -math.inf or each.upper == math.inf for each in variables),
        "constraints": len(rows) if model.declared_constraints is None else model.declared_constraints,
        # A reader may split a constraint, and both halves keep its name.
        "equalities": len({row.name for row in rows if row.lower == row.upper}),
        "nonlinear_constraints": len({row.name for row in rows if row.body in nonlinear}),
        "operations": sorted(operations),
        **_convexity(model, is_linear=not nonlinear),
        "decomposition": structure_of(model),
        "fit": _fit(model) if model.objective in nonlinear else None,
    }


def _fit(model: Model) -> dict[str, int] | None:
    from gopt.bounding.fits.detection import find_fit  # it imports Numba

    if model.maximize or not (fit := find_fit(model)):
        return None
    return {"residuals": len(fit.weights), "linear": len(fit.linear), "nonlinear": len(fit.nonlinear)}


def _convexity(model: Model, is_linear: bool) -> dict[str, bool]:
    objective, constraints, in_logarithms = True, True, False
    if not is_linear:
        from gopt.bounding.convexity.summary import convexity_summary  # it imports Numba

        objective, constraints, in_logarithms = convexity_summary(model)
    return {
        "convex": objective and constraints,
        "convex_objective": objective,
        "convex_constraints": constraints,
        "convex_in_logarithms": in_logarithms,
    }
