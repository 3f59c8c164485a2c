"""The folders of `--checkpoint` and `--resume`. A model's file there is found by the model's content."""

import contextlib
import hashlib
import json
import logging
import os
from pathlib import Path
from typing import NamedTuple

import gopt
from gopt.files import explaining_errors

SUFFIX = ".checkpoint"


class _Saved(NamedTuple):
    path: Path
    digest: str  # of its model
    boxes: int


class CheckpointFolders:
    """They are listed before the run, so that no model takes up what another of this run has saved."""

    def __init__(self, checkpoint: str | None, resume: str | None) -> None:
        self._checkpoint, self._resume = checkpoint, resume
        if checkpoint is not None:
            with explaining_errors(checkpoint):
                Path(checkpoint).mkdir(parents=True, exist_ok=True)
            gopt.files.check_writable(Path(checkpoint, SUFFIX))
        self._saved = {folder: _listing(folder) for folder in (resume, checkpoint) if folder is not None}

    def options_for(self, path: str, model: gopt.Model, copy: int) -> dict[str, Path]:
        """`copy` tells apart the models of a run that have the same name and content."""
        mark = hashlib.sha256(f"{model.digest} {copy}".encode()).hexdigest()[:12]
        name = f"{Path(path).name}-{mark}{SUFFIX}"
        options = {} if self._checkpoint is None else {"checkpoint": Path(self._checkpoint, name)}
        found = (self._find(folder, name, model) for folder in self._saved)
        if (resumed := next(filter(None, found), None)) is None:
            if self._resume is not None or any(self._saved.values()):
                folder = self._resume or self._checkpoint
                message = "%s starts afresh: %s has no checkpoint of this model as it is now"
                logging.getLogger("gopt").warning(message, path, folder)
        elif self._resume is not None or resumed != options["checkpoint"]:
            options["resume"] = resumed
        return options

    def _find(self, folder: str, name: str, model: gopt.Model) -> Path | None:
        """Its own file, even if that is damaged. Or else the furthest that any other name holds."""
        if Path(folder, name).exists():
            return Path(folder, name)
        same = [saved for saved in self._saved[folder] if saved.digest == model.digest]
        stem = name.rpartition("-")[0]
        best = max(same, key=lambda saved: (saved.path.name.startswith(stem), saved.boxes), default=None)
        return best.path if best else None


def _listing(folder: str) -> list[_Saved]:
    try:
        names = sorted(os.listdir(folder))
    except OSError as error:
        raise gopt.InputError(f"{folder}: cannot list this folder: {error.strerror}") from None
    return [_described(Path(folder, name)) for name in names if name.endswith(SUFFIX)]


def _described(path: Path) -> _Saved:
    """By its second line. The solve verifies the rest."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError), path.open("rb") as file:
        file.readline()
        header = json.loads(file.readline())
        return _Saved(path, header["model"], int(header["boxes"]))
    return _Saved(path, "", 0)
