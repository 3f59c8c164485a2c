"""Reading back the rows that `gopt bench` saved as CSV or JSON Lines."""

import functools
import json
import logging
import math
from dataclasses import replace
from typing import Any

import gopt
from gopt_cli.bench.results_file import CSV_COLUMNS, FORMULA_STARTS
from gopt_cli.bench.row import Failure, Row
from gopt_cli.bench.text_tables import Header, Line, read_lines

SCHEMA = 1


def read_rows(path: str) -> list[Row]:
    lines = read_lines(path)
    is_json = not lines or lines[0].text.lstrip().startswith("{")
    header = None if is_json else _header(path, lines.pop(0))

    rows = []
    for number, line, is_ended in lines:
        try:
            rows.append(_row(_csv_fields(header, line) if header else _json_fields(line)))
        except (ValueError, TypeError, KeyError, OverflowError, RecursionError) as error:
            if is_ended:
                cause = f"the field {error} is missing" if isinstance(error, KeyError) else error
                raise gopt.InputError(f"{path}, line {number}: not a row of `gopt bench`: {cause}") from None
            logging.getLogger("gopt").warning(
                "%s, line %d: this row was cut short, and is left out", path, number
            )
    return rows


def _json_fields(line: str) -> dict[str, Any]:
    try:
        fields = json.loads(line)
    except json.JSONDecodeError as error:
        raise ValueError(f"bad JSON at column {error.colno}: {error.msg}") from None
    if not isinstance(fields, dict):
        raise ValueError("it is not a JSON object")
    return fields


def _header(path: str, line: Line) -> Header:
    header = Header(line.text)
    if "status" not in header.names or "model" not in header.names:
        raise gopt.InputError(
            f"{path}, line {line.number}: expected a JSON object or the CSV header of `gopt bench`, "
            f"{','.join(CSV_COLUMNS[:4])},..."
        )
    return header


def _csv_fields(header: Header, line: str) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, cell in header.cells(line).items():
        is_quoted = cell.startswith("'") and cell[1:].lstrip().startswith(FORMULA_STARTS)
        fields[name] = cell[1:] if is_quoted else cell or None
        if name in ("certified", "wrong") and cell:
            if cell.lower() not in ("true", "false"):
                raise ValueError(f"{name} must be true or false, not {cell!r}")
            fields[name] = cell.lower() == "true"
        if name == "options" and cell:
            fields[name] = _json_fields(cell)
    return fields


def _number(fields: dict[str, Any], name: str, null: float = math.nan) -> float:
    try:
        value = null if fields[name] is None else float(fields[name])
    except (ValueError, TypeError):
        value = math.nan
    if math.isnan(value) or (name in ("seconds", "boxes") and not 0 <= value < math.inf):
        found = "an empty field" if fields[name] is None else repr(fields[name])
        raise ValueError(f"{name} must be a number such as 1.5, not {found}")
    return value


def _row(fields: dict[str, Any]) -> Row:
    row, options = _bare_row(fields), fields.get("options")
    if not isinstance(options, dict | None):
        raise ValueError("its options must be a JSON object")
    location, digest = (str(fields[name]) if fields.get(name) else None for name in ("location", "digest"))
    known = row.to_dict()
    others = {name: value for name, value in fields.items() if name and name not in known}
    return replace(row, location=location, digest=digest, options=options, others=others)


def _bare_row(fields: dict[str, Any]) -> Row:
    if _number(fields, "schema") > SCHEMA:
        raise ValueError(f"its schema is {fields['schema']}, which needs a newer gopt")
    path, status = str(fields.get("path") or fields["model"]), str(fields["status"])
    if status == "unreadable" or status == "crashed":
        return Row(path, Failure("unreadable" if status == "unreadable" else "crashed", str(fields["error"])))

    if not all(isinstance(fields[name] or "", str) for name in ("sense", "status", "feasibility")):
        raise ValueError("its sense, status and feasibility must be text")

    number = functools.partial(_number, fields)
    no_point = math.inf if fields["sense"] == "minimize" else -math.inf
    result = gopt.Result(
        **{name: fields[name] for name in ("sense", "status", "feasibility")},
        model=str(fields["model"]),
        certified=bool(fields["certified"]),
        lower=number("lower", no_point if status == "infeasible" else -math.inf),
        upper=number("upper", no_point if status == "infeasible" else math.inf),
        gap=number("gap", math.inf),
        max_violation=None if fields["max_violation"] is None else number("max_violation", math.inf),
        x=fields.get("x"),
        boxes=int(number("boxes")),
        seconds=number("seconds"),
        hint=str(fields["hint"]) if fields.get("hint") else None,  # older files have none
    )
    return Row(path, result, fields.get("wrong"))
