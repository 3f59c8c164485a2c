"""The block-triangular form of a system: which equations to solve for which variables, in what order.

It only steers. Newton's method and the branching are valid with any blocks.
"""

import graphlib
from collections import deque
from typing import NamedTuple


class DiagonalBlock(NamedTuple):
    rows: list[int]
    columns: list[int]


def triangular_blocks(supports: dict[int, set[int]], unknowns: list[int]) -> list[DiagonalBlock]:
    """The block triangular form: a block's rows hold no unknown of a later block.

    There is no block if the rows are too few to fix every unknown, and one if they are more than enough.
    """
    row_of = _matching(supports)
    if len(row_of) < len(unknowns) or not unknowns:
        return []
    if len(supports) > len(unknowns):
        return [DiagonalBlock(list(supports), unknowns)]
    needs = {column: supports[row_of[column]] for column in unknowns}
    leader = _leaders(needs)
    members: dict[int, list[int]] = {}
    for column in unknowns:
        members.setdefault(leader[column], []).append(column)
    earlier = {
        first: {leader[needed] for column in columns for needed in needs[column]} - {first}
        for first, columns in members.items()
    }
    order = graphlib.TopologicalSorter(earlier).static_order()
    return [
        DiagonalBlock(sorted(row_of[column] for column in members[first]), members[first]) for first in order
    ]


def _matching(supports: dict[int, set[int]]) -> dict[int, int]:
    """A row of its own for as many columns as can have one, by augmenting paths."""
    row_of: dict[int, int] = {}
    column_of: dict[int, int] = {}
    for start in supports:
        reached_from: dict[int, int] = {}
        rows, free = deque([start]), None
        while rows and free is None:
            row = rows.popleft()
            for column in sorted(supports[row].difference(reached_from)):
                reached_from[column] = row
                if column not in row_of:
                    free = column
                    break
                rows.append(row_of[column])
        while free is not None:
            row = row_of[free] = reached_from[free]
            column_of[row], free = free, column_of.get(row)
    return row_of


def _leaders(needs: dict[int, set[int]]) -> dict[int, int]:
    """Columns that need each other need the same others too. The first of them stands for them all."""
    reach = {column: sum(1 << needed for needed in direct) for column, direct in needs.items()}
    for middle in needs:  # Warshall's closure, on sets of bits
        bit, further = 1 << middle, reach[middle]
        reach = {column: bits | further if bits & bit else bits for column, bits in reach.items()}
    first_with: dict[int, int] = {}
    return {column: first_with.setdefault(bits, column) for column, bits in reach.items()}
