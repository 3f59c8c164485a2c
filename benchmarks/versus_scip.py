"""Run gopt and SCIP by turns on the same `.nl` files, one thread each. Needs the `scip` extra."""

import argparse
from pathlib import Path
from typing import NamedTuple

import pyscipopt
from common import SOLVED, model_files, shifted_mean

import gopt
from gopt_cli.bench.reference import read_references


class Outcome(NamedTuple):
    solved: bool
    seconds: float
    has_point: bool
    is_proved: bool = False
    is_wrong: bool = False


def run_scip(path: Path, gap: float, time_limit: float) -> Outcome:
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.setParams({"limits/gap": gap, "limits/absgap": gap, "limits/time": time_limit})
    try:
        scip.readProblem(str(path))
        scip.optimize()
    except Exception:  # all that pyscipopt raises when SCIP lacks an operator or gives up
        return Outcome(False, time_limit, has_point=False)
    return Outcome(scip.getStatus() in (*SOLVED, "gaplimit"), scip.getSolvingTime(), scip.getNSols() > 0)


def run_gopt(path: Path, gap: float, time_limit: float) -> Outcome:
    """It is checked against the reference.csv beside the model, if there is one."""
    result = gopt.solve(path, gap=gap, time_limit=time_limit, threads=1)
    table = path.with_name("reference.csv")
    reference = read_references(str(table)).get(path.stem) if table.exists() else None
    is_wrong = reference is not None and reference.contradicts(result)
    return Outcome(
        result.status in SOLVED and result.seconds <= time_limit,
        result.seconds,
        result.x is not None,
        result.feasibility == "proved",
        is_wrong,
    )


def cell(outcome: Outcome) -> str:
    time = f"{outcome.seconds:.3f}" if outcome.solved else "unsolved"
    point = "proved" if outcome.is_proved else "point" if outcome.has_point else "none"
    return f"{time:>10} {'WRONG' if outcome.is_wrong else point:6}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--gap", type=float, default=1e-6)
    parser.add_argument("--time-limit", type=float, default=60.0)
    arguments = parser.parse_args()

    solvers = {"gopt": run_gopt, "SCIP": run_scip}
    runs: dict[str, list[Outcome]] = {name: [] for name in solvers}
    print(f"{'model':30}", *(f"{name:>10} {'':6}" for name in solvers))
    for path in (path for path in model_files(arguments.paths) if path.suffix == ".nl"):
        for name, run in solvers.items():
            runs[name].append(run(path, arguments.gap, arguments.time_limit))
        print(f"{path.stem:30}", *(cell(outcomes[-1]) for outcomes in runs.values()), flush=True)
    for name, outcomes in runs.items():
        solved = [each for each in outcomes if each.solved]
        proved = sum(each.is_proved for each in solved)
        mean = shifted_mean([each.seconds if each.solved else arguments.time_limit for each in outcomes])
        print(
            f"{name}: solved {len(solved)} of {len(outcomes)}, {proved} with a "
            f"proved point; a point in {sum(each.has_point for each in outcomes)}; shifted mean {mean:.3f} s"
        )


if __name__ == "__main__":
    main()
