"""Dives in processes give what threads give, whatever becomes of the processes."""

import threading
from dataclasses import replace

import pytest

import gopt
from gopt.search.dives import executor as dives
from gopt.search.dives import pool
from gopt.search.dives.process import DiverProcess
from tests.support.mixed import WIDE
from tests.support.text import model_from


@pytest.fixture
def started(monkeypatch):
    """The processes. They start at once, and the search waits until they are ready."""
    processes, begin = [], dives.Dives.__init__

    def begin_late(self, *arguments):
        begin(self, *arguments)
        self._work = 10_000.0

    def start(*arguments):
        processes.append(DiverProcess(*arguments))
        processes[-1]._warming_up.join()
        return processes[-1]

    monkeypatch.setattr(dives.Dives, "__init__", begin_late)
    monkeypatch.setattr(pool, "WORK_A_PROCESS", 1e-3)
    monkeypatch.setattr(pool, "MEMORY_A_PROCESS", 1)
    monkeypatch.setattr(pool, "DiverProcess", start)
    yield processes
    assert all(each._child._process.returncode is not None for each in processes)


def after_each_task(monkeypatch, act):
    """Returns the outcomes that come from processes."""
    outcomes, run = [], DiverProcess.run

    def watched_run(self, *arguments):
        outcomes.append(run(self, *arguments))
        act(self)
        return outcomes[-1]

    monkeypatch.setattr(DiverProcess, "run", watched_run)
    return outcomes


def searched(folder, threads, **options):
    """The result, and every open box."""
    path = folder / str(threads)
    result = gopt.solve(model_from(WIDE), box_limit=2000, threads=threads, checkpoint=path, **options)
    return replace(result, seconds=0, hint=None), path.read_bytes()


def test_processes_give_the_same_search(started, monkeypatch, tmp_path):
    outcomes = after_each_task(monkeypatch, lambda _: None)
    assert searched(tmp_path, 3) == searched(tmp_path, 1)
    assert len(started) == 2 and len(outcomes) > 2 and None not in outcomes


def test_a_thread_takes_over_from_a_process_that_dies(started, monkeypatch, tmp_path):
    outcomes = after_each_task(monkeypatch, DiverProcess.kill)
    assert searched(tmp_path, 2) == searched(tmp_path, 1)
    assert [outcome is None for outcome in outcomes] == [False, True]


def test_threads_do_the_work_if_no_process_can_start(started, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.executable", str(tmp_path / "no such program"))
    assert searched(tmp_path, 2) == searched(tmp_path, 1) and not started


def test_a_stop_ends_a_process_that_hangs(started, monkeypatch, tmp_path):
    stop = threading.Event()

    def hang(self, *arguments):
        stop.set()
        return self._ask(b"")  # no reply comes

    monkeypatch.setattr(DiverProcess, "run", hang)
    stopped, _ = searched(tmp_path, 2, stop=stop)
    assert stopped.status == "interrupted" and stopped.lower <= searched(tmp_path, 1)[0].upper


def test_a_memory_cap_keeps_to_threads(started, tmp_path):
    searched(tmp_path, 2, max_memory=10**9)
    assert not started
