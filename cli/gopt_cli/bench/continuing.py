"""`--continue`: which model each earlier row is about, and whether it still stands."""

import logging
import os
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from gopt_cli.bench.discovery import ModelFile
from gopt_cli.bench.provenance import digest_of, doubt_about
from gopt_cli.bench.row import Row
from gopt_cli.files import identity
from gopt_cli.summary import counted
from gopt_cli.terminal import printable


@dataclass
class EarlierRows:
    rows: list[Row] = field(default_factory=list)  # all that stay in the file for now, in its order
    standing: list[Row] = field(default_factory=list)  # those that count in this run
    done: set[str] = field(default_factory=set)  # the paths of the models that have such a row
    outdated: dict[str, Row] = field(default_factory=dict)  # by the path of the model that is solved again
    losses: Counter[str] = field(default_factory=Counter)  # finished rows that will go, by the reason


def location_of(model: str, out: str) -> str:
    """The way from the file of results to a model, which is the same from every working folder."""
    model = os.path.join(os.path.realpath(os.path.dirname(model)), os.path.basename(model))
    return os.path.relpath(model, _folder_of(out))


def sort_out(
    rows: Sequence[Row], out: str, models: Sequence[ModelFile], options: Mapping[str, Any]
) -> EarlierRows:
    earlier, owners = EarlierRows(), _Owners(models)
    # By model. A row that is about none of this run's stands alone, under its number.
    groups: dict[ModelFile | int, list[tuple[Row, str | None]]] = defaultdict(list)
    for number, row in enumerate(rows):
        file = _file_of(row, out)
        if model := owners.of(row, file):
            doubt = doubt_about(row, model.digest, options)
            row = replace(row, path=row.path if file else model.path, location=location_of(model.path, out))
        else:
            doubt = doubt_about(row, file and digest_of(file), options)
        groups[model or number].append((row, doubt))

    uncounted = 0
    for owner, group in groups.items():
        row, doubt = max(reversed(group), key=lambda each: (each[0].is_finished, each[1] is None))
        earlier.rows.append(row)
        if doubles := sum(other.is_finished for other, _ in group if other is not row):
            earlier.losses["the same model as another"] += doubles
        if not isinstance(owner, ModelFile):
            earlier.standing += [] if doubt else [row]
            uncounted += doubt is not None
        elif row.is_finished and not doubt:
            earlier.standing.append(row)
            earlier.done.add(owner.path)
        else:
            earlier.outdated[owner.path] = row
            if doubt and row.is_finished:
                earlier.losses[doubt] += 1
    if uncounted:
        logging.getLogger("gopt").warning(
            "%s: kept, but not counted, for want of the same files and options: %s outside this run",
            out,
            counted(uncounted, "row of a model", "rows of models"),
        )
    return earlier


class _Owners:
    def __init__(self, models: Sequence[ModelFile]) -> None:
        self._by_file: dict[Hashable, list[ModelFile]] = defaultdict(list)
        self._by_name: dict[str, list[ModelFile]] = defaultdict(list)
        self._taken: set[ModelFile | None] = set()
        for model in models:
            self._by_file[identity(model.path)].append(model)
            self._by_name[_parts(model.path)[0]].append(model)

    def of(self, row: Row, file: str | None) -> ModelFile | None:
        """If the row's file is gone, its folder may have been moved: a model of that name takes its place."""
        parts = _parts(row.location or row.path)

        def likeness(model: ModelFile) -> tuple[bool, list[bool], bool]:
            pairs = zip(parts, _parts(os.path.abspath(model.path)), strict=False)
            return model.digest == row.digest, [then == now for then, now in pairs], model not in self._taken

        candidates = self._by_file[identity(file)] if file else self._by_name[parts[0]]
        self._taken.add(owner := max(candidates, key=likeness, default=None))
        return owner


def _file_of(row: Row, out: str) -> str | None:
    """A row without a location has only its path, which starts from a working folder that we must guess."""
    beside_out = os.path.join(_folder_of(out), row.location or row.path)
    return next(filter(os.path.isfile, [beside_out] if row.location else [row.path, beside_out]), None)


def _folder_of(out: str) -> str:
    return os.path.dirname(os.path.realpath(out))


def _parts(path: str) -> list[str]:
    """From the file's name upward, as they are after a trip through CSV."""
    return list(reversed(Path(printable(path)).parts)) or [""]
