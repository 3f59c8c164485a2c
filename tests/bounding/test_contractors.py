"""Whatever the catalogue lists keeps every feasible point, however it is paced."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from gopt.bounding.context import BoxContext, Relaxation
from gopt.bounding.contractors.contractor import Contractor
from gopt.bounding.contractors.pipeline import MOST_GAIN, Step, steps_of
from gopt.bounding.convexity.structure import Structure
from gopt.model.batch import DISCARDED, new_batch
from gopt.model.problem import unreduced
from gopt.options import Options
from gopt.plugins.accounts import TRIAL_PERIOD, Accounts
from gopt.plugins.plugin import chosen
from gopt.search.catalogue import CONTRACTORS, LATE_CONTRACTORS, RELAXATIONS
from tests.support.tapes import cases
from tests.support.text import model_from


def context_of(model, relaxation=Relaxation.LIFTED, **options):
    problem = unreduced(model)
    return BoxContext(problem, Options(**options), Structure(problem), relaxation, problem.tape.outer)


@pytest.mark.parametrize("relaxation", [Relaxation.LIFTED, Relaxation.AFFINE])
@pytest.mark.parametrize("all", [False, True])
def test_every_contractor_keeps_every_feasible_point(relaxation, all):
    narrowed = Counter()
    for case in cases(80):
        context, batch = context_of(case.model, relaxation, all=all), case.batch()
        if len(context.tape.nodes) != len(case.tape.nodes):
            continue
        margins = np.array([[-1e-3, 1e-3]])
        context.domain.narrow(np.array(case.evaluation.point, float)[:, np.newaxis] + 500 * margins)
        for step in steps_of(
            chosen((*CONTRACTORS, *RELAXATIONS, *LATE_CONTRACTORS), context.options), context
        ):
            before = batch.ranges.copy()
            step(batch, lambda: False)
            case.assert_kept(batch)
            narrowed[step.contractor.name] += (batch.ranges != before).any()
    for name in ("global domain", "propagation", "shaving", f"{relaxation} relaxation"):
        assert narrowed[name] >= 10, narrowed


class DiscardsEveryFifth(Contractor):
    """Of the boxes that it is shown."""

    def __init__(self, least_gain):
        self.least_gain, self.seen = least_gain, 0

    def __call__(self, batch):
        shown = np.flatnonzero(batch.boxes["bound"] != DISCARDED)
        self.seen = len(shown)
        batch.boxes["bound"][shown[::5]] = DISCARDED


@pytest.mark.parametrize(("least_gain", "seen"), [(MOST_GAIN / 6, 620), (MOST_GAIN / 4, 620 // TRIAL_PERIOD)])
def test_a_step_that_earns_too_little_sees_few_boxes_and_the_others_keep_their_bounds(least_gain, seen):
    search, contractor = Accounts(), DiscardsEveryFifth(least_gain)
    context = replace(context_of(model_from("var x >= 0, <= 1; minimize f: x;")), accounts=Accounts())
    search.settle_one("work a box", 1, 1e6)
    for _ in range(2):
        batch = new_batch(context.tape, 620)
        batch.boxes["bound"] = bounds = np.arange(620.0)
        context.accounts.follow(search)
        Step(contractor, context)(batch, lambda: False)
        search.settle([context.accounts])
    is_kept = batch.boxes["bound"] != DISCARDED
    assert contractor.seen == seen and np.count_nonzero(~is_kept) == seen // 5
    assert (batch.boxes["bound"][is_kept] == bounds[is_kept]).all()
