"""Keeps each box within what the search has learnt about the whole model."""

from typing import Self

from gopt.bounding.context import BoxContext, GlobalDomain
from gopt.bounding.contractors.contractor import Contractor
from gopt.model.batch import DISCARDED, Batch
from gopt.numerics.interval import intersect, is_empty, load, store
from gopt.runtime.compiling import Array, kernel


class WithinGlobalDomain(Contractor):
    name = "global domain"
    keeps_every_optimum = True
    passes = 0.0

    def __init__(self, domain: GlobalDomain) -> None:
        self._domain = domain

    @classmethod
    def build(cls, context: BoxContext) -> Self:
        return cls(context.domain)

    def __call__(self, batch: Batch) -> None:
        if self._domain.box is not None:
            _keep_within(self._domain.box, batch)


@kernel
def _keep_within(domain: Array, batch: Batch) -> None:
    for index in range(len(batch.boxes)):
        for variable in range(len(domain)):
            x = intersect(load(batch.ranges[index], variable), load(domain, variable))
            store(batch.ranges[index], variable, x)
            if is_empty(x):
                batch.boxes[index].bound = DISCARDED
