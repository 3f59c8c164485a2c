"""What both kinds of kernel share."""

import os
from pathlib import Path

# IEEE arithmetic, with no exception on division by zero. Never add fastmath: rounding must be exact.
ARITHMETIC = {"error_model": "numpy", "fastmath": False}


def cache_folder() -> Path:
    if chosen := os.environ.get("GOPT_CACHE_DIR"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "gopt"
