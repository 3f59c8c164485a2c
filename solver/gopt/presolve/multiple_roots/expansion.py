"""The Taylor series of a model's expression, in FLINT's balls. One of length 1 is a plain enclosure."""

from collections.abc import Mapping

from flint import arb, arb_series

from gopt.model.graph import Graph, Node
from gopt.model.model import Bound
from gopt.model.operators import Operator
from gopt.presolve.multiple_roots.balls import BITS, between, number
from gopt.runtime.precision import working_precision

LARGEST = 10**1000  # a tower of exponentials would not fit in memory

Side = tuple[Bound, Bound]


class Unknown(Exception):
    """An operation may be undefined or not smooth on its interval, or is too large."""


class Expansion:
    @working_precision(BITS)
    def __init__(self, graph: Graph, expression: int) -> None:
        self._nodes = {position: graph.nodes[position] for position in graph.reachable([expression])}
        self._numbers = {
            position: [number(each) for each in (node.constant, *node.weights)]
            for position, node in self._nodes.items()
        }
        self._expression = expression

    def __len__(self) -> int:
        return len(self._nodes)

    @working_precision(BITS)
    def coefficients(self, box: Mapping[int, Side], length: int) -> list[arb]:
        """Number k encloses the k-th derivative along (1, ..., 1), over k!, at each point of the box.

        Raises Unknown unless the expression is surely defined and smooth there.
        """
        found: dict[int, arb_series] = {}
        for position, node in self._nodes.items():
            constant, *weights = self._numbers[position]
            arguments = [found[argument] for argument in node.arguments]
            if node.operator is Operator.VARIABLE:
                series = arb_series([between(*box[int(node.constant)]), 1], prec=length)
            elif node.operator is Operator.LINEAR:
                terms = (each * weight for each, weight in zip(arguments, weights, strict=True))
                series = sum(terms, arb_series([constant], prec=length))
            else:
                series = _apply(node, *arguments)
            # FLINT answers NaN outside a domain, and cuts a series short if another thread lowers its cap.
            _require(series.prec == length and all(abs(each) < LARGEST for each in series.coeffs()))
            found[position] = series
        return [found[self._expression][degree] for degree in range(length)]

    def over(self, box: Mapping[int, Side]) -> arb:
        return self.coefficients(box, 1)[0]


def _apply(node: Node, *arguments: arb_series) -> arb_series:
    """Kinks, jumps and gaps in a domain are handled here, and all else by the operator's definition."""
    x, y = arguments[0], arguments[-1]
    match node.operator:
        case Operator.DIVIDE:
            return x / _nonzero(y)
        case Operator.POWER if node.constant.denominator == 1:
            return (x if node.constant >= 0 else _nonzero(x)) ** node.constant.numerator
        case Operator.POWER:
            return (_smooth(Operator.LOG, x) * number(node.constant)).exp()
        case Operator.VARIABLE_POWER:
            return (_smooth(Operator.LOG, x) * y).exp()
        case Operator.MIN:
            return x if _is_negative(x - y) else y
        case Operator.MAX:
            return y if _is_negative(x - y) else x
        case Operator.ABS:
            return -x if _is_negative(x) else x
        case Operator.LOG10:
            return _smooth(Operator.LOG, x) / arb(10).log()
        case Operator.ATAN2:
            radius = _smooth(Operator.SQRT, x * x + y * y)
            return 2 * (x / _nonzero(radius + y)).atan()  # the divisor vanishes where the angle jumps
        case Operator.FLOOR:
            _require(x[0].floor().is_exact())
            return arb_series([x[0].floor()], prec=x.prec)
        case Operator.IS_NEGATIVE:
            return arb_series([int(_is_negative(x))], prec=x.prec)
    return _smooth(node.operator, *arguments)


def _smooth(operator: Operator, *arguments: arb_series) -> arb_series:
    """Of an operator that is analytic inside its domain. At a pole, FLINT's series is not finite."""
    _require(operator.definition.domain.surrounds(arguments[0][0]))
    try:
        return operator.function_in(arb_series)(*arguments)
    except (ValueError, ZeroDivisionError):  # its formula divides by a ball that holds zero
        raise Unknown from None


def _require(holds: bool) -> None:
    if not holds:
        raise Unknown


def _is_negative(x: arb_series) -> bool:
    """Raises Unknown unless the answer is the same on all of the interval."""
    _require(x[0] < 0 or x[0] > 0 or (x.prec == 1 and x[0] >= 0))
    return x[0] < 0


def _nonzero(x: arb_series) -> arb_series:
    """FLINT would cancel a common zero."""
    _require(x[0] < 0 or x[0] > 0)
    return x
