"""What the benchmark scripts share."""

import math
import os
import subprocess
import sys
import time
import types
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import gopt
from gopt.runtime.compiling import clock

EXAMPLE = Path(__file__).parents[1] / "problems" / "hs071.mod"
SOLVED = ("optimal", "infeasible", "unbounded")
GOPT = [sys.executable, "-m", "gopt_cli"]


class Timed(NamedTuple):
    seconds: float
    processor_seconds: float  # with those of the processes that it started
    output: str
    messages: str


def timed(command: Sequence[str]) -> Timed:
    """Runs a process. A limit or a failed check is no failure here: gopt then prints a result too."""
    before, start = os.times(), time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True)
    seconds, after = time.perf_counter() - start, os.times()
    if done.returncode and not done.stdout:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    used = after.children_user + after.children_system - before.children_user - before.children_system
    return Timed(seconds, used, done.stdout, done.stderr)


def model_files(paths: Sequence[Path]) -> list[Path]:
    found = [file for path in paths for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    return [file for file in found if file.suffix in gopt.MODEL_SUFFIXES]


def count_processor_time() -> None:
    """From now on, gopt's times and time limits leave out what other processes take."""
    clock.time = types.SimpleNamespace(perf_counter=time.process_time)  # type: ignore[assignment]


def shifted_mean(seconds: Sequence[float], shift: float = 1.0) -> float:
    return math.exp(sum(math.log(each + shift) for each in seconds) / len(seconds)) - shift
