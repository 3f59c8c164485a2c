"""Decimal numbers, read exactly."""

import functools
import re
from fractions import Fraction

from gopt.model.rounded import as_printed
from gopt.readers.source import quoted

# Far beyond any double, yet small enough that exact arithmetic stays quick.
MAX_EXPONENT = 2000
MAX_LENGTH = 2000

COMMA_HINT = "; write decimals with a point, not a comma"

_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eEdD]([+-]?\d+))?", re.ASCII)


@functools.lru_cache(maxsize=1024)  # a large model has the same few numbers again and again
def exact_decimal(text: str) -> Fraction:
    """Raises ValueError, with a cause that suits a user."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"a number may have at most {MAX_LENGTH} characters")
    parts = _DECIMAL.fullmatch(text)
    if not parts:
        hint = COMMA_HINT if re.search(r"\d,\d", text) else ""
        raise ValueError(f"expected a number, found {quoted(text)}{hint}")
    sign, whole, decimals, exponent = parts.groups("")
    scale = int(exponent or 0)
    if abs(scale) > MAX_EXPONENT:
        raise ValueError(f"the exponent of {quoted(text)} is outside -{MAX_EXPONENT}..{MAX_EXPONENT}")
    digits, scale = int(sign + whole + decimals), scale - len(decimals)
    return Fraction(digits * 10**scale) if scale >= 0 else as_printed(Fraction(digits, 10**-scale))


def meant_by(value: float) -> Fraction:
    """A finite float from a program. 0.1 is one tenth; one that no short decimal spells is itself."""
    decimal = f"{value:.15g}"  # every decimal of this length comes back from its double unchanged
    return as_printed(Fraction(decimal if float(decimal) == value else value))
