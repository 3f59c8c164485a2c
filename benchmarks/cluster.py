"""One model on a local Dask cluster of one worker and of two, and what each task costs the coordinator."""

import argparse
import pickle
import time
from pathlib import Path
from typing import Any

from distributed import Client, LocalCluster

import gopt
from gopt.options import Options
from gopt.search.cluster.coordinator import Coordinator
from gopt.search.cluster.task import Remains
from gopt.search.run import Run


class Measured(Coordinator):
    """Its costs are those of all our process's threads: the coordinator, Dask's client and the scheduler."""

    tasks = returned_bytes = 0
    first_lent: float | None = None

    def take_back(self, task: Any, remains: Remains | None) -> None:
        self.first_lent = self.first_lent or time.process_time()
        self.tasks += 1
        self.returned_bytes += len(pickle.dumps(remains))
        super().take_back(task, remains)


def measure(model: gopt.Model, options: Options, workers: int) -> None:
    settings: dict[str, Any] = {
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(n_workers=workers, **settings) as local,
        Client(local) as client,
    ):
        client.run(gopt.solve, model, time_limit=1)  # loads the kernels
        search = Measured(Run(model, options), client)
        result = search.solve()
        spent = time.process_time() - (search.first_lent or 0)
    tasks = max(search.tasks, 1)
    costs = f"{tasks} | {search.returned_bytes / tasks / 1000:.0f} kB | {1000 * spent / tasks:.0f} ms"
    print(f"| {workers} | {result.status} | {result.boxes:,} | {result.seconds:.1f} | {costs} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("--gap", type=float, default=1e-6)
    arguments = parser.parse_args()

    model = gopt.read(arguments.model)
    print("| workers | status | boxes | seconds | tasks | returned by a task | coordinator's time a task |")
    print("|---" * 7 + "|")
    alone = gopt.solve(model, gap=arguments.gap, threads=1)
    print(f"| none | {alone.status} | {alone.boxes:,} | {alone.seconds:.1f} | | | |", flush=True)
    for workers in (1, 2):
        measure(model, Options(gap=arguments.gap, threads=1), workers)


if __name__ == "__main__":
    main()
