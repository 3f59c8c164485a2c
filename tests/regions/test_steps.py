"""The steps and the geometry, one at a time."""

import itertools
import random
from types import SimpleNamespace

import numpy as np

import gopt
from gopt.bounding.contractors import neighbourhoods
from gopt.bounding.contractors.affine_hull import AffineHull
from gopt.bounding.contractors.shaving import Shaving
from gopt.model.batch import DISCARDED, new_batch
from gopt.numerics.newton.blocks import DiagonalBlock, triangular_blocks
from gopt.numerics.newton.equations import system_of
from gopt.numerics.newton.operator import Newton
from gopt.numerics.propagation import Propagation
from gopt.search.regions.pieces import coarsened, groups, hulls, new_pieces
from gopt.search.regions.uniqueness import Uniqueness
from tests.regions.checks import planted_system
from tests.support import seeds
from tests.support.models import random_box
from tests.support.tapes import cases


def test_shaving_nearby_and_the_affine_hull_keep_feasible_points(monkeypatch):
    for case in cases(150):
        monkeypatch.setattr(neighbourhoods, "NEAR", case.generator.choice([2, 400]))
        batch = case.batch()
        Propagation(case.tape)(batch)
        Shaving(case.tape, neighbourhoods.nearby_rows(SimpleNamespace(tape=case.tape)), 4, 30)(batch)
        case.assert_kept(batch)
        AffineHull(case.tape)(batch)
        case.assert_kept(batch)


def test_newton_keeps_the_roots_in_a_box_and_counts_them_rightly():
    narrowed = proved = 0
    for seed in seeds(60):
        text, solutions, _ = planted_system(seed)
        system, generator = system_of(gopt.parse(text, "mod")), random.Random(seed)
        newton, uniqueness = Newton(system), Uniqueness(system)
        for point in 5 * solutions:
            box, batch = np.array(random_box(generator, point)), new_batch(system.tape, 1)
            batch.ranges[0, : len(box)] = box
            newton(batch)
            assert batch.boxes["bound"][0] != DISCARDED
            assert all(
                low <= x <= high for (low, high), x in zip(batch.ranges[0].tolist(), point, strict=False)
            )
            narrowed += (batch.ranges[0, : len(box)] != box).any()
            inside = [
                x for x in solutions if all(a <= v <= b for (a, b), v in zip(box.tolist(), x, strict=True))
            ]
            if uniqueness(box).is_at_most_one:
                proved += 1
                assert len(inside) == 1
    assert narrowed > 100 and proved > 100


def test_groups_are_disjoint_and_coarse_pieces_cover():
    for seed in seeds(40):
        generator = np.random.default_rng(seed)
        lows = generator.integers(0, 30, (40, 1 + seed % 3))
        pieces = new_pieces(np.stack([lows, lows + generator.integers(0, 3, lows.shape)], axis=-1), 0.0, True)
        merged, coarse = hulls(pieces, groups(pieces["sides"]))["sides"], coarsened(pieces, 7)["sides"]
        for a, b in itertools.combinations(merged, 2):
            assert ((a[:, 1] < b[:, 0]) | (b[:, 1] < a[:, 0])).any()
        for cover, box in itertools.product((merged, coarse), pieces["sides"]):
            assert ((cover[..., 0] <= box[:, 0]) & (box[:, 1] <= cover[..., 1])).all(axis=1).any()
        assert len(coarse) <= 7 and (seed % 3 == 0 or len(merged) > 10)


def test_blocks_come_in_the_order_of_solving():
    supports = {10: {0, 1, 2}, 11: {1, 3}, 12: {1, 3}, 13: {0, 1}}
    assert triangular_blocks(supports, [0, 1, 2, 3]) == [
        DiagonalBlock([11, 12], [1, 3]),
        DiagonalBlock([13], [0]),
        DiagonalBlock([10], [2]),
    ]
    assert triangular_blocks({10: {0, 1}}, [0, 1]) == []
