"""The order of the rewrites that a model goes through before it is searched."""

from collections.abc import Callable

from gopt.model.problem import Problem
from gopt.options import Levers
from gopt.presolve import reduced
from gopt.presolve.budget import Budget
from gopt.presolve.cases import with_cases
from gopt.presolve.cones import with_cones
from gopt.presolve.convex_forms import with_squares
from gopt.presolve.multiple_roots.flat_rows import with_gaps
from gopt.presolve.singularities import without_singularities
from gopt.presolve.strengthening import strengthened
from gopt.search.size import suits_dives


def prepared_for_search(problem: Problem, levers: Levers, must_stop: Callable[[], object]) -> Problem:
    """Each rewrite has a budget of its own, and leaves the problem as it was if that runs out."""
    problem = reduced(problem, Budget(must_stop), levers)
    is_in_normal_form = problem.reduced is not problem.meant  # so its domains are rows
    if not must_stop():
        problem = strengthened(problem, levers)
    if levers.singularities:
        problem = without_singularities(problem, Budget(must_stop))
    if levers.flat_rows and not must_stop():
        problem = with_gaps(problem, Budget(must_stop))
    if levers.convex_forms and is_in_normal_form and not must_stop():
        problem = with_squares(problem, Budget(must_stop))
    if is_in_normal_form and not must_stop():
        problem = with_cases(problem, Budget(must_stop), levers)
    if levers.cones and suits_dives(problem.tape):  # only they make tangent planes
        problem = with_cones(problem, Budget(must_stop))
    return problem
