"""Where dense LPs, one for each box, give way to dives on one warm LP."""

import numpy as np

from gopt.model.operators import Operator
from gopt.model.tape import Tape

MOST_DENSE_COLUMNS, MOST_DENSE_INTEGERS = 200, 16
MOST_SMALL_VARIABLES, MOST_SMALL_COLUMNS = 30, 300
FEW_COLUMNS = 100


def suits_dives(tape: Tape) -> bool:
    """At least to begin with."""
    is_small = tape.variable_count <= MOST_SMALL_VARIABLES and _columns(tape) <= MOST_SMALL_COLUMNS
    return not is_small or _integers(tape) > MOST_DENSE_INTEGERS


def suits_dense_tightening(tape: Tape) -> bool:
    """Whether a long search does better to tighten every variable in every box, by the dense simplex."""
    return _columns(tape) <= MOST_DENSE_COLUMNS and _integers(tape) <= MOST_DENSE_INTEGERS


def _columns(tape: Tape) -> int:
    return int(np.count_nonzero(tape.nodes["operator"] != Operator.LINEAR))


def _integers(tape: Tape) -> int:
    is_integer = tape.nodes["integer"][: tape.variable_count]
    if _columns(tape) <= FEW_COLUMNS:  # shaving and tightening do more for a wide integer than a dive does
        lower, upper = tape.outer[: tape.variable_count].T
        is_integer = is_integer & (upper <= lower + 1)
    return int(np.count_nonzero(is_integer))
