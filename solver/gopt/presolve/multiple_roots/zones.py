"""A quick look, in doubles, for places where a constraint on one variable is both tight and flat."""

import math
from collections.abc import Iterable

import numpy as np

from gopt.model.batch import new_batch
from gopt.model.tape import Tape
from gopt.numerics.evaluation import differentiate, evaluate
from gopt.numerics.propagation import Propagation

HORIZON = 1e6
LEVELS = 16  # of halving: enough to tell most simple roots from the flat places between them
MAX_PIECES = 128  # in one level
PADDING = 0.05  # relative: doubles lose a sevenfold root at 0.02

Piece = tuple[float, float]


def joined(pieces: Iterable[Piece]) -> list[Piece]:
    """Merges pieces that touch or overlap."""
    found: list[Piece] = []
    for low, high in sorted(pieces):
        if found and low <= found[-1][1]:
            found[-1] = found[-1][0], max(found[-1][1], high)
        else:
            found.append((low, high))
    return found


def flat_zones(tape: Tape) -> list[Piece]:
    """Of a curve. This only proposes: a zone that is missed costs time, and no more."""
    ranges, adjoints = np.zeros((2, *tape.outer.shape))

    def is_smooth(piece: Piece) -> bool:
        ranges[0] = piece
        return evaluate(tape, ranges)

    def may_be_flat(piece: Piece) -> bool:
        if not is_smooth(piece):
            return True
        low, high = ranges[tape.objective].tolist()
        if not any(
            low <= side <= high for side in tape.outer[tape.objective].tolist() if math.isfinite(side)
        ):
            return False
        differentiate(tape, ranges, tape.objective, adjoints)
        return bool(adjoints[0, 0] <= 0.0 <= adjoints[0, 1])

    root = new_batch(tape, 1)
    Propagation(tape)(root)
    low, high = np.clip(root.ranges[0, 0], -HORIZON, HORIZON).tolist()
    pieces = [(low, high)] if low < high else []
    for _ in range(LEVELS):
        pieces = [half for piece in pieces for half in _halves(piece) if may_be_flat(half)]
        if len(pieces) > MAX_PIECES:
            break
    padded = (_padded(piece) for piece in pieces if is_smooth(piece))
    return joined((max(start, low), min(end, high)) for start, end in padded)


def _padded(piece: Piece) -> Piece:
    low, high = piece
    margin = PADDING * max(1.0, abs(low))
    return low - margin, high + margin


def _halves(piece: Piece) -> tuple[Piece, Piece]:
    """Bisects a piece: by width near zero, and by magnitude far out."""
    low, high = piece
    middle = min(max(math.sinh(0.5 * (math.asinh(low) + math.asinh(high))), low), high)
    return (low, middle), (middle, high)
