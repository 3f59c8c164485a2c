"""The kind of plug-in that restates a model before it is searched."""

from collections.abc import Callable, Iterable

from gopt.model.problem import Problem
from gopt.plugins.plugin import Plugin
from gopt.presolve.budget import Budget, GivenUp

Function = Callable[[Problem, Budget], Problem]


class Rewrite(Plugin):
    """A function that returns the problem with another `reduced` model, or as it is if it does not apply.

    Some optimum must remain, for every value that the rounded numbers may stand for.
    """

    def __init__(self, function: Function, name: str, keeps_every_optimum: bool) -> None:
        self._function, self.name, self.keeps_every_optimum = function, name, keeps_every_optimum

    def __call__(self, problem: Problem, budget: Budget) -> Problem:
        """The problem as it is, if the budget runs out."""
        try:
            return self._function(problem, budget)
        except GivenUp:
            return problem


def rewrite(name: str, *, keeps_every_optimum: bool) -> Callable[[Function], Rewrite]:
    return lambda function: Rewrite(function, name, keeps_every_optimum)


def rewritten(problem: Problem, rewrites: Iterable[Rewrite], must_stop: Callable[[], object]) -> Problem:
    """Each has a budget of its own."""
    for each in rewrites:
        if not must_stop():
            problem = each(problem, Budget(must_stop))
    return problem
