"""Makes the engine's imports quicker. They take most of the time of a small solve."""

import contextlib
import gc
import importlib
import sys
import threading
from collections.abc import Iterator
from typing import Any


@contextlib.contextmanager
def importing_engine() -> Iterator[None]:
    """For the block that imports the engine, and with it Numba."""
    if "numba" in sys.modules:
        yield
        return
    with _objects_born_old():
        with _scipy_hidden():
            importlib.import_module("numba")
        yield


@contextlib.contextmanager
def _objects_born_old() -> Iterator[None]:
    """Modules stay for good, so the cycle collector need not walk them once in each young generation."""
    if not gc.isenabled() or gc.get_freeze_count():  # the program manages the collector itself
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.unfreeze()  # into the oldest generation
        gc.enable()


@contextlib.contextmanager
def _scipy_hidden() -> Iterator[None]:
    """Numba imports SciPy only to test its version, and does without if that fails.

    Pyomo answers any import of SciPy by importing scipy.stats too, which takes as long as a small solve.
    """
    # New lists, as another thread may be going through the old one.
    finder = _NoSciPyFinder()
    sys.meta_path = [finder, *sys.meta_path]
    try:
        yield
    finally:
        sys.meta_path = [each for each in sys.meta_path if each is not finder]


class _NoSciPyFinder:
    """Other threads find SciPy as usual."""

    def __init__(self) -> None:
        self._thread = threading.current_thread()

    def find_spec(self, name: str, *where: Any) -> None:
        if name == "scipy" and threading.current_thread() is self._thread:
            raise ModuleNotFoundError(name)
