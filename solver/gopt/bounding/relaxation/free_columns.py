"""Finite ranges for free variables, from a linear relaxation.

A reduced cost that should be zero is only nearly so, which on an unbounded column proves nothing by itself.
But let t be the furthest that any column goes past its anchor on an open side. Each side's certificate then
says that it goes no further than a number plus a tiny share of t. Together, they bound t.
"""

import math
from typing import NamedTuple

import numpy as np

from gopt.bounding.relaxation.lifted import build_lifted_rows, new_lifted
from gopt.lp.certificate import certified_minimum
from gopt.lp.highs import Highs
from gopt.lp.program import Program, Verdict
from gopt.model.tape import Tape
from gopt.runtime.compiling import Array

MAX_WORK = 3_000_000  # LPs times their entries
MAX_SHARE = 1e-3

Side = tuple[int, int]  # a column, and 0 for its lower end or 1 for its upper


class Reach(NamedTuple):
    """The side goes at most distance + share * t past its anchor, where t covers the sides that it needs."""

    distance: float
    share: float
    needs: set[Side]


def bound_free_variables(tape: Tape, ranges: Array, seconds: float | None = None) -> Array:
    """The variables' ranges, over the points that are within the given ones."""
    lifted = new_lifted(tape)
    program, box = lifted.program, ranges[: tape.variable_count].copy()
    build_lifted_rows(tape, ranges, lifted)
    ends = np.column_stack([program.columns["lower"], program.columns["upper"]])
    is_open, anchors = np.isinf(ends), np.clip(0.0, ends[:, 0], ends[:, 1])
    program.columns["lower"], program.columns["upper"] = np.where(is_open, anchors[:, np.newaxis], ends).T

    highs, reaches = Highs(program, seconds), dict[Side, Reach]()
    sides = _sides(is_open[: len(box)])
    for count, side in enumerate(sides):  # grows as it is read
        if count * int(program.header["entries"][0]) > MAX_WORK:
            break
        if reach := _reach(program, highs, side, anchors, is_open):
            reaches[side] = reach
            sides += sorted(reach.needs.difference(sides))
    while unfounded := [side for side, reach in reaches.items() if not reach.needs <= reaches.keys()]:
        reaches = {side: reach for side, reach in reaches.items() if side not in unfounded}

    furthest = 2 * max([0.0, *(reach.distance for reach in reaches.values())])
    for (column, end), reach in reaches.items():
        if column < len(box):
            distance = math.nextafter(reach.distance + reach.share * furthest, math.inf)
            outward = 1.0 if end else -1.0
            box[column, end] = math.nextafter(anchors[column] + outward * distance, outward * math.inf)
    return box


def _reach(program: Program, highs: Highs, side: Side, anchors: Array, is_open: Array) -> Reach | None:
    columns, (column, end) = program.columns, side
    sign = -1.0 if end else 1.0
    columns["cost"] = columns["scaled_cost"] = 0.0
    columns["cost"][column] = columns["scaled_cost"][column] = sign
    program.header["cost_length"] = columns["radius"][column]
    if (verdict := highs.solve()) != Verdict.SOLVED:
        return None
    least = certified_minimum(program, verdict)  # of the part of each column that is short of its anchor
    shares = np.column_stack([columns["reduced_upper"], -columns["reduced_lower"]])
    is_needed = is_open & (columns["reduced_size"] != 0)[:, np.newaxis] & ~(shares <= 0)
    share = 2 * float(shares[is_needed].sum())
    if not (share <= MAX_SHARE and abs(least) < 1e100):
        return None
    distance = math.nextafter(sign * anchors[column] - least, math.inf)
    return Reach(distance, share, set(_sides(is_needed)))


def _sides(marks: Array) -> list[Side]:
    return [(column, end) for column, end in np.argwhere(marks).tolist()]
