"""The kind of plug-in that works on the whole model, between rounds."""

from collections.abc import Iterator
from typing import NamedTuple, Self

from gopt.plugins.plugin import Plugin
from gopt.search.global_bounds.context import SearchContext

Steps = Iterator[float | None]
WAIT = None  # yielded in place of work: there is nothing to do until after another round


class Pace(NamedTuple):
    """A plug-in's work for each unit of the search's: at first, and in the end if it achieves nothing."""

    share: float
    least_share: float
    patience: (
        float  # after this much work in vain, and as much again as it took to succeed, the share is halved
    )


FAVOURED = Pace(16.0, 1.0, 8000.0)  # where it applies at all, it is likely to beat the search
OCCASIONAL = Pace(0.25, 0.02, 100.0)


class GlobalBound(Plugin):
    """It may prove a bound, offer points and narrow the global domain, all through its context."""

    pace = OCCASIONAL
    # It begins after so much work of the search and so many boxes, so that a quick solve pays nothing.
    delay, least_boxes = 0.0, 0
    advance = 0.0  # the work that it may do before the search has done any
    runs_before_the_root = False  # of a large model, whose first LP can take much longer
    runs_beside_dives = False  # it changes nothing but the incumbent
    spends_boxes = False  # it searches other models, whose boxes count towards the limit
    narrows_domain = False

    def __init__(self, context: SearchContext) -> None:
        self.context, self.run = context, context.run

    @classmethod
    def build(cls, context: SearchContext) -> Self | None:
        """None if it does not apply. This must be quick: a costly look at the model is a first step."""
        return cls(context)

    def steps(self) -> Steps:
        """Yields the work of each, in rough milliseconds."""
        raise NotImplementedError

    def urgent_steps(self, has_credit: bool) -> Steps:
        """What cannot wait for credit. They are asked for after every round."""
        return iter(())
