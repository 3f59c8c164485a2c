"""What only an explanation needs of a Pyomo model: its named expressions, and its suffix for duals."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pyomo.environ as pyomo
from pyomo.gdp import Disjunct

from gopt.errors import InputError
from gopt.readers.pyomo.components import active_members
from gopt.readers.pyomo.expressions import Translator


def named_expressions(block: Any, translator: Translator) -> tuple[tuple[str, int], ...]:
    """One that the model does not use may hold anything, and is left out if it cannot be read."""
    found = []
    for named in _active(block, pyomo.Expression):
        if named.expr is not None:
            with suppress(InputError):
                found.append((named.name, translator.expression(named)))
    return tuple(found)


def imports_duals(block: Any) -> bool:
    suffix = block.component("dual")
    return isinstance(suffix, pyomo.Suffix) and suffix.active and suffix.import_enabled()


def load_duals(block: Any, constraints: Mapping[str, Mapping[str, Any]]) -> None:
    """As with any solver, what an earlier solve left in the suffix goes."""
    block.dual.clear_all_values()
    for row in _active(block, pyomo.Constraint):
        if (multiplier := constraints.get(row.name, {}).get("multiplier")) is not None:
            block.dual[row] = multiplier


def _active(block: Any, kind: type) -> Any:
    return active_members(block, kind, descend_into=(pyomo.Block, Disjunct))
