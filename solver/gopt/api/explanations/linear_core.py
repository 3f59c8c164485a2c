"""A guess at a conflict among the linear constraints: those that an LP's proof of infeasibility adds up."""

import numpy as np

from gopt.api.explanations.first_order import jacobian_at, values_at
from gopt.api.explanations.linear_program import limits_of, solved
from gopt.api.explanations.requirements import Requirement, submodel
from gopt.lp.highs import dual_ray, highspy
from gopt.model.model import Model
from gopt.model.operators import Operator

NEGLIGIBLE = 1e-12  # of the largest weight


def linear_core(
    model: Model, asked: list[Requirement], seconds_left: float | None
) -> list[Requirement] | None:
    """With all the bounds. None if the linear constraints seem feasible."""
    is_linear: list[bool] = []
    for node in model.graph.nodes:
        is_linear.append(node.operator <= Operator.LINEAR and all(is_linear[each] for each in node.arguments))
    linear = [each for each in asked if all(is_linear[row.body] for row in each.rows)]
    owners = [each for each in linear for _ in each.rows]
    if not owners:
        return None

    part = submodel(model, linear)
    bodies, origin = [row.body for row in part.constraints], np.zeros(len(part.variables))
    if (matrix := jacobian_at(part, bodies, origin)) is None:
        return None
    offsets, (lower, upper) = values_at(part, bodies, origin), limits_of(part.constraints)
    with np.errstate(invalid="ignore"):
        sides = lower - offsets, upper - offsets
    solver = solved(np.zeros_like(origin), limits_of(part.variables), matrix, sides, seconds_left)
    if solver.getModelStatus() != highspy().HighsModelStatus.kInfeasible:
        return None
    if (ray := dual_ray(solver)) is None:
        return None
    used = {owners[row] for row in np.flatnonzero(np.abs(ray) > NEGLIGIBLE * np.abs(ray).max())}
    return [each for each in linear if each in used or not each.rows]
