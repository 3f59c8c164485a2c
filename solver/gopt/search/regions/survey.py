"""From the pieces that a search leaves to its regions, each with a point and a proof if it can have them."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from gopt.numerics.newton.equations import System
from gopt.primal.candidates import Candidates, dense_work
from gopt.primal.judgement import Point, judged, judged_as_proved
from gopt.primal.proofs.degenerate import prove_degenerate
from gopt.primal.way_back import Witness, model_witness, witness_of
from gopt.runtime.compiling import Array
from gopt.search.regions.pieces import centres, groups, hulls, new_pieces, padded
from gopt.search.regions.uniqueness import Uniqueness
from gopt.search.run import Run

CLOSE_REACH = 1e-11  # relative: roots that are further apart than this can have a region each
STRAY_REACHES = (1e-10, 1e-9, 1e-8, 1e-7)  # how far rounding may scatter pieces from an ill-conditioned root
MOST_BLURRED = 64  # parts of one region that may hold several solutions each: more are a curve
MOST_COARSE = 20  # regions that are examined although the search has not finished with them
POINT_WORK = 2 * 10**8  # in the units of `dense_work`
MOST_FAILED_PROOFS = 20  # in exact rationals, which take milliseconds
GRACE_SECONDS = 0.5  # for examining regions after the time limit or Ctrl-C


@dataclass
class Region:
    box: Array
    start: Array  # where to look for a point
    is_fine: bool
    is_at_most_one: bool = False
    point: Point | None = None  # in the box. If it is proved, so is the feasible point beside it.

    @property
    def is_unique(self) -> bool:
        return self.is_at_most_one and self.point is not None and self.point.proved


class Survey:
    """Pieces within the reach of each other merge, as contraction leaves gaps in the swarm at an optimum."""

    def __init__(self, run: Run, system: System) -> None:
        self._run, self._problem, self._tape = run, run.problem, run.problem.tape
        self._uniqueness = Uniqueness(system) if run.is_system else None
        self._is_integer = self._tape.nodes["integer"][: self._tape.variable_count]
        self._failed_proofs, self._deadline = 0, math.inf
        self.is_cut_short = False  # some regions lack a proof or a point only for want of time

    def labels(self, pieces: Array, reach: float) -> Array:
        return groups(self._padded(pieces["sides"], reach / 2))

    def is_isolated(self, box: Array) -> bool:
        return self._uniqueness is not None and self._uniqueness(box).is_at_most_one

    def regions(self, pieces: Array, reach: float) -> list[Region]:
        """Disjoint regions that cover the pieces. Their points are offered to the incumbent."""
        labels = self.labels(pieces, reach)
        regions, coarse_count = _regions_of(pieces, labels), 0
        skipped, examined = list[Region](), list[Region]()
        order, starts = np.argsort(labels, kind="stable"), np.cumsum([0, *np.bincount(labels)])
        for label, region in enumerate(regions):
            if not region.is_fine:
                coarse_count += 1
            if (not region.is_fine and coarse_count > MOST_COARSE) or self._is_overdue():
                skipped.append(region)
            elif self._count_solutions(region) or not self._uniqueness:
                examined.append(region)
            else:
                own = pieces[order[starts[label] : starts[label + 1]]]
                examined += self._close_roots(own, reach) or [region]
        wanting = [region for region in examined if region.point is None]
        for region in wanting[: 1 + POINT_WORK // dense_work(self._tape)]:
            if not self._is_overdue():
                self._find_point(region, reach)
        if best := self._run.incumbent.best:
            self._place(best, skipped + examined)
        return self._disjoint(skipped + examined)

    def _is_overdue(self) -> bool:
        if not self.is_cut_short and self._run.interruption():
            self._deadline = min(self._deadline, self._run.seconds + GRACE_SECONDS)
            self.is_cut_short = self._run.seconds >= self._deadline
        return self.is_cut_short

    def _padded(self, sides: Array, reach: float) -> Array:
        return padded(sides, np.where(self._is_integer, 0.0, reach))

    def _count_solutions(self, region: Region) -> bool:
        """Whether there is at most one. The region notes that, and takes the solution if it is proved."""
        if self._uniqueness:
            region.is_at_most_one, solution = self._uniqueness(region.box)
            if solution is not None:
                witness = Witness(centres(solution), solution, self._constant)
                self._take(region, model_witness(self._problem, witness))
        return region.is_at_most_one

    def _close_roots(self, pieces: Array, reach: float) -> list[Region]:
        """What merged may be regular roots that lie close together."""
        regions = self._parted(pieces, min(reach, CLOSE_REACH))
        for wider in STRAY_REACHES:
            if wider >= reach or all(region.is_unique for region in regions):
                break
            # A stray piece would count its root again. It joins that root, if the root stays unique.
            fewer = self._parted(pieces, wider)
            if fewer and _unique_count(fewer) >= _unique_count(regions):
                regions = fewer
        return regions

    def _parted(self, pieces: Array, reach: float) -> list[Region]:
        """Empty if so small a reach tells no roots apart."""
        regions = _regions_of(pieces, self.labels(pieces, reach))
        if len(regions) == 1:
            return []
        blurred = 0
        for region in regions:
            if self._is_overdue():
                return []
            if not self._count_solutions(region):
                blurred += 1
            if blurred > MOST_BLURRED:
                return []
        return regions if not blurred or any(region.is_unique for region in regions) else []

    def _find_point(self, region: Region, reach: float) -> None:
        batch = self._candidates.tried(region.start)
        is_found = batch.boxes["value"][0] < np.inf
        x = batch.candidates[0] if is_found else region.start
        near = self._padded(region.box, CLOSE_REACH if region.is_at_most_one else reach)
        if batch.boxes["proved"][0] and _holds(near, x):
            self._take(region, model_witness(self._problem, witness_of(batch, 0)))
        if region.point is None and region.is_fine and self._failed_proofs < MOST_FAILED_PROOFS:
            witness = prove_degenerate(self._problem.model, x if _holds(near, x) else region.start)
            if witness and _holds(near, witness.x):
                self._take(region, witness)
            else:
                self._failed_proofs += 1
        self._run.incumbent.consider(batch)
        if region.point is None and is_found and _holds(near, x) and self._run.goal.tolerance > 0:
            point = judged(self._problem, x)
            if point.violation <= self._run.goal.tolerance:
                region.point, region.box = point, _hull(region.box, np.stack([x, x], axis=1))

    def _take(self, region: Region, witness: Witness | None) -> None:
        """The region grows to hold the witness. If it then meets no other, that solution was its own."""
        if witness and (point := judged_as_proved(self._problem, witness, slack=0.0)):
            region.point, region.box = point, _hull(region.box, witness.box, np.stack([point.x] * 2, axis=1))
            self._run.incumbent.adopt(point)

    def _place(self, best: Point, regions: list[Region]) -> None:
        """The best point is the one to show in its region, but proves nothing about what the region holds."""
        boxes = np.array([region.box for region in regions]).reshape(len(regions), len(best.x), 2)
        for index in np.flatnonzero(((boxes[..., 0] <= best.x) & (best.x <= boxes[..., 1])).all(axis=1)):
            if not regions[index].is_at_most_one:
                regions[index].point = best

    def _disjoint(self, regions: list[Region]) -> list[Region]:
        if not regions:
            return []
        sides = np.array([region.box for region in regions])
        pieces = new_pieces(sides, 0.0, np.array([region.is_fine for region in regions]))
        labels = self.labels(pieces, 0.0)
        merged, sizes = _regions_of(pieces, labels), np.bincount(labels)
        for region, label in zip(regions, labels.tolist(), strict=True):
            merged[label].point = merged[label].point or region.point
            merged[label].is_at_most_one = region.is_at_most_one and bool(sizes[label] == 1)
        return merged

    @functools.cached_property
    def _constant(self) -> float:
        """The objective of a system, rounded up."""
        return float(self._tape.nodes["upper"][self._tape.objective])

    @functools.cached_property
    def _candidates(self) -> Candidates:
        return Candidates(self._problem, self._run.options.feas_tol, local_search=not self._run.is_system)


def _unique_count(regions: list[Region]) -> int:
    return sum(region.is_unique for region in regions)


def _regions_of(pieces: Array, labels: Array) -> list[Region]:
    order = np.lexsort((pieces["bound"], labels))
    lowest = order[np.diff(labels[order], prepend=-1) > 0]
    merged = hulls(pieces, labels)
    return list(map(Region, merged["sides"], centres(pieces["sides"][lowest]), merged["is_fine"].tolist()))


def _holds(box: Array, x: Array) -> bool:
    return bool(((box[:, 0] <= x) & (x <= box[:, 1])).all())


def _hull(*boxes: Array) -> Array:
    stacked = np.array(boxes)
    return np.stack([stacked[..., 0].min(axis=0), stacked[..., 1].max(axis=0)], axis=1)
