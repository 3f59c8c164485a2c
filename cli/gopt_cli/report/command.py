"""`gopt report`."""

from pathlib import Path

import click

import gopt
from gopt.files import explaining_errors
from gopt_cli import plots, terminal
from gopt_cli.bench.provenance import has_mixed_options
from gopt_cli.bench.saved_run import read_rows
from gopt_cli.bench.table import grid
from gopt_cli.bench.totals import SHIFT_SECONDS, totals
from gopt_cli.exit_codes import ExitCode
from gopt_cli.files import back_up, check_apart, checked_suffix, replace_text
from gopt_cli.grids import DOCUMENTS, as_text
from gopt_cli.options import Amount
from gopt_cli.report.comparison import compare
from gopt_cli.summary import counted

_LATEX_RULES = (rb"\begin{tabular}", rb"\hline", rb"\end{tabular}")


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
    suffix = None if out is None else checked_suffix(out, "--out", DOCUMENTS)
    if profile is not None:
        plots.check_target(profile, "--profile")
    check_apart({"--out": out, "--profile": profile}, results)
    runs = {path: read_rows(path) for path in results}
    for path, rows in runs.items():
        if not rows:
            raise gopt.InputError(f"{path}: this file has no rows")
        if has_mixed_options(rows):
            terminal.note(f"Warning: {path}: its rows were not all solved with the same options")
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
        if not _is_only_a_table(out):
            back_up(out, "the table replaces other text")
        replace_text(out, DOCUMENTS[suffix](table))
    if profile is not None:
        plots.performance_profile(profile, {label: comparison.seconds(label) for label in comparison.runs})
    return ExitCode.SUCCESS


def _is_only_a_table(path: str) -> bool:
    """Such as an earlier report wrote, and the next can write again."""
    with explaining_errors(path):
        lines = Path(path).read_bytes().splitlines() if Path(path).is_file() else []
    return all(line.startswith((b"|", *_LATEX_RULES)) or line.endswith(rb"\\") for line in lines)
