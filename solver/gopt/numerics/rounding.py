"""Directed rounding, without changing the processor's mode.

Each operation finds the sign of its own rounding error, so exact results stay exact. An overflow
rounds to the largest double on the inner side, and a NaN becomes the infinity that says nothing.
"""

import math
import sys
from typing import Any

from numba import float64
from numba.extending import intrinsic

from gopt.runtime.compiling import kernel

INFINITY = math.inf
LARGEST = sys.float_info.max
SMALLEST = sys.float_info.min  # the smallest normal number: subnormal ones are slow
EPSILON = 2.0**-52  # twice the relative error of one operation

# The one assumption: the C library's exp, log, pow, sin... are within this relative error, 4 to 8 ulps.
LIBRARY_ERROR = 2.0**-50

_HALF_ULP_AND_A_BIT = 2.0**-53 * (1 + EPSILON)  # Rump, Zimmermann, Boldo and Melquiond, 2009
_NO_UNDERFLOW = 1e-290  # above this, the error of a product is itself a double


@intrinsic
def _fused_multiply_add(context: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c with one rounding."""
    return float64(float64, float64, float64), lambda _, builder, __, operands: builder.fma(*operands)


@kernel
def _step_down(value: float, relative: float) -> float:
    finite = LARGEST if value > LARGEST else value
    result = finite - (abs(finite) * relative + SMALLEST)
    return result if result > -INFINITY else -INFINITY


@kernel
def next_down(value: float) -> float:
    return _step_down(value, _HALF_ULP_AND_A_BIT)


@kernel
def next_up(value: float) -> float:
    return -next_down(-value)


@kernel
def library_down(value: float) -> float:
    """Below the true value of a library function. A zero is taken as exact: mind underflow."""
    return 0.0 if value == 0.0 else _step_down(value, LIBRARY_ERROR + EPSILON)


@kernel
def library_up(value: float) -> float:
    return -library_down(-value)


@kernel
def add_down(a: float, b: float) -> float:
    total = a + b
    b_part = total - a
    error = (a - (total - b_part)) + (b - b_part)  # Knuth's TwoSum
    return total if 0.0 <= error < INFINITY else next_down(total)


@kernel
def add_up(a: float, b: float) -> float:
    return -add_down(-a, -b)


@kernel
def multiply_down(a: float, b: float) -> float:
    """Zero times infinity is zero, as at the ends of intervals."""
    if a == 0.0 or b == 0.0:
        return 0.0
    product = a * b
    error = _fused_multiply_add(a, b, -product)
    return product if error >= 0.0 and abs(product) > _NO_UNDERFLOW else next_down(product)


@kernel
def multiply_up(a: float, b: float) -> float:
    return -multiply_down(-a, b)


@kernel
def divide_down(a: float, b: float) -> float:
    """For b >= 0. Division by zero or infinity gives the limit."""
    if a == 0.0 or (b == INFINITY and abs(a) < INFINITY):
        return 0.0
    quotient = a / abs(b)
    remainder = _fused_multiply_add(-quotient, b, a)
    is_safe = abs(a) > _NO_UNDERFLOW and abs(quotient) > _NO_UNDERFLOW
    return quotient if remainder >= 0.0 and is_safe else next_down(quotient)


@kernel
def divide_up(a: float, b: float) -> float:
    return -divide_down(-a, b)


@kernel
def sqrt_down(a: float) -> float:
    root = math.sqrt(a)
    is_below = a == 0.0 or (a > _NO_UNDERFLOW and _fused_multiply_add(root, root, -a) <= 0.0)
    return root if is_below else next_down(root)


@kernel
def sqrt_up(a: float) -> float:
    root = math.sqrt(a)
    is_above = a == 0.0 or (a > _NO_UNDERFLOW and _fused_multiply_add(root, root, -a) >= 0.0)
    return root if is_above else next_up(root)
