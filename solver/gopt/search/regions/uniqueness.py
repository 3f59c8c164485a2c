"""Proofs that a box holds at most one solution of a system, and that one exists."""

from typing import NamedTuple

import numpy as np

from gopt.numerics.newton.equations import System
from gopt.numerics.newton.operator import Newton
from gopt.runtime.compiling import Array
from gopt.search.regions.finishing import meets_limits


class Count(NamedTuple):
    is_at_most_one: bool
    # A tiny box that surely holds a solution, perhaps just outside the box that was asked about.
    solution: Array | None = None


class Uniqueness:
    def __init__(self, system: System) -> None:
        self._system, self._tape, self._newton = system, system.tape, Newton(system)
        self._ranges = np.zeros_like(system.tape.outer)
        size = system.tape.variable_count
        self._is_fixed = system.tape.nodes["equality"][:size]
        is_square = len(system.rows) == len(system.columns)
        self._limited = np.concatenate([np.flatnonzero(~self._is_fixed), system.tape.constraints])
        # With more rows than unknowns, Newton solves only sums of them, so each has yet to be checked.
        self._unsolved = np.setdiff1d(self._limited, system.rows) if is_square else self._limited

    def __call__(self, box: Array) -> Count:
        box = np.where(self._is_fixed[:, np.newaxis], self._tape.outer[: len(box)], box)
        has_choice = (box[:, 0] < box[:, 1]) & ~self._is_fixed
        if (has_choice & ~self._system.is_unknown).any():
            return Count(False)
        zero = self._newton.isolated(box) if len(self._system.columns) else None
        if zero is not None and meets_limits(self._tape, zero, self._unsolved, self._ranges):
            return Count(True, zero)
        if has_choice.any():
            return Count(zero is not None)
        return Count(True, box if meets_limits(self._tape, box, self._limited, self._ranges) else None)
