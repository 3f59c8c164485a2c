"""In a mode that is not IEEE 754's default, gopt refuses, whenever and wherever that mode begins."""

import ctypes
import ctypes.util
import platform
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import gopt
from gopt.runtime.compiling import setting_up
from gopt.search.cluster.task import search_share

pytestmark = pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="sets the bits of x86's MXCSR register"
)

HS071 = Path(__file__).parents[1] / "problems" / "hs071.mod"
FLUSH_TO_ZERO = 0x8000
MODES = {
    "flush-to-zero": (FLUSH_TO_ZERO, "subnormal"),
    "denormals-are-zero": (0x0040, "subnormal"),
    "downward": (0x2000, "rounding mode"),
    "upward": (0x4000, "rounding mode"),
    "toward zero": (0x6000, "rounding mode"),
}


def switch_on(bits):
    libm, environment = ctypes.CDLL(ctypes.util.find_library("m")), (ctypes.c_uint32 * 8)()
    libm.fegetenv(environment)
    environment[7] |= bits
    libm.fesetenv(environment)


def assert_refused(*steps, cause="subnormal"):
    """They run in a new thread, which takes its mode with it when it ends."""
    with ThreadPoolExecutor(1) as thread, pytest.raises(gopt.InputError, match=cause):
        thread.submit(lambda: [step() for step in steps]).result()


@pytest.fixture(scope="module")
def result():
    return gopt.solve(HS071)


@pytest.mark.parametrize("mode", MODES)
def test_every_way_in_refuses(mode, result):
    bits, cause = MODES[mode]
    for call in (
        lambda: gopt.solve(HS071),
        lambda: gopt.minimize(lambda x: x[0] ** 2, [(-1, 1)]),
        lambda: gopt.roots(lambda x: x[0] - 1, [(0, 2)]),
        lambda: gopt.bound("x * x", {"x": (0, 1)}),
        lambda: gopt.check(HS071, result),
        lambda: search_share(None),  # a task on a cluster
    ):
        assert_refused(lambda: switch_on(bits), call, cause=cause)


def test_a_mode_that_the_users_function_sets_is_refused():
    def fun(x):
        switch_on(FLUSH_TO_ZERO)
        return x[0] ** 2

    assert_refused(lambda: gopt.minimize(fun, [(-1, 1)]))


def test_a_mode_that_a_callback_sets_ends_the_search_at_once():
    reports = []

    def progress(so_far):
        reports.append(so_far)
        switch_on(FLUSH_TO_ZERO)

    assert_refused(lambda: gopt.solve(HS071, progress=progress))
    assert len(reports) == 1


def test_a_mode_that_begins_after_the_last_report_is_refused(monkeypatch, result):
    monkeypatch.setattr("gopt.api.engine.run_engine", lambda *arguments: switch_on(FLUSH_TO_ZERO) or result)
    assert_refused(lambda: gopt.solve(HS071))


def test_a_mode_that_a_library_sets_as_it_loads_is_refused():
    def load():
        with setting_up():
            switch_on(FLUSH_TO_ZERO)

    assert_refused(load)
