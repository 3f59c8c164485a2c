"""A checkpoint's file, and whether a search may go on from it. docs/long-runs.md describes the format."""

import contextlib
import hashlib
import json
import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from gopt.errors import InputError
from gopt.files import AnyPath, replacing
from gopt.model.model import Model
from gopt.options import Options
from gopt.runtime.compiling import Array
from gopt.search.queue import stored_box

MAGIC, VERSION = b"gopt checkpoint ", 1
CHECKSUM_BYTES = 32
BLOCK_BYTES = 1 << 20
MAY_GROW = ("gap", "abs_gap", "feas_tol")


def write_checkpoint(path: AnyPath, header: dict[str, Any], boxes: Iterable[Array]) -> None:
    """Raises OSError, and then leaves the last checkpoint whole."""
    start = b"%s%d\n%s\n" % (MAGIC, VERSION, json.dumps(header, default=float).encode())
    checksum = hashlib.sha256(start)
    with replacing(path) as file:
        file.write(start)
        for piece in (some.tobytes() for some in boxes):
            checksum.update(piece)
            file.write(piece)
        file.write(checksum.digest())


@contextlib.contextmanager
def opened_checkpoint(path: AnyPath) -> Iterator["SavedSearch"]:
    """Raises InputError unless the file is a checkpoint, and whole."""
    try:
        with open(path, "rb") as file:
            yield SavedSearch(path, file)
    except OSError as error:
        raise InputError(f"{path}: cannot read the checkpoint: {error.strerror}") from None


class SavedSearch:
    def __init__(self, path: AnyPath, file: BinaryIO) -> None:
        self.path, self._file = path, file
        self.header = _verified_header(path, file)
        self._first_box, self._record = file.tell(), stored_box(len(self.header["columns"]))

    def boxes(self, chunk: int) -> Iterator[Array]:
        self._file.seek(self._first_box)
        for start in range(0, self.header["queued"], chunk):
            count = min(chunk, self.header["queued"] - start)
            yield np.frombuffer(self._file.read(count * self._record.itemsize), self._record)

    def is_as_far_as(self, other: "SavedSearch") -> bool:
        return self.header["boxes"] >= other.header["boxes"] and self._lower() >= other._lower()

    def require_same_task(self, model: Model, options: Options) -> None:
        """What the search has discarded depended on the model, and on these options."""
        header, names = self.header, [variable.name for variable in model.variables]
        if header["model"] != model.digest or sorted(header["variables"]) != sorted(names):
            raise self._refusal("belongs to another model, or the model has changed")
        if options.is_rigorous and not header["certified"]:
            raise self._refusal("was made with an arithmetic that ignores rounding; give that again")
        if options.all and not header.get("all"):
            raise self._refusal("was made without --all, so its search kept only one optimum")
        for name, then, now in self._changes(options):
            if not (name in MAY_GROW and now > then):
                raise self._refusal(f"was made with {name} {then}, not {now}; give that again")

    def require_no_loss(self, options: Options, may_loosen: bool) -> None:
        """Once a search that asks for less has saved here, the one that made this file cannot go on."""
        if self.header.get("all") and not options.all:
            raise self._refusal("holds a search for every optimum; give --all again")
        if self.header["certified"] and not options.is_rigorous:
            raise self._refusal(f"holds a certified search, and {options.arithmetic} ignores rounding")
        for name, then, now in () if may_loosen else self._changes(options):
            raise self._refusal(
                f"was made with {name} {then}; give that again, or add --resume {self.path} "
                f"to settle for {now} from here on"
            )

    def _changes(self, options: Options) -> Iterator[tuple[str, Any, Any]]:
        options, earlier = replace(options, abs_gap=options.absolute_gap), self.header["options"]
        for name, then in (earlier | {"abs_gap": self.header.get("abs_gap", earlier["gap"])}).items():
            if (now := getattr(options, name)) != then:
                yield name, then, now

    def _lower(self) -> float:
        ledger, chunk = self.header["ledger"], 1 + BLOCK_BYTES // self._record.itemsize
        if not self.header["boxes"]:
            return ledger["proved"]
        queued = min((float(boxes["bound"].min()) for boxes in self.boxes(chunk)), default=math.inf)
        return max(min(queued, ledger["cut"], ledger["thin"], ledger["dropped"]), ledger["proved"])

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self.path}: this checkpoint {cause}")


def _verified_header(path: AnyPath, file: BinaryIO) -> dict[str, Any]:
    """Leaves the file at its first box."""
    first_line = file.readline(len(MAGIC) + 10)
    if not first_line.startswith(MAGIC):
        raise InputError(f"{path}: this is not a gopt checkpoint")
    version = first_line.removeprefix(MAGIC).strip()
    if version.isdigit() and int(version) > VERSION:
        raise InputError(f"{path}: this checkpoint has format {int(version)}, which needs a newer gopt")
    checksum = hashlib.sha256(first_line)
    left = os.fstat(file.fileno()).st_size - len(first_line) - CHECKSUM_BYTES
    while left > 0 and (piece := file.read(min(left, BLOCK_BYTES))):
        checksum.update(piece)
        left -= len(piece)
    if file.read() != checksum.digest():
        raise InputError(f"{path}: the checkpoint is damaged or cut short")
    file.seek(len(first_line))
    return json.loads(file.readline())
