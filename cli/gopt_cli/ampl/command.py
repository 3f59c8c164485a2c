"""`gopt STUB -AMPL`: read STUB.nl, and write STUB.sol."""

import functools
import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import gopt
from gopt_cli import terminal
from gopt_cli.ampl import arguments, keywords, solution
from gopt_cli.ampl.keywords import Timing, Wanted
from gopt_cli.background import BackgroundSolve
from gopt_cli.exit_codes import ExitCode
from gopt_cli.files import check_solve_files
from gopt_cli.interruption import Interruption

_ANSWERS = {
    "-=": keywords.listing,
    "-?": lambda: arguments.USAGE,
    "-!": solution.listing,
    "-v": solution.solver_name,
}


def ampl(words: list[str]) -> ExitCode:
    call = arguments.parse(words)
    if call.question:
        terminal.show(_ANSWERS[call.question]())
    else:
        _solve(call)
    # The outcome is in the file. With any other code, the caller would not read it.
    return ExitCode.SUCCESS


def _solve(call: arguments.Arguments) -> None:
    started = time.monotonic()
    options = keywords.options(os.environ.get(keywords.VARIABLE, ""), call.assignments)
    if options and call.echoes and os.environ.get("solver_msg") != "0":  # noqa: SIM112, as AMPL spells it
        terminal.note(keywords.echo(options))
    if options.pop("version", False):
        terminal.show(solution.solver_name())
    if options.pop("outlev", 0):
        options.setdefault("log", True)
    wanted = Wanted(options.pop("wantsol", Wanted.FILE if call.writes_solution else 0))
    objective, timing = options.pop("objno", None), Timing(options.pop("timing", 0))

    model_path, solution_path = Path(f"{call.stub}.nl"), Path(call.solution_path or f"{call.stub}.sol")
    writes_solution = bool(call.is_from_ampl or call.solution_path or Wanted.FILE in wanted)
    outputs = {"the .sol file": str(solution_path)} if writes_solution else {}
    check_solve_files(str(model_path), None, options, outputs)
    if writes_solution:
        gopt.files.check_writable(solution_path)
    with Interruption() as interruption:
        read = functools.partial(gopt.read, model_path, format="nl", objective=objective)
        solving = BackgroundSolve(str(model_path), read, options | {"duals": True}, interruption.requested)
        result = solving.watch()
        message = solution.message(result, options.get("relax"), options.get("gap"))
        if writes_solution:
            solution.write(solution_path, model_path, message, result, 1 if objective is None else objective)
    if Wanted.NO_MESSAGE not in wanted:
        terminal.show(message)
    if not call.is_from_ampl:
        _show_values(result, wanted)
    _show_times(result, time.monotonic() - started, timing)


def _show_values(result: gopt.Result, wanted: Wanted) -> None:
    if Wanted.POINT in wanted and result.x:
        terminal.show(_table({"variable": "value"}, result.x))
    if Wanted.DUALS in wanted and (duals := solution.duals(result)):
        terminal.show(_table({"constraint": "dual value"}, duals))


def _table(heading: Mapping[str, str], values: Mapping[str, Any]) -> str:
    rows = [*heading.items(), *values.items()]
    width = max(len(name) for name, _ in rows)
    return "".join(f"\n{name:<{width}}  {value}" for name, value in rows)


def _show_times(result: gopt.Result, seconds: float, timing: Timing) -> None:
    text = f"\nTimes (seconds):\nSolve = {result.seconds:.3f}\nTotal = {seconds:.3f}"
    if Timing.STANDARD_OUTPUT in timing:
        terminal.show(text)
    if Timing.STANDARD_ERROR in timing:
        terminal.note(text)
