"""Whatever the sparse proof accepts is feasible, and it accepts the corners that real models have."""

import contextlib
import random
from fractions import Fraction

import numpy as np
import pytest

from gopt.model.problem import unreduced
from gopt.primal.proofs.sparse.exact_rows import ExactRows
from gopt.primal.proofs.sparse.proof import SparseProof
from gopt.primal.proofs.sparse.verification import ModelRows, Proposal, verify
from tests.support.oracle import Undecided, Undefined, evaluate
from tests.support.reals import real, to_fraction
from tests.support.tapes import cases
from tests.support.text import model_from

TINY = Fraction(1, 10**25)


def proof_at(text, point):
    return SparseProof(unreduced(model_from(text)))(np.array(point, float))


def holds(box, point):
    return all(low <= x <= high for (low, high), x in zip(box.tolist(), point, strict=True))


def ratio(number):
    return f"({number.numerator}/{number.denominator})"


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("var x >= 1, <= 0;", [1.0]),
        ("var x integer >= 0.2, <= 0.8;", [0.0]),
        ("var x integer; subject to c: x^2 = 4 + 1e-25;", [2.0]),
        ("var x; subject to c: x^2 = -1e-40;", [1e-20]),
        ("var x; subject to c: abs(x - 1) = -1e-20;", [1.0]),
        ("var x; subject to c: floor(x) + x = 2 - 1e-25;", [1.0]),
        ("var x <= 1.4142135623730950488; subject to c: x^2 = 2;", [1.414213562373095]),
        ("var x; subject to c: 0*log(x) <= 1; subject to d: x <= 0;", [0.0]),
        ("var x >= 0; var y >= 0; subject to c: x/y = 0; subject to d: y <= 0;", [0.0, 0.0]),
        ("var x; subject to a: 10*x <= 3; subject to b: x >= 0.3 + 1e-25;", [0.3]),
        ("var x; subject to a: x^2 = 2; subject to b: x^4 = 4 + 1e-25;", [2**0.5]),
        ("var x; var y; subject to a: x + y <= 1; subject to b: 2*x + 2*y >= 2 + 1e-25;", [0.5, 0.5]),
        ("var x >= 0.1, <= 0.1; subject to c: 10*x = 1 + 1e-25;", [0.1]),
        ("var x;", [np.nan]),
    ],
)
def test_a_near_miss_is_not_proved(text, point):
    assert proof_at(text + " minimize f: x;", point) is None


@pytest.mark.parametrize("seed", range(40))
def test_redundant_rows_are_proved_only_if_they_agree(seed):
    """A triangular system has one solution. A sum of its rows, and two opposite rows, meet it or miss."""
    generator = random.Random(seed)
    size = generator.randint(3, 12)
    solution = [Fraction(generator.randint(1, 60), generator.choice([3, 7, 10])) for _ in range(size)]
    rows = []
    for index in range(size):
        weights = {other: generator.randint(-3, 3) for other in generator.sample(range(index), min(index, 2))}
        rows.append(
            np.array([weights.get(other, 0) for other in range(size)]) + 4 * np.eye(size, dtype=int)[index]
        )
    rows = [row + after for row, after in zip(rows, [*rows[1:], rows[0] * 2], strict=True)]  # no singletons
    extra = sum(generator.randint(1, 3) * row for row in generator.sample(rows, 3))
    relation, sign = generator.choice([("=", 1), ("<=", -1), (">=", 1)])

    def text(miss):
        lines = [f"var x{index};" for index in range(size)] + ["minimize f: x0;"]
        limits = [(row, "=", 0) for row in rows[1:]] + [(rows[0], "<=", 0), (-2 * rows[0], "<=", 0)]
        for number, (row, kind, shift) in enumerate([*limits, (extra, relation, miss)]):
            body = " + ".join(f"({weight})*x{index}" for index, weight in enumerate(row.tolist()))
            side = sum(weight * x for weight, x in zip(row.tolist(), solution, strict=True)) + shift
            lines.append(f"subject to c{number}: {body} {kind} {ratio(side)};")
        return "\n".join(lines)

    point = [float(x) + 1e-11 * generator.uniform(-1, 1) for x in solution]
    witness = proof_at(text(0), point)
    assert witness and holds(witness.box, solution) and witness.value >= solution[0]
    assert proof_at(text(sign * TINY), point) is None


@pytest.mark.parametrize("miss", [0, TINY])
def test_a_row_that_is_another_times_a_variable(miss):
    text = f"""var p >= 0; var q >= 0; var y; var u; var v; minimize f: y;
        subject to shares: p + q = 1; subject to first: u = p*y; subject to second: v = q*y;
        subject to total: u + v = y + {ratio(Fraction(miss))};"""
    assert (proof_at(text, [0.3, 0.7, 3.0, 0.9, 2.1]) is None) == bool(miss)


