"""Bounds and constraints in the forms that `scipy.optimize` takes."""

import inspect
import math
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from gopt.errors import InputError
from gopt.model.model import Bound, Variable
from gopt.readers.tracing.calling import Call
from gopt.readers.tracing.trace import exact_number

_KINDS = "a LinearConstraint, a NonlinearConstraint or a dict with 'type' and 'fun'"


class VectorConstraint(NamedTuple):
    """lower <= body <= upper, for each of the body's values."""

    label: str
    body: Call | sparse.csr_array
    lower: Any
    upper: Any

    def sides(self, count: int) -> list[tuple[Bound, Bound]]:
        lows, highs = (
            _broadcast(side, count, f"a side of {self.label}") for side in (self.lower, self.upper)
        )
        return [_sides(low, high, self.label) for low, high in zip(lows, highs, strict=True)]


def variables_from(bounds: Any, integrality: Any = None, x0: Any = None) -> tuple[Variable, ...]:
    """They are named x[0], x[1] and so on."""
    pairs = _pairs(bounds, 0 if x0 is None else np.size(x0))
    integers = _broadcast(False if integrality is None else integrality, len(pairs), "integrality")
    starts = [None] * len(pairs) if x0 is None else _start(x0, len(pairs))
    variables = []
    for index, ((low, high), integer, start) in enumerate(zip(pairs, integers, starts, strict=True)):
        name = f"x[{index}]"
        if integer not in (0, 1):
            raise InputError(
                f"integrality must be True or False for each variable, not {integer!r} for {name}"
            )
        lower, upper = _sides(low, high, f"the bounds of {name}")
        if lower > upper or lower == math.inf or upper == -math.inf:
            raise InputError(f"the bounds of {name} leave it no value: ({low}, {high})")
        variables.append(Variable(name, lower, upper, bool(integer), start))
    return tuple(variables)


def rows_from(constraints: Any, size: int) -> Iterator[VectorConstraint]:
    if isinstance(constraints, Mapping) or not isinstance(constraints, Iterable):
        constraints = [] if constraints is None else [constraints]
    for index, constraint in enumerate(constraints):
        yield _rows(constraint, f"constraints[{index}]", size)


def extra_arguments(function: Any, args: Any) -> tuple[Any, ...]:
    """shgo and differential_evolution take any sequence apart, and minimize only a tuple."""
    if isinstance(args, tuple) or (isinstance(args, list) and _takes(function, 1 + len(args))):
        return tuple(args)
    if np.iterable(args) and not _takes(function, 2):
        return tuple(args)
    return () if args is None else (args,)


def _constraint_arguments(function: Any, args: Any, label: str) -> tuple[Any, ...]:
    """SciPy calls `function(x, *args)`, whatever `args` is."""
    arguments = tuple(args) if np.iterable(args) else extra_arguments(function, args)
    if callable(function) and np.iterable(args) and not _takes(function, 1 + len(arguments)):
        raise InputError(
            f"the function of {label} cannot take x and the {len(arguments)} items of 'args'; "
            "to pass an array or a list as one argument, write 'args': (data,)"
        )
    return arguments


def _takes(function: Any, count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # compiled code need not tell
        pass
    return True


def _rows(constraint: Any, label: str, size: int) -> VectorConstraint:
    if isinstance(constraint, NonlinearConstraint):
        return VectorConstraint(label, Call(label, constraint.fun), constraint.lb, constraint.ub)
    if isinstance(constraint, Bounds):
        return VectorConstraint(label, sparse.eye_array(size, format="csr"), constraint.lb, constraint.ub)
    if isinstance(constraint, LinearConstraint):
        matrix = sparse.csr_array(constraint.A)
        if matrix.shape[1:] != (size,):
            raise InputError(
                f"the matrix of {label} has shape {matrix.shape}, but there are {size} variables"
            )
        if matrix.dtype.kind == "c" or not np.isfinite(matrix.data).all():
            raise InputError(f"the matrix of {label} must hold finite real numbers")
        return VectorConstraint(label, matrix, constraint.lb, constraint.ub)
    if not isinstance(constraint, Mapping) or not {"type", "fun"} <= constraint.keys():
        raise InputError(f"{label} must be {_KINDS}, not {constraint!r:.60}")
    kind = str(constraint["type"]).lower()
    if kind not in ("eq", "ineq"):
        raise InputError(f"the type of {label} must be 'eq' or 'ineq', not {constraint['type']!r}")
    arguments = _constraint_arguments(constraint["fun"], constraint.get("args"), label)
    call = Call(label, constraint["fun"], arguments, is_compared_with_zero=True)
    return VectorConstraint(label, call, 0, 0 if kind == "eq" else math.inf)


def _pairs(bounds: Any, size_of_start: int) -> list[Any]:
    """One pair, a Bounds of two numbers, or none at all, takes its length from x0."""
    if bounds is None and size_of_start:
        bounds = Bounds()
    if isinstance(bounds, Bounds):
        count = size_of_start if size_of_start and np.size(bounds.lb) == 1 else np.size(bounds.lb)
        return list(zip(*(_broadcast(side, count, "bounds") for side in (bounds.lb, bounds.ub)), strict=True))
    try:
        pairs = [(low, high) for low, high in bounds]
    except (TypeError, ValueError):
        pairs = []
    if not pairs:
        raise InputError(
            "bounds must be a Bounds, or a (lower, upper) pair for each variable, as in [(0, 1), (0, None)], "
            f"not {bounds!r:.60}"
        )
    return pairs * size_of_start if len(pairs) == 1 and size_of_start else pairs


def _start(x0: Any, size: int) -> list[Any]:
    values = np.asarray(x0, object).ravel().tolist()
    if len(values) != size or not all(isinstance(each, Real) and math.isfinite(each) for each in values):
        raise InputError(f"x0 must have a finite number for each of the {size} variables, not {x0!r:.60}")
    return [float(each) for each in values]


def _broadcast(values: Any, count: int, label: str) -> list[Any]:
    flat = np.asarray(values, object).ravel().tolist()
    if len(flat) not in (1, count):
        raise InputError(f"{label} has {len(flat)} values, where {count} or one would fit")
    return flat if len(flat) == count else flat * count


def _sides(low: Any, high: Any, label: str) -> tuple[Bound, Bound]:
    return _side(-math.inf if low is None else low, label), _side(math.inf if high is None else high, label)


def _side(value: Any, label: str) -> Bound:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if not isinstance(value, Real) or value != value:
        raise InputError(f"{label}: expected a number, an infinity or None, not {value!r:.60}")
    return float(value) if value in (math.inf, -math.inf) else exact_number(value)
