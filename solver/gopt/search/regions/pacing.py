"""Costly steps run as often as they earn: again on a box that they shrink well, and seldom if they fail."""

import threading
from collections.abc import Callable, Sequence

import numpy as np

from gopt.model.batch import DISCARDED, Batch
from gopt.model.operators import Operator
from gopt.model.tape import Tape
from gopt.plugins.watching import name_of
from gopt.runtime.compiling import Array
from gopt.search.strategies import Step

# A step's gain on a box is how often it halves the volume.
MOST_GAIN = 4.0  # that counts for one box, and the gain of discarding it
MOST_GAIN_A_SIDE = 2.0  # that counts towards a repeat
# What a step must gain on average. The lifted relaxation does most of what slicing does.
LEAST_AFFINE_GAIN = 0.3
LEAST_LIFTED_GAIN, MOST_LIFTED_GAIN = 0.5, 2.5  # between these, it rises with the size of the LP
GAIN_A_COLUMN = 0.025
LEAST_SLICING_GAIN, LEAST_SOLE_SLICING_GAIN = 2.0, 0.5
MANY_VARIABLES = 20  # with fewer, a split does as much as a repeat
MAX_REPEATS = 50
ON_TRIAL = 31  # a step that gains too little is used on one box in this many
MEMORY = 30  # boxes
FINEST, WIDEST = 1e-9, 1e300  # widths, beyond which nothing is gained
UNIT = 1024  # gains are summed in whole parts of this, so that the order of the threads does not matter


class Record:
    """What a step has gained. All threads share it."""

    def __init__(self) -> None:
        self.period = 1
        self._boxes, self._gain = 8.0, 8.0 * MOST_GAIN  # it begins with the benefit of the doubt
        self._lock, self._new_boxes, self._new_gain = threading.Lock(), 0, 0

    def note(self, gains: Array) -> None:
        with self._lock:
            self._new_boxes += len(gains)
            self._new_gain += int((UNIT * gains).astype(np.int64).sum())

    def decide(self, least_gain: float) -> None:
        fading = MEMORY / (MEMORY + self._new_boxes)
        self._boxes = fading * self._boxes + self._new_boxes
        self._gain = fading * self._gain + self._new_gain / UNIT
        self._new_boxes = self._new_gain = 0
        self.period = 1 if self._gain >= least_gain * self._boxes else ON_TRIAL


class SystemPace:
    """It changes between batches only."""

    def __init__(self, tape: Tape) -> None:
        columns = int(np.count_nonzero(tape.nodes["operator"] != Operator.LINEAR))
        self._lifted_gain = min(LEAST_LIFTED_GAIN + GAIN_A_COLUMN * columns, MOST_LIFTED_GAIN)
        self.slicing, self.affine, self.lifted = Record(), Record(), Record()

    def choose(self, batch: Batch) -> None:
        """Each step picks its own boxes."""

    def learn(self, batch: Batch) -> None:
        self.affine.decide(LEAST_AFFINE_GAIN)
        self.lifted.decide(self._lifted_gain)
        self.slicing.decide(LEAST_SLICING_GAIN if self.lifted.period == 1 else LEAST_SOLE_SLICING_GAIN)


class Paced:
    """Some steps in a row. The log knows them by the name of the first."""

    def __init__(self, steps: Sequence[Step], record: Record, must_stop: Callable[[], object]) -> None:
        self._steps, self._record, self._must_stop = steps, record, must_stop
        self.name = name_of(steps[0])

    def __call__(self, batch: Batch) -> None:
        size = batch.points.shape[1]
        is_due = (batch.boxes["bound"] != DISCARDED) & (batch.boxes["serial"] % self._record.period == 0)
        if not is_due.any():
            return
        sizes = _log_widths(batch)
        chosen = np.flatnonzero(is_due & (sizes > np.log2(FINEST)).any(axis=1))
        sizes = sizes[chosen]
        for repeat in range(MAX_REPEATS if size >= MANY_VARIABLES else 1):
            if not len(chosen) or self._must_stop():
                break
            part = Batch(*(array[chosen] for array in batch))
            for step in self._steps:
                step(part)
            batch.boxes[chosen], batch.ranges[chosen] = part.boxes, part.ranges
            is_alive, smaller = part.boxes["bound"] != DISCARDED, _log_widths(part)
            gains = sizes - smaller
            if repeat == 0:
                self._record.note(np.where(is_alive, gains.sum(axis=1).clip(0.0, MOST_GAIN), MOST_GAIN))
            goes_on = is_alive & (np.minimum(gains, MOST_GAIN_A_SIDE).sum(axis=1) > np.sqrt(size))
            chosen, sizes = chosen[goes_on], smaller[goes_on]


def _log_widths(batch: Batch) -> Array:
    sides = batch.ranges[:, : batch.points.shape[1]].clip(-WIDEST, WIDEST)
    return np.log2(np.maximum(sides[..., 1] - sides[..., 0], FINEST))
