"""The options of a solve, checked once."""

import difflib
import math
import os
from collections.abc import Sequence, Set
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from typing import Any

from gopt.errors import InputError
from gopt.numerics.forms.names import DEFAULT_ARITHMETIC, FIXED_SIZE_FORMS, LINEARISATIONS, ignores_rounding

METHODS = (
    "ibba",
    "qbb",
    "piyavskii",
    "brent",
    "diagonal",
    "alienor",
    "polyblock",
    "cutting-plane",
    "gomory",
    "barrier",
)
CHOICES = {
    "method": METHODS,
    "strategy": ("auto", "ibba"),
    "lp": ("auto", "highs"),
    "arithmetic": FIXED_SIZE_FORMS,
    "linearisation": (None, *LINEARISATIONS),
}
DEFAULT_WIDTH = 1e-4
# With `all`, these must keep their defaults: they choose searches that keep only one optimum.
_NOT_WITH_ALL = (
    "cutoff",
    "method",
    "strategy",
    "propagation",
    "arithmetic",
    "linearisation",
    "mart",
    "proof",
    "scheduler",
)
_COUNTS = {"box_limit": 0, "max_memory": 1, "max_boxes": 1, "threads": 1}  # and the least of each


# The plug-ins that remove feasible points by design, or add variables for which a known point has no values.
NOT_WITH_KNOWN_POINT = ("flat directions", "symmetry", "switches")


@dataclass(frozen=True, kw_only=True)
class Options:
    gap: float = 1e-6
    abs_gap: float | None = None  # None: gap times the objective's size, if that is below one
    feas_tol: float = 1e-8
    relax: float = 0.0
    cutoff: float | None = None
    time_limit: float | None = None
    box_limit: int | None = None
    max_memory: int | None = None  # bytes. None: half of what there is
    max_boxes: int | None = None
    method: str = "ibba"
    strategy: str = "auto"
    propagation: bool = True
    relaxation: bool = True
    arithmetic: str = DEFAULT_ARITHMETIC
    linearisation: str | None = None  # None: the arithmetic's usual lines
    lp: str = "auto"
    mart: bool = False
    threads: int | None = None  # None: all cores
    checkpoint: str | os.PathLike[str] | None = None
    resume: str | os.PathLike[str] | None = None
    proof: str | os.PathLike[str] | None = None
    scheduler: str | None = None
    log: bool = False
    details: bool = False
    duals: bool = False  # the details of a point, with no search for a conflict
    all: bool = False
    width: float | None = None  # None: DEFAULT_WIDTH
    without: Set[str] = frozenset()  # not public: plug-ins to leave out, by name
    is_part: bool = False  # not public: the search serves another one
    # Not public: for each variable, a tiny range around a feasible point. See search/known_point.py.
    known_point: Sequence[tuple[float, float]] | None = None

    def __post_init__(self) -> None:
        for option in fields(self):
            object.__setattr__(self, option.name, _plain(getattr(self, option.name), option.name in _COUNTS))
        for name in ("gap", "feas_tol", "relax") + (() if self.abs_gap is None else ("abs_gap",)):
            self._require(name, 0 <= _number(getattr(self, name)) < math.inf, "a finite number >= 0")
        self._require("cutoff", self.cutoff is None or math.isfinite(_number(self.cutoff)), "a finite number")
        self._require("time_limit", self.time_limit is None or _number(self.time_limit) >= 0, "a number >= 0")
        for name, least in _COUNTS.items():
            value = getattr(self, name)
            is_count = value is None or (isinstance(value, Integral) and int(value) >= least)
            self._require(name, is_count, f"a whole number >= {least}")
        for name, choices in CHOICES.items():
            self._require(name, getattr(self, name) in choices, "one of " + ", ".join(filter(None, choices)))
        for name in ("checkpoint", "resume", "proof", "scheduler"):
            if self.method != "ibba" and getattr(self, name) is not None:
                raise InputError(f"{name} works with the method ibba only, not with {self.method}")
        if self.proof is not None:
            self._require_certifiable()
        self._check_all()
        if self.known_point is not None:
            object.__setattr__(self, "without", {*self.without, *NOT_WITH_KNOWN_POINT})

    @property
    def is_rigorous(self) -> bool:
        return not (self.method == "ibba" and self.relaxation and ignores_rounding(self.arithmetic))

    @property
    def absolute_gap(self) -> float:
        """At most: the default follows the objective's scale."""
        return self.gap if self.abs_gap is None else self.abs_gap

    @property
    def region_width(self) -> float:
        return DEFAULT_WIDTH if self.width is None else self.width

    @property
    def presolves(self) -> bool:
        return self.method == "ibba" and self.strategy == "auto"

    @property
    def has_default_forms(self) -> bool:
        return self.arithmetic == DEFAULT_ARITHMETIC and self.linearisation != "min-range"

    def for_part(self) -> "Options":
        """For a search that serves another one."""
        options = replace(self, cutoff=None, checkpoint=None, resume=None, scheduler=None, is_part=True)
        return replace(options, log=False, known_point=None, proof=None, all=False, width=None)

    def _require_certifiable(self) -> None:
        self._require(
            "proof", isinstance(self.proof, str | os.PathLike) and self.proof != "", "a file's path"
        )
        for name in ("checkpoint", "resume", "scheduler"):
            if getattr(self, name) is not None:
                raise InputError(
                    f"proof cannot go with {name}: a certificate is written in one run, on one machine"
                )
        if not self.is_rigorous:
            raise InputError(f"proof cannot go with the arithmetic {self.arithmetic}, which ignores rounding")

    def _check_all(self) -> None:
        self._require("all", isinstance(self.all, bool), "True or False")
        self._require(
            "width", self.width is None or 0 <= _number(self.width) < math.inf, "a finite number >= 0"
        )
        if self.width is not None and not self.all:
            raise InputError("width is that of the boxes in regions, so it needs all")
        for name in _NOT_WITH_ALL if self.all else ():
            if (value := getattr(self, name)) != getattr(Options, name):
                raise InputError(f"all works with the default search only, not with {name} {value}")

    def _require(self, name: str, holds: bool, expected: str) -> None:
        if not holds:
            raise InputError(f"{name} must be {expected}, not {getattr(self, name)!r}")


def options_from(given: dict[str, Any]) -> Options:
    """As a user spelt them."""
    known = [option.name for option in fields(Options)]
    for name in given.keys() - known:
        public = [each for each in known if each not in ("without", "is_part", "known_point")]
        close = difflib.get_close_matches(name.lower(), public, n=1)
        advice = f"did you mean {close[0]}?" if close else f"choose from {', '.join(public)}"
        raise UnknownOption(f"there is no option {name!r}; {advice}")
    return Options(**given)


class UnknownOption(InputError, TypeError):
    """Python's own complaint about an unknown keyword is a TypeError, and a caller may expect that."""


def _plain(value: Any, is_count: bool) -> Any:
    """NumPy's scalars become Python's, and 1e6 may stand for a count."""
    if type(value).__module__ == "numpy" and value.shape == ():
        value = value.item()
    if isinstance(value, Real) and not isinstance(value, Integral):
        value = float(value)
        return int(value) if is_count and value.is_integer() else value
    return value


def _number(value: object) -> float:
    return float(value) if isinstance(value, Real) else math.nan
