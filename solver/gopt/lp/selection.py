"""Of many new cuts, the few that are worth their cost: deep, short and unlike each other."""

import numpy as np

from gopt.lp.program import Program, scaled_product
from gopt.lp.stored import add_violated, selected
from gopt.runtime.compiling import Array, kernel

MAX_COSINE = 0.9
SHORT = 30.0  # entries: a longer cut must be deeper


def keep_best(program: Program, first: int, most: int) -> None:
    """Keep the best of the rows from `first` on, which no solver has seen yet."""
    header, count = program.header[0], int(program.header["rows"][0]) - first
    if not count:
        return
    scores, is_chosen = np.zeros(count), np.zeros(count, np.bool_)
    _choose(program, first, most, scores, is_chosen, np.zeros(len(program.columns)))
    chosen = selected(program, first + np.flatnonzero(is_chosen))
    header["rows"] = first
    header["entries"] = header["row_start"] = program.rows["first"][first]
    add_violated(program, chosen, most)


@kernel
def _choose(program: Program, first: int, most: int, scores: Array, is_chosen: Array, dense: Array) -> None:
    for place in range(len(scores)):
        row = program.rows[first + place]
        activity = scaled_product(row, program.entries, program.point)
        depth = max(row.scaled_lower - activity, activity - row.scaled_upper)
        scores[place] = depth / (1.0 + (row.last - row.first) / SHORT)
    for _ in range(most):
        best = 0
        for place in range(len(scores)):
            if scores[place] > scores[best]:
                best = place
        if not scores[best] > 0.0:
            return
        is_chosen[best], scores[best], row = True, 0.0, program.rows[first + best]
        for position in range(row.first, row.last):
            dense[program.entries[position].column] += program.entries[position].scaled
        for place in range(len(scores)):
            other = program.rows[first + place]
            if scores[place] > 0.0 and abs(scaled_product(other, program.entries, dense)) > MAX_COSINE:
                scores[place] = 0.0
        for position in range(row.first, row.last):
            dense[program.entries[position].column] = 0.0
