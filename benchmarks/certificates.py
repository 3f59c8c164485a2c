"""What a certificate costs: the slowdown of the solve, the size of the file, and the time to check it.

Times are in processor seconds. A model counts as solved only if its point, if any, is proved.
"""

import argparse
import statistics
import tempfile
from pathlib import Path
from typing import NamedTuple

from common import SOLVED, count_processor_time, model_files

import gopt
from gopt.runtime.compiling import Stopwatch


class Measurement(NamedTuple):
    is_solved: bool
    is_checked: bool
    plain: float
    certified: float
    check: float
    megabytes: float


def measure(model: gopt.Model, proof: Path, gap: float, time_limit: float) -> Measurement:
    plain = gopt.solve(model, gap=gap, time_limit=time_limit, threads=1)
    result = gopt.solve(model, gap=gap, time_limit=time_limit, threads=1, proof=proof)
    checking = Stopwatch()
    report = gopt.check(model, result, gap=gap, proof=proof)
    is_solved = result.status in SOLVED and result.feasibility != "tolerance"
    megabytes = proof.stat().st_size / 1e6
    proof.unlink()  # or the next model's solve would refuse the file
    return Measurement(
        is_solved, report["passed"], plain.seconds, result.seconds, checking.seconds, megabytes
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--gap", type=float, default=1e-6)
    parser.add_argument("--time-limit", type=float, default=60.0)
    arguments = parser.parse_args()

    count_processor_time()
    rows = []
    print("| model | solved | checked | plain (s) | with --proof (s) | check (s) | size (MB) |")
    print("|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder, "model.proof")
        for model in map(gopt.read, model_files(arguments.paths)):
            rows.append(row := measure(model, proof, arguments.gap, arguments.time_limit))
            figures = " | ".join(f"{figure:.3f}" for figure in row[2:])
            print(f"| {model.name} | {row.is_solved} | {row.is_checked} | {figures} |", flush=True)

    solved = [row for row in rows if row.is_solved]
    print(f"\n{len(solved)} of {len(rows)} solved, {sum(row.is_checked for row in rows)} checked\n")
    print("| of the solved | median | most | total |\n|---|---|---|---|")
    for name in Measurement._fields[2:] if solved else ():
        values = [getattr(row, name) for row in solved]
        print(f"| {name} | {statistics.median(values):.3g} | {max(values):.3g} | {sum(values):.3g} |")
    if slowdowns := [row.certified / row.plain for row in solved]:
        print(f"| slowdown | {statistics.median(slowdowns):.3g} | {max(slowdowns):.3g} | |")


if __name__ == "__main__":
    main()
