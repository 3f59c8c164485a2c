"""Which variables to fix, so that what is left is small or linear."""

import numpy as np

from gopt.model.operators import Operator
from gopt.model.tape import Tape
from gopt.numerics.gradients import supports_of
from gopt.primal.proofs.sparse.libraries import sparse
from gopt.runtime.compiling import Array


class Neighbourhoods:
    def __init__(self, tape: Tape, random: np.random.Generator) -> None:
        self._random, size = random, tape.variable_count
        self._integers = np.flatnonzero(tape.nodes["integer"][:size])
        supports = supports_of(tape)
        rows = [sorted(supports[node]) for node in tape.constraints.tolist()]
        starts, members = np.cumsum([0, *map(len, rows)]), [variable for row in rows for variable in row]
        self._rows = sparse().csr_array(
            (np.ones(len(members)), np.array(members, np.int64), starts), (len(rows), size)
        )
        integers = set(self._integers.tolist())
        is_product = np.isin(tape.nodes["operator"], (Operator.MULTIPLY, Operator.DIVIDE))
        pairs = [
            (supports[left], supports[right])
            for left, right in tape.nodes[is_product][["left", "right"]].tolist()
        ]
        # The planes of a product are exact where a factor is at a bound, as a binary always is.
        self.products = [
            (left, right) for left, right in pairs if not (left <= integers or right <= integers)
        ]

    def distant_integers(self, share: float) -> Array:
        """All but that share of them, which are close to a few random ones along short rows."""
        (count, size), lengths = self._rows.shape, np.maximum(1, np.diff(self._rows.indptr))
        nearness = 1e-9 * self._random.random(size)
        nearness[self._random.choice(self._integers, 3)] = 1.0
        for _ in range(4):
            nearness += (self._rows @ nearness / lengths * self._random.random(count)) @ self._rows
        order = self._integers[np.argsort(-nearness[self._integers])]
        return order[1 + int(share * len(order)) :]

    def cover(self) -> Array:
        """Once they are fixed, every product has a constant factor (Berthold and Gleixner, 2014).

        Each variable that is left free has all its partners fixed, and so on outward. That finds one side or
        the other of a bilinear model.
        """
        partners: dict[int, set[int]] = {}
        for left, right in self.products:
            for one, other in ((left, right), (right, left)):
                for variable in one:
                    partners.setdefault(variable, set()).update(other)
        fixed: dict[int, bool] = {}
        for seed in self._random.permutation(sorted(partners)).tolist():
            pending = [seed]
            while pending:
                variable = pending.pop()
                if variable in fixed:
                    continue
                fixed[variable] = False
                for partner in sorted(partners[variable]):
                    if not fixed.get(partner):
                        fixed[partner] = True
                        pending += sorted(partners[partner])
        return np.array([variable for variable, is_fixed in fixed.items() if is_fixed], np.int64)
