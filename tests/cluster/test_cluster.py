"""On a real cluster of two worker processes, on loopback."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from distributed import LocalCluster

import gopt
from gopt.search.cluster import connection, coordinator, whole_models
from tests.cli.helpers import BROKEN, COMMAND, ENDLESS, PARABOLA, PATIENCE, json_lines
from tests.support.mixed import WIDE
from tests.support.text import model_from

HS071 = Path(__file__).parents[2] / "problems" / "hs071.mod"
LONG = {"strategy": "ibba", "relaxation": False, "gap": 1e-5}  # some hundred thousand boxes


@pytest.fixture(scope="module")
def cluster():
    gopt.solve(HS071, box_limit=99, **LONG)  # compiled once, not by each worker
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as started:
        yield started


@pytest.fixture
def address(cluster, monkeypatch):
    monkeypatch.setattr(coordinator, "TASK_SECONDS", 0.05)
    cluster.wait_for_workers(2)
    return cluster.scheduler_address


def holds(result):
    return result.lower <= 17.0140173 and result.upper >= 17.01401728


def kill_a_worker(cluster):
    os.kill(next(iter(cluster.workers.values())).pid, signal.SIGKILL)


def tasks_run(cluster):
    return sum(prefix.state_counts["memory"] for prefix in cluster.scheduler.task_prefixes.values())


def test_every_bound_on_the_way_holds(cluster, address):
    history, before = [], tasks_run(cluster)
    result = gopt.solve(HS071, scheduler=address, progress=history.append, **LONG)
    assert result.status == "optimal" and all(map(holds, [*history, result]))
    assert [each.lower for each in history] == sorted(each.lower for each in history)
    assert tasks_run(cluster) > before + 3


def test_a_killed_worker_costs_no_box(cluster, address):
    killed = threading.Event()

    def kill_once(so_far):
        if so_far.boxes > 10 * coordinator.LOCAL_BOXES and not killed.is_set():
            killed.set()
            kill_a_worker(cluster)

    result = gopt.solve(HS071, scheduler=address, progress=kill_once, **LONG)
    assert killed.is_set() and result.status == "optimal" and holds(result)


def test_a_checkpoint_holds_the_boxes_that_were_lent(address, tmp_path):
    stop = threading.Event()
    stopped = gopt.solve(
        HS071,
        scheduler=address,
        checkpoint=tmp_path / "saved",
        stop=stop,
        progress=lambda so_far: so_far.boxes > 10 * coordinator.LOCAL_BOXES and stop.set(),
        **LONG,
    )
    resumed = gopt.solve(HS071, resume=tmp_path / "saved", **LONG)
    assert (
        (stopped.status, resumed.status) == ("interrupted", "optimal") and holds(stopped) and holds(resumed)
    )


@pytest.mark.parametrize(
    ("limit", "status"), [({"box_limit": 9000}, "box_limit"), ({"max_boxes": 3000}, "memory_limit")]
)
def test_limits_apply(address, limit, status):
    result = gopt.solve(HS071, scheduler=address, **LONG | limit | {"gap": 1e-9})
    assert result.status == status and holds(result) and result.boxes <= limit.get("box_limit", result.boxes)


def test_workers_finish_a_search_by_dives(cluster, address, monkeypatch):
    monkeypatch.setattr(coordinator, "LOCAL_BOXES", 100)
    model, before = model_from(WIDE), tasks_run(cluster)
    alone, shared = gopt.solve(model), gopt.solve(model, scheduler=address)
    assert shared.status == "optimal" and shared.lower <= alone.upper and alone.lower <= shared.upper
    assert tasks_run(cluster) > before + 3


def test_bench_loses_no_row_to_a_killed_worker(cluster, address, tmp_path):
    texts = {"a": PARABOLA, "b": ENDLESS, "c": ENDLESS, "d": BROKEN, "e": ENDLESS}
    texts["f"] = "param low; var x >= low; minimize f: x;"
    (tmp_path / "f.dat").write_text("param low := 3;")
    for name, text in texts.items():
        (tmp_path / f"{name}.mod").write_text(text)
    flags = ["--json", "--scheduler", address, "--time-limit", "1", "--strategy", "ibba", "--no-relaxation"]
    with subprocess.Popen([*COMMAND, "bench", tmp_path, *flags], stdout=subprocess.PIPE, text=True) as bench:
        first = bench.stdout.readline() + bench.stdout.readline()
        kill_a_worker(cluster)
        statuses = {row["model"]: row["status"] for row in json_lines(first + bench.stdout.read())}
    assert statuses == dict.fromkeys("af", "optimal") | dict.fromkeys("bce", "time_limit") | {
        "d": "unreadable"
    }


def test_an_interrupted_bench_saves_its_checkpoints(cluster, address, tmp_path):
    def searches_begun():
        return sum(len(tasks.with_work_to_save) for tasks in whole_models._TASKS.values())

    for name in "abc":
        (tmp_path / f"{name}.mod").write_text(ENDLESS)
    command = [
        *COMMAND,
        "bench",
        tmp_path,
        "--json",
        "--scheduler",
        address,
        "--checkpoint",
        tmp_path / "saved",
    ]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as bench,
        cluster.get_client() as client,
    ):
        before = sum(client.run(searches_begun).values())
        while sum(client.run(searches_begun).values()) < before + 2 and bench.poll() is None:
            time.sleep(0.1)
        bench.send_signal(signal.SIGINT)
        stopped = {row["model"]: row["boxes"] for row in json_lines(bench.communicate(timeout=PATIENCE)[0])}
    assert bench.returncode == 130 and sum(map(bool, stopped.values())) == 2
    again = subprocess.run([*command, "--box-limit", "0"], capture_output=True, text=True, timeout=PATIENCE)
    assert {row["model"]: row["boxes"] for row in json_lines(again.stdout) if stopped[row["model"]]} == {
        name: boxes for name, boxes in stopped.items() if boxes
    }


def test_a_task_goes_on_from_its_checkpoint(address, tmp_path):
    model, options = gopt.read(HS071), {"checkpoint": tmp_path / "saved", "box_limit": 10} | LONG
    with gopt.connect(address) as connected:
        first, second = (connected.submit(model, **options).result() for _ in range(2))
        assert (first.boxes, second.boxes) == (9, 19)
        with pytest.raises(gopt.InputError, match="another model"):
            connected.submit(gopt.parse(PARABOLA), **options)
    assert list(tmp_path.iterdir()) == [tmp_path / "saved"]


def test_a_worker_with_another_gopt_is_named(address, monkeypatch):
    with gopt.connect(address) as connected:
        monkeypatch.setattr("gopt.api.remote.identity", lambda: "gopt 0.0.1")
        with pytest.raises(gopt.InputError, match=r"worker on .* but this is gopt 0\.0\.1"):
            connected.submit(model_from(PARABOLA)).result()


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # and nothing listens on it
        with pytest.raises(gopt.InputError, match="cannot reach a Dask scheduler"):
            gopt.solve(HS071, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(gopt.InputError, match=r"extra \[dask\]"):
        gopt.solve(HS071, scheduler="tcp://127.0.0.1:1")
