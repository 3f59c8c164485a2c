"""A traced function's values, in mpmath's intervals, beside those that NumPy computes."""

from fractions import Fraction

import numpy as np

from gopt.checking.enclosures import Enclosures
from gopt.checking.intervals import Undefined
from gopt.readers.tracing.arguments import variables_from
from gopt.readers.tracing.calling import Call, expressions_of
from gopt.readers.tracing.enclosures import require_limits
from gopt.readers.tracing.sums import with_whole_sums
from gopt.readers.tracing.trace import Trace


def formula_of(function, bounds):
    """By the tracer alone: the check of agreement would turn its faults into refusals."""
    trace = Trace(len(bounds))
    expressions = expressions_of(Call("fun", function), trace, None)
    require_limits(trace, variables_from(bounds))
    return with_whole_sums(trace.graph, expressions)


def compare(function, points, bounds=None):
    """Asserts that they agree, and returns at how many of the points both are defined."""
    graph, bodies = formula_of(function, bounds or [(-3, 3)] * len(points[0]))
    compared = 0
    for point in points:
        with np.errstate(all="ignore"):
            called = np.array(function(np.array(point)), float).ravel()
        try:
            ranges = Enclosures(graph, bodies, [(Fraction(each), Fraction(each)) for each in point])
        except Undefined:
            continue
        if (
            not ranges.surely_defined
            or ranges.open_jumps
            or any(abs(ranges[each][1]) > 1e9 for each in bodies)
        ):
            continue
        traced = [float(ranges[body][0]) for body in bodies]
        np.testing.assert_allclose(traced, called, rtol=1e-8, atol=1e-9, err_msg=f"at {point}")
        compared += 1
    return compared
