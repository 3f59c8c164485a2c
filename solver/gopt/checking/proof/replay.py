"""Reads a certificate line by line, and gathers what it proves."""

import os
from collections.abc import Callable, Iterator
from typing import NamedTuple

from gopt.checking.intervals import BITS, ENTIRE, End, Interval
from gopt.checking.operators import Operation
from gopt.checking.proof.existence import Equation, Witness, proved_ranges
from gopt.checking.proof.facts import Facts, Statement, parsed_operation
from gopt.checking.proof.steps import STEPS, Steps
from gopt.checking.proof.text import Refusal, end, index, lines_of, number, require
from gopt.model.model import Model
from gopt.runtime.precision import working_precision

_TOP_LEVEL = ("node", "same", "equation", "follows", "point", "prove")
_IN_A_TREE = ("box", "split", "leave", "qed")


class Proved(NamedTuple):
    """What a certificate proves about the objective, as it is minimised."""

    far: End  # no feasible point has less
    near: End  # a feasible point has no more. It lies in `box`, if this is finite.
    box: list[Interval]


def replay(
    model: Model, relax: float, path: str | os.PathLike[str], progress: Callable[[float], None]
) -> Proved:
    """Raises Refusal at the first line that fails, and InputError for a file that cannot be read."""
    with working_precision(BITS):
        statement, lines = Statement(model, relax), enumerate(lines_of(path, progress), 2)
        _require_same_model(statement, lines)
        state = Replay(statement)
        for count, line in lines:
            try:
                state.take(*line.split())
            except Refusal as refusal:
                raise Refusal(f"line {count}, {_shown(line)}: {refusal}") from None
            except (ValueError, TypeError, IndexError, OverflowError):
                raise Refusal(f"line {count}, {_shown(line)}: it is malformed") from None
        return state.proved()


def _require_same_model(statement: Statement, lines: Iterator[tuple[int, str]]) -> None:
    for expected in statement.lines():
        count, line = next(lines, (0, ""))
        require(count > 0, "it ends before its model does")
        difference = f"line {count} is {_shown(line)}, not {_shown(expected)}"
        require(line == expected, f"it is for another model, or another --relax: {difference}")


def _shown(line: str) -> str:
    return ascii(line.strip() if len(line) < 70 else line[:60] + "...")


class Replay:
    def __init__(self, statement: Statement) -> None:
        self._statement, self._facts = statement, Facts(statement)
        self._equations: list[Equation] = []
        self._sums: list[tuple[int, Operation]] = []
        self._point: list[Interval] | None = None  # the ranges of all nodes around it
        self._tree: Tree | None = None

    def take(self, name: str, *words: str) -> None:
        if self._tree is None:
            require(name in _TOP_LEVEL, "there is no such rule outside a tree")
            getattr(self, f"_take_{name}")(*words)
        else:
            self._tree.take(name, list(words))
            self._tree = None if name == "qed" else self._tree

    def proved(self) -> Proved:
        require(self._tree is None, "it ends inside a tree")
        objective, variables = self._statement.objective, len(self._statement.is_integer)
        if self._point is None:
            return Proved(self._facts.least(objective), ENTIRE.high, [])
        return Proved(self._facts.least(objective), self._point[objective].high, self._point[:variables])

    def _take_node(self, node: str, name: str, *words: str) -> None:
        count = len(self._facts.nodes)
        require(int(node) == count, f"the next node is {count}")
        self._facts.add(parsed_operation(name, words, count))

    def _take_same(self, first: str, second: str) -> None:
        count = len(self._facts.nodes)
        self._facts.equate(index(first, count), index(second, count))

    def _take_equation(self, node: str, value: str, variable: str, radius: str) -> None:
        nodes, variables = len(self._statement.nodes), len(self._statement.is_integer)
        self._equations.append(
            Equation(index(node, nodes), number(value), index(variable, variables), number(radius))
        )

    def _take_follows(self, node: str, *words: str) -> None:
        nodes = len(self._statement.nodes)
        self._sums.append((index(node, nodes), parsed_operation("linear", words, nodes)))

    def _take_point(self, *values: str) -> None:
        require(self._point is None, "there is a point already")
        witness = Witness([number(value) for value in values], self._equations, self._sums)
        self._point = proved_ranges(self._statement, witness)

    def _take_prove(self, goal: str, target: str, *kept: str) -> None:
        count = len(self._facts.nodes)
        self._tree = Tree(self._facts, index(goal, count), end(target), [index(node, count) for node in kept])


class Tree:
    """Every feasible point with goal <= target lies in an open box, or in the box that is being narrowed.

    An open box remembers only the ranges of the goal and the kept nodes. None stands for an empty one.
    """

    def __init__(self, facts: Facts, goal: int, target: End, kept: list[int]) -> None:
        self._facts, self._goal, self._target = facts, goal, target
        self._kept = list(dict.fromkeys([goal, *kept]))  # the goal first
        self._root = facts.box.copy()
        self._root.narrow(goal, Interval(ENTIRE.low, target))
        self._open: dict[int, list[Interval] | None] = {}
        self._boxes = 0
        self._steps: Steps | None = Steps(facts.nodes, self._root.copy())
        self._leave()

    def take(self, name: str, words: list[str]) -> None:
        if name in STEPS:
            self._current().take(name, words)
        else:
            require(name in _IN_A_TREE, "there is no such rule inside a tree")
            getattr(self, f"_{name}")(*words)

    def _current(self) -> Steps:
        if self._steps is None:
            raise Refusal("no box is being narrowed")
        return self._steps

    def _require_finished(self) -> None:
        require(self._steps is None or self._steps.box.is_empty, "the box before is not empty, split or left")

    def _box(self, word: str) -> None:
        self._require_finished()
        require(int(word) in self._open, "that box is not open")
        box, ranges = self._root.copy(), self._open.pop(int(word))
        box.is_empty = ranges is None
        for node, known in zip(self._kept, ranges or (), strict=False):
            box.ranges[node] = known
        self._steps = Steps(self._facts.nodes, box)

    def _split(self, word: str, at: str) -> None:
        node = index(word, len(self._facts.nodes))
        self._open_parts(node, [Interval(ENTIRE.low, number(at)), Interval(number(at), ENTIRE.high)])

    def _leave(self) -> None:
        self._open_parts(self._goal, [ENTIRE])

    def _open_parts(self, node: int, parts: list[Interval]) -> None:
        for part in parts:
            box = self._current().box.copy()
            box.narrow(node, part)
            self._open[self._boxes] = None if box.is_empty else [box.ranges[each] for each in self._kept]
            self._boxes += 1
        self._steps = None

    def _qed(self, word: str) -> None:
        self._require_finished()
        bound = end(word)
        require(bound <= self._target, "the bound is above the target")
        for box, ranges in self._open.items():
            require(ranges is None or ranges[0].low >= bound, f"box {box} is open, and may hold less")
        self._facts.box.narrow(self._goal, Interval(bound, ENTIRE.high))
