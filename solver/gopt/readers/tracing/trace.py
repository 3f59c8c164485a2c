"""The graph that a model's functions are building, and what went wrong on the way."""

import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple, NoReturn

import numpy as np

from gopt.errors import InputError
from gopt.model.graph import Graph
from gopt.model.rounded import as_printed
from gopt.model.undefined import UndefinedTerms
from gopt.readers.tracing import advice
from gopt.readers.tracing.places import Place, here, term_here

_serials = itertools.count()


def exact_number(value: Any) -> Fraction:
    """A finite float is the double that it is, as in a binary .nl file."""
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return as_printed(Fraction(float(value)))


class Origin(NamedTuple):
    """Of a value that is refused only if a result uses it: np.where may yet leave it out."""

    place: Place | None
    term: str

    def error(self, cause: str) -> InputError:
        return _error(self.place, f"{self.term} {cause}")


class Limits(NamedTuple):
    """NumPy's integers compute as the formula does only while an expression stays within these."""

    position: int
    lower: int
    upper: float
    cause: str


class Trace:
    def __init__(self, variable_count: int) -> None:
        self.graph, self.variable_count = Graph(), variable_count
        self.serial = next(_serials)
        self.refusal: InputError | None = None  # kept, since the user's code may catch it and carry on
        self.wanted_a_float = False  # as an array of floats does, when it is given a symbol
        self.has_determinant = False  # which NumPy finds by elimination, with other rounding errors
        self.item: tuple[int, tuple[int, ...]] | None = None  # being computed: its flat index, and the shape
        self.limits: dict[Limits, Place | None] = {}
        self._floats: dict[float, int] = {}
        self._faults: dict[int, InputError] = {}
        self._terms = UndefinedTerms(self.graph)
        self._undefined: dict[int, Origin] = {}

    def refuse(self, cause: str | Callable[[str], str]) -> NoReturn:
        """The cause may depend on the text of the user's line."""
        if self.refusal is None:
            place = here()
            if place and place.called and (callable(cause) or not place.called.startswith("numpy")):
                cause = advice.for_function(place.called)  # advice on the library's code would not help
            elif callable(cause):
                cause = cause(place.text if place else "")
            self.refusal = _error(place, cause)
        raise self.refusal

    def number(self, value: Any) -> int:
        if isinstance(value, Rational):
            return self.graph.number(exact_number(value))
        if not math.isfinite(value):
            position = self.graph.variable(self.variable_count + len(self._faults))
            self._faults[position] = self._origin().error(
                f"uses the constant {value}, which is no real number; "
                "keep it out of the data, and exclude points by a constraint or a bound"
            )
            return position
        if value not in self._floats:
            self._floats[value] = self.graph.number(exact_number(value))
        return self._floats[value]

    @property
    def fault_count(self) -> int:
        """Each NaN or infinity is a further variable of the graph."""
        return len(self._faults)

    def note_if_undefined(self, position: int) -> None:
        """Of a new expression, while the line that makes it is known."""
        if (found := self._terms.within(position)) and found.term not in self._undefined:
            self._undefined[found.term] = self._origin()

    def expect_within(self, limits: Limits) -> None:
        if limits not in self.limits:
            self.limits[limits] = here()

    def require_no_faults(self, expressions: Sequence[int]) -> None:
        for position in self.graph.reachable(expressions) if self._faults else ():
            if position in self._faults:
                raise self._faults[position]
        for found in filter(None, map(self._terms.within, expressions)):
            raise self._undefined[found.term].error(
                f"is undefined for every x: {found.cause}; "
                "leave that item out of the data, or choose another value for it with np.where"
            )

    def _origin(self) -> Origin:
        source = term_here()
        term = f"the term {source}" if source else "a term"
        if self.item is not None:
            term += f" at index {list(map(int, np.unravel_index(*self.item)))}"
        return Origin(here(), term)


def _error(place: Place | None, cause: str) -> InputError:
    return InputError(place.message(cause) if place else cause)
