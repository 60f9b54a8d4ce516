"""The parts of scripts/benchmark.py. Each has a `measure` that returns rows."""

import time
from collections.abc import Callable

# What is measured, the ratio, the target, and whether it holds.
Row = tuple[str, float, str, bool]


def seconds(work: Callable[[], object], times: int = 1) -> float:
    """Return the mean wall time of some work."""
    start = time.perf_counter()
    for _ in range(times):
        work()
    return (time.perf_counter() - start) / times
