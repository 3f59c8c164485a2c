"""Where to split a box of a system: by the relative smear (Trombettoni and others, 2011)."""

from typing import Self

import numpy as np

from gopt.bounding.branching.brancher import Brancher
from gopt.bounding.branching.splits import split_point
from gopt.bounding.context import BoxContext
from gopt.bounding.contractors.newton import equalities_of
from gopt.model.batch import DISCARDED, Batch, Fate
from gopt.numerics.interval import Interval, clip, load, magnitude, width
from gopt.numerics.newton.equations import Slopes, System, enclose_slopes, new_slopes
from gopt.numerics.rounding import SMALLEST
from gopt.numerics.vectors import fill
from gopt.runtime.compiling import Array, kernel

HUGE = 1e100
CLEAR_OF_ZERO = 0.2
VAST = 300.0  # a side that is this much wider than its distance from zero is split by magnitude
SOLVED = 1e-7  # relative: a block whose sides are all this narrow gives way to the next


class Smear(Brancher):
    """Each row shares one vote among its variables, by slope times width.

    One block is solved before the next is split, so that their numbers of boxes add up and do not multiply.
    """

    def __init__(self, system: System) -> None:
        self._system, self._slopes = system, new_slopes(system.tape)
        self._blocks = np.zeros(system.tape.variable_count, np.int64)
        sizes = np.diff(system.column_starts)
        self._blocks[system.columns] = np.repeat(np.arange(len(sizes)), sizes)

    @classmethod
    def build(cls, context: BoxContext) -> Self | None:
        return cls(context.structure.found_by(equalities_of)) if context.is_system else None

    def __call__(self, batch: Batch) -> None:
        _split_by_smear(self._system, self._blocks, self._slopes, batch)


@kernel
def _split_by_smear(system: System, blocks: Array, slopes: Slopes, batch: Batch) -> None:
    tape = system.tape
    for index in range(len(batch.boxes)):
        box, ranges, votes = batch.boxes[index], batch.ranges[index], batch.scores[index]
        if box.bound == DISCARDED:
            continue
        fill(votes, 0.0)
        if enclose_slopes(tape, ranges, slopes):
            for position in range(len(tape.constraints)):
                _vote(tape.constraints[position], ranges, slopes, votes)
        box.fate, best = Fate.THIN, (-len(blocks) - 1, 0.0, 0.0)
        for variable in range(tape.variable_count):
            x, integer = load(ranges, variable), tape.nodes[variable].integer
            at, size = _split_point(x, integer), min(width(x), HUGE)
            is_open = size > SOLVED * max(1.0, min(magnitude(x), HUGE))
            rank = (-blocks[variable] if is_open else -len(blocks), votes[variable], size)
            if x.lower < at < x.upper and rank > best:
                box.fate, box.split_variable, box.split_at, best = Fate.SPLIT, variable, at, rank


@kernel
def _split_point(x: Interval, integer: bool) -> float:
    """A wide side is split by sign, and then by magnitude: products are bounded far better that way."""
    if integer or not 1.0 < width(x) < HUGE:
        return split_point(x, integer)
    if x.lower < -CLEAR_OF_ZERO and x.upper > CLEAR_OF_ZERO:
        return 0.0
    at = np.sinh(0.5 * (np.arcsinh(x.lower) + np.arcsinh(x.upper)))
    return at if width(x) > VAST * max(1.0, abs(clip(0.0, x))) else split_point(x, integer)


@kernel
def _vote(node: int, box: Array, slopes: Slopes, votes: Array) -> None:
    gradients, total = slopes.gradients, SMALLEST
    for entry in range(gradients.starts[node], gradients.starts[node + 1]):
        total += _smear(entry, box, slopes)
    for entry in range(gradients.starts[node], gradients.starts[node + 1]):
        votes[gradients.variables[entry]] += _smear(entry, box, slopes) / total


@kernel
def _smear(entry: int, box: Array, slopes: Slopes) -> float:
    side = load(box, slopes.gradients.variables[entry])
    return min(magnitude(load(slopes.gradients.slopes, entry)), HUGE) * min(width(side), HUGE)
