"""Orders interchangeable variables, so that a search visits one of each set of mirror images.

A leader is asked to be the least of all the variables that symmetries can put in its place. The next may use
only symmetries that leave the earlier leaders where they are. So any point can be brought into order, leader
by leader, and keeps its objective.
"""

from collections.abc import Iterator
from dataclasses import replace

from gopt.model.graph import ZERO
from gopt.model.model import Constraint, Model
from gopt.presolve.symmetry.colours import Colouring
from gopt.presolve.symmetry.exchanges import Exchanges

MAX_WORK = 10**7  # edges visited in arrays
CHECK_WORK = 100  # what a term of an exact check costs, in those


def ordered(model: Model) -> Model | None:
    """A model with the same optimum and fewer points, if this one has symmetries."""
    rows = tuple(row for row in model.constraints if not row.implied)
    model = replace(model, graph=model.graph.copy(), constraints=rows)
    graph = model.graph
    order = [
        Constraint("order", graph.subtract(graph.variable(first), graph.variable(second)), upper=ZERO)
        for first, second in ordered_pairs(model)
    ]
    return replace(model, constraints=(*rows, *order)) if order else None


def ordered_pairs(model: Model) -> list[tuple[int, int]]:
    """Pairs of variables to put in order, without those that follow from two others."""
    pairs = list(_pairs(model))
    followers: dict[int, set[int]] = {leader: set() for leader, _ in pairs}
    for leader, follower in pairs:
        followers[leader].add(follower)
    indirect = {
        leader: set[int]().union(*(followers.get(x, ()) for x in each)) for leader, each in followers.items()
    }
    return [(leader, follower) for leader, follower in pairs if follower not in indirect[leader]]


def _pairs(model: Model) -> Iterator[tuple[int, int]]:
    colouring, exchanges = Colouring(model), Exchanges(model)
    colours, checks = colouring.first, 0
    leaders: list[int] = []
    used = set(model.graph.reachable([model.objective, *(row.body for row in model.constraints)]))
    for leader in range(len(model.variables)):
        if model.graph.variable(leader) not in used:  # such as a switch, which only implied rows hold
            continue
        if not (others := [each for each in colouring.alike(colours, leader) if each > leader]):
            continue
        with_leader = colouring.singled_out(colours, leader)
        for other in others:
            if colouring.work + CHECK_WORK * checks * exchanges.size > MAX_WORK:
                return
            images = colouring.matching(with_leader, colouring.singled_out(colours, other))
            if images and images[leader] == other and all(images[each] == each for each in leaders):
                checks += 1
                if exchanges.is_symmetry(images):
                    yield leader, other
        colours = with_leader
        leaders.append(leader)
