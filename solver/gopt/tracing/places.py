"""Where in the user's code something happened."""

import linecache
import os
import sys
import traceback
from collections.abc import Iterable
from pathlib import Path
from types import FrameType
from typing import NamedTuple

import numpy as np

# The standard library, the installed packages, and gopt wherever it is.
_FOLDERS = (Path(os.__file__).parent, Path(np.__file__).parents[1], Path(__file__).parents[1])
_LIBRARIES = tuple(f"{folder}{os.sep}" for folder in _FOLDERS)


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
    return frame.f_code.co_filename.startswith((*_LIBRARIES, "<frozen"))


def here() -> Place | None:
    """The line that the traced function has reached."""
    frames = []
    for frame, line in traceback.walk_stack(sys._getframe()):
        if frame.f_globals.get("__name__") == "gopt.tracing.calling":
            break
        frames.append((frame, line))
    return _innermost(frames)


def origin_of(error: BaseException) -> Place | None:
    return _innermost(reversed(list(traceback.walk_tb(error.__traceback__))))


def _innermost(frames: Iterable[tuple[FrameType, int]]) -> Place | None:
    """A frame of the user's own, or else the outermost of an installed package, which may be theirs."""
    place, called = None, ""
    for frame, line in frames:
        if not is_library(frame):
            return Place(frame.f_code.co_filename, line, called)
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        if package != "gopt" and not frame.f_code.co_name.startswith(("_", "<")):
            called = f"{package}'s {frame.f_code.co_name}"
        if package not in ("gopt", "numpy"):
            place = Place(frame.f_code.co_filename, line)
    return place
