"""The names of the user's files, and what keeps a command from writing over one that it needs."""

import logging
import os
import shutil
import stat
from collections.abc import Collection, Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any

import gopt
from gopt.files import explaining_errors

_STANDARD_INPUT, _STANDARD_OUTPUT, _STANDARD_ERROR = range(3)


def unpacked_name(path: str) -> Path:
    """A model's file name without any .gz: its stem names the model, and its suffix the format."""
    file = Path(path)
    return Path(file.stem if file.suffix.lower() == ".gz" else file.name)


def identity(file: str | int) -> Hashable | None:
    """Equal for every spelling of a path, and every link to it. None for a device or a pipe."""
    try:
        status = os.stat(file)
    except (OSError, ValueError):  # it is still to be written
        return os.path.realpath(file) if isinstance(file, str) and "\0" not in file else None
    is_stored = stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode)
    return (status.st_dev, status.st_ino) if is_stored else None


def checked_suffix(path: str, flag: str, suffixes: Collection[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        *others, last = suffixes
        raise gopt.InputError(f"{path}: {flag} must end in {', '.join(others)} or {last}")
    gopt.files.check_writable(path)
    return suffix


def check_apart(outputs: Mapping[str, str | None], inputs: Iterable[str | None]) -> None:
    """Refuses two outputs in one file, and an output in an input. Each output is named by its flag."""
    read = {identity(_STANDARD_INPUT if path == "-" else path): path for path in inputs if path}
    read.pop(None, None)
    if path := read.get(identity(_STANDARD_OUTPUT)):
        raise gopt.InputError(f"{path}: standard output would overwrite this file, which this run reads")
    written = {identity(_STANDARD_ERROR): "standard error", identity(_STANDARD_OUTPUT): "standard output"}
    for flag, path in outputs.items():
        if path is None or (file := identity(path)) is None:
            continue
        if file in read:
            raise gopt.InputError(f"{path}: {flag} would overwrite a file that this run reads")
        if file in written:
            raise gopt.InputError(f"{path}: {flag} and {written[file]} would overwrite each other")
        written[file] = flag


def check_solve_files(
    model: str, data: str | None, options: Mapping[str, Any], outputs: Mapping[str, str | None]
) -> None:
    """`outputs` are those of the command, beside the files that `options` name."""
    checkpoint, resume = options.get("checkpoint"), options.get("resume")
    if checkpoint and resume and identity(checkpoint) == identity(resume):
        resume = None  # the one input that may be an output too
    check_apart(
        {"--checkpoint": checkpoint, "--proof": options.get("proof"), **outputs},
        [model, data, *gopt.files.read_with(model), options.get("start"), resume],
    )


def replace_text(path: str, text: str) -> None:
    with explaining_errors(path), gopt.files.replacing(path) as file:
        file.write(text.encode())


def back_up(path: str, why: str) -> None:
    """Copies a file that is about to lose something, and says so."""
    if os.path.isfile(path) and os.path.getsize(path):
        copy = gopt.files.spare_name(path)
        with explaining_errors(copy):
            with open(path, "rb") as original, gopt.files.replacing(copy) as file:
                shutil.copyfileobj(original, file)
            shutil.copymode(path, copy)
        logging.getLogger("gopt").warning("%s: %s; the file as it was is kept as %s", path, why, copy)
