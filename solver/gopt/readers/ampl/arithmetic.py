"""AMPL's operators and functions on values: exact on rational numbers, and in the graph otherwise.

A truth value is 0, 1, or a Term that is one of the two at each point.
"""

import math
import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeGuard

from gopt.model import conditions
from gopt.model.graph import ONE, Graph, bits
from gopt.model.operators import EXACT_VALUES, Operator
from gopt.model.rounded import doubt_of
from gopt.readers.ampl.errors import Fault
from gopt.readers.ampl.limits import Budget
from gopt.readers.ampl.values import Rational, Term, Value, simplest
from gopt.readers.library import LIBRARY
from gopt.readers.operations import EXTREMES, FUNCTIONS, call, weighted_sum
from gopt.readers.reformulations import piecewise_linear
from gopt.readers.source import quoted

if TYPE_CHECKING:
    from gopt.model.enclosure import Enclosures

STEPS_OF_AN_ENCLOSED_OPERATION = 30
SMALL = 2**62  # whole numbers below it are multiplied without asking how long the product gets
HALF = Fraction(1, 2)
WEIGHTS = {1: ONE, -1: -ONE}
RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    **dict.fromkeys(("=", "=="), operator.eq),
    **dict.fromkeys(("!=", "<>"), operator.ne),
}
ARGUMENT_COUNTS: dict[str, tuple[int, ...]] = {
    **dict.fromkeys((*FUNCTIONS, "ceil"), (1,)),
    **{name: (function.arity,) for name, function in LIBRARY.items()},
    "atan2": (2,),
    "round": (1, 2),
    "trunc": (1, 2),
}
# Where these functions are known to be rational.
RATIONAL_POINTS: dict[tuple[str, int | Fraction], int] = {
    **{(function.name.lower(), x): value for (function, x), value in EXACT_VALUES.items()},
    **{("log10", Fraction(10) ** power): power for power in range(-30, 31)},
}


