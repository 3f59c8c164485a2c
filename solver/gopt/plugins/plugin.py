"""What every plug-in declares, and how a search chooses among them. `search/catalogue.py` lists them all."""

import functools
import pkgutil
import re
from collections.abc import Iterable
from typing import Any

from gopt.options import Options
from gopt.runtime.compiling import setting_up


class Plugin:
    """A declaration is false unless it is made, so a new rule is never let into a mode by oversight."""

    name: str  # in the log, and in `Options.without`. By default the class's own, in words.
    # It loses no optimum and no variable, and adds no variable. Only such a plug-in serves `--all`.
    keeps_every_optimum = False
    logs_proof = False  # it can write its steps into a certificate
    is_published = False  # it is part of Ninin's algorithm, and so serves `--strategy ibba`

    def __init_subclass__(cls) -> None:
        cls.name = vars(cls).get("name") or " ".join(re.findall("[A-Z][a-z]*", cls.__name__)).lower()


def chosen(addresses: Iterable[str], options: Options) -> list[Any]:
    """The plug-ins that the mode of the search allows. Each says for itself whether it suits the model."""
    return [
        plugin
        for plugin in map(load, addresses)
        if plugin.name not in options.without
        and (plugin.keeps_every_optimum or not options.all)
        and (plugin.is_published or options.strategy != "ibba")
    ]


@functools.cache
def load(address: str) -> Any:
    with setting_up():
        return pkgutil.resolve_name(f"gopt.{address}")
