"""The boxes that wait to be split, least bound first."""

import numpy as np

from gopt.model.batch import DISCARDED, Batch, Fate, new_batch
from gopt.model.tape import Tape
from gopt.numerics.evaluation import Record
from gopt.numerics.interval import Interval, intersect, load, store
from gopt.numerics.rounding import INFINITY
from gopt.runtime.compiling import Array, inline_kernel, kernel

GROWTH_BYTES = 1 << 20  # in equal steps, since doubling would double the cost of a box

SAMPLE = 50_000  # bounds, from which to choose those to drop
_SHARED_FIELDS = ("bound", "serial", "split_at", "split_variable")

ENTRY = np.dtype(
    [("bound", "f8"), ("serial", "i8"), ("split_at", "f8"), ("split_variable", "i4"), ("slot", "u4")],
    align=True,
)


def bytes_a_box(tape: Tape) -> int:
    return ENTRY.itemsize + 16 * tape.variable_count


def stored_box(variables: int) -> np.dtype:
    """A queued box on its way to a file or to another machine. Checkpoints depend on this layout."""
    fields = [("bound", "<f8"), ("serial", "<i8"), ("split_at", "<f8"), ("split_variable", "<i8")]
    return np.dtype([*fields, ("sides", "<f8", (variables, 2))])


def unpack(tape: Tape, stored: Array) -> Batch:
    """Stored boxes as a batch that a queue can take."""
    batch = new_batch(tape, len(stored))
    for field in _SHARED_FIELDS:
        batch.boxes[field] = stored[field]
    batch.ranges[:, : tape.variable_count] = stored["sides"]
    return batch


def pack(tape: Tape, batch: Batch) -> Array:
    stored = np.zeros(len(batch.boxes), stored_box(tape.variable_count))
    for field in _SHARED_FIELDS:
        stored[field] = batch.boxes[field]
    stored["sides"] = batch.ranges[:, : tape.variable_count]
    return stored


