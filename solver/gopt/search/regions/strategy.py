"""What is done to each box. These steps remove only what is infeasible, or strictly above the cutoff."""

import functools

from gopt.bounding.branching.smear import Smear
from gopt.bounding.branching.splits import LargestError
from gopt.bounding.contractors.affine_hull import AffineHull
from gopt.bounding.contractors.cases import Cases, conditions_of
from gopt.bounding.contractors.quotients import Quotients
from gopt.bounding.contractors.shaving import Shaving, ShavingPace
from gopt.bounding.contractors.slicing import Neighbourhoods, Slicing, neighbourhoods_of
from gopt.bounding.relaxation.lifted_step import LiftedRelaxation
from gopt.lp.simplex import MAX_COLUMNS
from gopt.numerics.newton.equations import System
from gopt.numerics.newton.operator import Newton
from gopt.numerics.propagation import Propagation
from gopt.presolve.removable import common_zeros
from gopt.presolve.singularities import root_ranges
from gopt.primal.candidates import Candidates, is_large
from gopt.search.batches import MAX_SPLITS, Batches
from gopt.search.frontier import Frontier
from gopt.search.regions.pacing import Paced, SystemPace
from gopt.search.regions.run import ExhaustiveRun
from gopt.search.strategies import Step, Strategy
from gopt.search.workers import workers_for


class _SystemBatches(Batches):
    def _useful_splits(self) -> int:
        """No box of a system is searched in vain, so a batch takes all that it can."""
        return MAX_SPLITS


def batches_for(run: ExhaustiveRun, frontier: Frontier, system: System) -> Batches:
    if not run.is_system:
        return Batches(run, frontier, workers_for(run, functools.partial(for_optima, run, system)))
    strategy = functools.partial(
        for_solutions, run, system, neighbourhoods_of(run.problem.tape), SystemPace(run.problem.tape)
    )
    return _SystemBatches(run, frontier, workers_for(run, strategy))


def for_solutions(
    run: ExhaustiveRun, system: System, neighbourhoods: Neighbourhoods, pace: SystemPace
) -> Strategy:
    tape, newton = run.problem.tape, _newton(run, system)
    steps = _propagation(run)
    if run.options.levers.shaving:
        steps.append(Paced([Slicing(tape, neighbourhoods)], pace.slicing, run.interruption))
    if run.options.relaxation and run.options.levers.affine_hull and tape.variable_count <= MAX_COLUMNS:
        steps.append(Paced([AffineHull(tape), Propagation(tape)], pace.affine, run.interruption))
    steps += newton
    if run.options.relaxation and run.options.levers.lifting:
        steps.append(Paced([*_relaxation(run), *newton], pace.lifted, run.interruption))
    return Strategy(tape, steps, Smear(system), [pace])


def for_optima(run: ExhaustiveRun, system: System) -> Strategy:
    problem, options, tape = run.problem, run.options, run.problem.tape
    steps = _propagation(run)
    if options.levers.shaving:
        steps.append(Shaving(tape))
    if options.relaxation:
        steps += _relaxation(run)
    steps += _newton(run, system)
    steps.append(
        Candidates(problem, options.feas_tol, options.levers.local_search, only_checks=is_large(tape))
    )
    return Strategy(tape, steps, LargestError(tape, root_ranges(tape)), [ShavingPace()])


def _propagation(run: ExhaustiveRun) -> list[Step]:
    tape = run.problem.tape
    steps: list[Step] = [run.lessons, Propagation(tape)]
    if len(conditions_of(tape)):
        steps.append(Cases(tape))
    if run.options.levers.singularities and (zeros := common_zeros(run.problem, root_ranges(tape))):
        steps += [Quotients(tape, zeros), Propagation(tape)]
    return steps


def _relaxation(run: ExhaustiveRun) -> list[Step]:
    tape = run.problem.tape
    return [
        LiftedRelaxation(tape, root_ranges(tape), highs_only=run.options.lp == "highs"),
        Propagation(tape),
    ]


def _newton(run: ExhaustiveRun, system: System) -> list[Step]:
    return [Newton(system)] if run.options.levers.newton and len(system.columns) else []
