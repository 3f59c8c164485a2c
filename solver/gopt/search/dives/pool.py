"""Who runs the tasks of a round of dives: threads, which in a long search pass them on to processes.

An outcome depends on its task alone. So a thread can always stand in for its process.
"""

from concurrent.futures import Future, wait

from gopt.bounding.context import BoxContext
from gopt.search.dives.dive import Diver
from gopt.search.dives.process import DiverProcess
from gopt.search.dives.task import Outcome, Task
from gopt.search.memory import available_memory
from gopt.search.run import Run
from gopt.search.threads import available_cores, new_pool

TASKS_FOR_SIDE_WORK = 4  # a shorter search cannot wait a round for its points
WORK_A_PROCESS = 500.0  # rough milliseconds of diving, which are about what it costs to start one
MEMORY_A_PROCESS = 2 << 30  # that the machine must have; it uses about a tenth of that
POLL_SECONDS = 0.1


class DiverPool:
    def __init__(self, run: Run, context: BoxContext) -> None:
        self._run, self._context = run, context
        self._threads = run.options.threads or available_cores()
        self._pool = new_pool(self._threads)
        self._divers: list[Diver] = []
        self._processes: dict[int, DiverProcess] = {}  # by thread; the caller's, number 0, has none
        self._most_processes = min(self._threads - 1, _room_for_processes(run))
        self._work = 0.0

    def close(self) -> None:
        """Ends the threads and processes. More work would start new ones."""
        self._kill_processes()
        self._pool.shutdown()
        for process in self._processes.values():
            process.close()
        self._pool, self._processes, self._work = new_pool(self._threads), {}, 0.0

    def share_out(self, tasks: list[Task], lower: float) -> list[Outcome]:
        """`lower` is a bound on the whole model, for the side work."""
        run, threads = self._run, min(self._threads, len(tasks))
        while len(self._divers) < threads:
            self._divers.append(Diver(self._context, run.watch))
        self._start_processes(tasks)
        waiting, outcomes = iter(list(enumerate(tasks))), {}  # a list's iterator can be shared

        def serve(thread: int) -> None:
            for index, task in waiting:
                outcomes[index] = self._outcome(task, thread)

        others = [self._pool.submit(serve, thread) for thread in range(1, threads)]
        if run.side_work and len(tasks) >= TASKS_FOR_SIDE_WORK:
            run.side_work(lower)
        serve(0)
        self._wait_for(others)
        self._work += sum(outcome.work for outcome in outcomes.values())
        return [outcomes[index] for index in range(len(tasks))]

    def _start_processes(self, tasks: list[Task]) -> None:
        """Processes start early, so that they are ready when rounds have twice as many tasks."""
        wanted = min(self._most_processes, 2 * len(tasks) - 1, int(self._work / WORK_A_PROCESS))
        for thread in range(len(self._processes) + 1, wanted + 1):
            try:
                self._processes[thread] = DiverProcess(self._context, tasks[0])
            except OSError:
                self._most_processes = len(self._processes)
                return

    def _outcome(self, task: Task, thread: int) -> Outcome:
        run, process = self._run, self._processes.get(thread)
        if process and process.is_ready and not run.interruption():
            outcome = process.run(task, run.domain.box, run.seconds_left)
            if outcome is not None:
                return outcome
        return self._divers[thread].run(task, run.seconds_left, run.interruption)

    def _wait_for(self, threads: list[Future[None]]) -> None:
        """A process cannot see a stop. Once it is killed, its thread returns the boxes as they were."""
        while wait(threads, POLL_SECONDS).not_done:
            if self._run.interruption():
                self._kill_processes()
        for thread in threads:
            thread.result()

    def _kill_processes(self) -> None:
        for process in self._processes.values():
            process.kill()


def _room_for_processes(run: Run) -> int:
    """Watchers see only this process, and a memory cap covers only this one."""
    options = run.options
    if options.log or options.known_point is not None or options.max_memory is not None:
        return 0
    return available_memory() // MEMORY_A_PROCESS
