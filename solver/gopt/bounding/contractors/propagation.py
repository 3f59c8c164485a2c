"""Constraint propagation, as the first step on every box."""

from typing import Self

from gopt.bounding.context import BoxContext, Relaxation
from gopt.bounding.contractors.contractor import Contractor
from gopt.numerics.propagation import MAX_PASSES, Propagation

PASSES_IN_DIVES = 4  # a box differs little from the one before


class ConstraintPropagation(Propagation, Contractor):
    """`--no-propagation` still evaluates the nodes, since every other step starts from their ranges."""

    name = "propagation"
    keeps_every_optimum = is_published = True

    @classmethod
    def build(cls, context: BoxContext) -> Self:
        passes = PASSES_IN_DIVES if context.relaxation is Relaxation.WARM else MAX_PASSES
        return cls(context.tape, passes if context.options.propagation else 0)
