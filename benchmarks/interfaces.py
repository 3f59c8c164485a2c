"""Time each feature through each interface, on a small and a large input, and check that they agree.

Each cell is a whole process on one thread, as a user starts it: imports, reading and tracing count, and so
does building a Pyomo model. A run that compiles kernels is repeated. The model is that of scenarios.py.
"""

import argparse
import json
import statistics
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import scenarios
from common import GOPT, timed

INTERFACES = (".mod", ".nl", "NumPy", "Pyomo")
FEATURES = ("solve", "--all", "--proof", "check", "check --proof", "--details", "bench")
_ONLY_FILES, _NO_FUNCTIONS = "`gopt bench` takes only files", "`gopt.check` takes no function"
MISSING = {
    ("bench", "NumPy"): _ONLY_FILES,
    ("bench", "Pyomo"): _ONLY_FILES,
    ("check", "NumPy"): _NO_FUNCTIONS,
    ("check --proof", "NumPy"): _NO_FUNCTIONS,
}


class Cell(NamedTuple):
    seconds: float
    answer: dict[str, Any]  # a result, or the report of a check


class Input:
    """The model at one size, with its files in a folder."""

    def __init__(self, folder: Path, size: int, time_limit: float, processor_time: bool) -> None:
        self._folder, self._size = folder, size
        self._time_limit, self._processor_time = time_limit, processor_time
        scenarios.write_mod(folder / "scenarios.mod", size)
        scenarios.write_nl(folder / "scenarios.nl", size)

    def measure(self, repeats: int) -> dict[tuple[str, str], Cell]:
        cells = [(feature, interface) for feature in FEATURES for interface in INTERFACES]
        return {cell: self._median(*cell, repeats) for cell in cells if cell not in MISSING}

    def _median(self, feature: str, interface: str, repeats: int) -> Cell:
        runs = [self._run(feature, interface) for _ in range(repeats)]
        return Cell(statistics.median(run.seconds for run in runs), runs[0].answer)

    def _run(self, feature: str, interface: str) -> Cell:
        """Both checks test what `--proof` wrote."""
        result, proof = (str(self._folder / f"{interface}.{kind}") for kind in ("json", "proof"))
        limits = {"threads": 1, "time_limit": self._time_limit}
        options: dict[str, dict[str, Any]] = {
            "--all": limits | {"all": True},
            "--proof": limits | {"proof": proof},
            "--details": limits | {"details": True},
            "check": {"result": result},
            "check --proof": {"result": result, "proof": proof},
        }
        command = self._command(feature, interface, options.get(feature, limits))
        run = timed(command)
        if "Compiling" in run.messages:
            run = timed(command)
        if feature == "--proof":
            Path(result).write_text(run.output)
        seconds = run.processor_seconds if self._processor_time else run.seconds
        return Cell(seconds, json.loads(run.output))

    def _command(self, feature: str, interface: str, options: Mapping[str, Any]) -> list[str]:
        if interface in ("NumPy", "Pyomo"):
            return [
                sys.executable,
                scenarios.__file__,
                interface.lower(),
                str(self._size),
                json.dumps(options),
            ]
        command = "solve" if feature.startswith("--") else feature.split()[0]
        words = [*GOPT, command, str(self._folder / f"scenarios{interface}"), "--json"]
        for name, value in options.items():
            flag = "--" + name.replace("_", "-")
            words.append(value if name == "result" else flag if value is True else f"{flag}={value}")
        return words


def disagreements(cells: Mapping[tuple[str, str], Cell]) -> list[str]:
    """Every check must pass, and the intervals, open or closed, must share a point."""
    answers = {f"{feature} on {interface}": cell.answer for (feature, interface), cell in cells.items()}
    found = [f"{name}: {answer['failed']}" for name, answer in answers.items() if answer.get("failed")]
    lowers = {name: answer["lower"] for name, answer in answers.items() if answer.get("lower") is not None}
    uppers = {name: answer["upper"] for name, answer in answers.items() if answer.get("upper") is not None}
    found += [
        f"{name}: the model is not {answer['status']}"
        for name, answer in answers.items()
        if answer.get("status") not in (None, "optimal", "time_limit")
    ]
    found += [
        f"{one} has the lower bound {lower}, but {other} the upper bound {upper}"
        for one, lower in lowers.items()
        for other, upper in uppers.items()
        if lower > upper
    ]
    return found


def table(title: str, cells: Mapping[tuple[str, str], Cell]) -> str:
    rows = [[title, *INTERFACES], ["---"] * (1 + len(INTERFACES))]
    for feature in FEATURES:
        rows.append([f"`{feature}`", *(_in_words(cells.get((feature, each))) for each in INTERFACES)])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _in_words(cell: Cell | None) -> str:
    if cell is None:
        return "none"
    return f"{cell.seconds:.2f}" + (" (open)" if cell.answer.get("status") == "time_limit" else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[5, 2000], help="in scenarios")
    parser.add_argument("--time-limit", type=float, default=10.0, help="for each search")
    parser.add_argument("--repeats", type=int, default=1, help="a cell is the median of so many runs")
    parser.add_argument("--processor-time", action="store_true", help="for a busy machine")
    arguments = parser.parse_args()

    faults = []
    for size in arguments.sizes:
        with tempfile.TemporaryDirectory() as folder:
            model = Input(Path(folder), size, arguments.time_limit, arguments.processor_time)
            cells = model.measure(arguments.repeats)
        print(table(f"seconds, {size:,} scenarios", cells), flush=True)
        faults += disagreements(cells)
    print(f"none: {'; '.join(dict.fromkeys(MISSING.values()))}. open: stopped at the time limit.")
    if faults:
        sys.exit("The answers disagree:\n" + "\n".join(faults))
    print("The answers agree.")


if __name__ == "__main__":
    main()
