"""`gopt check`."""

import json
from typing import Any

import click

import gopt
from gopt_cli import terminal
from gopt_cli.exit_codes import ExitCode
from gopt_cli.options import Amount, format_option, given, objective_option

_HEADINGS = {"failed": "failed", "verified": "verified", "not_verified": "not verified"}


@click.command(short_help="Test a result and its certificate, apart from the engine.")
@click.argument("files", nargs=-1, required=True, metavar="MODEL [DATA] RESULT")
@click.option("--json", "as_json", is_flag=True, help="Print the report as one JSON object.")
@format_option
@objective_option
@click.option("--data", metavar="FILE", help="Another way to give DATA.")
@click.option("--proof", metavar="FILE", help="The certificate that `gopt solve --proof` wrote.")
@click.option("--gap", type=Amount(), metavar="G", help="The gap that it was solved with.")
@click.option("--abs-gap", type=Amount(), metavar="A", help="The absolute gap that it was solved with.")
@click.option("--feas-tol", type=Amount(), metavar="T", help="The tolerance that it was solved with.")
@click.option("--relax", type=Amount(), metavar="E", help="The widening that it was solved with.")
def check(
    files: tuple[str, ...], as_json: bool, format: str | None, data: str | None, **options: Any
) -> ExitCode:
    """Test RESULT, a file that `gopt solve --json` wrote, against MODEL.

    DATA is the data file of an AMPL model, if it has one. One of the files may be "-".

    The point is evaluated in 256-bit interval arithmetic, with none of the engine's kernels. That no
    better point exists is verified only with --proof.

    The exit code is 0 if no claim is refuted, 1 if one is, and 2 for bad input.
    """
    model, data, result = _roles(files, data)
    problem = gopt.read(model, data, format=format, objective=options.pop("objective"))
    report = gopt.check(problem, result, progress=_show_progress, **given(options))
    terminal.show(json.dumps(report) if as_json else _in_words(problem.name, report))
    return ExitCode.SUCCESS if report["passed"] else ExitCode.CHECK_FAILED


def _show_progress(share: float) -> None:
    terminal.set_live_line(f"checking the certificate: {share:.0%}")


def _roles(files: tuple[str, ...], data: str | None) -> tuple[str, str | None, str]:
    """The model, its data and the result."""
    if len(files) not in (2, 3):
        raise click.UsageError(f"expected MODEL [DATA] RESULT, but got {len(files)} file(s).")
    if len(files) == 3 and data is not None:
        raise click.UsageError("give the data file once: as DATA or with --data.")
    if [*files, data].count("-") > 1:
        raise click.UsageError("only one file can come from standard input.")
    return files[0], files[1] if len(files) == 3 else data, files[-1]


def _in_words(name: str, report: dict[str, Any]) -> str:
    verdict = "passed" if report["complete"] else "passed in part" if report["passed"] else "FAILED"
    lines = [f"{name}: {verdict}"]
    for key, heading in _HEADINGS.items():
        lines += [f"  {heading:<13} {sentence}" for sentence in report[key]]
    return "\n".join(map(terminal.printable, lines))
