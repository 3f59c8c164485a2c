"""How nearly feasible an infeasible model is: the least `relax` that gives it a point."""

import math
import threading
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from fractions import Fraction

from gopt.model.graph import ONE
from gopt.model.model import Constraint, Model, Variable
from gopt.options import Options
from gopt.result import Result
from gopt.search.loop import Search
from gopt.search.run import Run

GAP = 0.5
LEAST_BOXES, SHARE = 50, 0.25  # of the boxes that the proof took
SHARE_WITHOUT_POINT = 4  # so many times as many, while there is nothing to tell
ROOM = 1.2  # at the least widening itself, a point may be too hard to prove


def with_least_widening(
    result: Result, model: Model, options: Options, stop: threading.Event | None
) -> Result:
    """The hint of an infeasible result, if a short search finds a widening that helps."""
    seconds = None if options.time_limit is None else options.time_limit - result.seconds
    if not model.constraints or (seconds is not None and seconds <= 0):
        return result
    short = Options(
        gap=GAP,
        abs_gap=0.0,
        time_limit=seconds,
        box_limit=LEAST_BOXES + int(SHARE * result.boxes),
        max_memory=options.max_memory,
        threads=options.threads,
    )
    search = Search(Run(_elastic(model), short.for_part(), stop=stop))
    if (found := search.solve()).status == "box_limit" and found.x is None:
        search.run.last_box *= SHARE_WITHOUT_POINT
        found = search.solve()
    result = replace(result, seconds=result.seconds + found.seconds)
    enough = found.upper + ((found.max_violation or 0.0) if found.feasibility == "tolerance" else 0.0)
    if not options.relax < enough < math.inf:
        return result
    relax = float(Context(prec=2, rounding=ROUND_CEILING).create_decimal(ROOM * enough))
    amount = "about" if found.status == "optimal" else "at most"
    return replace(
        result, hint=f"The constraints are missed by {amount} {enough:.2g}: --relax {relax:g} gives a point."
    )


def _elastic(model: Model) -> Model:
    """Minimises one more variable, by which every side of every constraint moves out."""
    graph = model.graph.copy()
    widening = graph.variable(len(model.variables))
    rows = []
    for row in model.constraints:
        if isinstance(row.lower, Fraction):
            rows.append(
                Constraint(row.name, graph.linear([(ONE, row.body), (ONE, widening)]), lower=row.lower)
            )
        if isinstance(row.upper, Fraction):
            rows.append(Constraint(row.name, graph.subtract(row.body, widening), upper=row.upper))
        if not (isinstance(row.lower, Fraction) or isinstance(row.upper, Fraction)):
            rows.append(row)
    rows.append(Constraint("objective", model.objective))  # it must still be defined
    variables = (*model.variables, Variable("widening", lower=Fraction(0)))
    return Model(model.name, graph, variables, tuple(rows), widening)
