"""Dense convex quadratic programs, by the dual method of Goldfarb and Idnani (1983). Nothing here is trusted.

Minimise cost * step + step * H * step / 2 with lower <= normal * step <= upper for each row. A row that
contradicts the others is passed over, since the next linearisation may well agree with them.
"""

import math
from typing import NamedTuple

import numpy as np

from gopt.numerics.rounding import INFINITY
from gopt.numerics.vectors import add_multiple, dot, fill
from gopt.runtime.compiling import Array, kernel

# A squared fraction of a normal: with less than this left, it lies in the span of the active ones.
DEPENDENT = 1e-18

# `side` is 1 for a row active at its lower side, -1 at its upper, and 0 for one that is not active.
ROW = np.dtype(
    [(name, np.float64) for name in ("lower", "upper", "tolerance", "length", "multiplier", "side")]
    + [("ignored", np.bool_)],
    align=True,
)


class Quadratic(NamedTuple):
    cost: Array
    normals: Array  # the bounds of the variables are the first rows
    rows: Array
    frame: Array  # its rows f have sum of f f' = inverse of H, and all but the first keep the active rows
    triangle: Array  # frame * active normals
    active: Array
    step: Array
    normal: Array  # the entering normal, in the frame
    release: Array  # how fast each active multiplier falls as the entering one rises


def new_quadratic(size: int, constraints: int) -> Quadratic:
    cost, step, normal, release = np.zeros((4, size))
    frame, triangle = np.zeros((2, size, size))
    normals, rows = np.eye(size + constraints, size), np.zeros(size + constraints, ROW)
    return Quadratic(cost, normals, rows, frame, triangle, np.zeros(size, np.int64), step, normal, release)


@kernel
def solve_quadratic(problem: Quadratic) -> None:
    """Leaves the step and the multipliers, with H * step = sum of multiplier * side * normal - cost."""
    fill(problem.step, 0.0)
    for index in range(len(problem.step)):
        add_multiple(problem.step, -dot(problem.frame[index], problem.cost), problem.frame[index])
    for index in range(len(problem.rows)):
        row = problem.rows[index]
        row.multiplier, row.side, row.ignored = 0.0, 0.0, not row.length > 0.0
    count = 0
    for _ in range(10 + 3 * len(problem.step)):
        entering, shortfall = _most_violated(problem)
        if entering < 0:
            return
        count = _enter(problem, entering, shortfall, count)


@kernel
def _most_violated(problem: Quadratic) -> tuple[int, float]:
    worst, shortfall, distance = -1, 0.0, 0.0
    for index in range(len(problem.rows)):
        row = problem.rows[index]
        if row.side == 0.0 and not row.ignored:
            is_bound = index < len(problem.step)
            activity = problem.step[index] if is_bound else dot(problem.normals[index], problem.step)
            missing = min(max(activity, row.lower), row.upper) - activity
            if abs(missing) > max(row.tolerance, distance * row.length):
                worst, shortfall, distance = index, missing, abs(missing) / row.length
    return worst, shortfall


@kernel
def _enter(problem: Quadratic, entering: int, shortfall: float, count: int) -> int:
    """Move until a row holds, releasing active rows on the way. Returns the number of active rows."""
    row, size = problem.rows[entering], len(problem.step)
    side, shortfall = math.copysign(1.0, shortfall), abs(shortfall)
    while True:
        total, free = 0.0, 0.0
        for index in range(size):
            problem.normal[index] = side * dot(problem.frame[index], problem.normals[entering])
            total += problem.normal[index] ** 2
            free += problem.normal[index] ** 2 if index >= count else 0.0
        full = shortfall / free if free > DEPENDENT * total else INFINITY
        leaving, partial = _first_released(problem, count)
        length = min(full, partial)
        if not length < INFINITY:
            row.ignored = True
            return count
        if full < INFINITY:
            for index in range(count, size):
                add_multiple(problem.step, length * problem.normal[index], problem.frame[index])
            shortfall -= length * free
        for slot in range(count):
            problem.rows[problem.active[slot]].multiplier -= length * problem.release[slot]
        row.multiplier += length
        if full <= partial:
            row.side = side
            _activate(problem, entering, count)
            return count + 1
        _deactivate(problem, leaving, count)
        count -= 1


@kernel
def _first_released(problem: Quadratic, count: int) -> tuple[int, float]:
    leaving, length = -1, INFINITY
    for slot in range(count - 1, -1, -1):
        rate = problem.normal[slot]
        for later in range(slot + 1, count):
            rate -= problem.triangle[slot, later] * problem.release[later]
        problem.release[slot] = rate = rate / problem.triangle[slot, slot]
        row = problem.rows[problem.active[slot]]
        if rate > 0.0 and row.lower < row.upper and row.multiplier < length * rate:
            leaving, length = slot, max(row.multiplier, 0.0) / rate
    return leaving, length


@kernel
def _activate(problem: Quadratic, entering: int, count: int) -> None:
    normal = problem.normal
    for index in range(count + 1, len(normal)):
        if normal[index] != 0.0:
            _rotate(problem.frame[count], problem.frame[index], normal[count], normal[index])
            normal[count] = math.sqrt(normal[count] ** 2 + normal[index] ** 2)
    for index in range(len(normal)):
        problem.triangle[index, count] = normal[index] if index <= count else 0.0
    problem.active[count] = entering


@kernel
def _deactivate(problem: Quadratic, leaving: int, count: int) -> None:
    row, triangle = problem.rows[problem.active[leaving]], problem.triangle
    row.multiplier, row.side = 0.0, 0.0
    for slot in range(leaving, count - 1):
        problem.active[slot] = problem.active[slot + 1]
        for index in range(count):
            triangle[index, slot] = triangle[index, slot + 1]
    for slot in range(leaving, count - 1):
        a, b = triangle[slot, slot], triangle[slot + 1, slot]
        _rotate(triangle[slot], triangle[slot + 1], a, b)
        _rotate(problem.frame[slot], problem.frame[slot + 1], a, b)


@kernel
def _rotate(first: Array, second: Array, a: float, b: float) -> None:
    """Givens's rotation that takes (a, b) to (length, 0)."""
    length = math.sqrt(a * a + b * b)
    cosine, sine = a / length, b / length
    for index in range(len(first)):
        x, y = first[index], second[index]
        first[index], second[index] = cosine * x + sine * y, cosine * y - sine * x
