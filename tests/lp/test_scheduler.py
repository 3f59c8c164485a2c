"""HiGHS keeps a scheduler for each thread. The user's solves and ours must not disturb each other."""

import random
from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

import gopt
from gopt.lp import highs
from tests.support.text import model_from

DISC = "var x >= -2, <= 2; var y >= -2, <= 2; minimize f: x*y; s.t. c: x^2 + y^2 <= 1;"
CONFLICT = "var x; var y; minimize f: x*y; s.t. a: x + y >= 3; s.t. b: x - y >= 1; s.t. c: x <= 1;"


def in_new_thread(work):
    with ThreadPoolExecutor(1) as thread:
        thread.submit(work).result()


def knapsack(threads):
    solver, generator = highs.new_solver({"output_flag": False, "threads": threads}), random.Random(0)
    counts = solver.addIntegrals(12, ub=5)
    for _ in range(4):
        solver.addConstr(sum(generator.randint(1, 50) * count for count in counts) <= 300)
    solver.setObjective(-sum(generator.randint(1, 50) * count for count in counts))
    return solver


def solve_with_highs():
    result = gopt.solve(model_from(DISC), strategy="ibba", mart=True, details=True, threads=1)
    assert result.status == "optimal" and result.lower <= -0.5 <= result.upper
    assert result.constraints["c"]["multiplier"] == pytest.approx(-0.5, rel=1e-3)
    assert gopt.solve(model_from(CONFLICT), details=True, threads=1).conflict == ["a", "b", "c"]


@pytest.mark.parametrize("threads", [1, 3])
def test_the_user_may_solve_before_and_after_us(threads):
    def work():
        for _ in range(2):
            solve_with_highs()
            assert knapsack(threads).run() == highspy.HighsStatus.kOk

    in_new_thread(work)


def test_we_start_no_workers_and_leave_no_scheduler():
    def work():
        solver, seen = knapsack(threads=0), set()
        solver.cbMipInterrupt.subscribe(lambda event: seen.add(solver.getThreadSchedulerNumThreads()))
        highs.run(solver)
        assert (seen, solver.getThreadSchedulerNumThreads()) == ({1}, 0)

    in_new_thread(work)


@pytest.mark.parametrize("threads", [1, 3])
def test_we_may_run_in_a_callback_of_the_users_solve(threads):
    def work():
        solver, calls = knapsack(threads), []
        solver.cbMipInterrupt.subscribe(lambda event: calls or calls.append(solve_with_highs()))
        assert solver.run() == highspy.HighsStatus.kOk and calls

    in_new_thread(work)
