"""Functions that AMPL has gained or imports, made of the graph's operators. No library is ever loaded."""

from collections.abc import Callable
from typing import NamedTuple

from gopt.model import conditions
from gopt.model.graph import ONE, Graph
from gopt.model.operators import Operator
from gopt.readers.operations import logistic, normal_distribution
from gopt.readers.source import quoted


class Function(NamedTuple):
    arity: int
    build: Callable[..., int]  # from the graph and the arguments


def _signed_power(graph: Graph, x: int, exponent: int) -> int:
    """abs(x)^exponent, negated where x is negative."""
    zero = graph.number(0)
    if (graph.value_of(exponent) or 0) > 0:  # this form has no jump, and rises with x in intervals too
        above, below = (graph.apply(Operator.MAX, each, zero) for each in (x, graph.negate(x)))
        return graph.subtract(graph.power(above, exponent), graph.power(below, exponent))
    sign = graph.linear([(-2 * ONE, conditions.less(graph, x, zero))], ONE)
    return graph.multiply(sign, graph.power(graph.apply(Operator.ABS, x), exponent))


def _normal_tail(graph: Graph, x: int) -> int:
    return normal_distribution(graph, graph.negate(x))


LIBRARY = {
    "logistic": Function(1, logistic),
    "signpow": Function(2, _signed_power),
    "gsl_sf_erf": Function(1, lambda graph, x: graph.apply(Operator.ERF, x)),
    "gsl_sf_erfc": Function(1, lambda graph, x: graph.apply(Operator.ERFC, x)),
    "gsl_sf_erf_Q": Function(1, _normal_tail),
    "gsl_cdf_ugaussian_P": Function(1, normal_distribution),
    "gsl_cdf_ugaussian_Q": Function(1, _normal_tail),
}


def not_in_library(name: str) -> str:
    return f"the imported function {quoted(name)} is not supported; gopt has {', '.join(LIBRARY)}"
