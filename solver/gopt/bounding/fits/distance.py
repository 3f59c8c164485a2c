"""A lower bound on the distance from a vector to the span of some columns, where all vary over a box.

Let P project on the span, r be the vector, and y any guess at r - Pr. Then

    |y| * |r - Pr|  >=  y.r - Py.Pr  >=  y.r - |Py| * (|Py| + |r - y|).

With y taken at the box's centre, Py and r - y are as small as the box, so the bound loses only its square.
"""

import math

from gopt.bounding.fits.expansions import add_multiple, enclosure, multiply_by, nominal, set_range
from gopt.numerics.interval import (
    ONE,
    ZERO,
    Interval,
    add,
    divide,
    exactly,
    multiply,
    scale,
    square,
    subtract,
)
from gopt.numerics.power import sqrt
from gopt.numerics.rounding import INFINITY
from gopt.runtime.compiling import Array, kernel

UNKNOWN = -1.0


@kernel
def orthogonalise(matrix: Array, triangle: Array) -> bool:
    """Gram and Schmidt on matrix[column, row], whose last column is the vector. False if it breaks down.

    The multipliers, kept in `triangle`, are guesses: whatever they are, the span and the distance stay.
    """
    last = len(matrix) - 1
    for index in range(last + 1):
        column = matrix[index]
        for earlier in range(index):
            share = nominal_product(matrix[earlier], column).lower
            if not abs(share) < INFINITY:
                return False
            triangle[earlier, index] = share
            for row in range(len(column)):
                add_multiple(column[row], -share, matrix[earlier, row])
        if index < last:
            length = math.sqrt(nominal_product(column, column).upper)
            if not 1e-150 < length < 1e150:
                return False
            triangle[index, index] = length
            for row in range(len(column)):
                multiply_by(column[row], exactly(1.0 / length))
    return True


@kernel
def least_squared_distance(matrix: Array, offsets: Array, scratch: Array) -> float:
    """After `orthogonalise`. UNKNOWN unless the columns are independent on the whole box."""
    stretch = _least_singular_value(matrix[:-1], offsets)
    if not stretch > 0.0:
        return UNKNOWN
    vector, products = matrix[-1], ZERO
    for index in range(len(matrix) - 1):
        products = add(products, square(_times_nominal(matrix[index], vector, offsets, scratch)))
    inside = divide(sqrt(products), exactly(stretch))  # its upper end bounds |Py|
    loss = multiply(inside, add(inside, sqrt(_squared_deviation(vector, offsets))))
    reach = subtract(_times_nominal(vector, vector, offsets, scratch), loss).lower
    if not reach > 0.0:
        return 0.0
    return divide(square(exactly(reach)), nominal_product(vector, vector)).lower


@kernel
def _least_singular_value(columns: Array, offsets: Array) -> float:
    """A lower bound: that of the nominal columns, which are nearly orthonormal, less the distance to them."""
    defect, deviation = ZERO, ZERO
    for index in range(len(columns)):
        deviation = add(deviation, _squared_deviation(columns[index], offsets))
        for other in range(len(columns)):
            product = nominal_product(columns[index], columns[other])
            defect = add(defect, square(subtract(product, ONE if other == index else ZERO)))
    if not defect.upper < 1.0:
        return 0.0
    return subtract(sqrt(subtract(ONE, sqrt(defect))), sqrt(deviation)).lower


@kernel
def nominal_product(column: Array, other: Array) -> Interval:
    total = ZERO
    for row in range(len(column)):
        total = add(total, scale(nominal(column[row]), exactly(nominal(other[row]))))
    return total


@kernel
def _times_nominal(column: Array, other: Array, offsets: Array, scratch: Array) -> Interval:
    set_range(scratch, ZERO)
    for row in range(len(column)):
        add_multiple(scratch, nominal(other[row]), column[row])
    return enclosure(scratch, offsets)


@kernel
def _squared_deviation(column: Array, offsets: Array) -> Interval:
    total = ZERO
    for row in range(len(column)):
        total = add(total, square(subtract(enclosure(column[row], offsets), exactly(nominal(column[row])))))
    return total
