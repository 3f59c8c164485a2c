"""Narrowing a box by minimising and maximising columns over a warm relaxation."""

from collections.abc import Callable

import numpy as np

from gopt.lp.certificate import certified_minimum, tighten_by_reduced_costs
from gopt.lp.program import FAR, Verdict
from gopt.lp.warm import WarmProgram, outward_costs
from gopt.runtime.compiling import Array

TOUCHING = 0.01  # of a range: a bound that some solution comes this close to is not worth an LP


def tighten(lp: WarmProgram, wanted: Array, ranges: Array, may_go_on: Callable[[], bool]) -> bool:
    """Both bounds of each wanted column, those nearest to the LP's point first. False if no point is left."""
    program, nodes = lp.program, lp.program.columns["node"][wanted]
    is_wanted = np.repeat((ranges[nodes, 0] < ranges[nodes, 1])[:, np.newaxis], 2, axis=1)
    with lp.other_costs(), np.errstate(all="ignore"):
        while may_go_on():
            sides = ranges[nodes]
            widths = np.minimum(sides[:, 1] - sides[:, 0], FAR)[:, np.newaxis]
            distances = np.minimum(np.abs(sides - program.point[wanted, np.newaxis]), FAR) / widths
            is_wanted &= distances > TOUCHING
            if not is_wanted.any():
                break
            place, end = np.unravel_index(np.where(is_wanted, distances, np.inf).argmin(), is_wanted.shape)
            is_wanted[place, end], costs = False, np.zeros(len(program.columns))
            costs[wanted[place]] = -1.0 if end else 1.0
            lp.set_costs(costs, costs)
            minimum, side = certified_minimum(program, lp.solve()), ranges[nodes[place]]
            side[end] = min(side[1], -minimum) if end else max(side[0], minimum)
            if minimum == np.inf or side[0] > side[1]:
                return False
    return True


def close_open_sides(lp: WarmProgram, ranges: Array) -> bool:
    """One LP pushes out all half-open columns, and its reduced costs bound them. False if empty."""
    program, columns = lp.program, lp.program.columns
    outward = outward_costs(columns)
    with lp.other_costs():
        for _ in range(4):
            if not outward.any():
                break
            lp.set_costs(np.zeros(len(columns)), outward)
            verdict = lp.solve()
            minimum = certified_minimum(program, verdict)
            if minimum > -np.inf:  # of a cost that is zero at every point
                return minimum <= 0 and tighten_by_reduced_costs(program, -minimum, ranges)
            if verdict != Verdict.SOLVED:
                break
            outward[np.abs(program.point) > 0.01 * FAR] = 0.0  # no row holds these back
    return True
