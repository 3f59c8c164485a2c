"""Every bound assumes IEEE 754's default arithmetic. Any library can put a thread in another mode."""

import contextlib
import sys
from collections.abc import Iterator

from gopt.errors import InputError

# Names, as Python would fold literals when it compiles this file.
_SMALLEST_NORMAL, _TINY = sys.float_info.min, sys.float_info.epsilon / 8


def require_ieee_mode() -> None:
    """Raises InputError unless this thread keeps subnormal numbers and rounds to nearest."""
    # Flush-to-zero loses the quotient, and denormals-are-zero reads it as zero in the product.
    if _SMALLEST_NORMAL / 2 * 2 != _SMALLEST_NORMAL:
        raise InputError(
            "the processor is set to flush subnormal numbers to zero, so no bound can be proved. "
            "A library built with -ffast-math or -Ofast does that as it loads, and so does "
            "torch.set_flush_denormal(True). Run gopt in a process without it"
        )
    if not 1.0 - _TINY == 1.0 == 1.0 + _TINY:
        raise InputError(
            "the processor's rounding mode is not round-to-nearest, so no bound can be proved. "
            "Some library has changed it: restore it with fesetround, or run gopt in a process without it"
        )


@contextlib.contextmanager
def ieee_mode_required() -> Iterator[None]:
    """Before the block and after it, since an import or the user's code in it may change the mode."""
    require_ieee_mode()
    yield
    require_ieee_mode()
