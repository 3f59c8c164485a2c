"""A real certificate's steps, on boxes and with numbers that they were not written for, lose no point.

They were written below a target, mostly for a smaller box, so here many are false in a plausible way.
"""

import contextlib
import gzip
import random
from collections import Counter
from fractions import Fraction

import pytest

import gopt
from gopt.checking.intervals import from_end
from gopt.checking.proof.facts import Facts, Statement, parsed_operation
from gopt.checking.proof.steps import STEPS, Steps
from gopt.checking.proof.text import Refusal
from gopt.model.graph import Graph, Node
from tests.support.models import random_model
from tests.support.oracle import Undecided, values_at

pytestmark = pytest.mark.usefixtures("precision")


def facts_of(model, lines):
    facts = Facts(Statement(model, 0.0))
    for name, *words in lines:
        if name == "node" and int(words[0]) == len(facts.nodes):
            facts.add(parsed_operation(words[1], words[2:], len(facts.nodes)))
    return facts


def values_of(nodes, point):
    graph = Graph()
    for operator, arguments, weights, constant in nodes:
        graph.nodes.append(Node(operator, arguments, tuple(map(from_end, weights)), from_end(constant)))
    return values_at(graph, range(len(nodes)), point)


def disturbed(generator, word):
    if "x" not in word or generator.random() < 0.8:
        return word
    return (float.fromhex(word) * generator.choice([-1, 0, 0.5, 0.99, 1.01])).hex()


def test_no_accepted_step_loses_a_feasible_point(tmp_path):
    generator, path, accepted, refused = random.Random(1), tmp_path / "model.proof", Counter(), Counter()
    for seed in range(200, 260):
        planted = random_model(seed)
        path.unlink(missing_ok=True)
        gopt.solve(planted.model, proof=path, box_limit=30, gap=1e-4)
        lines = [line.split() for line in gzip.decompress(path.read_bytes()).decode().splitlines()]
        facts = facts_of(planted.model, lines)
        with contextlib.suppress(Undecided):
            values = values_of(facts.nodes, tuple(map(Fraction, planted.point)))
            for name, *words in lines:
                if name == "box":
                    steps = Steps(facts.nodes, facts.box.copy())
                elif name in STEPS:
                    try:
                        steps.take(name, [disturbed(generator, word) for word in words])
                        accepted[name] += 1
                    except Refusal:
                        refused[name] += 1
                    assert not steps.box.is_empty, (seed, name, words)
                    for node, x in enumerate(steps.box.ranges):
                        assert values[node].may_lie_in(from_end(x.low), from_end(x.high)), (seed, name, words)
    assert accepted.keys() >= set(STEPS) - {"operand"}
    assert all(refused[name] > 10 for name in ("image", "trim", "bound", "chord"))
