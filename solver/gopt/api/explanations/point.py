"""The constraints and the defined variables at the best point."""

import math
from dataclasses import replace

from gopt.api.explanations.first_order import values_at
from gopt.api.explanations.multipliers import estimate_multipliers
from gopt.api.explanations.statements import stated_body, statements_of
from gopt.model.model import Model
from gopt.readers.builder import distinct
from gopt.result import ConstraintDetails
from gopt.runtime.compiling import Array


def constraints_at(model: Model, x: Array, seconds_left: float | None) -> dict[str, ConstraintDetails]:
    model, statements = replace(model, graph=model.graph.copy()), statements_of(model)
    if not statements:
        return {}
    values = values_at(model, [stated_body(model, statement) for statement in statements], x)
    is_active, multipliers = estimate_multipliers(model, x, seconds_left)
    return {
        name: ConstraintDetails(
            value=_finite(value),
            active=bool(is_active[rows].any()),
            multiplier=_finite(multipliers[rows].sum()),
        )
        for (name, rows), value in zip(statements, values, strict=True)
    }


def defined_at(model: Model, x: Array) -> dict[str, float | None]:
    if not model.defined:
        return {}
    names = distinct([name for name, _ in model.defined])
    values = values_at(model, [expression for _, expression in model.defined], x)
    return dict(zip(names, map(_finite, values), strict=True))


def _finite(number: float) -> float | None:
    return float(number) + 0.0 if math.isfinite(number) else None  # adding zero drops the sign of -0
