"""`gopt.minimize` and `gopt.roots`: Python functions as models, in the manner of `scipy.optimize`."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from gopt.api.scipy_method import also_a_scipy_method
from gopt.api.solving import solve
from gopt.display import headline
from gopt.errors import InputError
from gopt.options import UnknownOption
from gopt.result import Result

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

# What takes the place of the keywords that tune shgo, differential_evolution, dual_annealing and minimize.
_INSTEAD = {
    "write gap= or abs_gap=": "tol atol",
    "write time_limit= in seconds, or box_limit=": "maxiter maxfun maxfev iters",
    "write threads=": "workers",
    "write progress=, which is called with a gopt.Result, and stop=": "callback",
    "write log=True": "disp",
    "pass gap=, time_limit= and the others as keywords": "options",
    "leave it out, as gopt's result is the same every time": "seed rng",
    "leave it out, as gopt calls fun on symbols, and not on samples": (
        "n sampling_method minimizer_kwargs popsize mutation recombination polish init updating vectorized "
        "initial_temp restart_temp_ratio visit accept no_local_search"
    ),
}

# The codes of scipy.optimize.milp and linprog. Any other status is a limit, which is 1.
_STATUS_CODES = {"optimal": 0, "infeasible": 2, "unbounded": 3, "precision_limit": 4}


@also_a_scipy_method
def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    constraints: Any = (),
    integrality: Any = None,
    x0: Any = None,
    args: Any = (),
    *,
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    **options: Any,
) -> "OptimizeResult":
    """Find the global minimum of `fun(x, *args)`, and prove it. `fun` is NumPy code; it is given symbols.

    The arguments mean what they do in `scipy.optimize`. `bounds` is a `Bounds`, or a (lower, upper) pair for
    each variable, with None for no bound. A constraint is a `LinearConstraint`, a `NonlinearConstraint` or a
    dict. The options are those of `gopt.solve`, such as `gap=1e-8` and `time_limit=60`. gopt finds
    its own derivatives: of `jac`, `hess` and `hessp` it heeds only `jac=True`, for a `fun` that returns both.

    It is also a method for SciPy: `scipy.optimize.minimize(fun, x0, bounds=bounds, method=gopt.minimize)`.

    The result has `x` (None if no point was found), `fun`, `success`, `status`, `message`, `nit` and `nfev`.
    The minimum lies between its `lower` and `upper`, and `result` is the whole `gopt.Result`.

    Raises InputError for an argument that cannot be used, and for code that cannot be followed, such as an
    `if` on a variable. The message gives the line, and what to write in its place.
    """
    from gopt.readers.tracing.models import traced_minimisation

    refuse_scipy_keywords(options)
    traced = traced_minimisation(
        fun, bounds, constraints, integrality, x0, args, returns_gradient=jac is True
    )
    result = solve(traced.model, **options)
    for point in filter(None, [result.x, *(region["x"] for region in result.regions or [])]):
        traced.require_agreement_at(list(point.values()))
    return _found(result, traced.calls)


def roots(fun: Callable[..., Any], bounds: Any, args: Any = (), **options: Any) -> "OptimizeResult":
    """Enclose every x within the bounds at which all values of `fun(x, *args)` are zero.

    `fun` and `bounds` are as for `minimize`, and the options are those of `gopt.solve` with `all=True`.

    The result has one row of `x` a region: its solution, or its middle if none was found. `boxes[i]` holds a
    (lower, upper) pair for each variable, and `unique[i]` says that exactly one solution is proved to lie
    there. No solution lies outside the boxes, even if `success` is False, as it is at a limit and when there
    is no solution at all. `result` is the whole `gopt.Result`.
    """
    from gopt.readers.tracing.models import traced_system

    refuse_scipy_keywords(options)
    if not options.pop("all", True):
        raise InputError("gopt.roots always encloses all solutions; leave out all=False")
    traced = traced_system(fun, bounds, args)
    zeros = _zeros(solve(traced.model, all=True, **options), len(traced.model.variables))
    for point in zeros.x:
        traced.require_agreement_at(point)
    zeros.update(_counts(zeros.result, traced.calls))
    return zeros


def refuse_scipy_keywords(options: dict[str, Any]) -> None:
    for advice, keywords in _INSTEAD.items():
        for keyword in keywords.split():
            if keyword in options:
                raise UnknownOption(f"{keyword} is an option of SciPy's, which gopt does not have; {advice}")


def _counts(result: Result, calls: int) -> dict[str, int]:
    return {"status": _STATUS_CODES.get(result.status, 1), "nit": result.boxes, "nfev": calls}


def _found(result: Result, calls: int) -> "OptimizeResult":
    import numpy as np
    from scipy.optimize import OptimizeResult

    return OptimizeResult(
        x=None if result.x is None else np.array(list(result.x.values())),
        fun=math.inf if result.x is None else result.upper,
        success=result.status == "optimal",
        message=" ".join(filter(None, [headline(result), result.hint])),
        lower=result.lower,
        upper=result.upper,
        result=result,
        **_counts(result, calls),
    )


def _zeros(result: Result, size: int) -> "OptimizeResult":
    import numpy as np
    from scipy.optimize import OptimizeResult

    from gopt.search.regions.pieces import centres

    regions = result.regions or []
    boxes = np.array([list(region["box"].values()) for region in regions]).reshape(-1, size, 2)
    unique, x = np.array([region["unique"] for region in regions], bool), centres(boxes)
    for row, region in zip(x, regions, strict=True):
        if region["x"] is not None:
            row[:] = list(region["x"].values())
    count = f"Regions: {len(regions)}, of which {unique.sum()} hold exactly one solution each."
    message = (
        " ".join(filter(None, [count, result.hint])) if regions else "It is proved that there is no solution."
    )
    return OptimizeResult(
        x=x, unique=unique, boxes=boxes, success=result.status == "optimal", message=message, result=result
    )
