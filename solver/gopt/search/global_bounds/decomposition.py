"""Chooses how to take a model apart, once its search has proved not to be quick."""

from gopt.bounding.decomposition.parts import independent_parts
from gopt.bounding.decomposition.tree import narrow_tree
from gopt.runtime.compiling import setting_up
from gopt.search.global_bounds.host import Host
from gopt.search.global_bounds.part_bound import part_steps
from gopt.search.global_bounds.turns import Turns

PARTS_AFTER, CHAINS_AFTER = 8000, 80_000  # work of the search: a model that needs no more pays nothing
LARGEST_PART = 0.75  # of the variables: with more, searching it apart would only repeat the search
CONSTRAINED_BLOCKS = 5  # a shorter chain with constraints is better left to the search


class Decomposition:
    def __init__(self, host: Host) -> None:
        self._host, self._model, self._first_box = host, host.run.problem.reduced, host.run.boxes
        self._attempts = []
        if host.run.options.levers.parts:
            self._attempts.append((PARTS_AFTER, self._into_parts))
        if host.run.options.levers.chains:
            self._attempts.append((CHAINS_AFTER, self._into_a_chain))
        self._turns: Turns | None = None

    def __call__(self) -> None:
        run = self._host.run
        work = run.work_of(run.boxes - self._first_box)
        while self._attempts and not self._turns and work >= self._attempts[0][0] and not run.interruption():
            self._turns = self._attempts.pop(0)[1]()
        if self._turns:
            self._turns()

    def _into_parts(self) -> Turns | None:
        parts = independent_parts(self._model)
        largest = max(len(part.variables) for part in parts)
        if len(parts) == 1 or largest > LARGEST_PART * len(self._model.variables):
            return None
        return Turns(self._host, part_steps(self._host, parts), self._first_box, is_favoured=True)

    def _into_a_chain(self) -> Turns | None:
        if (tree := narrow_tree(self._model)) is None:
            return None
        # Planes know nothing of multipliers, so an active constraint makes them converge slowly.
        has_rows = any(block.rows for block in tree.blocks)
        if has_rows and len(tree.blocks) < CONSTRAINED_BLOCKS:
            return None
        with setting_up():
            from gopt.search.global_bounds.chain_bound import chain_steps
        return Turns(self._host, chain_steps(self._host, tree), self._first_box, is_favoured=not has_rows)
