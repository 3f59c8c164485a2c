"""Refuses a model that needs a term which is undefined everywhere, and says where the file has it."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from gopt.errors import InputError
from gopt.model.formulas import formula
from gopt.model.graph import Graph
from gopt.model.model import Model, Role
from gopt.model.undefined import UndefinedTerms
from gopt.readers.source import Source


class Site(NamedTuple):
    """Where a term is written."""

    error: Callable[[str], InputError]  # adds the file and the line to a cause
    definition: str = ""  # the one that holds it, such as "the parameter w[3]"
    indices: str = ""  # such as "i = 3"
    text: str = ""  # the term in the author's own names, if no excerpt shows it


class TermCheck:
    """A reader notes each undefined term that it builds. Only the whole model tells whether one is needed."""

    def __init__(self, graph: Graph) -> None:
        self._terms = UndefinedTerms(graph)
        self._sites: dict[int, dict[str, Site]] = {}  # equal terms share a position, so also by row
        self.row = ""  # the name of the one that is being read, if the reader knows it

    def is_undefined(self, expression: int) -> bool:
        return self._terms.within(expression) is not None

    def arises(self, result: int, operands: Iterable[int]) -> bool:
        """Whether an operation is undefined everywhere, by a term that its operands do not hold."""
        undefined = self._terms.within(result)
        return undefined is not None and undefined not in map(self._terms.within, operands)

    def note(self, expression: int, site: Site) -> None:
        if undefined := self._terms.within(expression):
            self._sites.setdefault(undefined.term, {}).setdefault(self.row, site)

    def require_defined(self, model: Model, objective_name: str, source: Source) -> None:
        for role, name, expression in _needed(model, objective_name):
            if undefined := self._terms.within(expression):
                sites = self._sites.get(undefined.term, {})
                site = sites.get(name) or next(iter(sites.values()), Site(source.error))
                term = site.text or formula(model, undefined.term)
                context = _context(_described(role, name), site)
                raise site.error(f"{context}, the term {term} is undefined everywhere: {undefined.cause}")


def _needed(model: Model, objective_name: str) -> Iterator[tuple[Role | None, str, int]]:
    """The objective has no role."""
    for row in model.constraints:
        yield row.role, row.name, row.body
    yield None, objective_name, model.objective


def _described(role: Role | None, name: str) -> str:
    match role:
        case None:
            return "the objective" if name == "objective" else f"the objective {name}"
        case Role.BOUND:
            return f"a bound of {re.sub(r'[.](lower|upper)$', '', name)}"
        case Role.DOMAIN:
            return f"the definition of {name}"
    return f"the constraint {name}"


def _context(row: str, site: Site) -> str:
    place = f"in {row}" if site.definition in ("", row) else f"in {site.definition}, which {row} uses"
    return f"{place}, with {site.indices}" if site.indices else place