class Arithmetic:
    def __init__(self, graph: Graph, budget: Budget) -> None:
        self._graph, self._budget = graph, budget

    def position(self, value: Value) -> int:
        """The value as an expression in the graph."""
        if isinstance(value, Term):
            return value.position
        if isinstance(value, float):
            raise Fault("Infinity can only be a bound, or a whole side of a constraint")
        if isinstance(value, str):
            raise Fault(f"expected a number, found the string {quoted(value)}")
        return self._graph.number(value)

    def sum(self, signed: Iterable[tuple[int, Value]]) -> Value:
        whole, infinities, terms = 0, set(), []
        for sign, value in signed:
            if isinstance(value, int):
                whole += sign * value
            elif isinstance(value, float):
                infinities.add(sign * value)
            else:
                terms.append((WEIGHTS[sign], self.position(value)))
        if terms and whole:
            terms.append((ONE, self.position(whole)))
        total = self._value(weighted_sum(self._graph, terms)) if terms else whole
        if not infinities:
            return total
        if len(infinities) > 1 or isinstance(total, Term):
            raise Fault("Infinity can only be added to a plain number")
        return infinities.pop()

    def negate(self, value: Value) -> Value:
        return self.sum([(-1, value)])

    def subtract(self, left: Value, right: Value) -> Value:
        return self.sum([(1, left), (-1, right)])

    def multiply(self, left: Value, right: Value) -> Value:
        if isinstance(left, int) and isinstance(right, int) and abs(left) < SMALL and abs(right) < SMALL:
            return left * right
        for infinity, factor in ((left, right), (right, left)):
            if isinstance(infinity, float) and isinstance(factor, int | Fraction) and factor:
                return infinity if factor > 0 else -infinity
        return self._in_graph(Graph.multiply, left, right)

    def binary(self, symbol: str, left: Value, right: Value) -> Value:
        match symbol:
            case "*":
                return self.multiply(left, right)
            case "/":
                return self._in_graph(Graph.divide, left, right)
            case "div" | "mod" if _is_natural(left) and _is_natural(right) and right != 0:
                return left // right if symbol == "div" else left % right
            case "div":
                return self._truncate(self.binary("/", left, right))
            case "mod":
                return self.subtract(left, self.multiply(right, self.binary("div", left, right)))
            case "less":
                return self.extreme("max", [self.subtract(left, right), 0])
        if _is_exact(right) and right == HALF and (root := _rational_root(left)) is not None:
            return root
        return self._in_graph(Graph.power, left, right)

    def call(self, name: str, arguments: list[Value]) -> Value:
        if name in EXTREMES:
            if not arguments:
                raise Fault(f"{name} takes at least one argument")
            return self.extreme(name, arguments)
        counts = ARGUMENT_COUNTS[name]
        if len(arguments) not in counts:
            wanted = "one argument" if counts == (1,) else f"{' or '.join(map(str, counts))} arguments"
            raise Fault(f"{name} takes {wanted}, not {len(arguments)}")
        if name in LIBRARY:
            return self._in_graph(LIBRARY[name].build, *arguments)
        first = arguments[0]
        match name:
            case "floor":
                return self._floor(first)
            case "ceil":
                return self._ceiling(first)
            case "round" | "trunc":
                scale = self.binary("^", 10, self._floor(arguments[1])) if arguments[1:] else 1
                to_whole = self._round if name == "round" else self._truncate
                return self.binary("/", to_whole(self.multiply(first, scale)), scale)
            case "atan2":
                return Term(self._graph.apply(Operator.ATAN2, *map(self.position, arguments)))
            case "sqrt" if (root := _rational_root(first)) is not None:
                return root
        if _is_exact(first) and (name, first) in RATIONAL_POINTS:
            return RATIONAL_POINTS[name, first]
        return self._value(call(self._graph, name, [self.position(first)]))

    def piecewise_linear(
        self, argument: Value, breakpoints: list[Value], slopes: list[Value], origin: Value
    ) -> Value:
        if len(slopes) != len(breakpoints) + 1:
            counts = f"{len(breakpoints)} breakpoints and {len(slopes)} slopes"
            raise Fault(f"a piecewise-linear term needs one more slope than breakpoints; this has {counts}")
        if any(self.compare("<=", *pair) != 1 for pair in pairwise(breakpoints)):
            raise Fault("the breakpoints of a piecewise-linear term must not decrease")
        # The pieces beyond an infinite breakpoint are never reached.
        first, last = breakpoints.count(-math.inf), len(breakpoints) - breakpoints.count(math.inf)
        points = list(map(self.position, breakpoints[first:last]))
        rates = list(map(self.position, slopes[first : last + 1]))
        self._budget.spend(10 * len(rates))
        x, zero = self.position(argument), self.position(origin)
        return self._value(piecewise_linear(self._graph, x, points, rates, zero))

    def extreme(self, name: str, values: list[Value]) -> Value:
        neutral = math.inf if name == "min" else -math.inf
        values = [value for value in values if value != neutral]
        if not values:
            return neutral
        if -neutral in values and not any(isinstance(value, Term | str) for value in values):
            return -neutral
        return self._value(call(self._graph, name, list(map(self.position, values))))

    def compare(self, relation: str, left: Value, right: Value) -> Value:
        holds = RELATIONS[relation]
        if not isinstance(left, Term) and not isinstance(right, Term):
            if isinstance(left, str) != isinstance(right, str) and holds not in (operator.eq, operator.ne):
                raise Fault(f"'{relation}' cannot compare a string with a number")
            return int(holds(left, right))
        if isinstance(left, float) or isinstance(right, float):
            # Any finite number would do for the term, which must still be defined.
            term, sides = (left, (0, right)) if isinstance(left, Term) else (right, (left, 0))
            return self.compare("=" if holds(*sides) else "!=", self.multiply(0, term), 0)
        if relation in (">", ">="):
            left, right = right, left
        build = {
            **dict.fromkeys((operator.lt, operator.gt), conditions.less),
            **dict.fromkeys((operator.le, operator.ge), conditions.less_or_equal),
            operator.eq: conditions.equal,
            operator.ne: conditions.unequal,
        }
        return self._settled(self._in_graph(build[holds], left, right))

    def negation(self, truth: Value) -> Value:
        return self.subtract(1, truth)

    def connect(self, truths: Iterable[Value], *, all_needed: bool) -> Value:
        """`and` or `or`. It stops at the first truth value that decides, as later ones may not exist."""
        neutral, deciding = (1, 0) if all_needed else (0, 1)
        result: Value = neutral
        for truth in truths:
            if result == neutral:
                result = truth
            elif truth != neutral:
                self._pay_for_guarding(truth)
                result = self._in_graph(conditions.both if all_needed else conditions.either, result, truth)
            if truth == deciding:
                break
        return result

    def choose(self, condition: Term, then: Value, otherwise: Value) -> Value:
        self._pay_for_guarding(then, otherwise)
        return self._in_graph(conditions.choose, condition, then, otherwise)

    def _pay_for_guarding(self, *branches: Value) -> None:
        self._budget.spend(4 * len(self._graph.reachable(map(self.position, branches))))

    def _floor(self, value: Value) -> Value:
        return self._settled(self._value(self._graph.apply(Operator.FLOOR, self.position(value))))

    def _ceiling(self, value: Value) -> Value:
        return self.negate(self._floor(self.negate(value)))

    def _truncate(self, value: Value) -> Value:
        above, below = (self._floor(self.extreme("max", [part, 0])) for part in (value, self.negate(value)))
        return self.subtract(above, below)

    def _round(self, value: Value) -> Value:
        """Ties go to the even neighbour, as in AMPL's solver library. The two steps take turns to rise."""
        half, quarter = self.binary("/", value, 2), Fraction(1, 4)
        steps = self._floor(self.sum([(1, half), (1, quarter)])), self._ceiling(self.subtract(half, quarter))
        return self.sum((1, step) for step in steps)

    def _settled(self, value: Value) -> Value:
        """Decides a floor or a comparison of irrational constants, where balls can."""
        if not isinstance(value, Term):
            return value
        before = self._enclosures.operations
        whole = self._enclosures.whole_number(value.position)
        self._budget.spend(STEPS_OF_AN_ENCLOSED_OPERATION * (self._enclosures.operations - before))
        return value if whole is None else whole

    @cached_property
    def _enclosures(self) -> "Enclosures":
        from gopt.model.enclosure import Enclosures  # FLINT is slow to import, and most models never get here

        return Enclosures(self._graph)

    def _in_graph(self, build: Callable[..., int], *values: Value) -> Value:
        return self._value(build(self._graph, *map(self.position, values)))

    def _value(self, position: int) -> Value:
        number = self._graph.value_of(position)
        if number is None:
            return Term(position)
        self._budget.spend(bits(number) // 16)  # long numbers take time and room
        return simplest(number)


def _is_natural(value: Value) -> TypeGuard[int]:
    return isinstance(value, int) and value >= 0


def _is_exact(value: Value) -> TypeGuard[Rational]:
    """A rounded number equals the fraction that was written, so a lookup by value would lose its doubt."""
    return isinstance(value, int | Fraction) and not doubt_of(value)


def _rational_root(value: Value) -> Value | None:
    if not _is_exact(value) or value < 0:
        return None
    root = Fraction(math.isqrt(value.numerator), math.isqrt(value.denominator))
    return simplest(root) if root * root == value else None
