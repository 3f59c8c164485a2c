"""Small dense programs for the methods, solved by HiGHS and certified."""

from collections.abc import Callable

import numpy as np

from gopt.lp.highs import Highs
from gopt.lp.mixed import mixed_minimum
from gopt.lp.program import Program, add_entry, finish_row, new_program, set_objective, start_program
from gopt.numerics.interval import Interval
from gopt.numerics.rounding import INFINITY
from gopt.runtime.compiling import Array, kernel


class DenseLP:
    """Minimise the last column, within bounds, where rows[:, :-1] * x <= rows[:, -1]."""

    def __init__(self, columns: int, integers: Array | None = None) -> None:
        self._columns = columns
        self._integers = np.zeros(0, np.int64) if integers is None else integers
        self._make_room(64)

    def minimise(
        self, rows: Array, bounds: Array, may_go_on: Callable[[int], bool]
    ) -> tuple[float, Array | None]:
        """A proved bound, which is inf if there is no point, and the solver's point."""
        if len(rows) > len(self._program.rows):
            self._make_room(2 * len(rows))
        _fill(self._program, rows, bounds)
        return mixed_minimum(self._program, self._highs, self._integers, INFINITY, may_go_on)

    def _make_room(self, rows: int) -> None:
        self._program = new_program(np.arange(self._columns), rows, rows * self._columns)
        self._highs = Highs(self._program)


@kernel
def _fill(program: Program, rows: Array, bounds: Array) -> None:
    start_program(program, bounds)
    add_entry(program, len(bounds) - 1, 1.0)
    set_objective(program, 0.0)
    for index in range(len(rows)):
        for column in range(len(bounds)):
            add_entry(program, column, rows[index, column])
        finish_row(program, Interval(-INFINITY, rows[index, len(bounds)]), 0)
