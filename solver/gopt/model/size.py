"""First guesses at how a model is best searched. The search tries the other ways too."""

import numpy as np

from gopt.model.operators import Operator
from gopt.model.tape import Tape

MOST_SMALL_VARIABLES, MOST_SMALL_COLUMNS, MOST_SMALL_INTEGERS = 30, 300, 16
FEW_COLUMNS = 100
COLUMNS_A_PAIR = 10  # a polynomial of low degree has fewer


def lifted_columns(tape: Tape) -> int:
    return int(np.count_nonzero(tape.nodes["operator"] != Operator.LINEAR))


def suits_dives(tape: Tape) -> bool:
    """Whether one warm LP is likely to do better than a dense one for each box."""
    is_small = tape.variable_count <= MOST_SMALL_VARIABLES and lifted_columns(tape) <= MOST_SMALL_COLUMNS
    return not is_small or has_many_integers(tape)


def has_long_formulas(tape: Tape) -> bool:
    """As a fit to many data has. An LP with a column for each operation then costs more than it gains."""
    return lifted_columns(tape) > MOST_SMALL_COLUMNS + COLUMNS_A_PAIR * tape.variable_count**2


def has_many_integers(tape: Tape) -> bool:
    is_integer = tape.nodes["integer"][: tape.variable_count]
    if lifted_columns(tape) <= FEW_COLUMNS:  # shaving and tightening do more for a wide integer than a dive
        lower, upper = tape.outer[: tape.variable_count].T
        is_integer = is_integer & (upper <= lower + 1)
    return int(np.count_nonzero(is_integer)) > MOST_SMALL_INTEGERS
