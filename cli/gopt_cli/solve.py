"""`gopt solve`."""

import functools
import json
from typing import Any

import click

import gopt
from gopt_cli import plots, terminal
from gopt_cli.background import BackgroundSolve
from gopt_cli.exit_codes import CONCLUSIVE_STATUSES, ExitCode
from gopt_cli.files import check_solve_files
from gopt_cli.interruption import Interruption
from gopt_cli.options import Amount, given, objective_option, solve_options
from gopt_cli.summary import summary


@click.command(short_help="Solve one model.")
@click.argument("model")
@click.argument("data", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print the result as one JSON object.")
@solve_options
@objective_option
@click.option(
    "--details",
    is_flag=True,
    help="Add the constraints' values and multipliers, the defined variables, or a conflict.",
)
@click.option("--all", is_flag=True, help="Enclose every global optimum, or every solution of a system.")
@click.option(
    "--width",
    type=Amount(),
    metavar="W",
    help="With --all, split boxes down to W * max(1, |x|).  [default: 1e-4]",
)
@click.option("--start", metavar="RESULT", help="Start from the point in an earlier result of --json.")
@click.option(
    "--checkpoint",
    metavar="FILE",
    help="Go on from the search in this file, if any. Save there every 20 s, and at the end.",
)
@click.option("--resume", metavar="FILE", help="Go on from the search that --checkpoint saved in this file.")
@click.option("--proof", metavar="FILE", help="Write a certificate of the bounds, for `gopt check --proof`.")
@click.option(
    "--plot",
    metavar="FILE",
    help="Draw the bounds against time, or the regions of two variables, in a .png, .svg or .pdf file.",
)
def solve(
    model: str, data: str | None, as_json: bool, format: str | None, plot: str | None, **options: Any
) -> ExitCode:
    """Enclose the global optimum of the model in the file MODEL, or on standard input if it is "-".

    DATA is the data file of an AMPL model, if it has one.

    Ctrl-C prints the bounds so far. The exit code is 0 for a conclusion (optimal, infeasible,
    unbounded or cutoff), 3 at a limit and 2 for bad input.
    """
    if plot is not None:
        plots.check_target(plot, "--plot")
    check_solve_files(model, data, options, {"--plot": plot})
    read = functools.partial(gopt.read, model, data, format=format, objective=options.pop("objective"))
    with Interruption() as interruption:
        solving = BackgroundSolve(model, read, given(options), interruption.requested)
        result = solving.watch()
    text = json.dumps(result.to_dict()) if as_json else summary(result, options["relax"], options["gap"])
    try:
        terminal.show(text)
    finally:  # a closed pipe must not cost the plot
        if plot is not None and result.pieces:
            plots.regions(plot, result)
        elif plot is not None:
            plots.bounds_against_time(plot, [*solving.history, result])
    if solving.has_failed_to_write:
        return ExitCode.BAD_INPUT
    if result.status in CONCLUSIVE_STATUSES:
        return ExitCode.SUCCESS
    return interruption.exit_code or ExitCode.LIMIT