@pytest.mark.parametrize("size", [1, 7, 300])
def test_the_box_holds_the_solution_of_a_nonlinear_chain(size):
    text = f"""var x{{0..{size}}}; minimize f: x[{size}]; subject to start: x[0] = 0.1;
        subject to step{{i in 1..{size}}}: exp(x[i]) - x[i-1]/3 = 2;"""
    solution = [real.mpf(1) / 10]
    for _ in range(size):
        solution.append(real.log(2 + solution[-1] / 3))
    witness = proof_at(text, [float(x) + 1e-10 for x in solution])
    assert witness and holds(witness.box, map(to_fraction, solution))
    assert witness.value >= to_fraction(solution[-1])


def test_random_models_give_only_feasible_points():
    proved = 0
    for case in cases(200):
        point = np.array([float(x) for x in case.evaluation.point])
        if witness := SparseProof(unreduced(case.model))(point):
            is_exact = (witness.box[:, 0] == witness.box[:, 1]).all()
            with contextlib.suppress(Undecided, *([] if is_exact else [Undefined])):
                found = evaluate(case.model, witness.x.tolist())
                objective = float(found.objective.number) * (-1 if case.model.maximize else 1)
                assert found.violation <= (1e-40 if is_exact else 1e-7), str(case)
                assert objective <= witness.value + 1e-7 * max(1, abs(witness.value)), str(case)
                proved += 1
    assert proved > 120


@pytest.mark.parametrize("miss", [0, TINY])
def test_flows_that_are_defined_from_both_ends(miss):
    """One definition follows from the others only after a division."""
    rows = [f"subject to a{i}{j}: q[{i}]*out[{j}] = t[{j}]*into[{i}];" for i in (1, 2) for j in (1, 2)]
    rows[0] = rows[0].replace(";", f" + {ratio(Fraction(miss))};")
    text = f"""var q{{1..2}}; var t{{1..2}}; var into{{1..2}}; var out{{1..2}}; minimize f: q[1];
        subject to shares: q[1] + q[2] = 1; subject to splits: t[1] + t[2] = 1;
        subject to balance: into[1] + into[2] = out[1] + out[2]; {" ".join(rows)}"""
    witness = proof_at(text, [0.3, 0.7, 0.4, 0.6, 1.5, 3.5, 2.0, 3.0])
    assert (witness is None) == bool(miss)


def verdict_on(text, point, pins, solved, pivots, inverse):
    """The variables' bounds are the first rows."""
    rows = ModelRows(unreduced(model_from(text + " minimize f: x;")))
    exact, count = ExactRows(rows.exact), len(rows.nodes)
    exact.pin({variable: Fraction(value) for variable, value in pins.items()})
    proposal = Proposal(
        point=np.array(point, float),
        exact=exact,
        ends=np.zeros(count, np.int64),
        solved=np.array(solved, np.int64),
        pivots=np.array(pivots, np.int64),
        radii=np.full(len(pivots), 1e-7),
        times_inverse=lambda identity: identity @ np.array(inverse, float),
        premises=np.arange(count),
        needs_room=np.zeros(count, np.bool_),
    )
    return verify(rows, proposal)


LINES = "var x {}; var y; s.t. a: x + y = 1; s.t. b: 2*x + y = 1 + 1e-12;"
INVERSE = [[-1, 1], [2, -1]]


def test_a_right_proposal_is_accepted():
    witness = verdict_on(LINES.format(""), [0, 1], {}, [2, 3], [0, 1], INVERSE).witness
    assert holds(witness.box, [Fraction(1, 10**12), 1 - Fraction(1, 10**12)])


@pytest.mark.parametrize(
    ("kind", "point", "pins", "solved", "pivots", "inverse"),
    [
        ("", [0.1, 0.9], {}, [2, 3], [0, 1], INVERSE),  # too far from the root
        ("", [0, 1], {}, [2, 3], [0, 1], [[1, 0], [1, 0]]),
        ("", [0, 1], {}, [2, 3], [0, 0], [[1, 0], [1, 0]]),
        ("", [0, 1], {}, [2, 3], [0], [[1]]),  # more rows than pivots
        ("", [0, 1], {}, [2], [0], [[1]]),  # the other row is a premise, but is not solved
        ("", [0, 1], {0: 0}, [2, 3], [0, 1], INVERSE),  # a pinned pivot
        ("", [0, 1], {}, [0], [0], [[1]]),  # an infinite side
        ("<= 0", [0, 1], {}, [2, 3], [0, 1], INVERSE),
        ("integer", [0, 1], {}, [2, 3], [0, 1], INVERSE),
        ("integer", [0, 1], {0: "1e-12"}, [2], [1], [[1]]),
    ],
)
def test_a_wrong_proposal_is_rejected(kind, point, pins, solved, pivots, inverse):
    assert verdict_on(LINES.format(kind), point, pins, solved, pivots, inverse).witness is None


def test_a_stop_ends_the_attempts_after_the_first():
    problem = unreduced(
        model_from("var x; minimize f: x; subject to a: x^2 = 2; subject to b: x^4 = 4 + 1e-25;")
    )
    stopped, whole = SparseProof(problem), SparseProof(problem)
    assert stopped(np.array([2**0.5]), must_stop=lambda: True) is None and whole(np.array([2**0.5])) is None
    assert 0 < 2 * stopped.work < whole.work
