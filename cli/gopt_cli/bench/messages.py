"""What the bench and its workers say to each other, as pickles over private pipes."""

import contextlib
import pickle
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any

import gopt
from gopt_cli.bench.checkpoints import CheckpointFolders
from gopt_cli.bench.row import Failure


@dataclass(frozen=True)
class Job:
    path: str
    format: str | None
    options: dict[str, Any]
    checkpoints: CheckpointFolders | None = None
    copy: int = 0  # how many models before it have the same name and content

    def read(self) -> gopt.Model:
        return gopt.read(self.path, format=self.format, find_data=True)

    def options_for(self, model: gopt.Model) -> dict[str, Any]:
        files = self.checkpoints.options_for(self.path, model, self.copy) if self.checkpoints else {}
        return self.options | files


@dataclass(frozen=True)
class Progress:
    result: gopt.Result


@dataclass(frozen=True)
class Logged:
    level: int
    message: str
    is_progress: bool = False  # a line of --log, or the news that a search is resumed


Report = Progress | Logged | gopt.Result | Failure  # either of the last two ends a job


def received(pipe: IO[bytes]) -> Iterator[Any]:
    """The messages on a pipe, until its other end closes, perhaps in mid-message."""
    with contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)
