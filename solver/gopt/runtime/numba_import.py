"""Imports Numba without SciPy.

Numba imports SciPy only to test its version, and does without if that fails. But Pyomo answers any import
of SciPy by importing scipy.stats too, which takes longer than all the rest of a small solve.
"""

import importlib
import sys
import threading
from typing import Any


class _HidingSciPy:
    """A finder of modules. Other threads see SciPy as usual."""

    def __init__(self) -> None:
        self._thread = threading.current_thread()

    def find_spec(self, name: str, *where: Any) -> None:
        if name == "scipy" and threading.current_thread() is self._thread:
            raise ModuleNotFoundError(name)


def import_numba() -> None:
    if "numba" in sys.modules:
        return
    # New lists, as another thread may be going through the old one.
    finder = _HidingSciPy()
    sys.meta_path = [finder, *sys.meta_path]
    try:
        importlib.import_module("numba")
    finally:
        sys.meta_path = [each for each in sys.meta_path if each is not finder]
