import itertools
import random

import numpy as np

from gopt.bounding.contractors.global_domain import Lessons
from gopt.model.batch import DISCARDED, new_batch
from gopt.model.tape import record
from tests.support import seeds
from tests.support.text import model_from

GRID = np.array(list(itertools.product(np.arange(0, 4.5, 0.5), repeat=2)))


def holds(box):
    return ((box[:, 0] <= GRID) & (GRID <= box[:, 1])).all(axis=1)  # noqa: SIM300


def test_only_points_in_a_hole_or_outside_the_enclosure_are_lost():
    tape, trimmed, discarded = record(model_from("var x; var y; minimize f: x*y;"))[0], 0, 0
    for seed in seeds(400):
        generator, lessons, batch = random.Random(seed), Lessons(tape), new_batch(tape, 1)
        box, enclosure, *holes = np.sort(np.reshape(generator.choices(range(5), k=20), (5, 2, 2))).astype(
            float
        )
        lessons.holes, batch.ranges[0, :2] = np.array(holes), box
        wanted = holds(box) & ~np.any([holds(hole) for hole in holes], axis=0)
        if seed % 3 == 0:
            lessons.enclosure, wanted = enclosure, wanted & holds(enclosure)
        lessons(batch)
        if batch.boxes["bound"][0] == DISCARDED:
            discarded += lessons.enclosure is None
            assert not wanted.any(), seed
        else:
            trimmed += lessons.enclosure is None and (batch.ranges[0, :2] != box).any()
            assert holds(batch.ranges[0, :2])[wanted].all(), seed
    assert trimmed >= 20 and discarded >= 20
