"""The threads of a search."""

import os
from concurrent.futures import ThreadPoolExecutor


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def new_pool(threads: int) -> ThreadPoolExecutor:
    """The caller is one of the threads."""
    return ThreadPoolExecutor(max(1, threads - 1), "gopt")
