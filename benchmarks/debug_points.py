"""Solve each model, then search it again in the debug mode, which fails if a step cuts off the point found.

Only proved points are used, since a point within the tolerance may rightly be cut off.
"""

import argparse
import sys
from collections import Counter
from pathlib import Path
from typing import Any

from common import model_files

import gopt
from gopt.primal.way_back import PROOF_REACH
from gopt.search.known_point import PointCutOff


def box_around(model: gopt.Model, x: dict[str, float], reach: float) -> list[tuple[float, float]]:
    box = []
    for variable in model.variables:
        value = x[variable.name]
        radius = 0.0 if variable.integer else reach * max(1.0, abs(value))
        box.append((value - radius, value + radius))
    return box


def verdict(model: gopt.Model, reach: float, options: dict[str, Any]) -> tuple[str, str]:
    found = gopt.solve(model, **options)
    if found.x is None or found.feasibility != "proved":
        return "no proved point", ""
    # A small box finds small faults, but only the largest is sure to hold the feasible point.
    outcome = "kept"
    for each in (reach, PROOF_REACH):
        try:
            again = gopt.solve(model, known_point=box_around(model, found.x, each), **options)
        except (PointCutOff, gopt.InputError) as error:
            outcome, fault = "kept in the larger box only", str(error)
        else:
            return outcome, f"{again.boxes} boxes" if outcome == "kept" else fault
    return "CUT OFF", fault


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--gap", type=float, default=1e-4)
    parser.add_argument("--time-limit", type=float, default=10.0, help="for each of the two searches")
    parser.add_argument("--lp", choices=["auto", "highs"], default="auto")
    parser.add_argument("--reach", type=float, default=1e-9, help="of the box around the point, relative")
    arguments = parser.parse_args()

    options = {"gap": arguments.gap, "time_limit": arguments.time_limit, "lp": arguments.lp, "threads": 1}
    outcomes: Counter[str] = Counter()
    for path in model_files(arguments.paths):
        outcome, detail = verdict(gopt.read(path), arguments.reach, options)
        outcomes[outcome] += 1
        print(f"{path.stem:28} {outcome:16} {detail}", flush=True)
    print(", ".join(f"{outcome}: {count}" for outcome, count in outcomes.items()))
    sys.exit(1 if outcomes["CUT OFF"] else 0)


if __name__ == "__main__":
    main()
