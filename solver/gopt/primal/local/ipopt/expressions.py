"""The tape in CasADi's symbols."""

import functools
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from gopt.model.operators import Operator
from gopt.model.tape import Tape, arguments_of
from gopt.primal.local.ipopt.library import casadi

SHORT_SUM = 4
NODES_A_POLL = 1000


def expressions(tape: Tape, variables: list[Any], must_stop: Callable[[], object]) -> list[Any] | None:
    """A CasADi expression for each node, or None if it was stopped."""
    with np.errstate(all="ignore"):
        constants, weights = (0.5 * each["lower"] + 0.5 * each["upper"] for each in (tape.nodes, tape.terms))
    values = list(variables)
    nodes = zip(
        tape.nodes[["operator", "first", "last"]].tolist(),
        constants.tolist(),
        arguments_of(tape),
        strict=True,
    )
    for (code, first, last), constant, inputs in list(nodes)[len(values) :]:
        if (len(values) + 1) % NODES_A_POLL == 0 and must_stop():
            return None
        arguments = [values[each] for each in inputs]
        if code == Operator.LINEAR:
            values.append(_sum(weights[first:last].tolist(), arguments, constant))
        elif code == Operator.POWER:
            values.append(arguments[0] ** constant)
        else:
            values.append(_function(code)(*arguments))
    return values


@functools.cache
def _function(code: int) -> Callable[..., Any]:
    kind = Operator(code)  # type: ignore[arg-type]  # mypy takes this look-up for a call of __new__
    if kind.definition.casadi:
        return functools.partial(kind.definition.casadi, casadi())
    return kind.function_in(casadi())


def _sum(weights: list[float], arguments: list[Any], constant: float) -> Any:
    """Each call of CasADi is slow, and one that makes a vector is the slowest."""
    if len(arguments) > SHORT_SUM:
        return casadi().dot(casadi().SX(casadi().DM(weights)), casadi().vertcat(*arguments)) + constant
    terms = [
        each if weight == 1 else casadi().SX(weight) * each
        for weight, each in zip(weights, arguments, strict=True)
    ]
    if constant or not terms:
        terms.append(casadi().SX(constant))
    return functools.reduce(operator.add, terms)
