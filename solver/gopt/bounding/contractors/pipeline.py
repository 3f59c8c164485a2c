"""Runs contractors over a batch, one after another, each as often as it earns."""

from collections.abc import Callable, Iterable

import numpy as np

from gopt.bounding.context import BoxContext
from gopt.bounding.contractors.contractor import Contractor
from gopt.bounding.contractors.propagation import ConstraintPropagation
from gopt.model.batch import DISCARDED, Batch
from gopt.numerics.interval import load, width
from gopt.numerics.propagation import Propagation
from gopt.plugins.accounts import GRAIN, TRIAL_PERIOD
from gopt.plugins.watching import Watch
from gopt.runtime.compiling import Array, kernel

NANOSECONDS_A_PASS = 25  # for each node and term
TRIAL_SHARE = 0.03  # of the work, for a step that earns too little
WORK_A_BOX = "work a box"  # the account in which the executor notes nanoseconds

# A step's gain on a box is how often it halves the volume.
MOST_GAIN = 4.0  # that counts for one box, and the gain of discarding it
MOST_GAIN_A_SIDE = 2.0  # that counts towards a repeat
FINEST, WIDEST = 1e-9, 1e300  # widths, beyond which nothing is gained
MANY_VARIABLES, MOST_REPEATS = 20, 50  # in a system with fewer, a split does as much as a repeat


def steps_of(contractors: Iterable[type[Contractor]], context: BoxContext) -> list["Step"]:
    """A step for each contractor that applies."""
    return [Step(each, context) for plugin in contractors if (each := plugin.build(context))]


def run_steps(steps: list["Step"], batch: Batch, watch: Watch, must_stop: Callable[[], object]) -> bool:
    """False if it was stopped. Steps only refine, so the boxes are valid all the same."""
    for step in steps:
        if must_stop():
            return False
        with watch(step.contractor):
            step(batch, must_stop)
    return True


class Step:
    def __init__(self, contractor: Contractor, context: BoxContext) -> None:
        self.contractor, self._accounts = contractor, context.accounts
        self._parts: list[Callable[[Batch], None]] = [contractor]
        if contractor.needs_propagation_after:
            # The published algorithm only evaluates: a box that is now one point needs its exact bound.
            is_published = context.options.strategy == "ibba"
            self._parts.append(
                Propagation(context.tape, passes=0) if is_published else ConstraintPropagation.build(context)
            )
        passes = contractor.passes + contractor.needs_propagation_after
        self._nanoseconds = int(passes * NANOSECONDS_A_PASS * context.size)
        # With an objective, the LP's tightening would have narrowed a box anyway, so only a discard counts.
        self._counted_sides = context.tape.variable_count if context.is_system else 0

    def __call__(self, batch: Batch, must_stop: Callable[[], object]) -> None:
        if self.contractor.least_gain:
            self._run_paced(batch, must_stop)
        elif count := np.count_nonzero(batch.boxes["bound"] != DISCARDED):
            self._run(batch, int(count))

    def _run(self, batch: Batch, count: int) -> None:
        self._accounts.nanoseconds += count * self._nanoseconds
        for part in self._parts:
            part(batch)

    def _run_paced(self, batch: Batch, must_stop: Callable[[], object]) -> None:
        """The boxes that are not due pass for discarded ones meanwhile."""
        bounds, sizes = np.empty(len(batch.boxes)), np.empty((len(batch.boxes), self._counted_sides))
        count = _set_aside(batch, self._period(), bounds, sizes)
        for repeat in range(MOST_REPEATS if self._counted_sides >= MANY_VARIABLES else 1):
            if not count or (repeat and must_stop()):
                break
            self._run(batch, count)
            gain, still_shrinking = _take_stock(batch, bounds, sizes)
            if not repeat:
                self._accounts.note(self.contractor.name, count, gain)
            count = still_shrinking
        _take_back(batch, bounds)

    def _period(self) -> int:
        if self._accounts.earns(self.contractor.name, self.contractor.least_gain):
            return 1
        affordable = int(self._nanoseconds / (TRIAL_SHARE * (1 + self._accounts.mean(WORK_A_BOX))))
        return max(TRIAL_PERIOD, affordable | 1)


@kernel
def _set_aside(batch: Batch, period: int, bounds: Array, sizes: Array) -> int:
    """Returns how many boxes are due. They get NaN in `bounds`, which holds those of the others."""
    count = 0
    for index in range(len(batch.boxes)):
        box, is_fine = batch.boxes[index], sizes.shape[1] > 0
        is_due = box.bound != DISCARDED and box.serial % period == 0
        for variable in range(sizes.shape[1] if is_due else 0):
            sizes[index, variable] = _log_width(batch.ranges[index], variable)
            is_fine = is_fine and width(load(batch.ranges[index], variable)) <= FINEST
        if is_due and not is_fine:
            bounds[index], count = np.nan, count + 1
        else:
            bounds[index], box.bound = box.bound, DISCARDED
    return count


@kernel
def _take_stock(batch: Batch, bounds: Array, sizes: Array) -> tuple[float, int]:
    """The gain, and how many boxes have shrunk enough for a repeat. The others are set aside."""
    total, count = 0.0, 0
    for index in range(len(batch.boxes)):
        if not np.isnan(bounds[index]):
            continue
        box, gain, spread = batch.boxes[index], 0.0, 0.0
        for variable in range(sizes.shape[1] if box.bound != DISCARDED else 0):
            size = _log_width(batch.ranges[index], variable)
            gain += sizes[index, variable] - size
            spread += min(sizes[index, variable] - size, MOST_GAIN_A_SIDE)
            sizes[index, variable] = size
        total += MOST_GAIN if box.bound == DISCARDED else GRAIN * np.floor(min(gain, MOST_GAIN) / GRAIN)
        if spread > np.sqrt(sizes.shape[1]):
            count += 1
        else:
            bounds[index], box.bound = box.bound, DISCARDED
    return total, count


@kernel
def _take_back(batch: Batch, bounds: Array) -> None:
    for index in range(len(batch.boxes)):
        if not np.isnan(bounds[index]):
            batch.boxes[index].bound = bounds[index]


@kernel
def _log_width(ranges: Array, variable: int) -> float:
    return np.log2(min(max(width(load(ranges, variable)), FINEST), WIDEST))
