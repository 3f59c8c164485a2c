"""Which fractional integer to split: by the rises that its splits have brought, or else by trying them."""

import math

import numpy as np

from gopt.lp.warm import WarmProgram
from gopt.runtime.compiling import Array, kernel

FRACTIONAL = 1e-6
RELIABLE = 2  # observations each way
TRIAL_ITERATIONS = 40
TRIALS, FRUITLESS_TRIALS = 12, 5


class PseudoCosts:
    """For each variable, downward and upward: the sum of the rises for a unit of change, and their number."""

    def __init__(self, rises: Array, counts: Array) -> None:
        self.rises, self.counts = rises, counts

    @classmethod
    def empty(cls, size: int) -> "PseudoCosts":
        return cls(np.zeros((size, 2)), np.zeros((size, 2)))

    def copy(self) -> "PseudoCosts":
        return PseudoCosts(self.rises.copy(), self.counts.copy())

    def add_difference(self, after: "PseudoCosts", before: "PseudoCosts") -> None:
        self.rises += after.rises - before.rises
        self.counts += after.counts - before.counts

    def observe(self, variable: int, upward: int, distance: float, rise: float) -> None:
        if abs(rise) < math.inf:
            self.rises[variable, upward] += max(rise, 0.0) / max(distance, 0.01)
            self.counts[variable, upward] += 1

    def choose(
        self, lp: WarmProgram, variables: Array, point: Array, value: float, room: float
    ) -> tuple[int, Array]:
        """A variable, and the rise to expect each way. `room` is the rise that would discard a box."""
        rises, scores = np.empty((len(variables), 2)), np.empty(len(variables))
        least, place, is_reliable = _expect(self.rises, self.counts, variables, point, rises, scores)
        if not is_reliable:
            is_known = self.counts[variables].min(axis=1) >= RELIABLE
            best, fruitless = scores[is_known].max(initial=0.0), 0
            untried = [each for each in np.argsort(-scores, kind="stable").tolist() if not is_known[each]]
            for each in untried[:TRIALS]:
                rises[each] = self._try(lp, int(variables[each]), float(point[variables[each]]), value, room)
                scores[each], is_known[each] = np.maximum(rises[each], least).prod(), True
                best, fruitless = (scores[each], 0) if scores[each] > best else (best, fruitless + 1)
                if fruitless == FRUITLESS_TRIALS or rises[each].min() >= room:
                    break
            place = int(np.where(is_known, scores, -1.0).argmax())
        return int(variables[place]), rises[place]

    def _try(self, lp: WarmProgram, variable: int, point: float, value: float, room: float) -> list[float]:
        column, rises = lp.program.columns[variable], []
        halves = (float(column["lower"]), math.floor(point)), (math.ceil(point), float(column["upper"]))
        for upward, half in enumerate(halves):
            rises.append(min(lp.estimate(variable, *half, TRIAL_ITERATIONS) - value, room))
            self.observe(variable, upward, abs(half[1 - upward] - point), rises[-1])
        return rises


@kernel
def _expect(
    totals: Array, counts: Array, variables: Array, point: Array, rises: Array, scores: Array
) -> tuple[float, int, bool]:
    """Returns the least rise that counts, the best place, and whether all of these costs are reliable."""
    total, count = 1e-9, 1e-9
    for variable in range(len(totals)):
        total += totals[variable, 0] + totals[variable, 1]
        count += counts[variable, 0] + counts[variable, 1]
    usual, best, is_reliable = total / count, 0, True
    least = 1e-3 * usual
    for place in range(len(variables)):
        variable = variables[place]
        fraction = point[variable] - np.floor(point[variable])
        for upward in range(2):
            known = counts[variable, upward]
            unit_rise = totals[variable, upward] / known if known > 0 else usual
            rises[place, upward] = unit_rise * (1.0 - fraction if upward else fraction)
            is_reliable = is_reliable and known >= RELIABLE
        scores[place] = max(rises[place, 0], least * fraction) * max(
            rises[place, 1], least * (1.0 - fraction)
        )
        if scores[place] > scores[best]:
            best = place
    return least, best, is_reliable


@kernel
def list_fractional(integers: Array, point: Array, ranges: Array, found: Array) -> int:
    count = 0
    for place in range(len(integers)):
        variable = integers[place]
        value = point[variable]
        if (
            ranges[variable, 0] < value < ranges[variable, 1]
            and abs(value - np.floor(value + 0.5)) > FRACTIONAL
        ):
            found[count] = variable
            count += 1
    return count
