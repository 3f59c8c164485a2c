"""The tape in CasADi's symbols."""

import functools
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from gopt.model.operators import Operator
from gopt.model.tape import Tape, arguments_of
from gopt.primal.local.ipopt.library import casadi

ERFC_TAIL, ERFC_TERMS = 3.0, 20  # good for 11 digits on either side
SHORT_SUM = 4
NODES_A_POLL = 1000


def expressions(tape: Tape, variables: list[Any], must_stop: Callable[[], object]) -> list[Any] | None:
    """One a node, or None if it was stopped."""
    functions = {
        Operator.MULTIPLY: operator.mul,
        Operator.DIVIDE: operator.truediv,
        Operator.VARIABLE_POWER: operator.pow,
        Operator.MIN: casadi().fmin,
        Operator.MAX: casadi().fmax,
        Operator.ABS: casadi().fabs,
        Operator.X_LOG_X: lambda x: x * casadi().log(x),
        Operator.IS_NEGATIVE: lambda x: x < 0,
        Operator.CHOICE: lambda x: x,
        Operator.ERFC: _erfc,
    }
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
        kind, arguments = Operator(code), [values[each] for each in inputs]
        if kind is Operator.LINEAR:
            values.append(_sum(weights[first:last].tolist(), arguments, constant))
        elif kind is Operator.POWER:
            values.append(arguments[0] ** constant)
        else:  # the others have a function of their own name
            values.append((functions.get(kind) or getattr(casadi(), kind.name.lower()))(*arguments))
    return values


def _erfc(x: Any) -> Any:
    """CasADi has only erf. Where 1 - erf has lost its digits, Laplace's continued fraction takes over."""
    far = denominator = casadi().fmax(x, ERFC_TAIL)
    for index in range(ERFC_TERMS, 0, -1):
        denominator = far + index / 2 / denominator
    tail = casadi().exp(-far * far) / (np.pi**0.5 * denominator)
    return casadi().if_else(x > ERFC_TAIL, tail, 1 - casadi().erf(x))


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
