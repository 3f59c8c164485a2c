"""The Taylor series of a model's expression, in FLINT's balls. One of length 1 is a plain enclosure."""

from collections.abc import Mapping

from flint import arb, arb_series

from gopt.model.graph import Graph, Node
from gopt.model.model import Bound
from gopt.model.operators import Operator
from gopt.presolve.multiple_roots.balls import BITS, between, number
from gopt.runtime.precision import working_precision

LARGEST = 10**1000  # a tower of exponentials would not fit in memory
SAME_NAME = {Operator[name] for name in ("EXP", "SIN", "COS", "TAN", "ATAN", "ERF", "ERFC")}  # in FLINT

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
                series = _apply(node, arguments[0], arguments[-1])
            # FLINT answers NaN outside a domain, and cuts a series short if another thread lowers its cap.
            _require(series.prec == length and all(abs(each) < LARGEST for each in series.coeffs()))
            found[position] = series
        return [found[self._expression][degree] for degree in range(length)]

    def over(self, box: Mapping[int, Side]) -> arb:
        return self.coefficients(box, 1)[0]


def _apply(node: Node, x: arb_series, y: arb_series) -> arb_series:
    match node.operator:
        case Operator.MULTIPLY:
            return x * y
        case Operator.DIVIDE:
            return x / _nonzero(y)
        case Operator.POWER if node.constant.denominator == 1:
            return (x if node.constant >= 0 else _nonzero(x)) ** node.constant.numerator
        case Operator.POWER:
            return (_log(x) * number(node.constant)).exp()
        case Operator.VARIABLE_POWER:
            return (_log(x) * y).exp()
        case Operator.MIN:
            return x if _is_negative(x - y) else y
        case Operator.MAX:
            return y if _is_negative(x - y) else x
        case Operator.ABS:
            return -x if _is_negative(x) else x
        case Operator.SQRT:
            return _sqrt(x)
        case Operator.LOG:
            return _log(x)
        case Operator.LOG10:
            return _log(x) / arb(10).log()
        case Operator.X_LOG_X:
            return x * _log(x)
        case operator if operator in SAME_NAME:
            return getattr(x, operator.name.lower())()
        case Operator.ASIN | Operator.ACOS:
            _require(abs(x[0]) < 1)
            return x.asin() if node.operator is Operator.ASIN else x.acos()
        case Operator.ATAN2:
            return 2 * (x / _nonzero(_sqrt(x * x + y * y) + y)).atan()  # that vanishes where the angle jumps
        case Operator.SINH:
            return (x.exp() - (-x).exp()) / 2
        case Operator.COSH:
            return (x.exp() + (-x).exp()) / 2
        case Operator.TANH:
            return 1 - 2 / _nonzero((2 * x).exp() + 1)
        case Operator.ASINH:
            return _log(x + _sqrt(x * x + 1))
        case Operator.ACOSH:
            return _log(x + _sqrt(x * x - 1))
        case Operator.ATANH:
            return (_log(1 + x) - _log(1 - x)) / 2
        case Operator.FLOOR:
            _require(x[0].floor().is_exact())
            return arb_series([x[0].floor()], prec=x.prec)
        case Operator.IS_NEGATIVE:
            return arb_series([int(_is_negative(x))], prec=x.prec)
        case Operator.CHOICE:
            return x
    raise Unknown


def _require(holds: bool) -> None:
    if not holds:
        raise Unknown


def _is_negative(x: arb_series) -> bool:
    """It must be so on all of the interval, or on none."""
    _require(x[0] < 0 or x[0] > 0 or (x.prec == 1 and x[0] >= 0))
    return x[0] < 0


def _nonzero(x: arb_series) -> arb_series:
    """FLINT would cancel a common zero."""
    _require(x[0] < 0 or x[0] > 0)
    return x


def _log(x: arb_series) -> arb_series:
    _require(x[0] > 0)
    return x.log()


def _sqrt(x: arb_series) -> arb_series:
    _require(x[0] > 0)
    return x.sqrt()
