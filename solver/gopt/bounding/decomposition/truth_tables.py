"""Evaluates polynomials in a few binary variables at every point, a chunk at a time.

Relaxations of long products are so weak that this is far quicker. A monomial is a set of variables, and the
value at a point is the sum of the coefficients of its subsets. Yates's algorithm finds all those sums.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gopt.model.doubles import enclose
from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.presolve.polynomial import Monomial, Polynomial, multiplied_out, of_atom, product
from gopt.runtime.compiling import Array

CHUNK_BITS = 16
MAX_VALUES = 2**31  # points times polynomials
MAX_PRODUCTS = 200_000  # of two terms, in multiplying out
MAX_DEGREE = 8  # of a power
LARGEST_COEFFICIENT = 1e100


class ChunkMinimum(NamedTuple):
    bound: float  # no feasible point of the chunk is below it
    point: Array  # where it was found


class TruthTable:
    """One polynomial. The low bits of a point vary within a chunk, and the high bits number the chunk."""

    def __init__(self, polynomial: Polynomial, low_bits: int) -> None:
        masks = np.array([sum(1 << variable for variable, _ in each) for each in polynomial], np.int64)
        self._bits, self._low, self._high = low_bits, masks % 2**low_bits, masks >> low_bits
        ends = np.array([enclose(each) for each in polynomial.values()]).reshape(-1, 2)
        self._coefficients = ends[:, 0]
        self.error = math.inf
        if np.abs(ends).max(initial=0.0) < LARGEST_COEFFICIENT:
            # A value is a sum of some coefficients. Twice the usual bound covers this line's rounding.
            rounding = len(masks) * 2.0**-53 * np.abs(ends).sum()
            self.error = 2 * float(rounding + (ends[:, 1] - ends[:, 0]).sum())

    def values(self, chunk: int) -> Array:
        """The values at the points of a chunk, each within `error` of the truth."""
        is_present = self._high & ~chunk == 0
        values = np.zeros(2**self._bits)
        np.add.at(values, self._low[is_present], self._coefficients[is_present])
        for bits in (self._bits // 2, self._bits - self._bits // 2):  # transposed, so that runs stay long
            for bit in range(bits):
                halves = values.reshape(2**bit, 2, -1)
                halves[:, 1] += halves[:, 0]
            values = values.reshape(2**bits, -1).T.flatten()
        return values


class TruthTables:
    def __init__(self, model: Model, polynomials: dict[int, Polynomial]) -> None:
        self._count = len(model.variables)
        self._bits = min(self._count, CHUNK_BITS)
        self._objective = TruthTable(polynomials[model.objective], self._bits)
        self._rows = [
            (TruthTable(polynomials[row.body], self._bits), enclose(row.lower)[0], enclose(row.upper)[1])
            for row in model.constraints
            if not row.implied
        ]
        self.chunk_size = 2**self._bits * (1 + len(self._rows))
        self.is_finite = all(
            each.error < math.inf for each in (self._objective, *(row[0] for row in self._rows))
        )

    def chunks(self) -> Iterator[ChunkMinimum]:
        for chunk in range(2 ** (self._count - self._bits)):
            values = self._objective.values(chunk)
            for table, lower, upper in self._rows:
                body = table.values(chunk)
                least, most = _below(lower - table.error), -_below(-upper - table.error)
                values[(body < least) | (body > most)] = math.inf
            best = int(values.argmin())
            point = ((chunk << self._bits | best) >> np.arange(self._count)) & 1
            bound = float(values[best])
            yield ChunkMinimum(
                bound if bound == math.inf else _below(bound - self._objective.error), point.astype(float)
            )


def truth_tables(model: Model) -> TruthTables | None:
    """None unless the model minimises, and is small, binary and polynomial."""
    roots = [model.objective, *(row.body for row in model.constraints if not row.implied)]
    is_binary = all(each.integer and (each.lower, each.upper) == (0, 1) for each in model.variables)
    if model.maximize or not is_binary or len(roots) << len(model.variables) > MAX_VALUES:
        return None
    polynomials = _multilinear(model, roots)
    tables = TruthTables(model, polynomials) if polynomials else None
    return tables if tables and tables.is_finite else None


def _multilinear(model: Model, roots: list[int]) -> dict[int, Polynomial] | None:
    """Each expression as a polynomial whose atoms are the indices of the variables."""
    work = 0

    def multiply(left: Polynomial, right: Polynomial) -> Polynomial | None:
        nonlocal work
        work += len(left) * len(right)
        return product(left, right, _union) if work <= MAX_PRODUCTS else None

    polynomials: dict[int, Polynomial] = {}
    for position in model.graph.reachable(roots):
        node = model.graph.nodes[position]
        arguments = [polynomials[each] for each in node.arguments]
        if node.operator is Operator.VARIABLE:
            polynomials[position] = of_atom(int(node.constant))
        elif (polynomial := multiplied_out(node, arguments, multiply, MAX_DEGREE)) is not None:
            polynomials[position] = polynomial
        else:
            return None
    return polynomials


def _union(left: Monomial, right: Monomial) -> Monomial:
    """The product of two monomials in binaries, each of which is its own square."""
    return tuple(sorted({*left, *right}))


def _below(value: float) -> float:
    return math.nextafter(value, -math.inf)
