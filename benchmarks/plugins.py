"""Leave out each plug-in in turn, to see what it is worth.

Only the models that the whole strategy solves in a quarter of the time limit count, so that noise loses none.
"""

import argparse
import functools
from pathlib import Path
from typing import Any

from common import SOLVED, count_processor_time, model_files, shifted_mean

import gopt
from gopt.plugins.plugin import load
from gopt.search import catalogue

SHIFT = 0.01  # seconds: most models take less than a tenth
INDISPENSABLE = ("propagation", "widest side")


def settings_to_compare() -> dict[str, dict[str, Any]]:
    """Options of `gopt.solve`, by the name of what they leave out."""
    kinds = [addresses for name, addresses in vars(catalogue).items() if name.isupper()]
    names = [load(address).name for addresses in kinds for address in addresses]
    settings: dict[str, dict[str, Any]] = {"nothing": {}, "small LPs": {"lp": "highs"}}
    return settings | {name: {"without": {name}} for name in names if name not in INDISPENSABLE}


def print_table(results: dict[str, list[gopt.Result]], time_limit: float) -> None:
    def times(setting: str) -> list[float]:
        return [result.seconds if result.status in SOLVED else time_limit for result in results[setting]]

    print("| left out | solved | total (s) | shifted mean (ms) | slowed most |\n|---|---|---|---|---|")
    for setting, each in results.items():
        seconds = times(setting)
        solved = sum(result.status in SOLVED for result in each)
        mean = 1000 * shifted_mean(seconds, SHIFT)
        delay, model = max(
            (after - before, result.model)
            for before, after, result in zip(times("nothing"), seconds, each, strict=True)
        )
        slowed = f"{model}, by {delay:.1f} s" if delay > 0 else ""
        print(f"| {setting} | {solved} of {len(each)} | {sum(seconds):.0f} | {mean:.1f} | {slowed} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--gap", type=float, default=1e-6)
    parser.add_argument("--time-limit", type=float, default=5.0)
    parser.add_argument("--processor-time", action="store_true", help="for a busy machine")
    parser.add_argument("--all", action="store_true", help="in the search for all solutions")
    parser.add_argument("--only", action="append", metavar="PLUGIN", help="as in the table; may be repeated")
    arguments = parser.parse_args()
    if arguments.processor_time:
        count_processor_time()

    settings = settings_to_compare()
    if arguments.only:
        settings = {name: settings[name] for name in ["nothing", *arguments.only]}
    results: dict[str, list[gopt.Result]] = {name: [] for name in settings}
    for model in map(gopt.read, model_files(arguments.paths)):  # by turns, so that noise falls on all alike
        solve = functools.partial(gopt.solve, model, gap=arguments.gap, all=arguments.all, threads=1)
        if solve(time_limit=arguments.time_limit / 4).status not in SOLVED:
            continue
        for name, options in settings.items():
            results[name].append(solve(time_limit=arguments.time_limit, **options))
    print_table(results, arguments.time_limit)


if __name__ == "__main__":
    main()
