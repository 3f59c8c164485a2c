"""Several runs side by side, model by model."""

import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import gopt
from gopt_cli.bench.row import Row
from gopt_cli.bench.totals import shifted_mean
from gopt_cli.grids import Grid


@dataclass(frozen=True)
class Comparison:
    runs: dict[str, dict[str, Row]]  # by the run's label, then the model's
    time_limit: float  # what an unsolved model counts as

    @property
    def common(self) -> list[str]:
        """The models that every run has. Totals are over these alone, to be fair."""
        first, *others = self.runs.values()
        return [model for model in first if all(model in run for run in others)]

    def seconds(self, label: str) -> list[float]:
        """Infinite for an unsolved model."""
        rows = (self.runs[label][model] for model in self.common)
        return [
            row.outcome.seconds if row.is_solved and isinstance(row.outcome, gopt.Result) else math.inf
            for row in rows
        ]

    def grid(self) -> Grid:
        models = dict.fromkeys(model for run in self.runs.values() for model in run)
        lines = [["model", *(f"{label} {unit}" for label in self.runs for unit in ("boxes", "seconds"))]]
        lines += [
            [model, *(cell for run in self.runs.values() for cell in _cells(run.get(model)))]
            for model in models
        ]
        shared = [[run[model] for model in self.common] for run in self.runs.values()]
        totals = {
            "solved": [f"{sum(row.is_solved for row in rows)} of {len(rows)}" for rows in shared],
            "proved": [str(sum(row.is_proved for row in rows)) for rows in shared],
            "wrong": [_wrong_count(rows) for rows in shared],
            "shifted mean": [
                f"{shifted_mean(rows, self.time_limit):.3f}" if rows else "-" for rows in shared
            ],
        }
        return lines + [
            [name, *(cell for each in cells for cell in ("", each))] for name, cells in totals.items()
        ]


def compare(runs: dict[str, list[Row]], time_limit: float | None) -> Comparison:
    """Runs are given by their paths. By default, the limit is the longest time of any row."""
    outcomes = (row.outcome for rows in runs.values() for row in rows)
    longest = max((each.seconds for each in outcomes if isinstance(each, gopt.Result)), default=0.0)
    models = [dict(zip(_labels([row.path for row in rows]), rows, strict=True)) for rows in runs.values()]
    return Comparison(
        dict(zip(_labels(list(runs)), models, strict=True)), longest if time_limit is None else time_limit
    )


def _labels(paths: list[str]) -> list[str]:
    """A file's stem, unless that would not tell it from another."""
    counts = Counter(Path(path).stem for path in paths)
    return [Path(path).stem if counts[Path(path).stem] == 1 else path for path in paths]


def _wrong_count(rows: list[Row]) -> str:
    verdicts = [row.wrong for row in rows if row.wrong is not None]
    return str(sum(verdicts)) if verdicts else "unchecked"


def _cells(row: Row | None) -> tuple[str, str]:
    if row is None:
        return "-", "-"
    if not isinstance(row.outcome, gopt.Result):
        return "-", row.outcome.status
    verdict = "WRONG" if row.wrong else row.outcome.status
    return f"{row.outcome.boxes:,}", f"{row.outcome.seconds:.3f}" if row.is_solved else verdict
