"""`gopt.bound`."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from gopt.errors import InputError
from gopt.model.model import Bound, Model, Variable
from gopt.numerics.forms.names import ARITHMETICS, DEFAULT_ARITHMETIC, LINEARISATIONS, ignores_rounding
from gopt.readers.source import Source
from gopt.runtime.compile_notice import announce_again
from gopt.runtime.processor import ieee_mode_required

MAX_EXPONENT = 400  # of ten

End = str | float | Fraction


class Enclosure(NamedTuple):
    """If the expression is provably defined nowhere, `lower` is +inf and `upper` is -inf."""

    lower: float
    upper: float
    certified: bool


@ieee_mode_required()
def bound(
    expression: str,
    variables: Mapping[str, tuple[End, End]],
    *,
    arithmetic: str = DEFAULT_ARITHMETIC,
    linearisation: str | None = None,
) -> Enclosure:
    """Enclose the range of an AMPL expression over a box, wherever it is defined.

    An end of a variable's range is a number, or a decimal as text. `gopt.ARITHMETICS` lists the arithmetics.
    Raises InputError for an expression, a range or a name that cannot be used.
    """
    if arithmetic not in ARITHMETICS:
        raise InputError(f"unknown arithmetic {arithmetic!r}; choose one of {', '.join(ARITHMETICS)}")
    if linearisation not in (None, *LINEARISATIONS):
        raise InputError(f"linearisation must be {' or '.join(LINEARISATIONS)}, not {linearisation!r}")
    model = _model_of(expression, [_variable(name, *ends) for name, ends in variables.items()])

    from gopt.model.tape import record
    from gopt.numerics.forms.enclosure import enclosure  # late, as it imports Numba

    announce_again()
    lower, upper = enclosure(record(model)[0], arithmetic, linearisation)
    return Enclosure(lower + 0.0, upper + 0.0, not ignores_rounding(arithmetic))


def _model_of(expression: str, variables: list[Variable]) -> Model:
    from gopt.readers.ampl import read_mod

    if ";" in expression:
        raise InputError("the expression must not hold a semicolon")
    declarations = "".join(f"var {variable.name}; " for variable in variables) or "var _none_;"
    one_line = " ".join(re.sub("#.*", "", expression).split())
    text = f"{declarations} minimize _expression_:\n{one_line};"
    try:
        model = read_mod(Source("the expression", text.encode(errors="replace")))
    except InputError as error:
        raise InputError(_unwrapped(str(error))) from None
    return replace(model, variables=tuple(variables) or model.variables)


def _unwrapped(message: str) -> str:
    """The reader's message, without the lines, declarations and semicolon that the user never wrote."""
    message = re.sub(r", line \d+", "", message, count=1).replace("is not declared", "has no range")
    message = message.replace("in the objective _expression_, ", "")
    message = message.replace("expected ';'", "expected an operator").replace("found ';'", "found its end")
    return message.replace(";\n", "\n")


def _variable(name: str, lower: End, upper: End) -> Variable:
    if not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII):
        raise InputError(f"{name!r} cannot be the name of a variable")
    low, high = _end(name, lower), _end(name, upper)
    if low > high or low == math.inf or high == -math.inf:
        raise InputError(f"the range of {name}, from {lower} to {upper}, is empty")
    return Variable(name, low, high)


def _end(name: str, value: End) -> Bound:
    try:
        number = Decimal(value.strip()) if isinstance(value, str) else value
        if number.is_infinite() if isinstance(number, Decimal) else abs(number) == math.inf:
            return float(number)
        if not isinstance(number, Decimal) or abs(number.adjusted()) <= MAX_EXPONENT:
            return Fraction(number)
    except (ArithmeticError, ValueError, TypeError):
        pass
    raise InputError(f"the range of {name} has the end {value!r}, which is not a usable number")
