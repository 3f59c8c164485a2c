"""Turns plain functions into cached Numba kernels. The only package that knows Numba's insides."""

from gopt.runtime.compiling.clock import Stopwatch, setting_up
from gopt.runtime.compiling.kernel import Array, inline_kernel, kernel

__all__ = ["Array", "Stopwatch", "inline_kernel", "kernel", "setting_up"]
