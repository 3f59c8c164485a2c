"""Other solvers' formats. gopt reads none of them, but names each, and says how to convert it."""

import re
from pathlib import Path
from typing import NamedTuple

from gopt.errors import InputError
from gopt.readers.source import STANDARD_INPUT, TEXT, Source


class Foreign(NamedTuple):
    name: str
    advice: str = ""  # none where SCIP converts it
    content: str = ""  # a pattern that matches from the start of such a file, and of no file that gopt reads


_FROM_ITS_SOURCE = (
    'have the program that made it write .nl or .gms instead, as Pyomo does with model.write("model.nl") '
    "and GAMS with `option solver=convert;`"
)

FOREIGN = {
    "lp": Foreign(
        "the LP format",
        content=r"(?i)(?:\s|\\.*)*+(?:min|max)(?:imi[sz]e|imum)?\b(?:\\.*|[^;])*+\Z",
    ),
    "mps": Foreign("the MPS format", content=r"(?m)(?:\s|\*.*)*+(?:NAME|ROWS|OBJSENSE)\b(?s:.*?)^COLUMNS\b"),
    "osil": Foreign("the OSiL format", content=r"\s*<(?:[?!](?s:.*?)<)?osil\b"),
    "cip": Foreign("SCIP's CIP format", content=r"STATISTICS\s+Problem name"),
    "bar": Foreign(
        "BARON's format",
        _FROM_ITS_SOURCE,
        r"(?:\s|//.*)*+(?:OPTIONS?\s*\{|[A-Z]+_VARIABLES?\b|VARIABLES?\b(?s:.*?)\bOBJ\s*:\s*m(?:in|ax)imize)",
    ),
    "rlp": Foreign("the LP format"),
    "qps": Foreign("the MPS format"),
    "pip": Foreign("the PIP format"),
    "opb": Foreign("the OPB format"),
    "fzn": Foreign("FlatZinc"),
    "zpl": Foreign("ZIMPL", "`zimpl` writes it as an .lp file, which SCIP converts to .nl"),
    "qplib": Foreign("QPLIB's format", "QPLIB has each of its models as a .gms file too"),
    "cbf": Foreign("the Conic Benchmark Format", _FROM_ITS_SOURCE),
}
_SCIP_READERS = {"qps": "mps", "rlp": "lp"}  # where the extension is not the name of SCIP's reader


def foreign_format(source: Source) -> str | None:
    """Its usual extension. For a file whose own extension is none that gopt reads."""
    if source.extension in FOREIGN:
        return source.extension
    matches = (key for key, each in FOREIGN.items() if each.content and re.match(each.content, source.text))
    return next(matches, None)


def refusal(source: Source, extension: str) -> InputError:
    foreign = FOREIGN[extension]
    advice = foreign.advice or _conversion(source, extension)
    return source.error(f"this model is in {foreign.name} (.{extension}), which gopt does not read; {advice}")


def _conversion(source: Source, extension: str) -> str:
    if source.path in (STANDARD_INPUT, TEXT):
        path, target = f"model.{extension}", "model.nl"
    else:
        path, target = source.path, str(Path(source.path).with_name(f"{source.stem}.nl"))
    reader = _SCIP_READERS.get(extension, extension)
    return (
        "SCIP 10 (pip install pyscipopt) converts it to .nl, in Python:\n"
        f"  import pyscipopt; m = pyscipopt.Model(); "
        f"m.readProblem({path!r}, {reader!r}); m.writeProblem({target!r})\n"
        "If SCIP warns that it cannot print a constraint, such as an SOS, the .nl file lacks it."
    )
