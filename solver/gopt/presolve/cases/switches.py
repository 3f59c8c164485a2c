"""Rows min(a, b, ...) = 0 on sums of terms that are not negative, as special ordered sets give.

Splitting a range never arrives at x = 0. So each sum gets a switch: a binary variable that only the search
has, and that says that this sum is zero. Its rows are implied, in that each feasible point satisfies them
for some values of the switches. No proof of a point looks at a switch.
"""

from collections import defaultdict

from gopt.model.graph import ONE, ZERO, Graph
from gopt.model.operators import Operator
from gopt.model.problem import Problem
from gopt.model.rounded import least
from gopt.presolve.budget import Budget
from gopt.presolve.cases.additions import Additions
from gopt.presolve.rewrite import rewrite
from gopt.presolve.signs import Sign, Signs


@rewrite("switches", keeps_every_optimum=False)
def with_switches(problem: Problem, budget: Budget) -> Problem:
    if not (problem.is_normal and Operator.MIN in problem.tape.nodes["operator"]):
        return problem
    additions = Additions(problem, budget)
    graph = additions.graph
    signs = Signs(graph, additions.model.variables)
    for row in additions.model.constraints:
        if graph.nodes[row.body].operator is Operator.MIN and row.upper == 0:
            sums = [_non_negative_terms(graph, signs, operand) for operand in _operands(graph, row.body)]
            if all(sums):
                _let_one_vanish(additions, sums)
    return additions.extended_problem()


def _let_one_vanish(additions: Additions, sums: list[list[int]]) -> None:
    """One row for each term, over all the sums that hold it, is far tighter than one for each sum."""
    graph = additions.graph
    cases = [additions.new_switch() for _ in sums]
    additions.require(graph.sum(cases), ONE, ONE)
    holders: dict[int, set[int]] = defaultdict(set)
    for terms, case in zip(sums, cases, strict=True):
        for term in terms:
            holders[term].add(case)
    for term, own in holders.items():
        vanishes = graph.linear([(-ONE, case) for case in cases if case not in own], ONE)
        additions.require(vanishes, ZERO, ONE)
        additions.require(graph.multiply(vanishes, term), upper=ZERO)


def _operands(graph: Graph, minimum: int) -> list[int]:
    """The operands of a minimum, and of the minima within it."""
    found, seen = [minimum], {minimum}
    for position in found:
        if graph.nodes[position].operator is Operator.MIN:
            found += sorted(set(graph.nodes[position].arguments) - seen)
            seen.update(graph.nodes[position].arguments)
    return [position for position in found if graph.nodes[position].operator is not Operator.MIN]


def _non_negative_terms(graph: Graph, signs: Signs, expression: int) -> list[int]:
    """Terms that are all zero if the expression is. Empty if it is not made of such."""
    node, terms = graph.nodes[expression], [expression]
    if node.operator is Operator.LINEAR:
        is_positive = node.constant == 0 and all(least(weight) > 0 for weight in node.weights)
        terms = list(node.arguments) if is_positive else []
    return terms if all(signs[term] >= Sign.NON_NEGATIVE for term in terms) else []
