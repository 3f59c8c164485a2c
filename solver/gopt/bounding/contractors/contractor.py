"""The kind of plug-in that narrows and bounds boxes."""

from gopt.bounding.context import BoxPlugin
from gopt.model.batch import Batch


class Contractor(BoxPlugin):
    """It may remove only points that are infeasible or above the objective's range.

    It skips discarded boxes. What it does to a box may depend on that box alone, so that results do not
    depend on the threads.
    """

    passes = 1.0  # its work on a box, in passes of propagation over the tape
    # If this is set, it runs on every box only while it halves their volumes so many times on average.
    least_gain = 0.0
    needs_propagation_after = False  # to pass its new ranges on

    def __call__(self, batch: Batch) -> None:
        raise NotImplementedError
