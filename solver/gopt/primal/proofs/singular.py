"""A last try at proving a point, for flat constraints: in high precision, and by changes of sign."""

import itertools

import numpy as np

from gopt.model.doubles import enclose
from gopt.model.model import Model
from gopt.presolve.multiple_roots.order import triangular_order
from gopt.primal.exact_values import middles
from gopt.primal.way_back import Witness
from gopt.runtime.compiling import Array, setting_up

MAX_OPERATIONS = 300  # in all rows: some are evaluated a few hundred times, in Python


def prove_singular(model: Model, point: Array) -> Witness | None:
    """The witness of a feasible point near this one, if one is found."""
    rows = [row for row in model.constraints if not row.implied]
    sizes = (len(model.graph.reachable([row.body])) for row in rows)
    if any(total > MAX_OPERATIONS for total in itertools.accumulate(sizes)):
        return None
    if (order := triangular_order(model, [row for row in rows if row.lower == row.upper])) is None:
        return None
    with setting_up():
        from gopt.presolve.multiple_roots.signs import feasible_box  # FLINT is slow to import
    if (found := feasible_box(model, point.tolist(), order)) is None:
        return None
    sides, (low, high) = found
    box = np.array([(enclose(start)[0], enclose(end)[1]) for start, end in sides]).reshape(-1, 2)
    return Witness(middles(box), box, -low if model.maximize else high)
