"""SciPy's sparse matrices, imported only by a model that uses them, and HiGHS on such a matrix."""

import functools
from typing import Any

from gopt.lp.highs import Limits, pass_rows
from gopt.runtime.compiling import Array, setting_up

Matrix = Any  # a sparse array of SciPy's


@functools.cache
def sparse() -> Any:
    with setting_up():
        import scipy.sparse
        import scipy.sparse.linalg

    return scipy.sparse


def factorised(matrix: Matrix) -> Any | None:
    """Its sparse LU factors; None if it is singular."""
    try:
        return sparse().linalg.splu(matrix.tocsc())
    except RuntimeError:
        return None


def pass_matrix(
    solver: Any, costs: Array, bounds: Limits, matrix: Matrix, sides: Limits, is_integer: Array | None = None
) -> bool:
    """Whether HiGHS takes the program."""
    rows = matrix.tocsr()
    return pass_rows(solver, costs, bounds, (rows.indptr, rows.indices, rows.data), sides, is_integer)
