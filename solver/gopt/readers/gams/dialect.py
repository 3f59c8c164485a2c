"""GAMS's words and symbols, in lower case."""

import math
import re

from gopt.model import conditions
from gopt.model.graph import Graph
from gopt.model.operators import Operator
from gopt.readers.infix.algebra import ARITHMETIC, ATAN2, COMMON_FUNCTIONS, LEFT_POWER, Function, standard
from gopt.readers.infix.lexer import token_pattern
from gopt.readers.infix.parser import Dialect
from gopt.readers.library import LIBRARY
from gopt.readers.operations import logistic, normal_distribution

# Lines that cannot change the model. Any other dollar control option becomes a token, and is refused.
_SKIPPED_LINES = (
    r"\*.*",
    r"\$ontext\b(?s:.*?)^\$offtext\b.*",
    r"\$s?title\b.*",
    r"\$(?:[ \t]*(?:on|off)(?:listing|digit|symxref|symlist|uellist|uelxref|upper|empty))+[ \t]*$",
    # Convert's hooks for the command line of GAMS: a file to include, and another type of model.
    r"\$if\s+not\s+'%gams\.u1%'\s*==\s*''\s+\$include\s+'?%gams\.u1%'?[ \t]*$",
    r"\$if\s+not\s+set\s+(?P<type>\w+)\s+\$set\s+(?P=type)\s+(?P=type)[ \t]*$",
    # Only the condition, which holds in every GAMS since 25.0. The statement after it is read.
    r"\$if\s+gamsversion\s+(?:1\d\d|2[0-4]\d)\b",
)

NEED_SETS = ("set", "sets", "alias", "table", "sum", "prod", "smin", "smax")
USE_CONVERT = "GAMS's Convert (option solver=convert;) writes the model without sets"

CLOSING_BRACKETS = {"(": ")", "[": "]", "{": "}"}  # all three kinds mean the same

# What may follow a name in its declaration, on the same line, to explain it.
UNQUOTED_TEXT = re.compile(r"""[ \t]+[^\s,;/'"(=.][^,;/\n]*""")

# `a =` or `x.up =`
ASSIGNMENT = re.compile(r"[\w\[\](),]+(?:\.\w+)?\s*=")


def _logarithm_to_base_two(graph: Graph, x: int) -> int:
    return graph.divide(graph.apply(Operator.LOG, x), graph.apply(Operator.LOG, graph.number(2)))


def _entropy(graph: Graph, x: int) -> int:
    zero, product = graph.number(0), graph.apply(Operator.X_LOG_X, x)
    return conditions.choose(graph, conditions.unequal(graph, x, zero), graph.negate(product), zero)


FUNCTIONS = {
    **COMMON_FUNCTIONS,
    **{f"arc{name}": standard(f"a{name}") for name in ("sin", "cos", "tan")},
    **dict.fromkeys(("power", "rpower", "vcpower", "cvpower"), Function(2, Graph.power)),
    "arctan2": ATAN2,
    "entropy": Function(1, _entropy),
    "errorf": Function(1, normal_distribution),
    "log": standard("log"),
    "log10": standard("log10"),
    "log2": Function(1, _logarithm_to_base_two),
    "sigmoid": Function(1, logistic),
    "signpower": Function(2, LIBRARY["signpow"].build),
}
REAL_POWERS = ("rpower", "vcpower", "cvpower")  # other names for **

# SCIP writes its users' names, such as x[1] and y(2,3). GAMS itself never has a number for a subscript.
_NUMBERS = r"\d+(?:, ?\d+)*"
_WORD = r"[A-Za-z][A-Za-z0-9_]*"
_NAME = rf"(?i:{'|'.join(FUNCTIONS)})\b|{_WORD}(?:\[{_NUMBERS}\]|\({_NUMBERS}\))*"

GAMS = Dialect(
    tokens=token_pattern(
        comment=f"(?im:^(?:{'|'.join(_SKIPPED_LINES)}))",
        name=_NAME,
        string=r"""'[^'\n]*'|"[^"\n]*["]""",
        symbol=r"=[A-Za-z]=|\*\*|\.\.|(?m:^)\$[A-Za-z]+|[-+*/()\[\]{}<>=,;:.$%]",
    ),
    operators={**ARITHMETIC, "**": LEFT_POWER},
    unsupported={
        **dict.fromkeys(NEED_SETS, "sets"),
        **dict.fromkeys(("sos1", "sos2"), "SOS constraints"),
        **dict.fromkeys(("semicont", "semiint"), "semicontinuous variables"),
        **dict.fromkeys(("loop", "while", "for", "repeat", "if"), "loops and branches"),
        **dict.fromkeys(("file", "put", "execute", "execute_load"), "statements that use other files"),
        "=x=": "external equations",
        "=c=": "conic equations",
        "=b=": "logical equations",
        "$": "dollar conditions",
    },
)

RELATIONS = {"=e=": "=", "=l=": "<=", "=g=": ">=", "=n=": None}

DEFAULT_BOUNDS: dict[str, tuple[float, float]] = {
    "free": (-math.inf, math.inf),
    "positive": (0, math.inf),
    "nonnegative": (0, math.inf),
    "negative": (-math.inf, 0),
    "binary": (0, 1),
    "integer": (0, math.inf),
}

MODEL_TYPES = ("lp", "qcp", "nlp", "dnlp", "cns", "mip", "miqcp", "minlp")
RELAXED_MODEL_TYPES = ("rmip", "rmiqcp", "rminlp")  # these ignore integrality

# Attributes of variables and equations that only steer a solver.
HINTS = ("l", "m", "scale", "prior", "stage")

# After Solve, these only write out results.
OUTPUT_WORDS = ("file", "files", "put", "putclose", "execute_unload")

SCALAR_WORDS = ("scalar", "scalars", "parameter", "parameters")
# A semicolon may be left out before these.
STATEMENT_WORDS = (
    *SCALAR_WORDS,
    *DEFAULT_BOUNDS,
    *("variable", "variables", "equation", "equations", "model", "models", "solve"),
    *("option", "options", "display"),
    *OUTPUT_WORDS,
)
RESERVED = ("inf", "eps", "all", *STATEMENT_WORDS)
