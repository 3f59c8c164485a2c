"""The range of a model's objective over its bounds, in one arithmetic."""

import numpy as np

from gopt.model.batch import DISCARDED, new_batch
from gopt.model.tape import Tape
from gopt.numerics.evaluation import differentiate, evaluate, evaluate_at
from gopt.numerics.forms.evaluation import Arithmetic, NowhereDefined
from gopt.numerics.forms.roundings import total
from gopt.numerics.interval import EMPTY, Interval, clip, exactly, is_bounded, midpoint, multiply, subtract
from gopt.numerics.propagation import Propagation
from gopt.runtime.compiling import Array


def enclosure(tape: Tape, arithmetic: str, linearisation: str | None) -> Interval:
    """Empty if the objective is provably defined nowhere."""
    batch = new_batch(tape, 1)
    Propagation(tape, passes=0)(batch)
    if batch.boxes["bound"][0] == DISCARDED:
        return EMPTY
    natural = Interval(*batch.ranges[0, tape.objective].tolist())
    if arithmetic == "interval":
        return natural
    if arithmetic in ("taylor", "baumann"):
        return _centred_form(tape, is_optimal=arithmetic == "baumann") or natural
    try:
        return Arithmetic(arithmetic, linearisation).evaluate(tape, tape.outer)[1][tape.objective]
    except NowhereDefined:
        return EMPTY


def _centred_form(tape: Tape, is_optimal: bool) -> Interval | None:
    """f(c) + gradient(box) * (box - c). None unless f is defined on the whole box."""
    ranges, adjoints = tape.outer.copy(), np.zeros_like(tape.outer)
    if not evaluate(tape, ranges):
        return None
    differentiate(tape, ranges, tape.objective, adjoints)
    box, slopes = (_intervals(each[: tape.variable_count]) for each in (ranges, adjoints))

    def around(centre: list[float]) -> Interval:
        if not evaluate_at(tape, np.array(centre), ranges):
            return Interval(-np.inf, np.inf)
        steps = (
            multiply(slope, subtract(x, exactly(c))) for slope, x, c in zip(slopes, box, centre, strict=True)
        )
        return total([_intervals(ranges)[tape.objective], *steps])

    if not is_optimal:
        return around([midpoint(x) for x in box])
    lower = around([_baumann_centre(x, slope) for x, slope in zip(box, slopes, strict=True)]).lower
    mirrored = (Interval(-slope.upper, -slope.lower) for slope in slopes)
    return Interval(
        lower, around([_baumann_centre(x, slope) for x, slope in zip(box, mirrored, strict=True)]).upper
    )


def _baumann_centre(x: Interval, slope: Interval) -> float:
    """The centre that gives the highest lower bound: both ends of x then lose the same."""
    if not (is_bounded(x) and is_bounded(slope)):
        return midpoint(x)
    if slope.lower >= 0 or slope.upper <= 0:
        return x.lower if slope.lower >= 0 else x.upper
    share = -slope.lower / (slope.upper - slope.lower)
    return clip((1 - share) * x.lower + share * x.upper, x)


def _intervals(array: Array) -> list[Interval]:
    return [Interval(*each) for each in array.tolist()]
