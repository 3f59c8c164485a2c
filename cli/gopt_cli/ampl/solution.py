"""The .sol file: a message, the multipliers, the point and a result code."""

from pathlib import Path

import gopt
from gopt_cli.files import replace_text
from gopt_cli.summary import report

# The codes are those of `mp::sol::Status`, in include/mp/common.h of AMPL's MP library.
# An open gap never gets 100 ("solved?"), which Pyomo would report as optimal.
SOLVED_WITHIN_TOLERANCE = 1
_CODES = {  # with a point, and without one
    "optimal": (0, 0),
    "infeasible": (200, 200),
    "unbounded": (300, 350),
    "precision_limit": (400, 470),
    "interrupted": (401, 471),
    "time_limit": (402, 472),
    "box_limit": (404, 474),
    "memory_limit": (410, 480),
    "heuristic": (430, 490),  # the first that are left to each solver
    "cutoff": (475, 475),
}

_USUAL_OPTIONS = [1, 1, 0]  # for a .nl file that has none
_HAS_BASIS_TOLERANCE = 3  # as the second option of a .nl file: a real number follows the options


def result_code(result: gopt.Result) -> int:
    if result.status == "optimal" and result.feasibility != "proved":
        return SOLVED_WITHIN_TOLERANCE
    with_point, without_point = _CODES[result.status]
    return without_point if result.x is None else with_point


def listing() -> str:
    meanings = {SOLVED_WITHIN_TOLERANCE: "optimal, with a tolerance point"}
    for status, (with_point, without_point) in _CODES.items():
        meanings[without_point] = f"{status}, without a point"
        meanings[with_point] = status
    return "\n".join(f"{code:>3}  {meaning}" for code, meaning in sorted(meanings.items()))


def solver_name() -> str:
    return f"gopt {gopt.__version__}"


def message(result: gopt.Result, relax: float | None, gap: float | None) -> str:
    """It has no blank line, which would end it."""
    from gopt_cli import details

    lines = [report(solver_name(), result, relax, gap)]
    if result.constraints:
        lines.append(f"  duals    {'estimates, not proved' if duals(result) else 'none could be estimated'}")
    return "\n".join([*lines, *details.conflict(result)])


def duals(result: gopt.Result) -> dict[str, float]:
    """In the order of the .nl file. The format takes all of them or none."""
    rows = result.constraints or {}
    known = {name: value for name, row in rows.items() if (value := row["multiplier"]) is not None}
    return known if len(known) == len(rows) else {}


def write(path: Path, model_path: Path, message: str, result: gopt.Result, objective: int = 1) -> None:
    """`objective` counts from 1, as the keyword does, and the file from 0."""
    options, tolerance, variables, constraints = _read_header(model_path)
    values = list((result.x or {}).values())  # in the order of the .nl file
    lines = [message, "", "Options", len(options) + 2 * len(tolerance), *options]
    multipliers = list(duals(result).values()) if len(result.constraints or ()) == constraints else []
    lines += [constraints, len(multipliers), variables, len(values), *tolerance]
    lines += [*multipliers, *values, f"objno {objective - 1} {result_code(result)}"]
    replace_text(str(path), "".join(f"{line}\n" for line in lines))


def _read_header(path: Path) -> tuple[list[int], list[float], int, int]:
    """What a .sol file must echo: the options, the basis tolerance if any, and the model's size."""
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            first, second = (file.readline().partition("#")[0] for _ in range(2))
        count, *fields = first[1:].split() or ["0"]
        options = [int(field) for field in fields[: int(count)]]
        tolerance = [float(fields[len(options)])] if options[1:2] == [_HAS_BASIS_TOLERANCE] else []
        variables, constraints = map(int, second.split()[:2])
    except (OSError, ValueError, IndexError):
        raise gopt.InputError(f"{path}, line 1: cannot read the options that a .sol file echoes") from None
    return options or _USUAL_OPTIONS, tolerance, variables, constraints
