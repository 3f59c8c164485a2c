"""`gopt info`."""

import json
from typing import Any

import click

import gopt
from gopt_cli import terminal
from gopt_cli.exit_codes import ExitCode
from gopt_cli.options import format_option, objective_option


@click.command(short_help="Describe a model without solving it.")
@click.argument("model")
@click.argument("data", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print the description as one JSON object.")
@format_option
@objective_option
def info(model: str, data: str | None, as_json: bool, format: str | None, objective: int | None) -> ExitCode:
    """Describe the model in the file MODEL, or on standard input if it is "-".

    DATA is the data file of an AMPL model, if it has one.
    """
    facts = gopt.describe(gopt.read(model, data, format=format, objective=objective))
    terminal.show(json.dumps(facts) if as_json else _in_words(facts))
    return ExitCode.SUCCESS


def _in_words(facts: dict[str, Any]) -> str:
    lines = [
        "{model}: {sense} a {objective} objective",
        "  variables    {variables:,} (integer: {integer_variables:,}, unbounded: {unbounded_variables:,})",
        "  constraints  {constraints:,} (equalities: {equalities:,}, nonlinear: {nonlinear_constraints:,})",
    ]
    if facts["operations"]:
        lines.append("  operations   " + ", ".join(facts["operations"]))
    if structure := _convexity_in_words(facts) + facts["decomposition"] + _fit_in_words(facts["fit"]):
        lines.append("  structure    " + "; ".join(structure))
    return "\n".join(terminal.printable(line.format_map(facts)) for line in lines)


def _fit_in_words(fit: dict[str, int] | None) -> list[str]:
    phrase = (
        "a least-squares fit (residuals: {residuals:,}, linear parameters: {linear}, others: {nonlinear})"
    )
    return [phrase.format_map(fit)] if fit else []


def _convexity_in_words(facts: dict[str, Any]) -> list[str]:
    relaxed = " but for its integers" if facts["integer_variables"] else ""
    if facts["convex"]:
        return [f"convex{relaxed}"]
    if facts["convex_in_logarithms"]:
        return [f"convex in logarithms{relaxed}"]
    if facts["convex_objective"] and facts["objective"] == "nonlinear":
        return ["a concave objective" if facts["sense"] == "maximize" else "a convex objective"]
    return ["convex constraints"] if facts["convex_constraints"] and facts["nonlinear_constraints"] else []
