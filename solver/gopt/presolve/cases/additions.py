"""Collects new binaries and implied rows for a model."""

import hashlib
import math
from dataclasses import replace

from gopt.model.graph import ONE, ZERO
from gopt.model.model import Bound, Constraint, Variable
from gopt.model.problem import Problem
from gopt.presolve.budget import Budget


class Additions:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self.model, self.graph = problem, problem.reduced, problem.reduced.graph.copy()
        self.rows: list[Constraint] = []
        self._budget, self._count = budget, 0

    def new_switch(self) -> int:
        self._count += 1
        return self.graph.variable(len(self.model.variables) + self._count - 1)

    def require(self, body: int, lower: Bound = -math.inf, upper: Bound = math.inf) -> None:
        self._budget.spend(len(self.graph.nodes[body].arguments))
        self.rows.append(Constraint("cases", body, lower, upper, implied=True))

    def extended_problem(self) -> Problem:
        if not self.rows:
            return self._problem
        # A checkpoint goes by names, and must not take another presolve's switch for one of these.
        positions = self.graph.reachable(row.body for row in self.rows)
        names = [variable.name for variable in self.model.variables]
        meaning = repr([names, *(self.graph.nodes[position] for position in positions), *self.rows])
        mark = hashlib.sha256(meaning.encode()).hexdigest()[:16]
        added = (Variable(f"switch {index} {mark}", ZERO, ONE, integer=True) for index in range(self._count))
        variables, rows = (*self.model.variables, *added), (*self.model.constraints, *self.rows)
        model = replace(self.model, graph=self.graph, variables=variables, constraints=rows)
        return self._problem.with_reduced(model, self._problem.definitions)
