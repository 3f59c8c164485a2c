"""What a task gets and returns, through pickles but without a cluster."""

import pickle
import threading
from concurrent.futures import Future

from gopt.options import Options
from gopt.search.cluster import coordinator
from gopt.search.cluster.task import search_share
from gopt.search.dives.root import RootWork
from gopt.search.run import Run
from tests.support.mixed import WIDE
from tests.support.text import model_from


class KeepsShares:
    """In place of Dask's client."""

    def __init__(self):
        self.shares = {}

    def submit(self, function, share, pure):
        self.shares[task := Future()] = pickle.dumps(share)
        return task


def test_a_task_repeats_neither_presolve_nor_the_root_and_returns_its_proposals(monkeypatch):
    client, run = (
        KeepsShares(),
        Run(model_from(WIDE), Options(threads=1, box_limit=1500), stop=threading.Event()),
    )
    search = coordinator.Coordinator(run, client)
    while run.boxes < 300 or not search.plans.executor.is_ready_to_lend():
        search.round()
    monkeypatch.setattr(coordinator, "TASK_SECONDS", None)
    assert search._lend(idle=1)

    monkeypatch.delattr(Run, "_prepare")
    monkeypatch.delattr(RootWork, "run")
    ((task, share),) = client.shares.items()
    remains = pickle.loads(pickle.dumps(search_share(pickle.loads(share))))
    known = search.plans.executor.experience().costs.counts.sum()
    run.proposals.clear()
    search.take_back(task, remains)
    assert remains.searched > 500 and len(run.proposals) > 0
    assert search.plans.executor.experience().costs.counts.sum() > known
