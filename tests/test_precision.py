import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from flint import ctx

from gopt.precision import working_precision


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
