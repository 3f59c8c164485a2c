"""The pieces of a model add up to it, and fit together as dynamic programming needs."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from gopt.bounding.decomposition import parts as parts_module
from gopt.bounding.decomposition import tree as tree_module
from gopt.bounding.decomposition.parts import independent_parts
from gopt.bounding.decomposition.pieces import Division, likeness
from gopt.bounding.decomposition.summary import structure_of
from gopt.bounding.decomposition.tree import narrow_tree
from gopt.model.rounded import Uncertain
from tests.decomposition.chains import minimised, random_chain
from tests.support import seeds
from tests.support.models import random_model
from tests.support.oracle import evaluate, feasible_among
from tests.support.text import model_from


def assert_adds_up(model, pieces, whole):
    found = [evaluate(each.as_model(model), [whole.point[i] for i in each.variables]) for each in pieces]
    assert abs(sum(each.objective.number for each in found) - minimised(model, whole)[0]) < 1e-30
    assert sum(len(piece.rows) for piece in pieces) == len(model.constraints)


def test_parts_add_up_and_share_no_variable():
    for seed in seeds(150):
        planted = random_model(seed)
        model, parts = planted.model, independent_parts(planted.model)
        assert sorted(index for part in parts for index in part.variables) == [*range(len(model.variables))]
        assert_adds_up(model, parts, evaluate(model, planted.point))


def test_blocks_add_up_and_those_with_a_variable_are_connected():
    for seed in seeds(40):
        generator, model = random.Random(seed), random_chain(seed, parts=1 + seed % 2, size=7)
        assert len(independent_parts(model)) == 1 + seed % 2
        blocks, parents = narrow_tree(model)
        assert all(parent < child for child, parent in parents.items())
        for variable in range(len(model.variables)):
            holders = {index for index, block in enumerate(blocks) if variable in block.variables}
            assert sum(parents.get(index) not in holders for index in holders) == 1
        points = [[generator.randint(-1, 1) for _ in model.variables] for _ in range(5)]
        for whole in feasible_among(model, points):
            assert_adds_up(model, blocks, whole)


PATH = "var x {0..3}; minimize f: x[0]*x[1] + x[1]*x[2] + x[2]*x[3];"


def proposing(variables, homes, parents):
    """`homes` are those of the terms, from the first variable's on."""

    def propose(model, expressions):
        in_order = sorted(expressions, key=lambda each: model.graph.variable_indices([each]))
        return Division(variables, dict(zip(in_order, homes, strict=True)), parents)

    return propose


@pytest.mark.parametrize(
    ("variables", "homes", "parents", "is_right"),
    [
        ([{0, 1}, {1, 2}, {2, 3}], [0, 1, 2], {1: 0, 2: 1}, True),
        ([{0, 1}, {1, 2}, {2, 3}], [0, 0, 2], {1: 0, 2: 1}, False),  # a term leaves its block
        ([{0, 1}, {1, 2}, {2, 3}], [0, 1, 2], {1: 0, 2: 0}, False),  # the blocks with x[2] do not meet
        ([{0, 1}, {2, 3}, {1, 2}], [0, 2, 1], {1: 2, 2: 0}, False),  # a child before its parent
        ([{0, 1}, {1, 2}, {2, 3}], [0, 1, 2], {1: 0}, False),
    ],
)
def test_a_wrong_tree_is_rejected(monkeypatch, variables, homes, parents, is_right):
    monkeypatch.setattr(tree_module, "tree_of_blocks", proposing(variables, homes, parents))
    assert (narrow_tree(model_from(PATH)) is not None) == is_right


@pytest.mark.parametrize("variables", [[{0, 1}, {2, 3}], [{0, 1, 2}, {2, 3}]])
def test_parts_that_are_not_independent_are_rejected(monkeypatch, variables):
    monkeypatch.setattr(parts_module, "connected_components", proposing(variables, [0, 0, 1], {}))
    assert [part.variables for part in independent_parts(model_from(PATH))] == [[0, 1, 2, 3]]


def test_a_ring_is_narrow_and_a_dense_model_is_not():
    def model(pairs):
        return model_from("var x {0..7}; minimize f: " + " + ".join(f"x[{i}]*x[{j}]" for i, j in pairs) + ";")

    assert structure_of(model((i, (i + 1) % 8) for i in range(8))) == [
        "a chain of 6 blocks of up to 3 variables"
    ]
    assert structure_of(model(itertools.combinations(range(8), 2))) == []
    assert structure_of(model((i, i + 4) for i in range(4))) == ["4 independent parts of up to 2 variables"]


def test_likeness_ignores_names_and_nothing_else():
    text = "var x >= 0, <= 1; minimize f: sin(3*x); s.t. c: x^2 <= 0.5;"
    model = model_from(text)
    assert likeness(model) == likeness(model_from(text.replace("x", "y")))
    changes = [("3*", "3.00000000000000000001*"), ("sin", "cos"), ("var x", "var x integer"), ("0.5", "0.6")]
    others = [model_from(text.replace(*change)) for change in [*changes, ("<= 1", "<= 2"), ("mini", "maxi")]]
    doubted = replace(model.variables[0], upper=Uncertain.around(Fraction(1), 1e-9))
    assert likeness(model) not in map(likeness, [*others, replace(model, variables=(doubted,))])
