"""Ordering rows keep an optimum, by enumeration."""

import itertools
import random

import numpy as np

import gopt
from gopt.presolve.symmetry.colours import Colouring
from gopt.presolve.symmetry.exchanges import Exchanges
from gopt.presolve.symmetry.ordering import ordered, ordered_pairs
from tests.support import seeds
from tests.support.oracle import feasible_among, integer_points
from tests.support.text import model_from

TERMS = [
    "{a}*{b}",
    "({a} - {b})^2",
    "({a} - {b})^3",
    "abs({a} - 2*{b})",
    "min({a}, {b})",
    "{a}/({b} + 2)",
    "{a}",
]
ARM = """
var t {1..6} >= -3, <= 3;
minimize f: sum {i in 1..6} t[i]^2;
s.t. x: sum {i in 1..6} cos(t[i]) = 3.5;
s.t. y: sum {i in 1..6} sin(t[i]) = 3.5;
"""


def nearly_symmetric(generator):
    """Sums over the edges of a ring, a clique or two blocks. A sign, a weight or a bound may spoil it."""
    edges = generator.choice(
        [
            [(0, 1), (1, 2), (2, 3), (3, 0)],
            list(itertools.combinations(range(4), 2)),
            list(itertools.permutations(range(4), 2)),
            [(0, 1), (2, 3)],
        ]
    )

    def terms():
        term, weight = generator.choice(TERMS), generator.choice([-2, -1, 1])
        weights = generator.choices([weight, -weight, weight + 1e-9], [30, 2, 1], k=len(edges))
        return [
            f"({w})*{term.format(a=f'x{a}', b=f'x{b}')}" for w, (a, b) in zip(weights, edges, strict=True)
        ]

    lines = [f"var x{i} integer >= -1, <= {generator.choices([1, 2], [15, 1])[0]};" for i in range(4)]
    lines.append(f"minimize f: {' + '.join(terms() + terms())};")
    relation = generator.choice(["<= 1", ">= -1", "<= 9"])
    return "\n".join(lines + [f"s.t. c{i}: {term} {relation};" for i, term in enumerate(terms())])


def values(model):
    return {each.point: each.objective.number for each in feasible_among(model, integer_points(model))}


def test_every_value_of_the_objective_is_kept():
    found = 0
    for seed in seeds(120):
        model = model_from(text := nearly_symmetric(random.Random(seed)))
        if smaller := ordered(model):
            found += 1
            assert set(values(smaller).values()) == set(values(model).values()), text
    assert found >= 20


def test_guesses_that_move_an_earlier_leader_are_refused(monkeypatch):
    """Colours only propose. Here they ignore the leaders, and propose any turn of a ring."""
    ring = model_from("var x {0..3} binary; minimize f: sum {i in 0..3} (x[i] - x[(i + 1) mod 4])^2;")
    for seed in seeds(40):
        turns = iter(random.Random(seed).choices([1, 2, 3], k=6))
        monkeypatch.setattr(Colouring, "singled_out", lambda _, colours, variable: colours)
        monkeypatch.setattr(
            Colouring, "matching", lambda *_, turns=turns: np.roll(range(4), next(turns)).tolist()
        )
        assert set(values(ordered(ring) or ring).values()) == {0, 2, 4}


def test_an_exchange_that_passes_the_check_changes_no_value():
    for seed in seeds(60):
        model = model_from(text := nearly_symmetric(random.Random(seed)))
        table = values(model)
        for images in filter(Exchanges(model).is_symmetry, itertools.permutations(range(4))):
            assert {tuple(point[i] for i in images): value for point, value in table.items()} == table, text


def test_blocks_are_ordered_by_one_of_their_variables():
    text = """var x {1..3}; var y {1..3} >= 0; minimize f: sum {i in 1..3} x[i]*y[i];
        s.t. apart {i in 1..3, j in 1..i-1}: (x[i] - x[j])^2 + (y[i] - y[j])^2 >= 1;"""
    assert ordered_pairs(model_from(text)) == [(0, 1), (1, 2)]


def test_ordering_saves_boxes():
    with_order, without = (gopt.solve(model_from(ARM), without=each) for each in ((), {"symmetry"}))
    assert with_order.status == without.status == "optimal"
    assert max(with_order.lower, without.lower) <= min(with_order.upper, without.upper)
    assert with_order.boxes < without.boxes / 2


def test_a_checkpoint_does_not_depend_on_the_symmetry(tmp_path):
    model, path = model_from(ARM), tmp_path / "checkpoint"
    whole = gopt.solve(model)
    for is_on in (True, False):
        path.unlink(missing_ok=True)
        gopt.solve(model, box_limit=400, checkpoint=path, without=() if is_on else {"symmetry"})
        resumed = gopt.solve(model, resume=path, without={"symmetry"} if is_on else ())
        assert resumed.status == "optimal"
        assert max(whole.lower, resumed.lower) <= min(whole.upper, resumed.upper)
