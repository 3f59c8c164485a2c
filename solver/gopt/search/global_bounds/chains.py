"""Runs dynamic programming on a chain of blocks, for a bound on the whole model and for points."""

import math

from gopt.bounding.decomposition.pieces import sum_of_bounds
from gopt.bounding.decomposition.tree import TreeDecomposition, narrow_tree
from gopt.numerics.propagation import propagated_ranges
from gopt.primal.candidates import Candidates
from gopt.runtime.compiling import setting_up
from gopt.search.global_bounds.context import SearchContext
from gopt.search.global_bounds.global_bound import FAVOURED, GlobalBound, Pace, Steps
from gopt.search.global_bounds.parts import useful_parts
from gopt.search.global_bounds.piece_searches import PieceSearches
from gopt.search.queue import bytes_a_box

WORK_A_NODE = 2e-4  # in a box of a block
MAX_BOXES = 2_000_000
BOX_BYTES = 300  # at the height of a refinement
MEMORY_SHARE = 0.25  # of what the queue may take
# Planes know nothing of multipliers, so an active constraint makes them converge slowly.
WITH_ROWS = Pace(0.25, 0.25, 1.0)
LEAST_BLOCKS_WITH_ROWS = 5  # a shorter chain is better left to the search


class Chains(GlobalBound):
    keeps_every_optimum = spends_boxes = True
    delay = 160.0
    pace = WITH_ROWS

    def steps(self) -> Steps:
        """Independent parts come first: each of them may be a chain."""
        run = self.run
        if run.structure.found_by(useful_parts) or (tree := narrow_tree(run.problem.reduced)) is None:
            return
        if not any(block.rows for block in tree.blocks):
            self.pace = FAVOURED
        elif len(tree.blocks) < LEAST_BLOCKS_WITH_ROWS:
            return
        yield from _steps(self.context, tree)


def _steps(context: SearchContext, tree: TreeDecomposition) -> Steps:
    with setting_up():
        from gopt.bounding.decomposition.programme import Programme

    run, tape, incumbent = context.run, context.run.problem.tape, context.run.incumbent
    if (ranges := propagated_ranges(tape, incumbent.cutoff)) is None:
        context.prove(incumbent.cutoff)
        return
    programme = Programme(run.problem.reduced, tree, ranges[: tape.variable_count], incumbent.cutoff)
    max_boxes = min(MAX_BOXES, int(MEMORY_SHARE * context.frontier.capacity * bytes_a_box(tape)) // BOX_BYTES)
    local_search = Candidates(run.problem, run.options.feas_tol, local_search=True)
    blocks, block_bounds = PieceSearches(context, tree.blocks), [-math.inf] * len(tree.blocks)
    credit = 0.0  # of the searches of single blocks, whose bounds are sharper than those of coarse cells
    while True:
        for work in programme.sweep(incumbent.cutoff, block_bounds):
            credit += WORK_A_NODE * work
            yield WORK_A_NODE * work
        if programme.point is not None:
            context.try_point(programme.point)
            incumbent.consider(local_search.tried(programme.point))
        can_go_on = programme.refine(incumbent.cutoff, max_boxes)
        context.prove(programme.lower)
        while not blocks.is_finished and (credit > 0 or not can_go_on):
            for block_work in blocks.round():
                credit -= block_work
                yield block_work
            block_bounds = blocks.bounds()
            context.prove(sum_of_bounds(block_bounds))
        if not can_go_on:
            return
