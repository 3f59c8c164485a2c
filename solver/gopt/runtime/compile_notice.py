"""Tells the user why a run pauses to compile, and for how long."""

import logging

_logger = logging.getLogger("gopt")
_has_announced = _has_warned = False


def announce_again() -> None:
    """A process may solve many models, and any of them may be the first to need some kernel."""
    global _has_announced
    _has_announced = False


def announce_first_kernels(duration: str) -> None:
    _announce(f"Compiling kernels for the first time. This takes {duration}; later runs reuse them.")


def announce_more_kernels(duration: str) -> None:
    _announce(f"Compiling a few more kernels for this run. This takes {duration}; they are kept too.")


def warn_of_no_cache(error: Exception) -> None:
    global _has_warned
    if not _has_warned:
        _has_warned = True
        advice = "Set GOPT_CACHE_DIR to a folder that you can write to."
        _logger.warning("The kernels cannot be kept, so every run compiles them (%s). %s", error, advice)


def _announce(message: str) -> None:
    global _has_announced
    if not _has_announced:
        _has_announced = True
        _logger.info(message)
