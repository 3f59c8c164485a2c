"""Whatever is proved feasible is feasible."""

import contextlib
import math
from fractions import Fraction

import numpy as np
import pytest

from gopt.model.tape import record
from gopt.numerics.evaluation import evaluate_at
from gopt.primal.local.linearisation import new_values
from gopt.primal.proofs import degenerate
from gopt.primal.proofs.degenerate import prove_degenerate
from gopt.primal.proofs.dense import encloses_root, new_system, prove
from tests.support.oracle import DOUBT, Undecided, Undefined, evaluate
from tests.support.reals import real, to_fraction, to_real
from tests.support.tapes import cases
from tests.support.text import model_from


def proof_at(tape, point):
    """The proved value, the proved box, and the variable that each solved equality moves."""
    values, system = new_values(tape), new_system(tape)
    value = prove(tape, np.array(point, float), values, system)
    pivots = {
        node: pivot
        for node, pivot in zip(system.nodes.tolist(), system.pivots.tolist(), strict=True)
        if pivot >= 0
    }
    return value, values.ranges[: tape.variable_count].tolist(), pivots


def witness(case, point, pivots):
    """The point that the proof speaks of, found by Newton's method in the oracle's precision."""
    model = case.model
    bodies = [row.body for row in model.constraints]
    rows = dict(zip(record(model, bodies)[1].tolist(), model.constraints, strict=True))
    limits = {
        node: case.values[node].number if case.values[node].is_exact else row.lower
        for node, row in rows.items()
    }
    start = [
        exact if case.tape.nodes["equality"][index] else Fraction(x)
        for index, (x, exact) in enumerate(zip(point, case.evaluation.point, strict=True))
    ]

    def moved(unknowns):
        changes = dict(zip(pivots.values(), map(to_fraction, unknowns), strict=True))
        return [changes.get(index, x) for index, x in enumerate(start)]

    def residuals(*unknowns):
        values = evaluate(model, moved(unknowns)).values
        return [to_real(values[rows[node].body].number - limits[node]) for node in pivots]

    if not pivots:
        return start
    unknowns = real.matrix([to_real(start[pivot]) for pivot in pivots.values()])
    for _ in range(12):
        here, step = real.matrix(residuals(*unknowns)), real.mpf("1e-35")
        shifted = [unknowns + step * real.eye(len(pivots)).column(index) for index in range(len(pivots))]
        jacobian = real.matrix([list((real.matrix(residuals(*each)) - here) / step) for each in shifted]).T
        unknowns -= real.lu_solve(jacobian, here)
    return moved(unknowns)


def test_a_proved_box_holds_a_feasible_point():
    proofs = {"evaluation": 0, "newton": 0}
    for case in cases(400):
        noise = case.generator.choice([0, 0, 1e-15, 1e-11, 1e-7])
        point = [
            float(x) + (0 if variable.integer else noise * case.generator.uniform(-1, 1))
            for variable, x in zip(case.model.variables, case.evaluation.point, strict=True)
        ]
        value, box, pivots = proof_at(case.tape, point)
        if value == math.inf:
            continue
        try:
            found = evaluate(case.model, witness(case, point, pivots))
        except Undecided:
            continue
        assert found.violation <= DOUBT, str(case)
        assert all(low <= x <= high for (low, high), x in zip(box, found.point, strict=True)), str(case)
        assert found.objective.may_lie_in(
            *((-value, math.inf) if case.model.maximize else (-math.inf, value))
        )
        proofs["newton" if pivots else "evaluation"] += 1
    assert all(proofs.values()), proofs


