"""The bound from separable blocks is never above a feasible point, whatever the prices."""

import random
from fractions import Fraction

import gopt
from gopt.presolve.blocks import separate
from gopt.presolve.reduction import presolved
from tests.support import seeds
from tests.support.oracle import evaluate
from tests.support.text import model_from


def mixture(generator, phases=2, shift=0):
    """The Gibbs energy of two components shared among phases. A shift spoils its homogeneity."""
    a, b, c = (generator.randint(5, 40) / 10 for _ in range(3))
    energy = "x[i]*log(x[i]/(x[i] + y[i])) + y[i]*log(y[i]/(x[i] + y[i]))"
    energy += f" + {a}*x[i]*y[i]/({b}*x[i] + {c}*y[i] + {shift})"
    total = f"sum {{i in 1..{phases}}}"
    return model_from(f"""var x {{1..{phases}}} >= 1e-6, <= 1; var y {{1..{phases}}} >= 1e-6, <= 1;
        minimize f: {total} ({energy}); s.t. a: {total} x[i] = 1; s.t. b: {total} y[i] = 1;""")


def test_any_prices_give_a_true_bound():
    for seed in seeds(16):
        generator = random.Random(seed)
        model = mixture(generator, shift=seed % 2)
        separation = separate(presolved(model).reduced)
        assert [block.drift is None for block in separation.blocks] == [seed % 2 == 1] * 2
        prices = [Fraction(generator.randint(-12, 2), 10) for _ in separation.rows]
        minima = [
            min(
                Fraction(gopt.solve(part, box_limit=200).lower)
                for part in separation.subproblems(block, prices)
            )
            for block in separation.blocks
        ]
        for _ in range(30):
            x, y = (Fraction(generator.randint(1, 999), 1000) for _ in range(2))
            assert separation.bound(prices, minima) <= evaluate(model, [x, 1 - x, y, 1 - y]).objective.number


def test_the_drift_covers_logarithms_that_nearly_cancel():
    """The value where a point's ray meets a far face serves as the minimum over the faces."""
    for seed in seeds(20):
        generator = random.Random(seed)
        weight = generator.choice([-1, 1, 3]) * 1e-10
        model = model_from(f"""var x {{1..2}} >= 1e-6, <= 1; var y {{1..2}} >= 1e-6, <= 1;
            minimize f: sum {{i in 1..2}} ({weight})*x[i]*log(x[i] + y[i]);""")
        x, y = (Fraction(generator.randint(1, 999), 1000) for _ in range(2))
        near, far = (evaluate(model, [x / s, x / s, y / s, y / s]).objective.number for s in (1, max(x, y)))
        separation = separate(presolved(model).reduced)
        assert all(block.drift for block in separation.blocks)
        assert separation.bound([], [far / 2, far / 2]) <= near


def test_the_blocks_of_a_maximum_are_negated():
    """A dense convex model skips presolve, and so is searched as the maximum that it is."""
    model = model_from("""var x {1..2} >= 0, <= 1; maximize f: 5 + log(1 + x[1]) + log(1 + x[2]);
        subject to c: x[1] + x[2] = 1;""")
    separation, prices = separate(model), [Fraction(-2, 3)]
    parts = [separation.priced(block, prices) for block in separation.blocks]
    bound = separation.bound(prices, [Fraction(gopt.solve(part).lower) for part in parts])
    least = -evaluate(model, [Fraction(1, 2)] * 2).objective.number
    assert least - Fraction(1, 10**5) < bound <= least


def test_a_logarithm_that_does_not_cancel_is_not_homogeneous():
    text = """var x {1..4} >= 0.1, <= 1; minimize f: x[1]*log(x[2]) + x[3]*log(x[4]);
        subject to c: x[1] + x[3] = 1;"""
    assert [block.drift for block in separate(presolved(model_from(text)).reduced).blocks] == [None, None]


def test_blocks_close_a_gap_that_branching_cannot():
    """With more phases than components, the optimum is a whole surface."""
    model = mixture(random.Random(1), phases=4)
    assert gopt.solve(model, box_limit=5000).status == "optimal"
    assert gopt.solve(model, box_limit=5000, without={"priced blocks"}).status == "box_limit"


def test_blocks_wait_for_an_accepted_point():
    """The two rows are too nearly parallel for a proof, and no tolerance is allowed."""
    model = model_from("""var x {1..8} >= 0.01, <= 3; minimize f: sum {i in 1..8} sin(5*x[i]);
        s.t. a: sum {i in 1..8} x[i] = 7.123456789;
        s.t. b: sum {i in 1..8} x[i]*(1 + 1e-13*i) = 7.123456789*(1 + 4.5e-13);""")
    assert gopt.solve(model, feas_tol=0, box_limit=2500).status == "box_limit"
