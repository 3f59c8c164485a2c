"""`gopt report`."""

import click

import gopt
from gopt_cli import plots, terminal
from gopt_cli.bench.saved_run import read_rows
from gopt_cli.bench.table import grid
from gopt_cli.bench.totals import SHIFT_SECONDS, totals
from gopt_cli.exit_codes import ExitCode
from gopt_cli.files import checked_suffix, replace_text
from gopt_cli.grids import DOCUMENTS, as_text
from gopt_cli.options import Amount
from gopt_cli.report.comparison import compare
from gopt_cli.summary import counted


@click.command(short_help="Tabulate or compare saved runs of bench.")
@click.argument("results", nargs=-1, required=True, metavar="RESULTS...")
@click.option("--out", metavar="FILE", help="Also write the table to a .md or .tex file.")
@click.option("--profile", metavar="FILE", help="Draw a performance profile in a .png, .svg or .pdf file.")
@click.option(
    "--time-limit",
    type=Amount(),
    metavar="S",
    help="In the mean, count an unsolved model as S seconds.  [default: the longest time of any row]",
)
def report(
    results: tuple[str, ...], out: str | None, profile: str | None, time_limit: float | None
) -> ExitCode:
    """Show the .csv or .jsonl files that `gopt bench` wrote: one in full, or several side by side."""
    suffix = None if out is None else checked_suffix(out, "--out", DOCUMENTS, results)
    if profile is not None:
        plots.check_target(profile, "--profile", results)
    runs = {path: read_rows(path) for path in results}
    for path, rows in runs.items():
        if not rows:
            raise gopt.InputError(f"{path}: this file has no rows")
    comparison = compare(runs, time_limit)
    if profile is not None and not comparison.common:
        raise gopt.InputError("--profile needs runs that have a model in common")

    if len(runs) == 1:
        (rows,) = runs.values()
        table, note = grid(rows), totals(rows, len(rows), comparison.time_limit)
    else:
        table = comparison.grid()
        note = (
            f"Totals are over the {counted(len(comparison.common), 'model', 'models')} that every run has.\n"
            f"The mean is geometric, shifted by {SHIFT_SECONDS:g} s, "
            f"with unsolved counted at {comparison.time_limit:g} s."
        )
    terminal.show(f"{as_text(table)}\n\n{note}")
    if out and suffix:
        replace_text(out, DOCUMENTS[suffix](table))
    if profile is not None:
        plots.performance_profile(profile, {label: comparison.seconds(label) for label in comparison.runs})
    return ExitCode.SUCCESS
