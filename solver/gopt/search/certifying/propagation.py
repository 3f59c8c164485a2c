"""Constraint propagation that logs its steps, and takes only those that the checker can follow."""

from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.model.tape import Tape
from gopt.numerics.binary import binary_preimages
from gopt.numerics.evaluation import Record, constant_of, function_of, node_image, node_is_defined
from gopt.numerics.functions import preimage
from gopt.numerics.interval import (
    ZERO,
    Interval,
    clip,
    contains,
    divide,
    intersect,
    is_empty,
    is_subset,
    load,
    multiply,
    scale,
    store,
    width,
)
from gopt.numerics.rounding import INFINITY, add_down, add_up
from gopt.runtime.compiling import Array, kernel
from gopt.search.certifying.log import (
    NO_NUMBERS,
    NO_STEP,
    Log,
    Rule,
    gains,
    is_open,
    narrow,
    note,
    use_end,
    use_range,
    use_step,
)

FORWARD_GAIN = 0.02  # the share by which an end must move, to be worth a line


@kernel
def propagate(tape: Tape, log: Log, ranges: Array, passes: int, gain: float) -> None:
    _forward(tape, log, ranges)
    for _ in range(passes):
        before = log.header[0].steps
        for index in range(len(tape.nodes) - 1, tape.variable_count - 1, -1):
            _backward(tape, log, ranges, index, gain)
        if log.header[0].steps == before:
            return
        _forward(tape, log, ranges)


@kernel
def _forward(tape: Tape, log: Log, ranges: Array) -> None:
    for index in range(tape.variable_count, len(tape.nodes)):
        node = tape.nodes[index]
        found = node_image(node, tape.terms, ranges)
        if is_open(log) and gains(
            tape, ranges, index, found, 0.0 if index == tape.objective else FORWARD_GAIN
        ):
            _use_arguments(tape, log, node)
            narrow(tape, log, ranges, Rule.IMAGE, index, found)


@kernel
def _use_arguments(tape: Tape, log: Log, node: Record) -> None:
    if node.operator == Operator.LINEAR:
        for position in range(node.first, node.last):
            use_range(log, tape.terms[position].node)
    else:
        use_range(log, node.left)
        use_range(log, node.right)


@kernel
def _backward(tape: Tape, log: Log, ranges: Array, index: int, gain: float) -> None:
    node, value = tape.nodes[index], load(ranges, index)
    if node.operator == Operator.LINEAR:
        _cap_terms(tape, log, ranges, index, 1.0, gain)
        _cap_terms(tape, log, ranges, index, -1.0, gain)
        return
    if node_is_defined(node, ranges) and is_subset(node_image(node, tape.terms, ranges), value):
        return
    x, y = load(ranges, node.left), load(ranges, node.right)
    if node.operator >= FIRST_FUNCTION:
        _trim(tape, log, ranges, index, node.left, preimage(function_of(node), value, x), gain)
    else:
        pair = binary_preimages(int(node.operator), value, x, y)
        _trim(tape, log, ranges, index, node.left, pair.left, gain)
        _trim(tape, log, ranges, index, node.right, pair.right, gain)


@kernel
def _trim(
    tape: Tape, log: Log, ranges: Array, user: int, argument: int, found: Interval, gain: float
) -> None:
    """Across a pole, an image tells nothing. So an end stops at zero first, if it cannot go all the way."""
    for end in range(2):
        wanted = found.upper if end else found.lower
        if not _cut(tape, log, ranges, user, argument, end, wanted, gain):
            passes_zero = wanted < 0.0 if end else wanted > 0.0
            if passes_zero and _cut(tape, log, ranges, user, argument, end, 0.0, gain):
                _cut(tape, log, ranges, user, argument, end, wanted, gain)


@kernel
def _cut(
    tape: Tape, log: Log, ranges: Array, user: int, argument: int, end: int, at: float, gain: float
) -> bool:
    """Move one end of a range, or nearly as far, if the image of what is cut off misses the user's range."""
    known = load(ranges, argument)
    at = clip(at, known)
    if not (is_open(log) and abs(at) < INFINITY):
        return False
    for retreat in (0.0, 1e-13 * abs(at) + 1e-100, 1e-6 * min(width(known), 1.0 + abs(at))):
        cut = at + retreat if end else at - retreat
        claim = Interval(-INFINITY, cut) if end else Interval(cut, INFINITY)
        if not gains(tape, ranges, argument, claim, gain):
            return False
        store(ranges, argument, Interval(cut, known.upper) if end else Interval(known.lower, cut))
        found = intersect(node_image(tape.nodes[user], tape.terms, ranges), load(ranges, user))
        store(ranges, argument, known)
        is_only_zero = (
            cut == 0.0 and is_subset(found, ZERO) and _keeps_zero(tape.nodes[user], argument, ranges)
        )
        if is_empty(found) or is_only_zero:
            use_range(log, user)
            _use_arguments(tape, log, tape.nodes[user])
            log.steps[narrow(tape, log, ranges, Rule.TRIM, argument, claim)].user = user
            return True
    return False


@kernel
def _keeps_zero(node: Record, argument: int, ranges: Array) -> bool:
    """Whether the node is zero only where the argument is."""
    if node.operator == Operator.MULTIPLY:
        return not contains(load(ranges, node.right if node.left == argument else node.left), 0.0)
    if node.operator == Operator.DIVIDE:
        return node.left == argument
    return node.operator == Operator.POWER or node.operator == Operator.SQRT or node.operator == Operator.ABS


@kernel
def _cap_terms(tape: Tape, log: Log, ranges: Array, index: int, sign: float, gain: float) -> None:
    """No term of sign * sum exceeds the sum's upper end less the least of the other terms."""
    node, ceiling = tape.nodes[index], scale(sign, load(ranges, index)).upper
    least, unbounded = scale(sign, constant_of(node)).lower, 0
    for position in range(node.first, node.last):
        term = tape.terms[position]
        low = multiply(scale(sign, constant_of(term)), load(ranges, term.node)).lower
        if low == -INFINITY:
            unbounded += 1
        else:
            least = add_down(least, low)
    if ceiling == INFINITY or unbounded > 1:
        return
    slack, combination = add_up(ceiling, -least), NO_STEP
    for position in range(node.first, node.last):
        term = tape.terms[position]
        weight = scale(sign, constant_of(term))
        low = multiply(weight, load(ranges, term.node)).lower
        if contains(weight, 0.0) or (unbounded == 1 and low > -INFINITY):
            continue
        found = divide(Interval(-INFINITY, slack if unbounded else add_up(slack, low)), weight)
        if is_open(log) and gains(tape, ranges, term.node, found, gain):
            if combination == NO_STEP:
                combination = _combine_sum(tape, log, index, sign)
            use_step(log, combination, 0.0)
            narrow(tape, log, ranges, Rule.BOUND, term.node, found)


@kernel
def _combine_sum(tape: Tape, log: Log, index: int, sign: float) -> int:
    node = tape.nodes[index]
    use_step(log, note(log, Rule.SUM, index, NO_NUMBERS), -sign)
    use_end(log, index, 1 if sign > 0.0 else 0)
    for position in range(node.first, node.last):
        term = tape.terms[position]
        use_end(log, term.node, 0 if sign * (term.lower + term.upper) > 0.0 else 1)
    return note(log, Rule.COMBINE, index, NO_NUMBERS)
