"""Where in the user's code something happened."""

import dis
import inspect
import linecache
import os
import sys
import traceback
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import FrameType
from typing import NamedTuple

import numpy as np

# The standard library, the installed packages, and gopt wherever it is.
_FOLDERS = (Path(os.__file__).parent, Path(np.__file__).parents[1], Path(__file__).parents[2])
_LIBRARIES = (*(f"{folder}{os.sep}" for folder in _FOLDERS), "<frozen")


class Place(NamedTuple):
    path: str
    line: int
    called: str = ""  # the library's function that the line is in the middle of, if it is written in Python

    @property
    def text(self) -> str:
        """Empty for code that was typed at a prompt."""
        return linecache.getline(self.path, self.line).strip()

    def message(self, cause: str) -> str:
        return f"{self.path}, line {self.line}: {cause}" + (f"\n  {self.text}" if self.text else "")


def is_library(frame: FrameType) -> bool:
    return is_library_file(frame.f_code.co_filename)


def is_library_file(path: str) -> bool:
    return path.startswith(_LIBRARIES)


def caller() -> FrameType:
    """The code that asked for whatever this package is doing."""
    frame = sys._getframe(1)
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    return frame


def package_of(frame: FrameType) -> str:
    return frame.f_globals.get("__name__", "").partition(".")[0]


def is_reading_an_attribute(frame: FrameType) -> bool:
    """As in `x.dtype`, and not by a call of something that does."""
    opcodes = frame.f_code.co_code[: frame.f_lasti + 1 : 2].rstrip(bytes([dis.opmap["CACHE"]]))
    return dis.opname[opcodes[-1]] == "LOAD_ATTR"


def here() -> Place | None:
    """The line that the traced function has reached."""
    return _innermost(_frames_of_the_call())


def term_here() -> str:
    """The source of the operation that the traced function has reached, if it is known and on one line."""
    frame = next((frame for frame, _ in _frames_of_the_call() if not is_library(frame)), None)
    span = frame and inspect.getframeinfo(frame, context=0).positions
    if not frame or not span or span.lineno is None or span.lineno != span.end_lineno:
        return ""
    line = linecache.getline(frame.f_code.co_filename, span.lineno)
    return line.encode()[span.col_offset : span.end_col_offset].decode(errors="replace")


def _frames_of_the_call() -> Iterator[tuple[FrameType, int]]:
    for frame, line in traceback.walk_stack(sys._getframe()):
        if frame.f_globals.get("__name__") == "gopt.readers.tracing.calling":
            return
        yield frame, line


def origin_of(error: BaseException) -> Place | None:
    return _innermost(reversed(list(traceback.walk_tb(error.__traceback__))))


def _innermost(frames: Iterable[tuple[FrameType, int]]) -> Place | None:
    """A frame of the user's own, or else the outermost of an installed package, which may be theirs."""
    place, called = None, ""
    for frame, line in frames:
        if not is_library(frame):
            return Place(frame.f_code.co_filename, line, called)
        package = package_of(frame)
        if package != "gopt" and not frame.f_code.co_name.startswith(("_", "<")):
            called = f"{package}'s {frame.f_code.co_name}"
        if package not in ("gopt", "numpy"):
            place = Place(frame.f_code.co_filename, line)
    return place
