"""Finds what restricts a Pyomo model, in its blocks and its disjuncts."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pyomo.environ as pyomo
from pyomo.common.collections import ComponentSet
from pyomo.core.base.piecewise import PiecewiseData
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity

from gopt.readers.reformulations import SOS_SUFFIXES
from gopt.readers.source import Source

_RESTRICTING = (pyomo.Constraint, pyomo.LogicalConstraint, pyomo.SOSConstraint, Disjunction)
_BLOCKS = (pyomo.Block, Disjunct, Complementarity)

# Any other kind of component may restrict the model in a way that we would miss.
_KNOWN = {
    *(*_RESTRICTING, *_BLOCKS, pyomo.Var, pyomo.BooleanVar, pyomo.Objective, pyomo.Expression, pyomo.Param),
    *(pyomo.Set, pyomo.RangeSet, pyomo.SetOf, pyomo.Suffix, pyomo.BuildAction, pyomo.BuildCheck),
    pyomo.ExternalFunction,  # refused where it is used, if gopt lacks it
}
_KNOWN_BY_NAME = {"Port", "ContinuousSet"}  # their packages are slow to import


class Restriction(NamedTuple):
    component: Any  # a constraint of any kind, a disjunction, a complementarity or a piecewise function
    indicators: tuple[Any, ...]  # the binary variables of the disjuncts around it

    def expressions(self) -> list[Any]:
        """Between them, they hold every variable that it uses."""
        component = self.component
        if component.ctype is Disjunction:
            own = [disjunct.binary_indicator_var for disjunct in component.disjuncts]
        elif component.ctype is pyomo.SOSConstraint:
            own = component.variables
        elif is_big_m_piecewise(component):
            own = component.referenced_variables()
        elif is_complementarity(component):
            own = component._args
        else:
            own = [component.body if is_matrix_row(component) else component.expr]
        return [*own, *self.indicators]


class Components:
    """The active ones. A disjunct that is fixed to be false is left out."""

    def __init__(self, model: Any, source: Source) -> None:
        self.restrictions: list[Restriction] = []
        self.objectives: list[Any] = []
        self.sos_suffixes: list[Any] = []
        self._source = source
        self._seen: set[tuple[int, ...]] = set()
        if not model.is_constructed():
            raise source.error("the model is abstract; solve what its create_instance() returns")
        self._visit(model, ())

    def _visit(self, block: Any, indicators: tuple[Any, ...]) -> None:
        for component in block.component_objects(active=True, descend_into=False):
            kind = component.ctype
            if kind not in _KNOWN and kind.__name__ not in _KNOWN_BY_NAME:
                cause = f"a {kind.__name__} is not supported; transform or deactivate it"
                raise self._source.error(cause, component.name)
            if kind is pyomo.Suffix and component.local_name in SOS_SUFFIXES:
                self._require_no_disjunct(component, indicators)
                self.sos_suffixes.append(component)
        for objective in self._members(block, pyomo.Objective, indicators):
            self._require_no_disjunct(objective, indicators)
            self.objectives.append(objective)
        for component in self._members(block, _RESTRICTING, indicators):
            self.restrictions.append(Restriction(component, indicators))
        for inner in self._members(block, _BLOCKS, indicators):
            if is_complementarity(inner) or is_big_m_piecewise(inner):
                self.restrictions.append(Restriction(inner, indicators))
            elif inner.ctype is not Disjunct:
                self._visit(inner, indicators)
            elif not is_ruled_out(inner):
                self._visit(inner, (*indicators, inner.binary_indicator_var))

    def _members(self, block: Any, kinds: Any, indicators: tuple[Any, ...]) -> Iterator[Any]:
        """Each once, though a Reference may list it again."""
        for member in active_members(block, kinds, descend_into=False):
            if (key := (id(member), *map(id, indicators))) not in self._seen:
                self._seen.add(key)
                yield member

    def _require_no_disjunct(self, component: Any, indicators: tuple[Any, ...]) -> None:
        if indicators:
            cause = f"a disjunct cannot hold this {component.ctype.__name__}; move it to the model"
            raise self._source.error(cause, component.name)


def active_members(block: Any, kinds: Any, *, descend_into: Any) -> ComponentSet:
    """Pyomo's own `component_data_objects` raises TypeError on a MatrixConstraint."""
    components = block.component_objects(kinds, active=True, descend_into=descend_into)
    return ComponentSet(member for component in components for member in component.values() if member.active)


def is_matrix_row(component: Any) -> bool:
    """It has a body and sides, but no `expr`. Pyomo's two MatrixConstraint classes are both Mappings."""
    return isinstance(component.parent_component(), Mapping)


def is_complementarity(component: Any) -> bool:
    """`mpec.nl` and `mpec.standard_form` turn one into a block, whose rows alone say less."""
    row = getattr(component, "c", None)
    is_marked = hasattr(row, "_complementarity") or hasattr(row, "_complementarity_type")
    return component.ctype is Complementarity or is_marked


def is_big_m_piecewise(component: Any) -> bool:
    """Pyomo warns that its rows for these can be wrong. Other representations are read as their rows."""
    return isinstance(component, PiecewiseData) and hasattr(component, "BIGM_constraint1")


def is_ruled_out(disjunct: Any) -> bool:
    return disjunct.binary_indicator_var.fixed and disjunct.binary_indicator_var.value == 0
