"""scipy.stats.norm on symbols. Its own code sorts the values by where they fall."""

import contextlib
import functools
import math
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import special

from gopt.readers.tracing.arrays import symbol_array
from gopt.readers.tracing.overrides import Method, overriding
from gopt.readers.tracing.shadows import Rehearsal

ROOT_OF_TWO_PI = math.sqrt(2 * math.pi)

# In terms of z = (x - loc) / scale.
_METHODS: dict[str, Callable[[Any, Any], Any]] = {
    "pdf": lambda z, scale: np.exp(-(z**2) / 2) / (scale * ROOT_OF_TWO_PI),
    "logpdf": lambda z, scale: -(z**2) / 2 - np.log(scale) - math.log(ROOT_OF_TWO_PI),
    "cdf": lambda z, scale: special.ndtr(z),
    "logcdf": lambda z, scale: special.log_ndtr(z),
    "sf": lambda z, scale: special.ndtr(-z),
    "logsf": lambda z, scale: special.log_ndtr(-z),
}


@contextlib.contextmanager
def normal_on_symbols() -> Iterator[None]:
    """scipy.stats is too slow to import for nothing."""
    with contextlib.ExitStack() as undo:
        for name in _METHODS if "scipy.stats" in sys.modules else ():
            kind = type(sys.modules["scipy.stats"].norm)
            undo.enter_context(overriding(kind, name, functools.partial(_method, name)))
        yield


def _method(name: str, original: Method, self: Any, x: Any, loc: Any = 0, scale: Any = 1) -> Any:
    rehearsal = Rehearsal(original, (self, x, loc, scale), {})
    if rehearsal.symbol is None:
        return rehearsal.result
    x, loc, scale = symbol_array(x), symbol_array(loc), symbol_array(scale, np.float64)
    return _METHODS[name]((x - loc) / scale, scale) + 0 * np.log(scale)  # the scale must be positive
