"""The file that `--out` names. Each row is written as it comes, so a run that is cut short loses none."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from gopt.files import explaining_errors
from gopt_cli.bench.row import Row
from gopt_cli.bench.table import grid
from gopt_cli.files import checked_suffix, replace_text
from gopt_cli.grids import DOCUMENTS
from gopt_cli.terminal import printable

CSV_COLUMNS = (
    *("schema", "model", "sense", "status", "certified", "lower", "upper", "gap", "feasibility"),
    *("max_violation", "boxes", "seconds", "path", "wrong", "error", "hint"),
    *("location", "digest", "options"),
)
DATA_SUFFIXES = (".csv", ".jsonl")
FORMULA_STARTS = ("=", "+", "-", "@")  # to a spreadsheet


class ResultsFile:
    def __init__(self, path: str) -> None:
        self._path = path
        self._suffix = checked_suffix(path, "--out", (*DATA_SUFFIXES, *DOCUMENTS))
        self._rows: list[Row] = []
        self._columns: Sequence[str] = CSV_COLUMNS

    def start(self, rows: Sequence[Row]) -> None:
        """Replace the file with one that holds these rows."""
        self._rows = list(rows)
        self._columns = list(dict.fromkeys([*CSV_COLUMNS, *(name for row in rows for name in row.others)]))
        if self._suffix in DOCUMENTS:
            text = DOCUMENTS[self._suffix](grid(rows))
        else:
            header = _csv_line(self._columns) if self._suffix == ".csv" else ""
            text = header + "".join(map(self._line, rows))
        replace_text(self._path, text)

    def add(self, row: Row, outdated: Row | None = None) -> None:
        """An outdated row stays until there is one to take its place, which an interruption does not give."""
        if outdated and outdated.is_finished and row.outcome.status == "interrupted":
            return
        if outdated or self._suffix in DOCUMENTS:  # a table has an end, so it is written anew
            self.start([*(each for each in self._rows if each is not outdated), row])
            return
        self._rows.append(row)
        with explaining_errors(self._path), Path(self._path).open("a", encoding="utf-8", newline="") as file:
            file.write(self._line(row))

    def _line(self, row: Row) -> str:
        fields = row.to_dict()
        return (
            _csv_line(map(fields.get, self._columns)) if self._suffix == ".csv" else json.dumps(fields) + "\n"
        )


def _csv_line(values: Iterable[Any]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(_cell, values))
    return line.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, bool | dict):
        return json.dumps(value)
    if isinstance(value, str):
        return ("'" if value.lstrip().startswith(FORMULA_STARTS) else "") + printable(value)
    return value
