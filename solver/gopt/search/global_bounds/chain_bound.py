"""Runs dynamic programming on a chain of blocks, for a bound on the whole model and for points."""

import math
from collections.abc import Iterator

from gopt.bounding.decomposition.pieces import sum_of_bounds
from gopt.bounding.decomposition.programme import Programme
from gopt.bounding.decomposition.tree import TreeDecomposition
from gopt.numerics.propagation import propagated_ranges
from gopt.primal.candidates import Candidates
from gopt.search.global_bounds.host import Host
from gopt.search.global_bounds.piece_searches import PieceSearches
from gopt.search.queue import bytes_a_box

COST = 0.1  # of a node in a block's box, beside one in a box of the search
MAX_BOXES = 2_000_000
BOX_BYTES = 300  # at the height of a refinement
MEMORY_SHARE = 0.25  # of what the queue may take


def chain_steps(host: Host, tree: TreeDecomposition) -> Iterator[float]:
    """Yields the work done."""
    run, tape, incumbent = host.run, host.run.problem.tape, host.run.incumbent
    if (ranges := propagated_ranges(tape, incumbent.cutoff)) is None:
        host.prove(incumbent.cutoff)
        return
    programme = Programme(run.problem.reduced, tree, ranges[: tape.variable_count], incumbent.cutoff)
    max_boxes = min(MAX_BOXES, int(MEMORY_SHARE * host.frontier.capacity * bytes_a_box(tape)) // BOX_BYTES)
    local_search = Candidates(run.problem, run.options.feas_tol, run.options.levers.local_search)
    blocks, block_bounds = PieceSearches(host, tree.blocks), [-math.inf] * len(tree.blocks)
    credit = 0.0  # of the searches of single blocks, whose bounds are sharper than those of coarse cells
    while True:
        for work in programme.sweep(incumbent.cutoff, block_bounds):
            credit += COST * work
            yield COST * work
        if programme.point is not None:
            host.try_point(programme.point)
            incumbent.consider(local_search.tried(programme.point))
        can_go_on = programme.refine(incumbent.cutoff, max_boxes)
        host.prove(programme.lower)
        while not blocks.is_finished and (credit > 0 or not can_go_on):
            for block_work in blocks.round():
                credit -= block_work
                yield block_work
            block_bounds = blocks.bounds()
            host.prove(sum_of_bounds(block_bounds))
        if not can_go_on:
            return
