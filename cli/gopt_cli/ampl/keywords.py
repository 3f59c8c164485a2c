"""The options of `gopt solve`, spelt as AMPL spells them: `time_limit=10 propagation=0`.

Beside them are the keywords that AMPL's solvers share.
"""

import re
from collections.abc import Iterator
from enum import IntFlag
from typing import Any

import click

import gopt
from gopt_cli import terminal
from gopt_cli.solve import solve

VARIABLE = "gopt_options"


class Wanted(IntFlag):
    """The bits of `wantsol`."""

    FILE = 1
    POINT = 2
    DUALS = 4
    NO_MESSAGE = 8


class Timing(IntFlag):
    STANDARD_OUTPUT = 1
    STANDARD_ERROR = 2


def _whole(name: str, most: int | None, help: str) -> click.Option:
    return click.Option([f"--{name}"], type=click.IntRange(0, most), metavar="N", help=help)


_SHARED = [
    _whole("objno", None, "The objective to optimise: 1 is the first, and 0 is none.  [default: 1]"),
    _whole("outlev", None, "Above 0, the same as log=1."),
    _whole("timing", 3, "Report the times on standard output (1), on standard error (2) or on both (3)."),
    click.Option(["--version"], is_flag=True, help="Show the version. It needs no value."),
    _whole(
        "wantsol",
        15,
        "Without -AMPL, the sum of 1 (write the .sol file), 2 (print the point), 4 (print the duals) "
        "and 8 (print no message).",
    ),
]
_NOT_KEYWORDS = ("as_json", "format", "plot", "objective")  # AMPL calls the last one objno
_KEYWORDS = {
    option.name: option
    for option in (*solve.params, *_SHARED)
    if isinstance(option, click.Option) and option.name and option.name not in _NOT_KEYWORDS
}
_SYNONYMS = {  # as other solvers have them
    **dict.fromkeys(("timelim", "timelimit", "lim:time"), "time_limit"),
    **{f"tech:{name}": name for name in ("outlev", "threads", "timing", "version", "wantsol")},
    "obj:no": "objno",
}
_QUERY = "?"  # `gap=?` shows the value so far
_BARE_VERSION = r"(?:tech:)?version (?=\s+[^\s\d=] | \s*$)"
_SETTING = re.compile(
    rf"""({_BARE_VERSION}) | ([^\s=]+|=) \s*=?\s* (?: "([^"]*)" | '([^']*)' | (\S*) )""",
    re.VERBOSE | re.IGNORECASE,
)


def options(variable: str, arguments: list[str]) -> dict[str, Any]:
    """The value of each keyword that is given. The command line overrides the environment variable."""
    # The shell has already taken the quotes off a value with spaces.
    line = " ".join(re.sub(r"^(\S+?)=([^=]*\s[^=]*)$", r'\1="\2"', argument) for argument in arguments)
    given: dict[str, Any] = {}
    for name, value in (*_settings(variable, VARIABLE), *_settings(line, "the command line")):
        if value != _QUERY:
            given[name] = value
        else:
            terminal.show(echo({name: given.get(name, "default")}))
    return given


def echo(options: dict[str, Any]) -> str:
    return "\n".join(
        f"{name}={int(value) if isinstance(value, bool) else value}" for name, value in options.items()
    )


def listing() -> str:
    width = max(map(len, _KEYWORDS))
    return "\n".join(f"{name:<{width}}  {_help(option)}" for name, option in _KEYWORDS.items())


def _help(option: click.Option) -> str:
    if option.is_flag:
        return f"{0 if option.opts[0].startswith('--no-') else 1}: {option.help}"
    return f"{option.metavar or '|'.join(getattr(option.type, 'choices', ()))}: {option.help}"


def _settings(text: str, place: str) -> Iterator[tuple[str, Any]]:
    for bare_version, word, *spellings in _SETTING.findall(text):
        if bare_version:
            yield "version", True
            continue
        name, value = word.lower().replace("-", "_"), "".join(spellings)
        name = _SYNONYMS.get(name, name)
        if name not in _KEYWORDS:
            raise gopt.InputError(f"{place}: unknown option {word!r}; choose from {', '.join(_KEYWORDS)}")
        if not value:
            raise gopt.InputError(f"{place}: {word} needs a value, as in {word}=1")
        try:
            yield name, value if value == _QUERY else _KEYWORDS[name].type.convert(value, None, None)
        except click.BadParameter as error:
            raise gopt.InputError(f"{place}: {word}: {error.message}") from None