@pytest.mark.parametrize(
    ("kind", "pivots", "inverse", "is_accepted"),
    [
        ("", [0, 1], [[-1, 1], [2, -1]], True),
        ("", [0, 1], [[1, 0], [1, 0]], False),
        ("", [0, 0], [[1, 0], [1, 0]], False),
        ("", [0, 1], [[0, 0], [math.nan, math.inf]], False),
        ("", [0, -1], [[0, 1], [0, 0]], False),  # the one row that it weighs is not solved
        ("integer", [0, 1], [[-1, 1], [2, -1]], False),
    ],
)
def test_wrong_pivots_are_rejected(kind, pivots, inverse, is_accepted):
    text = f"var x {kind}; var y; minimize f: x; s.t. a: x + y = 1; s.t. b: 2*x + y = 1 + 1e-12;"
    tape = record(model_from(text))[0]
    values, system = new_values(tape), new_system(tape)
    system.pivots[:], system.pivoting.inverse[:] = pivots, inverse
    assert evaluate_at(tape, np.array([0.0, 1.0]), values.ranges)
    assert encloses_root(tape, values, system) == is_accepted


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("var x <= 0.1;", [0.1]),
        ("var x integer;", [0.5]),
        ("var x; subject to c: 3*x >= 1;", [1 / 3]),
        ("var x; subject to c: x^2 = -1e-40;", [1e-20]),
        ("var x <= 1.4142135623730950488; subject to c: x^2 = 2;", [1.414213562373095]),
        ("var x; subject to c: abs(x - 1) = -1e-20;", [1.0]),
        ("var x; subject to c: 0*log(x) <= 1;", [0.0]),
        ("var x; subject to c: sqrt(0.1 - x) >= 0;", [0.1]),
        ("var x; subject to a: x^2 = 2; subject to b: x^4 = 4 + 1e-25;", [math.sqrt(2)]),
        ("var x; var y; subject to a: x + y = 1; subject to b: 2*x + 2*y = 2 + 1e-25;", [0.5, 0.5]),
        ("var x integer; subject to c: x^2 = 4 + 1e-25;", [2.0]),
        ("var x >= 0.1, <= 0.1; subject to c: 10*x = 1 + 1e-25;", [0.1]),
        ("var x;", [math.nan]),
    ],
)
def test_a_near_miss_is_not_proved(text, point):
    model = model_from(text + " minimize f: x;")
    assert proof_at(record(model)[0], point)[0] == math.inf


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("var x; subject to c: x^2 = -1e-40;", [1e-20]),
        ("var x; subject to c: 0*log(x) <= 1; subject to d: x <= 0;", [0.0]),
        ("var x; var y; subject to a: x + y = 1; subject to b: 2*x + 2*y = 2 + 1e-25;", [0.5, 0.5]),
        ("var x; subject to a: 10*x <= 3; subject to b: x >= 0.3 + 1e-25;", [0.3]),
        ("var x integer >= 0.2, <= 0.8;", [0.0]),
        ("var x >= 1, <= 0;", [1.0]),
    ],
)
def test_the_second_proof_fails_on_an_infeasible_model(text, point):
    assert prove_degenerate(model_from(text + " minimize f: x;"), np.array(point)) is None


@pytest.mark.parametrize(("pin", "is_accepted"), [("1", True), ("3", False), ("1/2", False)])
def test_a_pin_that_the_variable_may_not_take_is_rejected(monkeypatch, pin, is_accepted):
    monkeypatch.setattr(degenerate, "pinnings", lambda variables, x: [[Fraction(pin)]])
    model = model_from("var x integer >= 0, <= 2; minimize f: x;")
    assert (prove_degenerate(model, np.array([float(Fraction(pin))])) is not None) == is_accepted


def test_the_second_proof_finds_only_feasible_points():
    proved = 0
    for case in cases(150):
        if found := prove_degenerate(case.model, np.array([float(x) for x in case.evaluation.point])):
            x, _, value = found
            with contextlib.suppress(Undecided, Undefined):  # x is rounded, perhaps over a domain's edge
                evaluation = evaluate(case.model, x.tolist())
                objective = float(evaluation.objective.number) * (-1 if case.model.maximize else 1)
                assert evaluation.violation <= 1e-7, str(case)
                assert objective <= value + 1e-7 * max(1, abs(value)), str(case)
                proved += 1
    assert proved > 100
