"""The checker never accepts a bound beyond the true optimum, whatever is done to a certificate."""

import contextlib
import gzip
import itertools
import json
import math
import os
import random
import re
from fractions import Fraction
from pathlib import Path

import pytest

import gopt
from gopt.checking.intervals import from_end
from gopt.checking.proof.replay import replay
from gopt.checking.proof.steps import STEPS
from gopt.checking.proof.text import Refusal
from gopt.model.operators import Operator
from tests.cli.helpers import run
from tests.support import seeds
from tests.support.models import describe, random_model, with_shifted_constraints
from tests.support.oracle import evaluate

# Its least value is -1.25 - c, at x = 1/2 and y = 1.
TEXT = """var x >= -2, <= 2; var y >= -1, <= 2; var z >= -1, <= 1;
minimize f: x^2 - x*y - y^2 - {c}*exp(-(x - 0.5)^2) + max(z^3 - z + 0.5, 1) - 1;
a: y^2 <= 1; b: x + y >= -0.7;"""
MODEL, OPTIMUM = gopt.parse(TEXT.format(c=0.25)), Fraction(-3, 2)
RULES = [*STEPS, "node", "same", "box", "split", "leave", "qed", "prove"]


@pytest.fixture(scope="module")
def honest(tmp_path_factory):
    path = tmp_path_factory.mktemp("honest") / "model.proof"
    return gopt.solve(MODEL, proof=path), path


def steps_of(path):
    lines = gzip.decompress(path.read_bytes()).decode().splitlines()
    return lines[1 + next(index for index, line in enumerate(lines) if line.startswith("minimize")) :]


def changed(generator, word):
    if word.isdigit():
        return str(int(word) + generator.choice([-2, -1, 1, 2]))
    value = float.fromhex(word) if "x" in word else generator.uniform(-2, 2)
    return generator.choice([-value, 2 * value, value + 0.3, value - 0.3, float("inf"), -float("inf")]).hex()


@pytest.mark.parametrize("rule", ["image", "trim", "bound", "combine", "product", "tangent", "split", "qed"])
def test_a_changed_number_or_name_is_noticed_or_harmless(honest, proves, rule):
    generator, lines, refused = random.Random(1), steps_of(honest[1]), 0
    for _ in range(12):
        place = generator.choice([index for index, line in enumerate(lines) if line.startswith(rule)])
        words = lines[place].split()
        which = generator.randrange(len(words))
        words[which] = changed(generator, words[which]) if which else generator.choice(RULES)
        try:
            assert (
                from_end(proves(MODEL, [*lines[:place], " ".join(words), *lines[place + 1 :]]).far) <= OPTIMUM
            )
        except Refusal as refusal:
            refused += 1
            assert int(str(refusal).split()[1].rstrip(",")) > place
    assert refused >= 4


def test_every_box_is_needed(honest, proves):
    lines = steps_of(honest[1])
    starts = [index for index, line in enumerate(lines) if line.startswith(("box", "qed"))]
    assert len(starts) > 3
    for start, stop in itertools.pairwise(starts):
        for kept in (0, 1):  # with or without the line that names the box
            with pytest.raises(Refusal):
                proves(MODEL, lines[: start + kept] + lines[stop:])


@pytest.mark.parametrize(
    "text",
    [
        TEXT.format(c=0.25001),
        TEXT.format(c=0.25).replace("y^2 <= 1", "y^2 <= 1.00001"),
        TEXT.format(c=0.25).replace("x >= -2", "x >= -9").replace("-0.7", "-9").replace("x^2 -", "0.1*x^2 -"),
    ],
)
def test_a_certificate_does_not_prove_its_bound_for_a_lower_optimum(honest, proves, text):
    (result, path), model = honest, gopt.parse(text)
    assert gopt.solve(model, gap=1e-9).upper < result.lower
    assert "another model" in " ".join(gopt.check(model, result, proof=path)["failed"])
    with pytest.raises(Refusal):  # with the model's own lines put in
        proves(model, [line for line in steps_of(path) if not line.startswith(("point", "equation"))])


def test_no_certificate_for_other_constants_beats_a_feasible_point(proves, tmp_path):
    """Each is honest for a random model with shifted constraints, and false for the model itself."""
    path, false_claims = tmp_path / "shifted.proof", 0
    for seed in seeds(100):
        planted = random_model(seed)
        model, value = planted.model, evaluate(planted.model, planted.point).objective
        path.unlink(missing_ok=True)
        result = gopt.solve(with_shifted_constraints(model, seed), proof=path, box_limit=40, gap=1e-2)
        if not value.may_lie_in(*((-math.inf, result.upper) if model.maximize else (result.lower, math.inf))):
            false_claims += 1
        lines = [line for line in steps_of(path) if not line.startswith(("point", "equation", "follows"))]
        with contextlib.suppress(Refusal):
            far = from_end(proves(model, lines).far)
            side = (-math.inf, -far) if model.maximize else (far, math.inf)
            assert value.may_lie_in(*side), describe(model)
    assert false_claims >= 5


