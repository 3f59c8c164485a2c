"""What a solved relaxation says about its box."""

from gopt.lp.certificate import certified_minimum, tighten_by_reduced_costs
from gopt.lp.program import FAR, Program, Verdict, solution
from gopt.model.batch import DISCARDED, Batch
from gopt.numerics.rounding import INFINITY, add_down, add_up
from gopt.runtime.compiling import kernel


@kernel
def certify_and_conclude(program: Program, verdict: int, batch: Batch, index: int, objective: int) -> None:
    conclude(program, verdict, certified_minimum(program, verdict), batch, index, objective)


@kernel
def conclude(
    program: Program, verdict: int, minimum: float, batch: Batch, index: int, objective: int
) -> None:
    """Raise the box's bound or discard it, narrow its ranges, and keep the LP's point."""
    box, ranges = batch.boxes[index], batch.ranges[index]
    bound, ceiling = add_down(minimum, program.header[0].offset), ranges[objective, 1]
    if minimum == INFINITY or bound > ceiling:
        box.bound = DISCARDED
    elif verdict == Verdict.SOLVED:
        survives = tighten_by_reduced_costs(program, add_up(ceiling, -bound), ranges)
        box.bound = max(box.bound, bound) if survives else DISCARDED
        for variable in range(batch.points.shape[1]):
            batch.points[index, variable] = solution(program, variable)
    # Better multipliers may prove what these did not, unless an all but unbounded column is the cause.
    box.unsolved = verdict != Verdict.SOLVED and box.bound != DISCARDED and not has_far_column(program)


@kernel
def has_far_column(program: Program) -> bool:
    for index in range(len(program.columns)):
        if not program.columns[index].scaled_upper - program.columns[index].scaled_lower < FAR:
            return True
    return False
