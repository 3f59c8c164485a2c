import os
import signal
import threading
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared_data():
    """The folder of other people's models and test vectors, which the project does not ship."""
    folder = os.environ.get("GOPT_TEST_DATA")
    if not folder:
        pytest.skip("GOPT_TEST_DATA is not set")
    return Path(folder)


@pytest.fixture
def ctrl_c():
    """Presses Ctrl-C when called, even if the tests were started with the signal ignored."""
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("only the main thread gets signals")
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.fixture
def at_once(monkeypatch):
    """Every global bound begins after the first box, and gets as much work as it likes."""
    from gopt.plugins.plugin import load
    from gopt.search import catalogue, scheduler

    for plugin in map(load, catalogue.GLOBAL_BOUNDS):
        if plugin.name != "point search":  # which never ends
            monkeypatch.setattr(plugin, "delay", 0.0)
            monkeypatch.setattr(plugin, "least_boxes", 0)
            monkeypatch.setattr(plugin, "advance", 5000.0)
    monkeypatch.setattr(scheduler, "LONG_RUN", float("inf"))
    monkeypatch.setattr("gopt.search.global_bounds.convex_models.PATIENCE", 0.0)
