"""The options that `solve` and `bench` share. Their names are those of `gopt.solve`."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import click

import gopt

_BYTES_OF_PREFIX = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}
_BYTES_OF_PREFIX |= {"ki": 2**10, "mi": 2**20, "gi": 2**30, "ti": 2**40}


class Amount(click.ParamType):
    """Unlike click.FloatRange, this refuses NaN."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = click.FLOAT.convert(value, param, ctx)
        if not 0 <= number < math.inf:
            self.fail(f"{value!r} is not a finite number >= 0.", param, ctx)
        return number


class _Finite(click.ParamType):
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = click.FLOAT.convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value!r} is not a finite number.", param, ctx)
        return number


class _Size(click.ParamType):
    name = "size"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        match = re.fullmatch(r"(\d{1,18}(?:\.\d+)?) ?([kmgt]i?|)b?", str(value).strip().lower())
        if match and (size := int(float(match[1]) * _BYTES_OF_PREFIX[match[2]])):
            return size
        self.fail(f"{value!r} is not a size such as 200MB or 2GiB.", param, ctx)


def arithmetic_option(names: Sequence[str], help: str) -> Callable[..., Any]:
    choices = click.Choice(names, case_sensitive=False)
    return click.option("--arithmetic", type=choices, metavar="NAME", help=help)


linearisation_option = click.option(
    "--linearisation",
    type=click.Choice(["min-range", "chebyshev"]),
    help="The lines of an affine arithmetic.  [default: chebyshev with ia-, else min-range]",
)


def _switch_off(flag: str, help: str) -> Callable[..., Any]:
    """--no-NAME passes NAME=False. Versions of click disagree on what flag_value=False defaults to."""
    name = flag.removeprefix("--no-")
    return click.option(flag, name, is_flag=True, callback=lambda context, option, off: not off, help=help)


format_option = click.option(
    "--format",
    type=click.Choice([suffix.removeprefix(".") for suffix in gopt.MODEL_SUFFIXES], case_sensitive=False),
    help="Read this format, whatever the file is called.",
)

objective_option = click.option(
    "--objective",
    type=click.IntRange(min=0),
    metavar="N",
    help="Which objective of a .nl file: 1 is the first, and 0 is none.  [default: 1]",
)

_OPTIONS = [
    format_option,
    click.option(
        "--gap",
        type=Amount(),
        metavar="G",
        help="Stop when upper - lower <= G * max(1, |best value|).  [default: 1e-6]",
    ),
    click.option(
        "--abs-gap",
        type=Amount(),
        metavar="A",
        help="Stop when upper - lower <= max(A, G * |best value|).  [default: G]",
    ),
    click.option(
        "--feas-tol",
        type=Amount(),
        metavar="T",
        help="Where no point can be proved feasible, accept one that violates no constraint by more "
        "than T. 0 accepts proved points only.  [default: 1e-8]",
    ),
    click.option(
        "--relax", type=Amount(), metavar="E", help="Widen every constraint by E, and solve that model."
    ),
    click.option("--time-limit", type=Amount(), metavar="S", help="Stop after S seconds, with valid bounds."),
    click.option(
        "--box-limit", type=click.IntRange(min=0), metavar="N", help="Stop after N boxes, with valid bounds."
    ),
    click.option(
        "--max-memory",
        type=_Size(),
        metavar="SIZE",
        help="Cap the search's memory, as in 200MB. At the cap, give up precision and go on.  "
        "[default: half the RAM]",
    ),
    click.option(
        "--max-boxes", type=click.IntRange(min=1), metavar="N", help="Cap the queue at N boxes, likewise."
    ),
    click.option("--cutoff", type=_Finite(), metavar="V", help="Look only for values better than V."),
    click.option(
        "--method",
        type=click.Choice(gopt.METHODS),
        metavar="NAME",
        help=f"Another method, for comparison: {', '.join(gopt.METHODS[1:])}.  [default: ibba]",
    ),
    click.option(
        "--strategy",
        type=click.Choice(["auto", "ibba"]),
        help="auto is gopt's best; ibba is the published algorithm.  [default: auto]",
    ),
    _switch_off("--no-propagation", "Switch off constraint propagation."),
    _switch_off("--no-relaxation", "Switch off the linear relaxation."),
    arithmetic_option(
        [name for name in gopt.ARITHMETICS if name[-1].isdigit()],  # the forms of fixed size
        "The affine arithmetic behind the relaxation: [ia-][s|r|f]af{1|2|3}.  [default: ia-faf2]",
    ),
    linearisation_option,
    click.option("--mart", is_flag=True, help="Keep integer variables whole in the affine relaxation."),
    click.option(
        "--lp",
        type=click.Choice(["auto", "highs"]),
        help="highs sends every linear program to HiGHS.  [default: auto]",
    ),
    click.option(
        "--threads",
        type=click.IntRange(min=1),
        metavar="N",
        help="Use at most N threads for a model.  [default: all cores]",
    ),
    click.option("--log", is_flag=True, help="Print progress, and each step's work, on standard error."),
    click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler."),
]


def solve_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def given(options: dict[str, Any]) -> dict[str, Any]:
    """Leave out what the user did not set, so that the library's defaults are the only ones."""
    return {name: value for name, value in options.items() if value is not None}
