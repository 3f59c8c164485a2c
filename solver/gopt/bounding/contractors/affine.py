"""Bounds a box by its affine relaxation, in the arithmetic that the options name."""

from collections.abc import Callable
from typing import Self

from gopt.bounding.context import BoxContext, Relaxation
from gopt.bounding.contractors.contractor import Contractor
from gopt.bounding.relaxation.affine import AffineRelaxation, AffineRows
from gopt.bounding.relaxation.any_form import FormRows
from gopt.bounding.relaxation.by_highs import ByHighs
from gopt.model.batch import Batch


class AffineBound(Contractor):
    name = "affine relaxation"
    keeps_every_optimum = is_published = needs_propagation_after = True
    passes = 5.0

    def __init__(self, relax: Callable[[Batch], None]) -> None:
        self._relax = relax

    @classmethod
    def build(cls, context: BoxContext) -> Self | None:
        """MART keeps integers whole in the affine relaxation, even beside the lifted one."""
        tape, options = context.tape, context.options
        if not (context.relaxation is Relaxation.AFFINE or (options.relaxation and options.mart)):
            return None
        if not options.has_default_forms:
            return cls(ByHighs(tape, FormRows(tape, options.arithmetic, options.linearisation), options.mart))
        if options.mart:
            return cls(ByHighs(tape, AffineRows(tape), mixed=True))
        return cls(AffineRelaxation(tape, highs_only=options.lp == "highs"))

    def __call__(self, batch: Batch) -> None:
        self._relax(batch)
