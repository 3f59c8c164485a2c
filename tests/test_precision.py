import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from flint import ctx

import gopt
from gopt.runtime.precision import working_precision


def test_nested_blocks_restore_the_users_precision_even_after_an_error():
    with ctx.workprec(77):
        with pytest.raises(ZeroDivisionError), working_precision(200):
            with working_precision(300):
                assert ctx.prec == 300
            assert ctx.prec == 200
            raise ZeroDivisionError
        assert ctx.prec == 77


def test_a_thread_that_ends_first_leaves_the_other_its_precision():
    has_entered, has_left = threading.Event(), threading.Event()

    def outlast():
        with working_precision(200):
            has_entered.set()
            has_left.wait()
            return ctx.prec

    with ctx.workprec(77), ThreadPoolExecutor(1) as pool:
        with working_precision(300):
            other = pool.submit(outlast)
            has_entered.wait()
            while_both_run = ctx.prec
        has_left.set()
        assert (while_both_run, other.result(), ctx.prec) == (300, 200, 77)


def test_checks_in_threads_leave_the_users_precision(tmp_path):
    model, proof = Path(__file__).parents[1] / "problems" / "hs071.mod", tmp_path / "proof"
    result = gopt.solve(model, proof=proof)
    with ctx.workprec(7), ThreadPoolExecutor(4) as pool:
        reports = list(pool.map(lambda _: gopt.check(model, result, proof=proof), range(8)))
        assert ctx.prec == 7 and all(report["passed"] for report in reports)
