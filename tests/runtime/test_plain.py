"""A series of Numba that gopt does not know gets kernels through the public interface."""

import os
import subprocess
import sys

SCRIPT = """
import logging, sys, numba
logging.basicConfig(level=logging.INFO)
numba.__version__ = "0.99.0"
import gopt
from gopt.numerics.propagation import propagated_bound
from gopt.model.tape import record
print(propagated_bound(record(gopt.parse("var x >= 0; minimize f: x; c: exp(x) >= 2;"))[0]))
assert "gopt.runtime.compiling.tuned" not in sys.modules
"""


def test_an_unknown_series_compiles_and_caches(tmp_path):
    environment = os.environ | {"GOPT_CACHE_DIR": str(tmp_path)}
    for must_compile in (True, False):
        done = subprocess.run([sys.executable, "-c", SCRIPT], env=environment, capture_output=True, text=True)
        assert 0.693147180559 < float(done.stdout or "nan") <= 0.6931471805599453, done.stderr
        assert ("Compiling kernels for the first time" in done.stderr) == must_compile
        assert done.stderr.count("Compiling") == must_compile
