"""Carries out the statements of a Minibex file, which fill a ModelBuilder."""

import logging
import math
from dataclasses import replace

from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.readers.builder import ModelBuilder, Objective
from gopt.readers.infix.algebra import add_constraint, add_variable
from gopt.readers.infix.lexer import Token
from gopt.readers.infix.parser import TOO_DEEP
from gopt.readers.infix.syntax import Call, Chain, Expression, Reference
from gopt.readers.minibex import syntax
from gopt.readers.minibex.arrays import SCALAR, Array, Fault, Shape, described, entry_names, fitted
from gopt.readers.minibex.evaluator import Evaluator
from gopt.readers.minibex.intervals import Kind
from gopt.readers.minibex.limits import STEPS_OF_A_CONSTRAINT, STEPS_OF_A_DECLARED_ENTRY
from gopt.readers.minibex.parser import MinibexParser
from gopt.readers.source import Source

logger = logging.getLogger("gopt")


class MinibexReader:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._builder = ModelBuilder(source)
        self._graph = self._builder.graph
        self._evaluator = Evaluator(self._builder)
        self._intervals, self._budget = self._evaluator.intervals, self._evaluator.budget
        self._temporaries: set[str] = set()  # the names defined among the constraints

    def read(self) -> Model:
        parser = MinibexParser(self._source)
        try:
            for statement in parser.statements():
                self._run(statement)
        except RecursionError:
            raise parser.error(TOO_DEEP, parser.previous) from None
        self._builder.definitions += self._evaluator.required()
        self._intervals.become_variables()
        for name in sorted(self._temporaries - self._evaluator.used_names):
            message = "%s: '%s = ...' defines a name that nothing uses; if it is a variable, declare it"
            logger.warning(message, self._source.label, name)
        return self._builder.finish()

    def _run(self, statement: syntax.Statement) -> None:
        evaluator = self._evaluator
        try:
            match statement:
                case syntax.Constant():
                    self._declare_constant(statement)
                case syntax.Variable():
                    self._declare_variable(statement)
                case syntax.Definition():
                    evaluator.functions[self._new(statement.name)] = statement
                case syntax.Goal():
                    objective = Objective("objective", evaluator.scalar(statement.objective), False)
                    self._builder.objectives.append(objective)
                case syntax.Loop():
                    for _ in evaluator.passes(statement.counter, statement.steps):
                        for inner in statement.body:
                            self._run(inner)
                case Chain(links=[(relation, right)]):
                    self._compare(statement.first, relation.text, right)
                case Chain():
                    raise Fault("comparisons cannot be chained; write two constraints, or use 'in'")
                case Call(arguments=[argument]):
                    self._make_integer(evaluator.value(argument))
                case _:
                    raise Fault("expected a constraint such as 'integer(x)'")
        except Fault as fault:
            raise self._source.error_at(_token_of(statement).offset, str(fault)) from None

    def _declare_constant(self, constant: syntax.Constant) -> None:
        name, value = self._new(constant.name), self._evaluator.value(constant.value)
        shape = self._evaluator.shape(constant) if constant.dimensions else value.shape
        self._budget.spend(STEPS_OF_A_DECLARED_ENTRY * math.prod(shape))
        if value.shape == SCALAR and shape != SCALAR:  # each entry is an interval of its own
            ends = self._intervals.ends(value.scalar())
            entries = [self._intervals.between(*ends, constant.name) for _ in range(math.prod(shape))]
            value = Array(shape, entries)
        value = fitted(value, shape)
        for entry, entry_name in zip(value.entries, entry_names(name, shape), strict=True):
            self._intervals.name(entry, entry_name)
        self._define(name, value)

    def _declare_variable(self, variable: syntax.Variable) -> None:
        name, shape = self._new(variable.name), self._evaluator.shape(variable)
        self._budget.spend(STEPS_OF_A_DECLARED_ENTRY * math.prod(shape))
        names = entry_names(name, shape)
        if variable.domain is None:
            entries = [add_variable(self._builder, each) for each in names]
        else:
            domains = _spread(self._evaluator.value(variable.domain), shape)
            entries = [
                add_variable(self._builder, each, *self._intervals.ends(domain))
                for each, domain in zip(names, fitted(domains, shape).entries, strict=True)
            ]
        self._evaluator.scope[name] = Array(shape, entries)

    def _compare(self, left: Expression, relation: str, right: Expression) -> None:
        evaluator = self._evaluator
        if relation == "=" and isinstance(left, Reference) and not self._is_taken(left.token.text):
            self._define_temporary(left.token.text, evaluator.value(right))
            return
        if relation == "=" and isinstance(right, syntax.Interval | syntax.Ball):
            relation = "in"
        self._builder.terms.row = self._next_label()
        bodies, sides = evaluator.value(left), evaluator.value(right)
        bodies, sides = _spread(bodies, sides.shape), _spread(sides, bodies.shape)
        if bodies.shape != sides.shape:
            raise Fault(f"cannot compare {described(bodies.shape)} with {described(sides.shape)}")
        self._budget.spend(STEPS_OF_A_CONSTRAINT * len(bodies.entries))
        for body, side in zip(bodies.entries, sides.entries, strict=True):
            self._constrain(body, relation, side)

    def _constrain(self, body: int, relation: str, side: int) -> None:
        builder, graph, name = self._builder, self._graph, self._next_label()
        if relation == "in":
            builder.constrain(name, body, *self._intervals.ends(side))
        elif relation in ("<", ">"):
            add_constraint(builder, name, body, f"{relation}=", side)
            # A model has no open sides, but a logarithm is defined only where its argument is positive.
            slack = graph.subtract(side, body) if relation == "<" else graph.subtract(body, side)
            logarithm = graph.apply(Operator.LOG, slack)
            if builder.terms.is_undefined(logarithm):  # as for 0*x > 0, which is false and no fault
                builder.restrict(name, graph.number(0), lower=graph.number(1))
            else:
                builder.restrict(name, logarithm)
        else:
            add_constraint(builder, name, body, relation, side)

    def _make_integer(self, value: Array) -> None:
        """An expression that is not a variable is tied to a new one."""
        builder = self._builder
        self._budget.spend((STEPS_OF_A_DECLARED_ENTRY + STEPS_OF_A_CONSTRAINT) * len(value.entries))
        for entry in value.entries:
            node = self._graph.nodes[entry]
            if node.operator is Operator.VARIABLE and (index := int(node.constant)) >= 0:
                builder.variables[index] = replace(builder.variables[index], integer=True)
            else:
                name = self._next_label()
                add_constraint(
                    builder, name, entry, "=", add_variable(builder, f"{name}.integer", integer=True)
                )

    def _next_label(self) -> str:
        return f"c{len(self._builder.constraints)}"

    def _define(self, name: str, value: Array) -> None:
        self._evaluator.scope[name] = value
        self._evaluator.require(name, value)

    def _define_temporary(self, name: str, value: Array) -> None:
        self._budget.spend(STEPS_OF_A_DECLARED_ENTRY * len(value.entries))
        self._define(name, value)
        self._temporaries.add(name)
        if len(self._evaluator.scope.maps) == 1:  # in a loop, it has no one value to report
            self._builder.defined_variables += [
                (each, entry)
                for each, entry in zip(entry_names(name, value.shape), value.entries, strict=True)
                if self._intervals.kind(entry) is Kind.VARIABLE
            ]

    def _new(self, name: Token) -> str:
        # Files from before Ibex had pi define it themselves.
        if self._is_taken(name.text) and (name.text != "pi" or "pi" in self._evaluator.scope):
            raise Fault(f"the name '{name.text}' is already in use")
        return name.text

    def _is_taken(self, name: str) -> bool:
        return name in self._evaluator.scope or name in self._evaluator.functions or name in ("pi", "oo")


def _spread(value: Array, shape: Shape) -> Array:
    """A scalar stands for every entry."""
    return Array(shape, value.entries * math.prod(shape)) if value.shape == SCALAR else value


def _token_of(statement: syntax.Statement) -> Token:
    match statement:
        case syntax.Loop():
            return statement.counter.name
        case syntax.Goal():
            return statement.objective.token
        case Expression():
            return statement.token
    return statement.name