def test_a_result_may_claim_no_more_than_its_certificate(honest):
    result, path = honest
    assert gopt.check(MODEL, result, proof=path)["not_verified"] == []
    no_point = dict.fromkeys(["x", "feasibility", "lower", "upper", "gap", "max_violation"])
    for changes in (
        {"lower": result.upper, "gap": 0.0},
        {"upper": result.lower, "gap": 0.0},
        {"x": result.x | {"z": result.x["z"] + 1e-3}},
        no_point | {"status": "infeasible"},
    ):
        failed = gopt.check(MODEL, result.to_dict() | changes, proof=path)["failed"]
        assert "the certificate does not prove" in failed[-1]


def test_a_maximum_may_claim_no_more_than_its_certificate(tmp_path):
    model, path = gopt.parse("var x; maximize f: x; c: x^2 = 2;"), tmp_path / "model.proof"
    result = gopt.solve(model, proof=path, relax=0.25).to_dict()
    assert gopt.check(model, result, proof=path, relax=0.25)["passed"]
    assert "another --relax" in gopt.check(model, result, proof=path)["failed"][-1]
    for changes in ({"upper": 1.4999999, "lower": 1.4999999}, {"upper": 1.500002, "lower": 1.500002}):
        failed = gopt.check(model, result | changes, proof=path, relax=0.25)["failed"]
        assert "the certificate does not prove" in failed[-1]


def test_a_proved_point_needs_one_in_the_certificate(honest, tmp_path):
    result, path = honest
    text = re.sub(rb"\npoint .*", b"", gzip.decompress(path.read_bytes()))
    (tmp_path / "a.proof").write_bytes(gzip.compress(text))
    (failure,) = gopt.check(MODEL, result, proof=tmp_path / "a.proof")["failed"]
    assert "does not prove that a feasible point" in failure


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda data: b"", "not a certificate"),
        (gzip.decompress, "not a certificate"),
        (lambda data: data[:-20], "cut short"),
        (lambda data: data[:500] + b"?" + data[501:], "damaged"),
        (lambda data: gzip.compress(b"gopt certificate 2\n"), "version 1 only"),
        (lambda data: data + gzip.compress(b"same 0 0\n" * 10**6), "times its size"),
        (lambda data: data + gzip.compress(b"1" * (5 << 20), 0), "a line is longer"),
        (lambda data: data + gzip.compress(b"1" * (4 << 20) + b"\n", 0), "a line is longer"),
    ],
)
def test_a_damaged_or_oversized_file_is_refused_before_any_step(honest, tmp_path, damage, complaint):
    (result, path), shares = honest, []
    (tmp_path / "bad.proof").write_bytes(damage(path.read_bytes()))
    with pytest.raises(gopt.InputError, match=rf"bad\.proof: .*{complaint}"):
        gopt.check(MODEL, result, proof=tmp_path / "bad.proof", progress=shares.append)
    assert shares == []


def test_an_identity_that_is_too_large_is_refused(proves):
    squares = [f"node {node} multiply {node - 1} {node - 1}" for node in range(3, 60)]
    with pytest.raises(Refusal, match="too large"):
        proves(gopt.parse("var x; var y; minimize f: 1 + x + y;"), [*squares, "same 59 0"])


def test_the_checker_imports_nothing_of_the_engine(honest, tmp_path):
    result, path = honest
    (model := tmp_path / "model.mod").write_text(TEXT.format(c=0.25))
    settings = {"input": json.dumps(result.to_dict()), "env": os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}}
    finished = run("check", model, "-", "--proof", path, **settings)
    modules = {line.rpartition("|")[2].strip() for line in finished.stderr.splitlines()}
    assert finished.returncode == 0 and "gopt.checking.proof.replay" in modules
    assert modules.isdisjoint(
        {"numba", "highspy", "casadi", "scipy", "gopt.api.engine", "gopt.numerics.interval"}
    )
    sources = "".join(file.read_text() for file in (Path(gopt.__file__).parent / "checking").rglob("*.py"))
    packages = set(re.findall(r"from gopt\.(\w+)", sources))
    assert packages == {"checking", "model", "readers", "errors", "options", "runtime", "result"}


def test_the_example_in_the_docs_proves_what_it_says(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "certificates.md").read_text()
    (tmp_path / "a.proof").write_bytes(gzip.compress(re.search(r"```text\n(.*?)```", page, re.S)[1].encode()))
    proved = replay(gopt.parse("var x >= -1, <= 2; minimize f: x^2 - x;"), 0.0, tmp_path / "a.proof", print)
    assert from_end(proved.far) == from_end(proved.near) == Fraction(-1, 4)
    assert all(f"`{rule}" in page for rule in RULES)
    assert all(f"`{operator.name.lower()}" in page for operator in Operator)
