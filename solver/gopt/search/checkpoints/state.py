"""Saving a search, and taking it up again.

Boxes are stored under the names of the model's own variables, so that a search with another presolve can
use them: a variable that the file lacks gets its whole range, and one that the search lacks is ignored.
"""

import logging
from dataclasses import asdict
from typing import Any

import numpy as np

from gopt.bounding.branching.splits import postpone
from gopt.files import AnyPath, warning_if_unsaved
from gopt.model.batch import Batch
from gopt.model.meant import is_uncertain
from gopt.primal.judgement import Point
from gopt.runtime.compiling import Array
from gopt.search.checkpoints.file import SavedSearch, opened_checkpoint, write_checkpoint
from gopt.search.frontier import Frontier, Ledger
from gopt.search.queue import stored_box, unpack
from gopt.search.run import Run


class Checkpoints:
    def __init__(self, run: Run, frontier: Frontier) -> None:
        self.run, self.frontier = run, frontier
        self._covers_rounding = run.options.feas_tol > 0  # in all of the search so far

    def save(self, path: AnyPath) -> None:
        """A failure leaves the last checkpoint whole, and the search goes on."""
        with warning_if_unsaved(path):
            unit = self.run.problem.scale.unit
            write_checkpoint(path, self._header(), (_rescaled(each, unit) for each in self.frontier.stored()))

    def resume(self, path: AnyPath) -> None:
        with opened_checkpoint(path) as saved:
            saved.require_same_task(self.run.problem.model, self.run.options)
            self._restore(saved)
            self._inherit_rounding(path, saved.header)

    @property
    def _names(self) -> list[str]:
        return [variable.name for variable in self.run.problem.model.variables]

    def _header(self) -> dict[str, Any]:
        run, best, unit = self.run, self.run.incumbent.best, self.run.problem.scale.unit
        return {
            "model": self.run.problem.model.digest,
            "variables": self._names,
            "columns": [variable.name for variable in run.problem.reduced.variables],
            "options": {name: getattr(run.options, name) for name in ("gap", "feas_tol", "relax", "cutoff")},
            "abs_gap": run.options.absolute_gap,
            "scaled_abs_gap": run.goal.absolute_gap * unit,
            "covers_rounding": self._covers_rounding,
            "certified": run.options.is_rigorous,
            "all": run.options.all,
            "relaxation": run.relaxation,
            "unbounded": run.is_unbounded,
            "boxes": run.boxes,
            "queued": self.frontier.stored_count(),
            "ledger": {
                name: float(_below(each, unit)) for name, each in asdict(self.frontier.ledger).items()
            },
            "point": best
            and asdict(best) | {"x": best.x.tolist(), "value": run.in_users_units(best.value)[1]},
        }

    def _inherit_rounding(self, path: AnyPath, header: dict[str, Any]) -> None:
        if self._covers_rounding and not header.get("covers_rounding"):
            self._covers_rounding = False
            if is_uncertain(self.run.problem.meant):
                logging.getLogger("gopt").warning(
                    "%s: this search began without allowing for the model's rounded numbers, so its bounds "
                    "hold only for the model exactly as written; start afresh to allow for them",
                    path,
                )

    def _restore(self, saved: SavedSearch) -> None:
        run, header, factor = self.run, saved.header, 1 / self.run.problem.scale.unit
        run.continue_from(header["boxes"])
        run.relaxation = header.get("relaxation", run.relaxation)
        run.is_unbounded = header.get("unbounded", False)
        # What that search discarded for its gap is gone, so no smaller gap could be closed.
        earlier_gap = header.get("scaled_abs_gap", header.get("abs_gap", header["options"]["gap"]))
        run.goal.absolute_gap = max(run.goal.absolute_gap, earlier_gap * factor)
        ledger = {name: float(_below(each, factor)) for name, each in header["ledger"].items()}
        self.frontier.ledger = Ledger(**ledger)
        if point := header["point"]:
            values = dict(zip(header["variables"], point["x"], strict=True))
            x, value = (
                np.array([values[name] for name in self._names]),
                -float(_below(-point["value"], factor)),
            )
            run.incumbent.recall(Point(**point | {"x": x, "value": value}))
        for boxes in saved.boxes(self.frontier.chunk):
            self.frontier.push(self._batch(header["columns"], _rescaled(boxes, factor)))

    def _batch(self, columns: list[str], boxes: Array) -> Batch:
        tape, variables = self.run.problem.tape, self.run.problem.reduced.variables
        if columns == [variable.name for variable in variables]:
            return unpack(tape, boxes)
        translated = np.zeros(len(boxes), stored_box(len(variables)))
        translated["bound"], translated["serial"] = boxes["bound"], boxes["serial"]
        column_of = {name: column for column, name in enumerate(columns)}
        for index, variable in enumerate(variables):
            column = column_of.get(variable.name)
            translated["sides"][:, index] = tape.outer[index] if column is None else boxes["sides"][:, column]
        batch = unpack(tape, translated)
        postpone(tape, batch)
        return batch


def _rescaled(boxes: Array, factor: float) -> Array:
    """The file is in the user's units, and the search in its own."""
    if factor != 1.0:
        boxes = boxes.copy()
        boxes["bound"] = _below(boxes["bound"], factor)
    return boxes


def _below(bounds: Array | float, factor: float) -> Array:
    """Times a power of two, which is exact unless it overflows or underflows."""
    product = np.multiply(bounds, factor)
    return np.where(product / factor > bounds, np.nextafter(product, -np.inf), product)
