"""What a memory cap costs in certified gap, and whether it is kept. Both use propagation alone."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

from common import EXAMPLE, model_files

import gopt

CAPS = (1_000, 10_000, 100_000)


def gaps(paths: list[Path], time_limit: float) -> None:
    print("| model |", *(f"{cap:,} boxes |" for cap in CAPS))
    print("|---" * (1 + len(CAPS)) + "|")
    for model in map(gopt.read, model_files(paths)):
        cells = []
        for cap in CAPS:
            result = gopt.solve(
                model, strategy="ibba", relaxation=False, max_boxes=cap, time_limit=time_limit, threads=1
            )
            mark = "*" if result.status == "time_limit" else ""
            cells.append(f"{result.gap:.2g}{mark} |")
        print(f"| {model.name} |", *cells, flush=True)


def peak_megabytes(model: Path, *flags: str) -> float:
    command = [sys.executable, "-m", "gopt_cli", "solve", str(model), "--json", "--threads", "1", *flags]
    process = subprocess.Popen([*command, "--strategy", "ibba", "--no-relaxation"], stdout=subprocess.PIPE)
    assert process.stdout
    result = json.load(process.stdout)
    peak = os.wait4(process.pid, 0)[2].ru_maxrss * 1024 / 1e6  # Linux counts in kibibytes
    print(model.stem, *(f"{name} {result[name]}" for name in ("status", "seconds", "boxes")), sep=", ")
    return peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--max-memory", help="measure each run's growth under this cap, instead of the gaps")
    arguments = parser.parse_args()
    if not arguments.max_memory:
        gaps(arguments.paths, arguments.time_limit)
        return
    trivial = min(peak_megabytes(EXAMPLE, "--box-limit", "9") for _ in range(2))  # the first may compile
    for model in model_files(arguments.paths):
        peak = peak_megabytes(
            model, "--max-memory", arguments.max_memory, "--time-limit", str(arguments.time_limit)
        )
        print(f"growth: {peak - trivial:.0f} MB", flush=True)


if __name__ == "__main__":
    main()
