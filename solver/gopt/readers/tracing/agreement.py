"""Calls a function on plain numbers too, to catch one that treats symbols differently.

A test of type, random noise, or a library's exception that the function catches leaves no mark on a symbol.
"""

import numpy as np

from gopt.errors import InputError
from gopt.readers.tracing.calling import Call
from gopt.readers.tracing.enclosures import enclose, tape_of
from gopt.readers.tracing.quiet import without_warnings
from gopt.readers.tracing.sampling import Box
from gopt.readers.tracing.switches import Switches
from gopt.readers.tracing.trace import Trace
from gopt.runtime.compiling import Array

ROUNDING = 1e-12  # of each operation: thousands of times NumPy's, which may also take another way to a value
NUDGE = 1e-13  # relative: it changes how a function rounds, and little else
OVERFLOW = 1e300


class Agreement:
    """Of one function with its formula."""

    def __init__(self, call: Call, box: Box) -> None:
        """Numbers go first, so that what the function imports, compiles or caches never meets a stand-in."""
        self._call, self._box = call, box
        self.calls = 0
        self.error: Exception | None = None  # the first that the function raised
        self._first_values = [self._called(point) for point in box.moderate_points]

    def require_in_box(self, trace: Trace, expressions: list[int]) -> None:
        self._tape, self._outputs = tape_of(trace.graph, self._box.variables, expressions)
        self._has_determinant = trace.has_determinant
        self._ranges = np.zeros((len(self._tape.nodes), 2))
        for point, values in zip(self._box.moderate_points, self._first_values, strict=True):
            self._compare(point, values)
        switches = Switches(self._tape, self._box)
        with np.errstate(all="ignore"):
            for point in (*self._box.moderate_points, *self._box.spread_points):
                switches.note(point)
            for point in (*self._box.spread_points, *switches.crossings()):
                self.require_at(point)

    def require_at(self, point: Array) -> None:
        """After `require_in_box`."""
        self._compare(point, self._called(point))

    def _called(self, point: Array) -> Array | None:
        self.calls += 1
        try:
            with without_warnings(), np.errstate(all="ignore"):
                # It gets a copy, in which no zero is negative.
                returned = self._call.function(point + 0.0, *self._call.arguments)
                return np.array(self._call.value_in(returned), float).ravel()
        except Exception as error:
            self.error = self.error or error
            return None

    def _compare(self, point: Array, values: Array | None) -> None:
        """Nothing is learnt where either is undefined or overflows. On a jump, both of its sides agree."""
        if values is None:
            return
        if len(values) != len(self._outputs):
            raise self._disagreement(point, f"returns {len(values)} values", str(len(self._outputs)))
        self._ranges[: len(point)] = point[:, None]
        if not (enclose(self._tape, self._ranges, ROUNDING) and np.abs(self._ranges).max() < OVERFLOW):
            return
        low, high = self._ranges[self._outputs].T
        excess = np.where(np.isfinite(values), np.maximum(low - values, values - high), 0.0)
        if (excess > 0).any() and (wrong := np.flatnonzero(excess > self._noise(point, values))).size:
            middle = (low[wrong[0]] + high[wrong[0]]) / 2
            raise self._disagreement(point, f"gives {values[wrong[0]]:.12g}", f"{middle:.12g}")

    def _noise(self, point: Array, values: Array) -> Array:
        """The function's own rounding errors: NumPy's det has some even where its terms are all 0."""
        again = self._called(point) if self._has_determinant else None
        if again is None or not np.array_equal(again, values, equal_nan=True):
            return np.zeros_like(values)
        shares = np.random.default_rng(0).uniform(-NUDGE, NUDGE, (8, len(point)))
        nearby = [self._called(self._box.nearest(point * (1 + each))) for each in shares]
        changes = [
            np.abs(each - values) for each in nearby if each is not None and each.shape == values.shape
        ]
        return 10 * np.fmax.reduce([np.zeros_like(values), *changes])

    def _disagreement(self, point: Array, on_numbers: str, on_symbols: str) -> InputError:
        return self._call.error(
            f"{on_numbers} at x = {np.array2string(point, threshold=8)}, but on symbols {on_symbols}; "
            "it must not use random numbers, keep a state, test types or catch errors"
        )
