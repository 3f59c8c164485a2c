"""Names from the .col and .row files that may lie beside a .nl file."""

import logging

from gopt.errors import InputError
from gopt.readers.nl.header import Header
from gopt.readers.source import Source, load

logger = logging.getLogger("gopt")


def variable_names(source: Source, header: Header) -> list[str]:
    """The variables, then the defined variables."""
    defaults = [f"v{index}" for index in range(header.variables + header.defined_variables)]
    return _names(source, ".col", defaults, required=header.variables)


def row_names(source: Source, header: Header) -> list[str]:
    """The constraints, then the objectives."""
    defaults = [f"c{index}" for index in range(header.constraints)]
    defaults += [f"o{index}" for index in range(header.objectives)]
    spare = ["o0"] if header.constraints and not header.objectives else []  # SCIP always names an objective
    return _names(source, ".row", defaults + spare, required=header.constraints)[: len(defaults)]


def _names(source: Source, suffix: str, defaults: list[str], required: int) -> list[str]:
    path = source.beside(suffix)
    if path is None or not defaults:
        return defaults
    try:
        names = [line.strip() for line in load(path).text.strip().split("\n")]
    except InputError as error:
        logger.warning("%s; its names are not used", error)
        return defaults
    # A file left over from another model would put wrong names on the right values.
    if not required <= len(set(names)) == len(names) <= len(defaults):
        logger.warning("%s does not hold %d different names; it is not used", path, required)
        return defaults
    return names + defaults[len(names) :]
