"""One round of cuts that rest on integers, from a solved LP."""

from typing import Self

import numpy as np

from gopt.bounding.context import BoxContext
from gopt.bounding.separators.aggregation import add_aggregated_cuts
from gopt.bounding.separators.gomory import LEAST_FRACTION, Rounding, add_rounding_cut, new_rounding
from gopt.bounding.separators.separator import Separator, Solved
from gopt.lp.program import Scope
from gopt.lp.selection import keep_best
from gopt.lp.warm import WarmProgram
from gopt.model.tape import Tape

LEAST_DEPTH = 1e-4
TABLEAU_ROWS = 80
MOST_CUTS = 150


class IntegerCuts(Separator):
    keeps_every_optimum = is_for_root_only = True

    @classmethod
    def build(cls, context: BoxContext) -> Self | None:
        return cls() if context.tape.nodes["integer"][: context.tape.variable_count].any() else None

    def __call__(self, solved: Solved) -> None:
        add_integer_cuts(solved.tape, solved.lp)


def add_integer_cuts(tape: Tape, lp: WarmProgram) -> None:
    program, first = lp.program, lp.row_count
    is_integer = tape.nodes["integer"][program.columns["node"]]
    rounding = new_rounding(is_integer, most_entries=20 + len(is_integer) // 10)
    program.header["least_violation"], program.header["scope"] = LEAST_DEPTH, Scope.BOX
    _add_gomory_cuts(lp, rounding)
    add_aggregated_cuts(program, first, rounding)
    lp.work += 0.005 * first
    keep_best(program, first, MOST_CUTS)


def _add_gomory_cuts(lp: WarmProgram, rounding: Rounding) -> None:
    basic = lp.basic_columns()
    places = np.flatnonzero((basic >= 0) & rounding.is_integer[np.maximum(basic, 0)])
    values = lp.program.point[basic[places]]
    fractions = np.abs(values - np.round(values))
    for index in np.argsort(-fractions, kind="stable")[:TABLEAU_ROWS].tolist():
        if fractions[index] > LEAST_FRACTION:
            weights = lp.tableau_multipliers(int(places[index]))
            if np.count_nonzero(np.abs(weights) > 1e-9) <= 2 * rounding.most_entries:  # or the cut is dense
                add_rounding_cut(lp.program, weights, rounding)
