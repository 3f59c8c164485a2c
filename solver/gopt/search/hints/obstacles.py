"""What keeps a box from being bounded, in terms of the model as written."""

import math
from collections.abc import Sequence

import numpy as np

from gopt.model.formulas import formula
from gopt.model.graph import Node
from gopt.model.operators import Operator
from gopt.model.problem import Problem
from gopt.model.tape import record
from gopt.numerics.propagation import ranges_over
from gopt.runtime.compiling import Array

NARROW = 1e-3  # relative: a search that has split a side this far is drawn to something there
BESIDE = 1e-9  # relative: the box may lie just beside a pole
FAR = 1e8
MAX_NODES = 20_000  # a larger model would overrun its time limit
MAX_NAMES = 4

_LOGARITHMS = (Operator.LOG, Operator.LOG10)
_JUMPS = (Operator.FLOOR, Operator.IS_NEGATIVE)


class Obstacles:
    """Each method returns a sentence, or None if there is no obstacle of its kind."""

    def __init__(self, problem: Problem, searched_box: Array) -> None:
        self._model, self._searched = problem.model, problem.kept.tolist()
        self._box = ranges_over(problem.tape, searched_box)[problem.outputs]
        self._ranges = self._expression_ranges()

    def pole(self, anywhere: bool) -> str | None:
        """Unless `anywhere`, a pole counts only if the search has closed in on it."""
        for expression, node in self._blow_ups():
            if self._is_pole(node) and (anywhere or self._is_narrow(expression)):
                fault = self._kind_of_pole(node)
                return (
                    f"{formula(self._model, expression)} {fault} {self._place(expression)}; "
                    "add a bound or a constraint that keeps away from it."
                )
        return None

    def overflow(self) -> str | None:
        for expression, node in self._blow_ups():
            if not self._is_pole(node):
                variables = (self._model.variables[index] for index in self._culprits(expression))
                free = _listed([variable.name for variable in variables if not variable.is_bounded])
                remedy = f"give {free} finite bounds" if free else "tighten the bounds, or rewrite it"
                return f"{formula(self._model, expression)} overflows {self._place(expression)}; {remedy}."
        return None

    def jump(self) -> str | None:
        for expression, (low, high) in self._ranges.items():
            is_jump = self._model.graph.nodes[expression].operator in _JUMPS
            if is_jump and low < high and self._is_narrow(expression):
                return (
                    f"{formula(self._model, expression)} jumps {self._place(expression)}, so the optimum may "
                    "not be attained; use an integer variable in its place, or keep to one side of the jump."
                )
        return None

    def missing_bounds(self, matters: Array) -> str | None:
        """`matters` marks the searched variables that are worth a mention."""
        names = []
        for index in np.array(self._searched, int)[matters[: len(self._searched)]].tolist():
            variable, (low, high) = self._model.variables[index], self._box[index]
            if (low < -FAR and variable.lower == -math.inf) or (high > FAR and variable.upper == math.inf):
                names.append(variable.name)
        if not names:
            return None
        verb, them = ("is", "it") if len(names) == 1 else ("are", "them")
        return f"The bound is weakest where {_listed(names)} {verb} far out; give {them} finite bounds."

    def widest_variables(self, matters: Array) -> str:
        """A list of names, perhaps empty."""
        indices = np.array(self._searched, int)[matters[: len(self._searched)]]
        widths = np.nan_to_num(self._box[indices, 1] - self._box[indices, 0])
        widest = np.argsort(-widths, kind="stable")[:MAX_NAMES]
        return _listed([self._model.variables[indices[each]].name for each in widest if widths[each] > 0])

    def whereabouts(self) -> str:
        return self._place_of(self._searched)

    def _expression_ranges(self) -> dict[int, Array]:
        """Over the box and a little more, arguments first."""
        model = self._model
        expressions = model.graph.reachable([model.objective, *(row.body for row in model.constraints)])
        if len(expressions) > MAX_NODES:
            return {}
        tape, nodes = record(model, expressions)
        margins = BESIDE * np.maximum(1.0, np.abs(np.clip(0.0, *self._box.T)))
        box = self._box + np.outer(margins, [-1.0, 1.0])
        box = np.clip(box, *np.hsplit(tape.outer[: len(box)], 2))
        return dict(zip(expressions, ranges_over(tape, box)[nodes], strict=True))

    def _blow_ups(self) -> list[tuple[int, Node]]:
        """The operations that are unbounded though their arguments are not."""
        is_bounded = {expression: np.isfinite(ends).all() for expression, ends in self._ranges.items()}
        nodes = [(each, self._model.graph.nodes[each]) for each in self._ranges if not is_bounded[each]]
        return [
            (each, node)
            for each, node in nodes
            if node.arguments and all(map(is_bounded.get, node.arguments))
        ]

    def _is_pole(self, node: Node) -> bool:
        """Whether an operation that blows up has a pole. Otherwise it overflows."""
        if node.operator is Operator.POWER:
            return node.constant < 0
        if node.operator is Operator.VARIABLE_POWER:
            return bool(self._ranges[node.arguments[0]][0] <= 0.0)
        return node.operator in (Operator.DIVIDE, Operator.TAN, Operator.ATANH, *_LOGARITHMS)

    def _kind_of_pole(self, node: Node) -> str:
        low, high = self._ranges[node.arguments[0]]
        is_removable = node.operator is Operator.DIVIDE and low <= 0.0 <= high and _is_narrow(low, high)
        return "divides 0 by 0" if is_removable else "has a pole"

    def _culprits(self, expression: int) -> list[int]:
        """The variables of an expression; of a quotient, those of its divisor."""
        graph = self._model.graph
        if graph.nodes[expression].operator is Operator.DIVIDE:
            expression = graph.nodes[expression].arguments[1]
        return graph.variable_indices([expression])

    def _is_narrow(self, expression: int) -> bool:
        return all(_is_narrow(*self._box[index].tolist()) for index in self._culprits(expression))

    def _place(self, expression: int) -> str:
        return self._place_of(self._culprits(expression))

    def _place_of(self, indices: Sequence[int]) -> str:
        sides = [_side(self._model.variables[index].name, *self._box[index].tolist()) for index in indices]
        return f"at {_listed(sides)}" if sides else "at every point"


def _is_narrow(low: float, high: float) -> bool:
    return high - low < NARROW * max(1.0, abs(low), abs(high))


def _side(name: str, low: float, high: float) -> str:
    if not _is_narrow(low, high):
        return f"{name} in [{low:.4g}, {high:.4g}]"
    # The shortest decimal that is about as near as the side is wide.
    middle, reach = 0.5 * low + 0.5 * high, max(high - low, BESIDE)
    roundings = (round(middle, places) for places in range(10))
    return f"{name} = {next((each for each in roundings if abs(each - middle) <= reach), middle) + 0.0:.6g}"


def _listed(words: Sequence[str]) -> str:
    if len(words) > MAX_NAMES:
        words = [*words[: MAX_NAMES - 1], f"{len(words) - MAX_NAMES + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
