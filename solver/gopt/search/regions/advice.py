"""The hint of a search for every optimum: why the regions are not one an optimum, or not yet small."""

import numpy as np

from gopt.result import Result
from gopt.runtime.compiling import Array
from gopt.search.regions.survey import Region
from gopt.search.run import Run

LONG = 30  # in widths: no single optimum needs so long a region
MOST_NUMBERS = 4  # of regions in one sentence


def hint(run: Run, result: Result, regions: list[Region], weakest_box: Array | None) -> str | None:
    if result.status == "infeasible":
        return None
    if result.status == "optimal":
        return " ".join(_doubts(run, regions)) or None
    if not all(region.is_fine for region in regions):
        flaw = "are wider than asked"
    else:
        flaw = "the gap is open" if _is_gap_open(run, result) else "not all were examined"
    causes = _causes(run, result, regions, weakest_box)
    return " ".join([f"The regions hold every {_noun(run)}, but {flaw}.", *causes])


def _is_gap_open(run: Run, result: Result) -> bool:
    width = (result.upper - result.lower) / run.problem.scale.unit
    return run.incumbent.best is None or width > run.goal.allowance(run.incumbent.value)


def _noun(run: Run) -> str:
    if run.is_system:
        return "solution"
    return "maximiser" if run.problem.model.maximize else "minimiser"


def _causes(run: Run, result: Result, regions: list[Region], weakest_box: Array | None) -> list[str]:
    causes, best = [], run.incumbent.best
    is_gap_open, unbounded = _is_gap_open(run, result), _unbounded_variables(run, regions)
    if not result.boxes or result.status == "memory_limit" or (is_gap_open and not run.is_system):
        causes.append(run.with_hint(result, weakest_box).hint or "No finite bound was found.")
    elif result.status != "precision_limit":
        causes.append(
            f"They reach to infinity; give bounds to {unbounded}."
            if unbounded
            else "Allow more time or boxes, with --checkpoint FILE to keep the work."
        )
    elif all(region.is_fine for region in regions):
        causes.append("No point could be shown to be feasible, so there may be no solution; try --relax.")
    elif unbounded:
        causes.append(f"Nothing is known beyond 1e100; give bounds to {unbounded}.")
    else:
        causes.append("Doubles cannot split them further; ask for a larger --width.")
    if best and not run.is_system and run.incumbent.cutoff == np.inf:
        causes.append("Only a proved point can rule others out, and none was found; try --relax.")
    elif result.boxes and result.status not in ("precision_limit", "unbounded"):
        causes.append(f"If the {_noun(run)}s form a curve or a surface, ask for a larger --width.")
    return causes


def _doubts(run: Run, regions: list[Region]) -> list[str]:
    """What a finished search leaves uncertain about its regions."""
    numbers: dict[str, list[int]] = {}
    for number, region in enumerate(regions, 1):
        if doubt := _doubt(run, region):
            numbers.setdefault(doubt, []).append(number)
    return [f"{_named(those)}: {doubt}." for doubt, those in numbers.items()]


def _doubt(run: Run, region: Region) -> str | None:
    if region.is_unique:
        return None
    if region.is_at_most_one:
        return "at most one solution, but rounding hides whether it meets every bound and constraint"
    lower, upper = region.box.T
    is_long = (
        upper - lower > LONG * run.options.region_width * np.abs(np.clip(0.0, lower, upper)).clip(1.0)
    ).any()
    if not run.is_system:
        return (
            f"a curve or a plateau of {_noun(run)}s, or of points that doubles cannot tell from them"
            if is_long
            else None
        )
    if is_long:
        kinds = "a curve or a surface of solutions, a very flat root, or roots closer together than --width"
    else:
        kinds = "a singular root, one at a kink or an edge of the domain, or roots too close to tell apart"
    return f"{kinds}, so the solutions cannot be counted"


def _named(numbers: list[int]) -> str:
    listed = ", ".join(map(str, numbers[:MOST_NUMBERS]))
    more = f" and {len(numbers) - MOST_NUMBERS:,} more" if len(numbers) > MOST_NUMBERS else ""
    return f"Region{'s' if len(numbers) > 1 else ''} {listed}{more}"


def _unbounded_variables(run: Run, regions: list[Region]) -> str:
    is_unbounded = (np.abs([region.box for region in regions]) > 1e100).any(axis=(0, 2))
    names = [run.problem.model.variables[index].name for index in np.flatnonzero(is_unbounded)]
    return ", ".join(names[:MOST_NUMBERS])
