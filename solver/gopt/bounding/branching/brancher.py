"""The kind of plug-in that chooses where to split a box. A search takes the first that applies."""

from gopt.bounding.context import BoxPlugin
from gopt.model.batch import Batch


class Brancher(BoxPlugin):
    """Gives each box a split strictly inside it, or else the fate `THIN`. It must be picklable."""

    keeps_every_optimum = True  # the halves cover their box

    def __call__(self, batch: Batch) -> None:
        raise NotImplementedError
