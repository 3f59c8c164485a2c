"""The operators that an expression is made of, each with the facts that the engine knows of it.

An operator has an entry here, interval rules in `numerics/functions.py` or `numerics/binary.py`, and an
entry in `checking/operators.py`. The checker takes only the operators' names and order from this file.
"""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from fractions import Fraction
from typing import Any, NamedTuple

# Takes a library of functions, such as `math`, `casadi`, or FLINT's `arb` or `arb_series`, then arguments.
Formula = Callable[..., Any]


class Range(NamedTuple):
    """A set of real numbers. Its tests also take FLINT's balls, and are then true only if certain."""

    lower: float
    upper: float
    is_open: bool = False
    has_gaps: bool = False  # it lacks some inner points, such as poles, which only the interval rules know

    def surrounds(self, x: Any) -> bool:
        return self.lower < x < self.upper

    def spans(self, x: Any) -> bool:
        return self.surrounds(x) if self.is_open else self.lower <= x <= self.upper

    def excludes(self, x: Any) -> bool:
        return (x <= self.lower or x >= self.upper) if self.is_open else (x < self.lower or x > self.upper)


REALS = Range(-math.inf, math.inf)
WITH_GAPS = Range(-math.inf, math.inf, has_gaps=True)
POSITIVE = Range(0, math.inf, is_open=True)
NON_NEGATIVE = Range(0, math.inf)
FROM_ONE = Range(1, math.inf)
UNIT = Range(-1, 1)


@dataclass(frozen=True)
class Definition:
    """Only the domain is required: a default never claims anything about the operator.

    Monotonicity and curvature are not listed, since they follow from the interval rules for derivatives.
    """

    domain: Range
    values: Range = REALS
    exact_values: Mapping[int, int] = field(default_factory=dict)  # by argument
    is_even: bool = False
    is_log_convex: bool = False
    is_log_concave: bool = False
    safe_argument: int = 1  # in the domain: what the operator gets in a branch that is not taken
    formula: Formula | None = None  # an identity without branches, for a library that lacks the operator
    casadi: Formula | None = None  # for Ipopt alone, so it may be an approximation
    noun: str | None = None  # in messages, if not its name
    notation: str | None = None  # how it is printed, if models cannot call it by name

    def __post_init__(self) -> None:
        if not self.domain.spans(self.safe_argument):
            raise ValueError("an operator needs a safe argument in its domain")


def _erfc_in_casadi(casadi: Any, x: Any) -> Any:
    """Where 1 - erf has lost its digits, Laplace's continued fraction takes over."""
    start, terms = 3.0, 20  # good for 11 digits on either side
    far = denominator = casadi.fmax(x, start)
    for index in range(terms, 0, -1):
        denominator = far + index / 2 / denominator
    tail = casadi.exp(-far * far) / (math.pi**0.5 * denominator)
    return casadi.if_else(x > start, tail, 1 - casadi.erf(x))


