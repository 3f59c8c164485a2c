"""A model as the methods see it: a box, functions that can be enclosed, and a place to hand in points."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gopt.errors import InputError
from gopt.model.batch import DISCARDED, new_batch
from gopt.model.doubles import enclose
from gopt.model.tape import Tape, record
from gopt.numerics.evaluation import differentiate, evaluate
from gopt.numerics.propagation import Propagation
from gopt.primal.candidates import Candidates
from gopt.result import Status
from gopt.runtime.compiling import Array
from gopt.search.run import Run


class Inequality(NamedTuple):
    """sign * node <= side. The objective is one with no side."""

    name: str
    node: int
    sign: float
    side: float

    def least(self, ranges: Array) -> float:
        return float(min(self.sign * ranges[self.node]))


class Task:
    def __init__(self, run: Run) -> None:
        self.run, self.model, self.tape = run, run.problem.meant, run.problem.tape
        self.size = self.tape.variable_count
        self.ending: Status = "precision_limit"  # if the method stops with the gap open
        self.step_boxes = 1  # the most that one step adds to the count
        self._candidates = Candidates(run.problem, run.options.feas_tol, local_search=False)

        root = new_batch(self.tape, 1)
        Propagation(self.tape)(root)
        self.is_empty = root.boxes["bound"][0] == DISCARDED
        declared = self.tape.outer[: self.size]
        self.box = np.where(np.isfinite(declared), declared, root.ranges[0, : self.size])

        self.objective = Inequality("the objective", self.tape.objective, 1.0, math.inf)
        nodes = record(self.model, [row.body for row in self.model.constraints])[1].tolist()
        self.inequalities = [
            Inequality(f"constraint {row.name}", node, sign, enclose(side)[1])
            for row, node in zip(self.model.constraints, nodes, strict=True)
            for sign, side in ((1.0, row.upper), (-1.0, -row.lower))
            if side < math.inf and node >= self.size
        ]

    def require(self, holds: object, reason: str) -> None:
        if not holds:
            raise InputError(
                f"{self.model.name}: {self.run.options.method} cannot solve this model: {reason}"
            )

    def require_variables(self, integer: bool | None) -> None:
        """All bounded; and all integer, or all continuous, unless `integer` is None."""
        for variable, ends in zip(self.model.variables, self.box, strict=True):
            kind = "integer" if variable.integer else "continuous"
            self.require(integer in (None, variable.integer), f"variable {variable.name} is {kind}")
            self.require(np.abs(ends).max() < 1e100, f"variable {variable.name} has no finite bounds")

    def require_no_constraints(self) -> None:
        for inequality in self.inequalities:
            self.require(False, f"it takes bounds only, and there is {inequality.name}")

    def whole_ranges(self, tape: Tape | None = None, box: Array | None = None) -> Array:
        """Every node's range over the box, which a method's constants come from."""
        ranges = enclosures(tape or self.tape, self.box if box is None else box)
        self.require(ranges is not None, "it is not provably defined on the whole box")
        assert ranges is not None
        return ranges

    def at(self, point: Array) -> Array:
        """Every node's value at a point of the box. The point is handed in, too."""
        ranges = self.whole_ranges(box=np.stack([point, point], axis=1))
        if ranges[self.tape.objective, 1] < self.run.incumbent.value:
            self.offer(point)
        return ranges

    def lipschitz(self, function: Inequality, ranges: Array, tape: Tape | None = None) -> Fraction:
        """A Lipschitz constant, in the Euclidean norm, over an evaluated box."""
        slopes = np.abs(gradient(tape or self.tape, ranges, function.node)).max(axis=1, initial=0.0)
        self.require((slopes < 1e100).all(), f"{function.name} is not provably Lipschitz on the box")
        self.require(np.isfinite(ranges[function.node]).all(), f"{function.name} overflows on the box")
        return length_above(slopes)

    def offer(self, point: Array) -> None:
        """The point becomes the incumbent only if it passes the same proof as any other."""
        batch = new_batch(self.tape, 1, first_serial=1)
        batch.points[0] = point
        batch.ranges[0, : self.size] = point[:, np.newaxis]
        self._candidates(batch)
        self.run.incumbent.consider(batch)


def enclosures(tape: Tape, box: Array) -> Array | None:
    """None unless every node is provably defined on the whole box."""
    ranges = tape.outer.copy()
    ranges[: len(box)] = box
    return ranges if evaluate(tape, ranges) else None


def gradient(tape: Tape, ranges: Array, node: int) -> Array:
    adjoints = np.zeros_like(ranges)
    differentiate(tape, ranges, node, adjoints)
    return adjoints[: tape.variable_count]


def length_above(vector: Array) -> Fraction:
    """At least the Euclidean length, even if the entries were rounded."""
    return Fraction(math.hypot(*vector.tolist()) * (1 + 1e-14))
