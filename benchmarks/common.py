"""What the benchmark scripts share."""

import math
import time
import types
from collections.abc import Sequence
from pathlib import Path

import gopt
from gopt.runtime.compiling import clock

EXAMPLE = Path(__file__).parents[1] / "problems" / "hs071.mod"
SOLVED = ("optimal", "infeasible", "unbounded")


def model_files(paths: Sequence[Path]) -> list[Path]:
    found = [file for path in paths for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    return [file for file in found if file.suffix in gopt.MODEL_SUFFIXES]


def count_processor_time() -> None:
    """From now on, gopt's times and time limits leave out what other processes take."""
    clock.time = types.SimpleNamespace(perf_counter=time.process_time)  # type: ignore[assignment]


def shifted_mean(seconds: Sequence[float], shift: float = 1.0) -> float:
    return math.exp(sum(math.log(each + shift) for each in seconds) / len(seconds)) - shift