class Operator(IntEnum):
    """Kernels tell the three groups apart by order: leaves and sums, binary operators, functions.

    Checkpoints depend on the operators' numbers, so a new function goes last.
    """

    definition: Definition

    def __new__(cls, definition: Definition) -> "Operator":
        number = len(cls.__members__) + 1
        operator = int.__new__(cls, number)
        operator._value_, operator.definition = number, definition
        return operator

    def function_in(self, library: Any) -> Callable[..., Any]:
        """The library's function of the same name, or else the operator's formula."""
        if hasattr(library, name := self.name.lower()):
            return getattr(library, name)
        if self.definition.formula is None:
            raise NotImplementedError(f"{library.__name__} has no {name}, and the operator has no formula")
        return functools.partial(self.definition.formula, library)

    VARIABLE = Definition(REALS)
    LINEAR = Definition(REALS)  # constant + sum of weight * argument; without arguments, a number

    MULTIPLY = Definition(REALS, formula=lambda _, x, y: x * y)
    DIVIDE = Definition(WITH_GAPS, formula=lambda _, x, y: x / y)
    # A negative base needs a whole exponent; 0^0 is 1.
    VARIABLE_POWER = Definition(WITH_GAPS, formula=lambda _, x, y: x**y)
    MIN = Definition(REALS, casadi=lambda casadi, x, y: casadi.fmin(x, y))
    MAX = Definition(REALS, casadi=lambda casadi, x, y: casadi.fmax(x, y))
    ATAN2 = Definition(WITH_GAPS)  # of y and x, in (-pi, pi]; undefined at the origin

    POWER = Definition(WITH_GAPS)  # argument ^ constant, on the same domain as VARIABLE_POWER
    SQRT = Definition(NON_NEGATIVE, values=NON_NEGATIVE, exact_values={0: 0, 1: 1}, noun="the square root")
    EXP = Definition(REALS, values=POSITIVE, exact_values={0: 1}, is_log_convex=True, is_log_concave=True)
    LOG = Definition(POSITIVE, exact_values={1: 0}, noun="the logarithm")
    LOG10 = Definition(POSITIVE, exact_values={1: 0}, noun="the logarithm")
    ABS = Definition(
        REALS,
        values=NON_NEGATIVE,
        is_even=True,
        formula=lambda _, x: abs(x),
        casadi=lambda casadi, x: casadi.fabs(x),
    )
    SIN = Definition(REALS, values=UNIT, exact_values={0: 0})
    COS = Definition(REALS, values=UNIT, exact_values={0: 1}, is_even=True)
    TAN = Definition(WITH_GAPS, exact_values={0: 0})
    ASIN = Definition(UNIT, exact_values={0: 0})
    ACOS = Definition(UNIT, values=NON_NEGATIVE, exact_values={1: 0})
    ATAN = Definition(REALS, exact_values={0: 0})
    SINH = Definition(REALS, exact_values={0: 0}, formula=lambda lib, x: (lib.exp(x) - lib.exp(-x)) / 2)
    COSH = Definition(
        REALS,
        values=FROM_ONE,
        exact_values={0: 1},
        is_even=True,
        is_log_convex=True,
        formula=lambda lib, x: (lib.exp(x) + lib.exp(-x)) / 2,
    )
    TANH = Definition(
        REALS, values=UNIT, exact_values={0: 0}, formula=lambda lib, x: 1 - 2 / (lib.exp(2 * x) + 1)
    )
    ASINH = Definition(REALS, exact_values={0: 0}, formula=lambda lib, x: lib.log(x + lib.sqrt(x * x + 1)))
    ACOSH = Definition(
        FROM_ONE,
        values=NON_NEGATIVE,
        exact_values={1: 0},
        formula=lambda lib, x: lib.log(x + lib.sqrt(x * x - 1)),
    )
    ATANH = Definition(
        Range(-1, 1, is_open=True),
        exact_values={0: 0},
        safe_argument=0,
        formula=lambda lib, x: (lib.log(1 + x) - lib.log(1 - x)) / 2,
    )
    X_LOG_X = Definition(
        POSITIVE,  # undefined at 0, like the product that it stands for
        exact_values={1: 0},
        formula=lambda lib, x: x * lib.log(x),
        noun="the logarithm",
        notation="{factor}*log({argument})",
    )
    FLOOR = Definition(REALS)
    # 1 below zero, else 0: every comparison is made of it.
    IS_NEGATIVE = Definition(
        REALS, values=Range(0, 1), casadi=lambda _, x: x < 0, notation="({argument} < 0)"
    )
    # Its argument. It marks an if-then-else, which presolve must keep whole.
    CHOICE = Definition(REALS, formula=lambda _, x: x, notation="(if ...)")
    ERF = Definition(REALS, values=UNIT, exact_values={0: 0})
    # 1 - erf, which written so would lose its digits in the tail.
    ERFC = Definition(
        REALS,
        values=Range(0, 2, is_open=True),
        exact_values={0: 1},
        is_log_concave=True,
        casadi=_erfc_in_casadi,
    )


FIRST_FUNCTION = Operator.POWER

# Defined for all arguments. Presolve may drop no other operation without keeping its domain.
TOTAL = frozenset(operator for operator in Operator if operator.definition.domain == REALS)

EXACT_VALUES: dict[tuple[Operator, Fraction | int], int] = {
    (operator, x): value for operator in Operator for x, value in operator.definition.exact_values.items()
}
