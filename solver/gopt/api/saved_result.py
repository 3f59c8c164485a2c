"""From JSON back to a Result. A field of the wrong kind is bad input; a wrong value is for the audit."""

import json
import math
import os
import sys
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any, get_args

from gopt.errors import InputError
from gopt.readers.source import Source, load, quoted
from gopt.result import SCHEMA, Result, Status


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= sys.float_info.max


def _is_point(value: Any) -> bool:
    return value is None or (isinstance(value, Mapping) and all(map(_is_number, value.values())))


_Kind = tuple[Callable[[Any], bool], str]  # a test, and the same in words


def _one_of(*choices: Any) -> _Kind:
    return (lambda value: value in choices), "one of " + ", ".join(map(json.dumps, choices))


_NUMBER_OR_NULL: _Kind = (lambda value: value is None or _is_number(value), "a finite number or null")
_FIELDS: dict[str, _Kind] = {
    "schema": (lambda value: value == SCHEMA, str(SCHEMA)),
    "model": (lambda value: isinstance(value, str), "a string"),
    "sense": _one_of("minimize", "maximize", None),
    "status": _one_of(*get_args(Status)),
    "certified": (lambda value: isinstance(value, bool), "true or false"),
    "lower": _NUMBER_OR_NULL,
    "upper": _NUMBER_OR_NULL,
    "gap": _NUMBER_OR_NULL,
    "feasibility": _one_of("proved", "tolerance", None),
    "max_violation": _NUMBER_OR_NULL,
    "x": (_is_point, "null, or an object of finite numbers"),
}


def as_result(given: Result | Mapping[str, Any] | str | os.PathLike[str]) -> Result:
    """Whatever the status, a null `lower` becomes -inf, and any other null number +inf."""
    if isinstance(given, str | os.PathLike):
        source = load(os.fspath(given))
        return _from_fields(_parsed(source), source.label)
    return _from_fields(given.to_dict() if isinstance(given, Result) else given, "the result")


def _parsed(source: Source) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for name, count in Counter(name for name, _ in pairs).items():
            if count > 1:
                raise source.error(f"{quoted(name)} appears twice")
        return dict(pairs)

    try:
        return json.loads(source.text, parse_int=float, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise source.error_at(error.pos, f"not one result of `gopt solve --json`: {error.msg}") from None
    except RecursionError:
        raise source.error("not a result of `gopt solve --json`: it is nested too deeply") from None


def _from_fields(fields: Any, label: str) -> Result:
    if not isinstance(fields, Mapping):
        raise InputError(f"{label}: not a result of `gopt solve --json`, which is a JSON object")
    for name, (is_valid, expected) in _FIELDS.items():
        if name not in fields:
            raise InputError(f"{label}: not a result of `gopt solve --json`: the field '{name}' is missing")
        if not is_valid(fields[name]):
            raise InputError(f"{label}: the field '{name}' must be {expected}")

    def number(name: str, null: float = math.inf) -> float:
        return null if fields[name] is None else float(fields[name])

    def optional(name: str, kind: type) -> Any:
        return fields[name] if isinstance(fields.get(name), kind) else None

    return Result(
        **{name: fields[name] for name in ("model", "sense", "status", "certified", "feasibility", "x")},
        lower=number("lower", -math.inf),
        upper=number("upper"),
        gap=number("gap"),
        max_violation=number("max_violation"),
        boxes=0,
        seconds=0.0,
        hint=optional("hint", str),
        cutoff=float(fields["cutoff"]) if _is_number(fields.get("cutoff")) else None,
        regions=optional("regions", list),
        conflict=optional("conflict", list),
    )
