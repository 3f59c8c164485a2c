"""What `gopt info` says of convexity. Integers count as continuous, and False means "not proved"."""

import itertools
from dataclasses import replace
from typing import NamedTuple

from gopt.bounding.convexity.logarithmic import in_logarithms
from gopt.bounding.convexity.proof import has_convex_rows
from gopt.bounding.convexity.structure import Structure
from gopt.model.model import Model
from gopt.model.problem import Problem, unreduced
from gopt.presolve.budget import Budget
from gopt.presolve.reduction import reduced

MAX_POLLS = 500  # of presolve's budget: a second or two


class Summary(NamedTuple):
    objective: bool = False
    constraints: bool = False
    in_logarithms: bool = False

    @property
    def is_convex(self) -> bool:
        return self.objective and self.constraints


def convexity_summary(model: Model) -> Summary:
    """Of the model as written, unless presolve makes it convex, in its own variables or their logarithms."""
    variables = tuple(replace(each, integer=False) for each in model.variables)
    problem, polls = unreduced(replace(model, variables=variables)), itertools.count()
    written = _summary(problem)
    if written.is_convex:
        return written
    simpler = reduced(problem, Budget(lambda: next(polls) > MAX_POLLS))
    presolved = written if simpler is problem else _summary(simpler)
    if presolved.is_convex:
        return presolved
    return written._replace(in_logarithms=written.in_logarithms or presolved.in_logarithms)


def _summary(problem: Problem, may_change_variables: bool = True) -> Summary:
    tape, convexity = problem.tape, Structure(problem).convexity
    if convexity is None:
        return Summary()
    found = Summary(bool(convexity.is_convex[tape.objective]), has_convex_rows(tape, convexity))
    if found.is_convex or not may_change_variables:
        return found
    view = in_logarithms(problem.reduced, convexity.region[: tape.variable_count])
    is_convex = bool(view.is_changed.any()) and _summary(unreduced(view.model), False).is_convex
    return found._replace(in_logarithms=is_convex)
