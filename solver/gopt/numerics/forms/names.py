"""An affine arithmetic is named by its parts: [ia-] [s, r or f] af [1, 2 or 3]."""

import re
from typing import NamedTuple

DEFAULT_ARITHMETIC = "ia-faf2"
LINEARISATIONS = ("min-range", "chebyshev")
AFFINE_FORMS = tuple(
    f"{hybrid}{rounding}af{family}"
    for hybrid in ("", "ia-")
    for rounding in ("", "s", "r", "f")
    for family in ("", "1", "2", "3")
)
FIXED_SIZE_FORMS = tuple(name for name in AFFINE_FORMS if not name.endswith("af"))
ARITHMETICS = ("interval", "taylor", "baumann", *AFFINE_FORMS)


class Parts(NamedTuple):
    is_hybrid: bool
    rounding: str
    family: str


def parts_of(name: str) -> Parts:
    match = re.fullmatch(r"(ia-)?([srf]?)(af\d?)", name)
    assert match, name
    return Parts(bool(match[1]), match[2], match[3])


def ignores_rounding(name: str) -> bool:
    return name in AFFINE_FORMS and not parts_of(name).rounding