class Queue:
    """A binary heap of entries, each naming the slot of its box. Entries past its end name free slots."""

    def __init__(self, tape: Tape) -> None:
        self._tape = tape
        self._size = 0
        self._heap = np.zeros(0, ENTRY)
        self._boxes = np.zeros((0, tape.variable_count, 2))

    def __len__(self) -> int:
        return self._size

    @property
    def least_bound(self) -> float:
        return float(self._heap["bound"][0]) if self._size else INFINITY

    @property
    def nbytes(self) -> int:
        return self._heap.nbytes + self._boxes.nbytes

    def push(self, batch: Batch) -> float:
        """Queue the boxes that remain. Returns the least bound of those too thin to split."""
        self._reserve(self._size + len(batch.boxes))
        self._size, thin_bound = _push(self._heap, self._size, self._boxes, batch)
        return thin_bound

    def pop_halves(self, count: int, first_serial: int, cutoff: float) -> Batch:
        """Both halves of up to `count` boxes, none of which has a bound above the cutoff."""
        batch = new_batch(self._tape, 2 * min(count, self._size), first_serial, cutoff)
        popped = _pop_halves(self._heap, self._size, self._boxes, batch, cutoff)
        self._size -= popped
        return batch.part(slice(2 * popped))

    def stored(self, start: int, count: int) -> Array:
        """Copies of some of the boxes, in no useful order."""
        entries = self._heap[start : min(start + count, self._size)]
        stored = np.zeros(len(entries), stored_box(self._tape.variable_count))
        for field in _SHARED_FIELDS:
            stored[field] = entries[field]
        stored["sides"] = self._boxes[entries["slot"]]
        return stored

    def take(self, count: int) -> Array:
        """Remove the boxes of least bound, and return them in order."""
        count = min(count, self._size)
        _move_to_end(self._heap, self._size, count)
        taken = self.stored(self._size - count, count)[::-1].copy()
        self._size -= count
        return taken

    def take_worst(self, count: int) -> Array:
        """Remove the boxes that would have come last, and return them. Entries in order are still a heap."""
        entries = self._heap[: self._size]
        entries[:] = entries[np.lexsort((entries["serial"], entries["bound"]))]
        taken = self.stored(self._size - count, count)
        self._size -= count
        return taken

    def drop_all(self) -> None:
        self._size = 0

    def drop_worst(self, kept: int) -> float:
        """Keep about this many boxes. Returns the least bound of the others."""
        stride = 1 + self._size // SAMPLE
        threshold = float(np.sort(self._heap["bound"][: self._size : stride])[kept // stride])
        self._size = _keep_below(self._heap, self._size, threshold)
        return threshold

    def _reserve(self, needed: int) -> None:
        old = len(self._heap)
        if needed > old:
            new = needed + min(needed, GROWTH_BYTES // bytes_a_box(self._tape))
            self._heap.resize(new, refcheck=False)  # in place: no second copy is ever held
            self._boxes.resize((new, *self._boxes.shape[1:]), refcheck=False)
            self._heap["slot"][old:] = np.arange(old, new)


@kernel
def _push(heap: Array, size: int, boxes: Array, batch: Batch) -> tuple[int, float]:
    thin_bound = INFINITY
    for index in range(len(batch.boxes)):
        box = batch.boxes[index]
        if box.bound == DISCARDED:
            continue
        if box.fate == Fate.THIN:
            thin_bound = min(thin_bound, box.bound)
            continue
        entry = heap[size]
        entry.bound, entry.serial = box.bound, box.serial
        entry.split_variable, entry.split_at = box.split_variable, box.split_at
        for variable in range(boxes.shape[1]):
            store(boxes[entry.slot], variable, load(batch.ranges[index], variable))
        _sift_up(heap, size)
        size += 1
    return size, thin_bound


@kernel
def _keep_below(heap: Array, size: int, threshold: float) -> int:
    kept = 0
    for index in range(size):
        if heap[index].bound < threshold:
            _swap(heap[index], heap[kept])
            _sift_up(heap, kept)
            kept += 1
    return kept


@kernel
def _sift_up(heap: Array, child: int) -> None:
    while child > 0 and _precedes(heap[child], heap[(child - 1) // 2]):
        _swap(heap[child], heap[(child - 1) // 2])
        child = (child - 1) // 2


@kernel
def _pop_halves(heap: Array, size: int, boxes: Array, batch: Batch, cutoff: float) -> int:
    popped = 0
    while 2 * popped < len(batch.boxes) and heap[0].bound <= cutoff:
        entry = heap[0]
        for half in range(2):
            batch.boxes[2 * popped + half].bound = entry.bound
            ranges = batch.ranges[2 * popped + half]
            for variable in range(boxes.shape[1]):  # one of them may be the objective, and hold the cutoff
                store(ranges, variable, intersect(load(ranges, variable), load(boxes[entry.slot], variable)))
            side = Interval(-INFINITY, entry.split_at) if half == 0 else Interval(entry.split_at, INFINITY)
            store(ranges, entry.split_variable, intersect(load(ranges, entry.split_variable), side))
        popped += 1
        _remove_first(heap, size - popped)
    return popped


@kernel
def _move_to_end(heap: Array, size: int, count: int) -> None:
    for taken in range(count):
        _remove_first(heap, size - taken - 1)


@kernel
def _remove_first(heap: Array, new_size: int) -> None:
    _swap(heap[0], heap[new_size])
    parent, child = 0, 1
    while child < new_size:
        if child + 1 < new_size and _precedes(heap[child + 1], heap[child]):
            child += 1
        if not _precedes(heap[child], heap[parent]):
            return
        _swap(heap[child], heap[parent])
        parent, child = child, 2 * child + 1


@inline_kernel
def _precedes(a: Record, b: Record) -> bool:
    return a.bound < b.bound or (a.bound == b.bound and a.serial < b.serial)


@inline_kernel
def _swap(a: Record, b: Record) -> None:
    a.bound, b.bound = b.bound, a.bound
    a.serial, b.serial = b.serial, a.serial
    a.split_at, b.split_at = b.split_at, a.split_at
    a.split_variable, b.split_variable = b.split_variable, a.split_variable
    a.slot, b.slot = b.slot, a.slot
