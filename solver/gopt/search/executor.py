"""What runs the plug-ins on the boxes of the queue, a round at a time: batches, or dives."""

from typing import Any

from gopt.bounding.branching.brancher import Brancher
from gopt.bounding.context import BoxContext
from gopt.model.batch import Batch
from gopt.plugins.plugin import chosen
from gopt.search.catalogue import BRANCHERS


class Executor:
    def round(self, boxes_so_far: int) -> list[Batch]:
        """Work on some boxes of the queue, or at first on the root. Returns those yet to be queued."""
        raise NotImplementedError

    def close(self) -> None:
        """Ends threads and processes. More rounds would start new ones."""

    def is_ready_to_lend(self) -> bool:
        """False if the next round does work that every later one needs."""
        return True

    def experience(self) -> Any:
        """What an executor on another machine needs, so as not to repeat the work so far."""

    def begin_with(self, experience: Any) -> None:
        pass

    def gain_over(self, experience: Any) -> Any:
        """What this executor has added to it, for its owner to `learn`."""

    def learn(self, gain: Any) -> None:
        pass


def brancher_for(context: BoxContext) -> Brancher:
    return next(filter(None, (each.build(context) for each in chosen(BRANCHERS, context.options))))
