"""Other published methods, under the same promise: baselines for teaching and comparison.

Each module has a generator `search(task)`. After each step, it yields a proved lower bound.
"""

import importlib
import math

from gopt.api.methods.task import Task
from gopt.result import Result, Status
from gopt.search.run import Run


def solve_by_method(run: Run) -> Result:
    module = importlib.import_module(f"gopt.api.methods.{run.options.method.replace('-', '_')}")
    task, lower = Task(run), -math.inf
    steps = iter([math.inf]) if task.is_empty else module.search(task)
    status: Status | None = run.limit(1)
    while not status:
        run.report(lower)
        bound = next(steps, None)
        lower = lower if bound is None else max(lower, bound)
        status = run.conclusion(lower) or (task.ending if bound is None else run.limit(task.step_boxes))
    return run.result(status, lower)
