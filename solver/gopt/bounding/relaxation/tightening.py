"""Narrowing a box by minimising and maximising its variables over the relaxation."""

from gopt.lp.certificate import certified_minimum
from gopt.lp.program import Program, Verdict
from gopt.lp.simplex import Basis, lean_from_infinity, primal_simplex
from gopt.numerics.interval import Interval, intersect, is_empty, load, scale, store
from gopt.numerics.rounding import INFINITY
from gopt.runtime.compiling import Array, kernel

TOUCHING = 0.02  # of a scaled column: a bound that some solution comes this close to is not worth an LP
NO_COLUMN = -1


@kernel
def persistent_minimum(program: Program, basis: Basis, verdict: int) -> float:
    """As `certified_minimum`, but it mends multipliers that an unbounded column has made useless."""
    minimum = certified_minimum(program, verdict)
    for _ in range(3):
        if minimum > -INFINITY or verdict == Verdict.FAILED or not lean_from_infinity(program, basis):
            break
        minimum = certified_minimum(program, verdict)
    return minimum


@kernel
def tighten(program: Program, basis: Basis, wanted: Array, ranges: Array) -> bool:
    """From a solved program, move each bound marked in `wanted`, and clear the marks. False if empty."""
    while True:
        index, sign = nearest_wanted(program, wanted)
        if index == NO_COLUMN or primal_simplex(program, basis, index, sign) != Verdict.SOLVED:
            return True
        node = program.columns[index].node
        found = intersect(load(ranges, node), certified_side(program, basis, index, sign))
        if is_empty(found):
            return False
        store(ranges, node, found)


@kernel
def certified_side(program: Program, basis: Basis, index: int, sign: float) -> Interval:
    """After `primal_simplex`: the half-line that is proved to hold its column. The cost is replaced."""
    for other in range(len(program.columns)):
        program.columns[other].cost = 0.0
    column = program.columns[index]
    column.cost, program.header[0].cost_length = sign, column.radius
    return scale(sign, Interval(persistent_minimum(program, basis, Verdict.SOLVED), INFINITY))


@kernel
def nearest_wanted(program: Program, wanted: Array) -> tuple[int, float]:
    """The bound that is closest to the current point, since it takes the fewest pivots."""
    nearest, nearest_end, least = NO_COLUMN, 0, INFINITY
    for index in range(len(wanted)):
        column, z = program.columns[index], program.point[index]
        for end in range(2):
            distance = column.scaled_upper - z if end else z - column.scaled_lower
            wanted[index, end] &= distance > TOUCHING and column.radius > 0.0
            if wanted[index, end] and distance < least:
                nearest, nearest_end, least = index, end, distance
    if nearest != NO_COLUMN:
        wanted[nearest, nearest_end] = False
    return nearest, -1.0 if nearest_end else 1.0
