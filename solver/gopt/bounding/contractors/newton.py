"""Interval Newton on the equalities, which closes in on a regular solution far faster than splitting."""

from typing import Self

from gopt.bounding.context import BoxContext
from gopt.bounding.contractors.contractor import Contractor
from gopt.model.batch import Batch
from gopt.model.problem import Problem
from gopt.numerics.newton.equations import System, system_of
from gopt.numerics.newton.operator import Newton


def equalities_of(problem: Problem) -> System:
    return system_of(problem.reduced)


class IntervalNewton(Contractor):
    name = "newton"
    keeps_every_optimum = True
    passes = 10.0

    def __init__(self, system: System) -> None:
        self._newton = Newton(system)

    @classmethod
    def build(cls, context: BoxContext) -> Self | None:
        """A search that keeps one optimum ends before its boxes are small enough."""
        if not context.options.all:
            return None
        system = context.structure.found_by(equalities_of)
        return cls(system) if len(system.columns) else None

    def __call__(self, batch: Batch) -> None:
        self._newton(batch)
