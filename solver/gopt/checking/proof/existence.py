"""Proof that a tiny box holds a feasible point.

Most variables have exact values. The others get a tiny range each, in which as many equations have a
solution by the interval Newton test. Every other limit must hold on the whole box, or follow from those.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from flint import arb, arb_mat, fmpq

from gopt.checking.intervals import ONE, ZERO, Interval, around, point
from gopt.checking.operators import Operation, image, is_defined, slopes
from gopt.checking.proof.algebra import Algebra
from gopt.checking.proof.facts import Statement
from gopt.checking.proof.text import Refusal, require
from gopt.model.operators import Operator

MOST_EQUATIONS = 300


class Equation(NamedTuple):
    """node = value. For its sake, one variable may move as far as `radius`."""

    node: int
    value: fmpq
    variable: int
    radius: fmpq


class Witness(NamedTuple):
    centre: list[fmpq]
    equations: list[Equation]
    sums: list[tuple[int, Operation]]  # nodes that equal a weighted sum of others, as a redundant row does


def proved_ranges(statement: Statement, witness: Witness) -> list[Interval]:
    """The range of each node over a box that holds a feasible point."""
    ranges = ranges_over(statement, box_of(statement, witness))
    if witness.equations:
        _require_solution(statement, witness.centre, witness.equations, ranges)
    at_solution = ranges.copy()
    for equation in witness.equations:
        at_solution[equation.node] = point(equation.value)
    algebra = algebra_over(statement, ranges)
    for node, total in witness.sums:
        require(algebra.is_sum(node, total), f"node {node} does not expand to its sum")
        at_solution[node] = image(total, [at_solution[argument] for argument in total.arguments])
    for node, limits in statement.limits.items():
        require(at_solution[node].is_within(limits), f"node {node} may be outside its limits")
    return ranges


def box_of(statement: Statement, witness: Witness) -> list[Interval]:
    require(len(witness.centre) == len(statement.is_integer), "a point needs one value for each variable")
    require(len(witness.equations) <= MOST_EQUATIONS, f"there are more than {MOST_EQUATIONS} equations")
    box = [point(value) for value in witness.centre]
    for _, _, variable, radius in witness.equations:
        require(radius > 0 and box[variable].is_point(), "an equation lacks a variable of its own")
        box[variable] += Interval(-radius, radius)
    for is_integer, x in zip(statement.is_integer, box, strict=True):
        require(not is_integer or (x.is_point() and x.low.q == 1), "an integer variable is not whole")
    return box


def ranges_over(statement: Statement, box: Sequence[Interval]) -> list[Interval]:
    ranges = list(box)
    for node, operation in enumerate(statement.nodes[len(box) :], len(box)):
        arguments = [ranges[argument] for argument in operation.arguments]
        require(is_defined(operation, arguments), f"node {node} may be undefined")
        ranges.append(image(operation, arguments).shortened())
    return ranges


def algebra_over(statement: Statement, ranges: Sequence[Interval]) -> Algebra:
    """For one box, in which a node with a single value is that number."""
    nodes = [
        Operation(Operator.LINEAR, constant=x.low) if x.is_point() else operation
        for operation, x in zip(statement.nodes, ranges, strict=True)
    ]
    return Algebra(nodes, is_binary=[False] * len(statement.is_integer))


def gradients_over(
    statement: Statement, ranges: Sequence[Interval], variables: Collection[int]
) -> list[dict[int, Interval]]:
    """Of each node, by some of the variables. Where one is bounded, the node is continuous in them."""
    gradients = [{each: ONE} if each in variables else {} for each in range(len(statement.is_integer))]
    for operation in statement.nodes[len(gradients) :]:
        gradient: dict[int, Interval] = {}
        outer = slopes(operation, [ranges[argument] for argument in operation.arguments])
        for slope, argument in zip(outer, operation.arguments, strict=True):
            for variable, inner in gradients[argument].items():
                gradient[variable] = (gradient.get(variable, ZERO) + slope * inner).shortened()
        gradients.append(gradient)
    return gradients


def _require_solution(
    statement: Statement, centre: Sequence[fmpq], equations: Sequence[Equation], ranges: Sequence[Interval]
) -> None:
    """If every Newton step from the centre, with any slopes of the box, stays in it, it holds a solution."""
    variables = [equation.variable for equation in equations]
    gradients = gradients_over(statement, ranges, set(variables))
    at_centre = ranges_over(statement, [point(value) for value in centre])
    jacobian = [
        [_ball(gradients[each.node].get(variable, ZERO)) for variable in variables] for each in equations
    ]
    residuals = [[_ball(at_centre[each.node] - point(each.value))] for each in equations]
    try:
        steps = arb_mat(jacobian).solve(arb_mat(residuals)).entries()
    except ZeroDivisionError:
        raise Refusal("the equations' slopes may be singular") from None
    for step, equation in zip(steps, equations, strict=True):
        require(abs(around(step)).high < equation.radius, "the Newton step may leave the box")


def _ball(x: Interval) -> arb:
    require(x.is_bounded(), "an equation may not be continuous")
    return arb(x.low).union(arb(x.high))
