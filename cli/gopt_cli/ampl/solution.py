"""The .sol file: a message, the multipliers, the point and a result code."""

from pathlib import Path

import gopt
from gopt_cli.files import explaining_errors
from gopt_cli.summary import report

# Callers go by the hundreds: 0 solved, 200 infeasible, 300 unbounded, 400 stopped by a limit.
# An open gap never gets 100 ("solved?"), which Pyomo would report as optimal.
_CONCLUSION_CODES = {"optimal": 0, "infeasible": 200, "cutoff": 201, "unbounded": 300}
SOLVED_WITHIN_TOLERANCE = 1
LIMIT_WITH_POINT = 400
LIMIT_WITHOUT_POINT = 470
_LIMIT_OFFSETS = {"interrupted": 1, "time_limit": 2, "box_limit": 3, "memory_limit": 4, "heuristic": 5}

_USUAL_OPTIONS = [1, 1, 0]  # for a .nl file that has none
_HAS_BASIS_TOLERANCE = 3  # as the second option of a .nl file: a real number follows the options


def result_code(result: gopt.Result) -> int:
    if result.status == "optimal" and result.feasibility != "proved":
        return SOLVED_WITHIN_TOLERANCE
    limit = LIMIT_WITHOUT_POINT if result.x is None else LIMIT_WITH_POINT
    return _CONCLUSION_CODES.get(result.status, limit + _LIMIT_OFFSETS.get(result.status, 0))


def message(result: gopt.Result, relax: float | None, gap: float | None) -> str:
    """It has no blank line, which would end it."""
    from importlib.metadata import version  # slow to import

    from gopt_cli import details

    lines = [report(f"gopt {version('gopt-solver')}", result, relax, gap)]
    if result.constraints:
        lines.append(f"  duals    {'estimates, not proved' if _duals(result) else 'none could be estimated'}")
    return "\n".join([*lines, *details.conflict(result)])


def _duals(result: gopt.Result) -> list[float | None]:
    """In the order of the .nl file. The format takes all of them or none."""
    duals = [each["multiplier"] for each in (result.constraints or {}).values()]
    return [] if None in duals else duals


def write(path: Path, model_path: Path, message: str, result: gopt.Result) -> None:
    options, tolerance, variables, constraints = _read_header(model_path)
    values = list((result.x or {}).values())  # in the order of the .nl file
    lines = [message, "", "Options", len(options) + 2 * len(tolerance), *options]
    duals = _duals(result) if len(result.constraints or ()) == constraints else []
    lines += [constraints, len(duals), variables, len(values), *tolerance]
    lines += [*duals, *values, f"objno 0 {result_code(result)}"]
    with explaining_errors(str(path)):
        path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def _read_header(path: Path) -> tuple[list[int], list[float], int, int]:
    """What a .sol file must echo: the options, the basis tolerance if any, and the model's size."""
    try:
        with path.open(encoding="latin-1") as file:
            first, second = (file.readline().partition("#")[0] for _ in range(2))
        count, *fields = first.removeprefix("\xef\xbb\xbf")[1:].split() or ["0"]
        options = [int(field) for field in fields[: int(count)]]
        tolerance = [float(fields[len(options)])] if options[1:2] == [_HAS_BASIS_TOLERANCE] else []
        variables, constraints = map(int, second.split()[:2])
    except (OSError, ValueError, IndexError):
        raise gopt.InputError(f"{path}, line 1: cannot read the options that a .sol file echoes") from None
    return options or _USUAL_OPTIONS, tolerance, variables, constraints
