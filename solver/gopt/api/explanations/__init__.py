"""What `--details` adds to a result. It all refers to the model as read, and not to what was searched."""

import threading
from dataclasses import replace

import numpy as np

from gopt.api.explanations.conflict import find_conflict
from gopt.api.explanations.point import constraints_at, defined_at
from gopt.api.explanations.trials import Trials
from gopt.model.model import Model
from gopt.model.problem import widened
from gopt.options import Options
from gopt.result import Result
from gopt.runtime.compiling import Stopwatch


def explained(model: Model, result: Result, options: Options, stop: threading.Event | None) -> Result:
    stopwatch, spent = Stopwatch(), result.seconds
    seconds_left = None if options.time_limit is None else max(0.0, options.time_limit - spent)
    model = widened(model, options.relax)
    result = replace(result, constraints={}, defined={})
    if result.x is not None:
        x = np.array([result.x[variable.name] for variable in model.variables])
        with np.errstate(all="ignore"):  # a figure that overflows is reported as unknown
            constraints = constraints_at(model, x, seconds_left)
        result = replace(result, constraints=constraints, defined=defined_at(model, x))
    elif result.status == "infeasible" and options.details:
        trials = Trials(model, options, result.boxes, seconds_left, stop)
        if found := find_conflict(model, trials, is_proved=result.certified):
            result = replace(result, conflict=found.constraints, conflict_notes=found.notes)
    return replace(result, seconds=spent + stopwatch.seconds)
