import numpy as np

from gopt.bounding.branching.splits import WidestSide
from gopt.model.batch import new_batch
from gopt.model.tape import record
from gopt.search.queue import Queue
from tests.support.text import model_from


def filled_queue(size, bounds):
    tape, _ = record(model_from(f"var x {{1..{size}}} >= 0, <= 1; minimize f: x[1] + x[2];"))
    queue = Queue(tape)
    for part in np.split(bounds, 20):
        batch = new_batch(tape, len(part))
        batch.boxes["bound"] = batch.ranges[:, 1, 0] = part
        WidestSide(tape)(batch)
        queue.push(batch)
    return queue


def test_boxes_come_back_whole_and_in_order():
    bounds = np.random.default_rng(0).random(1000)
    queue = filled_queue(2, bounds)
    halves = queue.pop_halves(1000, 0, cutoff=0.5)
    assert halves.boxes["bound"][::2].tolist() == sorted(bounds[bounds <= 0.5])
    assert (halves.ranges[:, 1, 0] == halves.boxes["bound"]).all()
    assert halves.ranges[:2, 0].tolist() == [[0, 0.5], [0.5, 1]]
    assert queue.least_bound == bounds[bounds > 0.5].min()


def test_a_box_costs_sixteen_bytes_a_variable_and_little_more():
    queue = filled_queue(20, np.zeros(100_000))
    assert queue.nbytes / len(queue) <= 16 * 20 + 100
