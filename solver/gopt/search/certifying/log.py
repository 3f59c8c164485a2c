"""The steps taken on one box, and what each rests on, so that those of no use can be left out."""

from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from gopt.model.tape import Tape
from gopt.numerics.interval import Interval, integers_in, intersect, is_empty, load, store, width
from gopt.numerics.rounding import INFINITY
from gopt.runtime.compiling import Array, inline_kernel, kernel

NO_STEP = -1
STEPS_A_NODE = 100
Numbers = tuple[float, float, float, float]
NO_NUMBERS = (0.0, 0.0, 0.0, 0.0)


class Rule(IntEnum):
    """The rules of inference, as a certificate names them. Those from SUM on make a row."""

    IMAGE = auto()
    TRIM = auto()
    COMBINE = auto()
    BOUND = auto()
    SUM = auto()
    PRODUCT = auto()
    TANGENT = auto()
    CHORD = auto()
    PLANE = auto()
    OPERAND = auto()


# A step rests on uses[first:last]. `user` is the node whose argument a TRIM narrows.
STEP = np.dtype(
    [(name, "f8") for name in "abcd"]
    + [(name, "i4") for name in ("rule", "node", "user", "first", "last", "is_needed")]
)
USE = np.dtype([("multiplier", "f8"), ("step", "i8")])  # only the rows of a COMBINE have a multiplier
# `closing` is the step that left the box empty. `reserve` is the most uses that one step can have.
HEADER = np.dtype([(name, "i8") for name in ("steps", "uses", "closing", "reserve")])


class Log(NamedTuple):
    header: Array
    steps: Array
    uses: Array
    sources: Array  # for each end of each range, the step that set it


def new_log(tape: Tape, most_rows: int) -> Log:
    header, size = np.zeros(1, HEADER), len(tape.nodes)
    header["reserve"] = reserve = 2 * (size + len(tape.terms)) + most_rows + 8
    steps = np.zeros(STEPS_A_NODE * size + most_rows, STEP)
    uses = np.zeros(min(STEPS_A_NODE * reserve, 8 * reserve + 10**6), USE)
    return Log(header, steps, uses, np.zeros((size, 2), np.int64))


def clear(log: Log) -> None:
    log.header[0] = 0, 0, NO_STEP, log.header[0]["reserve"]
    log.sources.fill(NO_STEP)


@inline_kernel
def is_open(log: Log) -> bool:
    """Whether a step may follow: the box is not empty, and there is room for a few."""
    header = log.header[0]
    has_room = header.steps + 4 <= len(log.steps) and header.uses + 2 * header.reserve <= len(log.uses)
    return has_room and header.closing == NO_STEP


@inline_kernel
def use_step(log: Log, step: int, multiplier: float) -> None:
    """Makes an earlier step a premise of the next."""
    header = log.header[0]
    if step != NO_STEP:
        log.uses[header.uses].step, log.uses[header.uses].multiplier = step, multiplier
        header.uses += 1


@kernel
def use_end(log: Log, node: int, end: int) -> None:
    use_step(log, log.sources[node, end], 0.0)


@kernel
def use_range(log: Log, node: int) -> None:
    use_end(log, node, 0)
    use_end(log, node, 1)


@kernel
def note(log: Log, rule: int, node: int, numbers: Numbers) -> int:
    """Add a step, which rests on all that was used since the one before."""
    header = log.header[0]
    step = log.steps[header.steps]
    step.rule, step.node, step.user, step.is_needed = rule, node, node, 0
    step.a, step.b, step.c, step.d = numbers
    step.first, step.last = log.steps[header.steps - 1].last if header.steps else 0, header.uses
    header.steps += 1
    return header.steps - 1


@kernel
def gains(tape: Tape, ranges: Array, node: int, found: Interval, share: float) -> bool:
    """Whether a range is worth a step: it leaves nothing, or moves an end by some share."""
    known = load(ranges, node)
    both = intersect(known, integers_in(found) if tape.nodes[node].integer else found)
    return (
        is_empty(both)
        or _moves(known.lower, both.lower, width(known), share)
        or _moves(-known.upper, -both.upper, width(known), share)
    )


@kernel
def _moves(old: float, new: float, span: float, share: float) -> bool:
    """Against the end's own size too, since a logarithm or a quotient feels that."""
    return new > old and (old == -INFINITY or new - old >= share * min(span, max(abs(old), abs(new))))


@kernel
def narrow(tape: Tape, log: Log, ranges: Array, rule: int, node: int, found: Interval) -> int:
    """Take a step that claims a range. It states only the ends that are new."""
    known = load(ranges, node)
    claim = Interval(
        found.lower if found.lower > known.lower else -INFINITY,
        found.upper if found.upper < known.upper else INFINITY,
    )
    both = intersect(known, integers_in(claim) if tape.nodes[node].integer else claim)
    if is_empty(both):
        use_range(log, node)
    step = note(log, rule, node, (claim.lower, claim.upper, 0.0, 0.0))
    if is_empty(both):
        log.header[0].closing = step
        return step
    store(ranges, node, both)
    if claim.lower > -INFINITY:
        log.sources[node, 0] = step
    if claim.upper < INFINITY:
        log.sources[node, 1] = step
    return step


@kernel
def mark_needed(log: Log, kept: Array) -> None:
    """The steps behind the emptiness of the box, or else behind the ranges that its halves will keep."""
    header = log.header[0]
    if header.closing != NO_STEP:
        log.steps[header.closing].is_needed = 1
    else:
        for position in range(len(kept)):
            for end in range(2):
                if log.sources[kept[position], end] != NO_STEP:
                    log.steps[log.sources[kept[position], end]].is_needed = 1
    for index in range(header.steps - 1, -1, -1):
        step = log.steps[index]
        if step.is_needed:
            for position in range(step.first, step.last):
                log.steps[log.uses[position].step].is_needed = 1


_NUMBERS = {Rule.SUM: 0, Rule.OPERAND: 1, Rule.CHORD: 4, Rule.PLANE: 4}  # that a step has, if not two
_FORMS = {rule.value: (rule.name.lower(), _NUMBERS.get(rule, 2)) for rule in Rule}


def needed_lines(log: Log, names: list[int]) -> list[str]:
    """After `mark_needed`. `names` are the certificate's numbers for the nodes of the tape."""
    steps = log.steps[: log.header[0]["steps"]]
    is_needed = steps["is_needed"] > 0
    row_numbers = np.cumsum(is_needed & (steps["rule"] >= Rule.SUM)) - 1
    lines = []
    for *numbers, rule, node, user, first, last, _ in steps[is_needed].tolist():
        name, count = _FORMS[rule]
        if name == "combine":
            uses = log.uses[first:last]
            uses = uses[uses["multiplier"] != 0.0]
            pairs = zip(uses["multiplier"].tolist(), row_numbers[uses["step"]].tolist(), strict=True)
            words = [f"{word_for(multiplier)} {row}" for multiplier, row in pairs]
        else:
            nodes = f"{names[user]} {names[node]}" if name == "trim" else str(names[node])
            words = [nodes, *map(word_for, numbers[:count])]
        lines.append(f"{name} {' '.join(words)}\n")
    return lines


def word_for(number: float) -> str:
    return str(int(number)) if number.is_integer() and abs(number) < 1e15 else number.hex()
