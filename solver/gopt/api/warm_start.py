"""A starting point from an earlier result. It is only a hint: it is proved afresh, like any other point."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real

from gopt.api.saved_result import as_result
from gopt.errors import InputError
from gopt.model.model import Model
from gopt.result import Result

Start = Result | Mapping[str, float] | Iterable[float] | str | os.PathLike[str]


def with_start(model: Model, start: Start) -> Model:
    label = os.fspath(start) if isinstance(start, str | os.PathLike) else "start"
    point = _by_name(model, start)
    if point is None:
        raise InputError(f"{label}: there is no point to start from")
    names = {variable.name for variable in model.variables}
    for name, value in point.items():
        if name not in names:
            raise InputError(f"{label}: {model.name} has no variable {name!r}")
        if not (isinstance(value, Real) and math.isfinite(value)):
            raise InputError(f"{label}: the value of {name!r} must be a finite number, not {value!r}")
    variables = (replace(each, start=point.get(each.name, each.start)) for each in model.variables)
    return replace(model, variables=tuple(variables))


def _by_name(model: Model, start: Start) -> Mapping[str, float] | None:
    if isinstance(start, Result):
        return start.x
    if isinstance(start, str | os.PathLike) or (
        isinstance(start, Mapping) and {"schema", "status"} <= start.keys()
    ):
        return as_result(start).x
    if isinstance(start, Mapping):
        return start
    values = list(start) if isinstance(start, Iterable) else [start]
    if len(values) != len(model.variables):
        raise InputError(
            f"start has {len(values)} values, but {model.name} has {len(model.variables)} variables; "
            "give one for each, or a dict by name"
        )
    return {variable.name: value for variable, value in zip(model.variables, values, strict=True)}
