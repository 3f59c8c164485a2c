"""Makes a Model of a Pyomo model's components, and loads a point back."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from typing import Any

import pyomo.environ as pyomo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.core import expr as nodes
from pyomo.core.base.block import BlockData
from pyomo.core.base.boolean_var import BooleanVarData
from pyomo.core.base.piecewise import Bound
from pyomo.core.base.var import VarData
from pyomo.gdp import Disjunct, Disjunction

from gopt.errors import InputError
from gopt.model.graph import ONE, ZERO
from gopt.model.model import Model, Role, Variable
from gopt.readers import reformulations
from gopt.readers.builder import ModelBuilder, Objective, Row
from gopt.readers.pyomo.components import (
    Components,
    Restriction,
    is_big_m_piecewise,
    is_complementarity,
    is_matrix_row,
    is_ruled_out,
)
from gopt.readers.pyomo.details import imports_duals, load_duals, named_expressions
from gopt.readers.pyomo.expressions import Translator
from gopt.readers.pyomo.logic import logical_rows
from gopt.readers.reformulations import Operand
from gopt.readers.source import Source

logger = logging.getLogger("gopt")


class PyomoReader:
    """Reading changes nothing in the Pyomo model. Only `load` does."""

    def __init__(self, block: Any) -> None:
        if not isinstance(block, BlockData):
            raise InputError(f"expected a ConcreteModel or an instance, not a {type(block).__name__}")
        self._block = block
        self._builder = ModelBuilder(Source(block.name, b""))
        self._graph = self._builder.graph
        self._translator = Translator(self._builder, self._error)
        self._unknowns: list[Any] = []
        self._linked_booleans: list[Any] = []  # those that stand for a binary variable
        self._switched: dict[str, tuple[list[int], list[Row]]] = {}  # indicators, and the rows as stated
        self._place = ""

    def read(self) -> Model:
        found = Components(self._block, self._builder.source)
        if len(found.objectives) > 1:
            raise self._error(f"{len(found.objectives)} objectives are active; deactivate all but one")
        suffixes = self._suffix_values(found.sos_suffixes)
        expressions = [objective.expr for objective in found.objectives]
        expressions += (each for restriction in found.restrictions for each in restriction.expressions())
        members = [variable for name, variable, value in suffixes if name in ("sosno", "sos") and value]
        self._add_variables([*expressions, *members])
        for restriction in found.restrictions:
            self._add_restriction(restriction)
        self._add_sets_from(suffixes)
        for objective in found.objectives:
            self._place = self._builder.terms.row = objective.name
            expression, maximize = self._translator.expression(objective.expr), not objective.is_minimizing()
            self._builder.objectives.append(Objective(objective.name, expression, maximize))
        model = self._builder.finish()
        return replace(model, name=self._block.name, declared_constraints=len(found.restrictions))

    def load(self, point: dict[str, float] | None) -> None:
        if point is None:
            logger.warning("%s: no point was found, so none is loaded", self._block.name)
            return
        for variable, value in zip(self._unknowns, point.values(), strict=True):
            if isinstance(variable, BooleanVarData):
                variable.set_value(bool(value))
            else:
                variable.set_value(value, skip_validation=True)  # it may be a rounding error past a bound
        for boolean in self._linked_booleans:
            boolean.set_value(bool(boolean.get_associated_binary().value))

    @property
    def imports_duals(self) -> bool:
        return imports_duals(self._block)

    def load_duals(self, constraints: Mapping[str, Mapping[str, Any]]) -> None:
        load_duals(self._block, constraints)

    def to_explain(self, model: Model, point: dict[str, float]) -> Model:
        """With its named expressions. Only the disjuncts that the point chooses stay, as stated."""
        builder = self._builder
        chosen = {leaf for leaf, value in zip(builder.leaves(), point.values(), strict=True) if value == 1}
        builder.constraints = [row for row in model.constraints if row.name not in self._switched]
        for name, (indicators, rows) in self._switched.items():
            if rows and all(each in chosen or self._graph.value_of(each) == 1 for each in indicators):
                builder.constrain_by(name, rows)
        defined = named_expressions(self._block, self._translator)
        return replace(model, constraints=tuple(builder.constraints), defined=defined)

    def _error(self, cause: str) -> InputError:
        return self._builder.source.error(cause, self._place)

    def _add_variables(self, expressions: Sequence[Any]) -> None:
        """Those that the expressions use, in the order of their declaration."""
        used = ComponentSet(each for tree in expressions for each in nodes.identify_variables(tree))
        self._linked_booleans = [each for each in used if _stands_for_a_binary(each)]
        used.update([boolean.get_associated_binary() for boolean in self._linked_booleans])
        blocks = (pyomo.Block, Disjunct)
        declared = self._block.component_data_objects((pyomo.Var, pyomo.BooleanVar), descend_into=blocks)
        # Some may lie outside the active blocks.
        for variable in ComponentSet([*(each for each in declared if each in used), *used]):
            self._place = self._builder.terms.row = variable.name
            if variable.model() is not self._block.model():
                raise self._error("this variable belongs to another model")
            if not isinstance(variable, BooleanVarData):
                self._add_variable(variable)
            elif not _stands_for_a_binary(variable):
                self._add_boolean(variable)
        known = self._translator.known
        for boolean in self._linked_booleans:
            known[boolean] = known[boolean.get_associated_binary()]

    def _add_variable(self, variable: Any) -> None:
        builder, name = self._builder, variable.name
        sides = (
            self._translator.side(variable.lower, -math.inf),
            self._translator.side(variable.upper, math.inf),
        )
        is_integer = variable.is_integer()
        if not (is_integer or variable.is_continuous()):
            raise self._error("its domain is neither an interval nor a range of integers")
        if variable.fixed:
            expression = self._translator.number(variable.value)
        else:
            expression = self._graph.variable(len(self._unknowns))
            self._unknowns.append(variable)
        self._translator.known[variable] = expression

        lower, upper = map(builder.bound, sides)
        if variable.fixed or lower is None or upper is None:
            if sides != (-math.inf, math.inf):
                builder.constrain(name, expression, *sides, Role.BOUND)
            if variable.fixed:
                return
        has_start = variable.value is not None and math.isfinite(variable.value)
        builder.variables.append(
            Variable(
                name,
                -math.inf if lower is None else lower,
                math.inf if upper is None else upper,
                is_integer,
                float(variable.value) if has_start else None,
            )
        )

    def _add_boolean(self, variable: Any) -> None:
        if variable.fixed:
            self._translator.known[variable] = self._translator.number(variable.value)
            return
        self._translator.known[variable] = self._graph.variable(len(self._unknowns))
        self._unknowns.append(variable)
        start = None if variable.value is None else float(variable.value)
        self._builder.variables.append(Variable(variable.name, ZERO, ONE, integer=True, start=start))

    def _add_restriction(self, restriction: Restriction) -> None:
        self._place = self._builder.terms.row = restriction.component.name
        try:
            rows = self._rows(restriction.component)
        except InputError:
            raise
        except ValueError as error:
            raise self._error(str(error)) from None
        if restriction.indicators:
            indicators = list(map(self._translator.expression, restriction.indicators))
            self._switched[self._place] = indicators, rows
            switch = reduce(self._graph.multiply, indicators)
            rows = [each for row in rows for each in reformulations.switched(self._graph, switch, row)]
        if rows:
            self._builder.constrain_by(self._place, rows)

    def _rows(self, component: Any) -> list[Row]:
        expression, side = self._translator.expression, self._translator.side
        if component.ctype is pyomo.LogicalConstraint:
            return logical_rows(self._graph, component.expr, expression)
        if component.ctype is pyomo.SOSConstraint:
            return self._special_ordered_set(component)
        if component.ctype is Disjunction:
            return [self._choice(component)]
        if is_complementarity(component):
            return reformulations.complementary(self._graph, *map(self._operand, component._args))
        if is_big_m_piecewise(component):
            return self._piecewise(component)
        if is_matrix_row(component):
            lower, body, upper = component.lower, component.body, component.upper
        else:
            lower, body, upper = component.to_bounded_expression()
        sides = side(lower, -math.inf), side(upper, math.inf)
        return [Row(expression(body), *sides)]

    def _choice(self, disjunction: Any) -> Row:
        for disjunct in disjunction.disjuncts:
            if not disjunct.active and not is_ruled_out(disjunct):
                raise self._error(f"{disjunct.name} is deactivated, but its indicator is not fixed to False")
            if disjunct.active and not self._is_within_model(disjunct):
                raise self._error(f"{disjunct.name} lies outside the active blocks of the model")
        indicators = (self._translator.known[each.binary_indicator_var] for each in disjunction.disjuncts)
        one = self._graph.number(1)
        return Row(self._graph.sum(indicators), one, one if disjunction.xor else math.inf)

    def _is_within_model(self, block: Any) -> bool:
        while block is not None and block is not self._block and block.active:
            block = block.parent_block()
        return block is self._block

    def _special_ordered_set(self, constraint: Any) -> list[Row]:
        if constraint.level not in (1, 2):
            raise self._error(f"a special ordered set must be of type 1 or 2, not {constraint.level}")
        members = [self._translator.known[variable] for variable in constraint.variables]
        if len(ComponentSet(constraint.variables)) < len(members):
            raise self._error("a variable stands twice in this special ordered set")
        if constraint.level == 2:
            weights = [pyomo.value(weight) for _, weight in constraint.get_items()]
            members = reformulations.in_order(constraint.name, members, weights)
        return reformulations.special_ordered_set(self._graph, members, constraint.level)

    def _piecewise(self, block: Any) -> list[Row]:
        graph, expression = self._graph, self._translator.expression
        x, y = map(expression, block.referenced_variables())
        points, values = (list(map(expression, each)) for each in (block._domain_pts, block._range_pts))
        curve = reformulations.interpolated(graph, x, points, values)
        lower = -math.inf if block._bound_type == Bound.Upper else curve
        upper = math.inf if block._bound_type == Bound.Lower else curve
        return [Row(y, lower, upper), Row(x, points[0], points[-1])]

    def _operand(self, half: Any) -> Operand:
        """Of a complementarity."""
        expression, side = self._translator.expression, self._translator.side
        if isinstance(half, nodes.RangedExpression) and not any(half.strict):
            lower, body, upper = half.args
            return Operand(expression(body), side(lower, -math.inf), side(upper, math.inf))
        if isinstance(half, nodes.InequalityExpression) and not half.strict:
            left, right = half.args
            if nodes.is_potentially_variable(left):
                return Operand(expression(left), upper=side(right, math.inf))
            return Operand(expression(right), lower=side(left, -math.inf))
        if isinstance(half, nodes.EqualityExpression):
            left, right = map(expression, half.args)
            return Operand(left, right, right)
        if isinstance(half, bool | nodes.RangedExpression | nodes.InequalityExpression):
            raise self._error("a complementarity takes no strict inequality, and no constant truth value")
        return Operand(expression(half))

    def _suffix_values(self, suffixes: Sequence[Any]) -> list[tuple[str, Any, Any]]:
        """The name, the variable and the value of each entry. One for an indexed variable covers it all."""
        values = []
        for suffix in suffixes:
            for owner, value in suffix.items():
                members = owner.values() if owner.is_indexed() else [owner]
                values += [(suffix.local_name, each, value) for each in members if isinstance(each, VarData)]
        return values

    def _add_sets_from(self, suffix_values: Sequence[tuple[str, Any, Any]]) -> None:
        if not suffix_values:
            return
        known, self._place = self._translator.known, "suffixes"
        places = ComponentMap((variable, place) for place, variable in enumerate(known))
        suffixes: dict[str, dict[int, Fraction]] = {}
        for name, variable, value in suffix_values:
            if variable in places:
                number = self._graph.value_of(self._translator.number(pyomo.value(value)))
                suffixes.setdefault(name, {})[places[variable]] = number or ZERO
        try:
            sets = reformulations.sets_from_suffixes(self._graph, suffixes, list(known.values()))
        except ValueError as error:
            raise self._error(str(error)) from None
        self._builder.restrict_by(sets)


def _stands_for_a_binary(variable: Any) -> bool:
    """As a disjunct's indicator does."""
    return (
        isinstance(variable, BooleanVarData)
        and not variable.fixed
        and variable.get_associated_binary() is not None
    )
