"""The mixed affine relaxation, MART (Ninin, section 3.3): the LP keeps its variables whole.

A MILP solver's bound is no proof. So we branch on the integers here, and certify the LP of every leaf.
"""

import heapq
import itertools
import math
from collections.abc import Callable

import numpy as np

from gopt.lp.certificate import certified_minimum
from gopt.lp.highs import Highs
from gopt.lp.program import Program, Verdict
from gopt.runtime.compiling import Array

WHOLE = 1e-6


def mixed_minimum(
    program: Program, highs: Highs, integers: Array, ceiling: float, may_go_on: Callable[[int], bool]
) -> tuple[float, Array | None]:
    """A lower bound on the cost where the given columns are whole, and the point of the least leaf.

    Leaves are split while `may_go_on` allows their number, unless they are above the ceiling.
    The program's bounds are left changed.
    """
    columns, order = program.columns, itertools.count()
    leaves: list[tuple[float, int, Array, Array | None]] = []

    def add_leaf(bounds: Array, parent: float) -> None:
        _restrict(columns, integers, bounds)
        verdict = highs.solve()
        point = columns["centre"] + columns["radius"] * program.point if verdict == Verdict.SOLVED else None
        heapq.heappush(leaves, (max(parent, certified_minimum(program, verdict)), next(order), bounds, point))

    add_leaf(np.array([columns["lower"][integers], columns["upper"][integers]]), -math.inf)
    while may_go_on(len(leaves)):
        bound, _, bounds, point = leaves[0]
        if point is None or bound > ceiling or not len(integers):
            break
        values = np.clip(point[integers], *bounds)
        fractions = np.abs(values - np.round(values))
        if not fractions[position := fractions.argmax()] > WHOLE:
            break
        heapq.heappop(leaves)
        for end, whole in ((1, math.floor), (0, math.ceil)):
            half = bounds.copy()
            half[end, position] = whole(values[position])
            add_leaf(half, bound)
    return leaves[0][0], leaves[0][3]


def _restrict(columns: Array, integers: Array, bounds: Array) -> None:
    centre, radius = columns["centre"][integers], columns["radius"][integers]
    for name, values in zip(("lower", "upper"), bounds, strict=True):
        is_moved = values != columns[name][integers]
        columns[name][integers] = values
        scaled = (values - centre)[is_moved] / radius[is_moved]
        columns[f"scaled_{name}"][integers[is_moved]] = scaled
