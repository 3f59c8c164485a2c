"""Time gopt's start on hs071, as whole processes: with an empty kernel cache, then with a full one."""

import argparse
import os
import statistics
import sys
import tempfile
from pathlib import Path

from common import EXAMPLE, GOPT, timed

WARM_RUNS = 9


def commands(folder: Path) -> dict[str, list[str]]:
    """In the order of their first runs, each of which compiles only what those before it did not."""
    solve = [*GOPT, "solve", str(EXAMPLE)]
    return {
        "import gopt": [sys.executable, "-c", "import gopt"],
        "gopt --version": [*GOPT, "--version"],
        "gopt solve": solve,
        "gopt info": [*GOPT, "info", str(EXAMPLE)],
        "gopt solve --details": [*solve, "--details"],
        "gopt solve --all": [*solve, "--all"],
        "gopt solve --proof": [*solve, "--proof", str(folder / "proof")],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--processor-time", action="store_true", help="for a busy machine")
    processor_time = parser.parse_args().processor_time

    print(f"| seconds | first run | median of {WARM_RUNS} later runs |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GOPT_CACHE_DIR"] = str(Path(folder, "kernels"))
        for name, command in commands(Path(folder)).items():
            runs = [timed(command) for _ in range(1 + WARM_RUNS)]
            first, *later = (run.processor_seconds if processor_time else run.seconds for run in runs)
            print(f"| `{name}` | {first:.2f} | {statistics.median(later):.2f} |", flush=True)


if __name__ == "__main__":
    main()
