"""Time and weigh whole commands: many runs, two cores, and start-up."""

import json
import math
import os
import subprocess
import sys
import time
from functools import partial
from statistics import median

import simlongevity as sl
from benchmarks import Row, seconds

_AGE, _TIME = 122.45, 1997.59
_COMMAND = [sys.executable, "-m", "simlongevity"]


def _summarise(n: int, n_jobs: int, *options: str) -> tuple[float, float, dict]:
    """Return the wall time, the peak memory in GB, and the output of a summary."""
    words = f"simulate --json --seed 1 --n {n} --n-jobs {n_jobs} --age {_AGE}".split()
    start = time.perf_counter()
    with subprocess.Popen([*_COMMAND, *words, *options], stdout=subprocess.PIPE) as job:
        assert job.stdout
        output = job.stdout.read()
        peak = os.wait4(job.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - start, peak / 1e9, json.loads(output)


def measure() -> list[Row]:
    """Summarise one and ten million runs by year, on one core and on two; then time --help."""
    yearly = "--method", "jump", "--years", str(_TIME), *map(str, range(1955, 2020))
    small, small_memory, _ = _summarise(10**6, 1, *yearly)
    large, memory, summary = _summarise(10**7, 1, *yearly)
    shared, _, _ = _summarise(10**7, 2, *yearly)
    share = next(row["share"] for row in summary["exceedance"] if row["time"] == _TIME)
    exact = sl.oldest_age(sl.published_model(), _TIME).sf(_AGE)
    errors = abs(share - exact) / math.sqrt(exact / 10**7)
    help_, pandas = (
        partial(subprocess.run, command, check=True, capture_output=True)
        for command in ([*_COMMAND, "--help"], [sys.executable, "-c", "import pandas"])
    )
    start_up = median(seconds(help_) / seconds(pandas) for _ in range(9))
    return [
        (
            f"One core / two cores, on a job of {large:.0f} s",
            large / shared,
            "at least 1.7",
            large / shared >= 1.7,
        ),
        ("Time for 10,000,000 runs / 1,000,000", large / small, "at most 12", large / small <= 12),
        ("Memory for 10,000,000 runs / 1 GB", memory, "below 1", memory < 1),
        (
            "Memory for 10,000,000 runs / 1,000,000",
            memory / small_memory,
            "at most 1.2",
            memory <= 1.2 * small_memory,
        ),
        (f"Share {share:.7f} less exact {exact:.7f} / its error", errors, "at most 3", errors <= 3),
        ("simlongevity --help / import pandas", start_up, "at most 1", start_up <= 1),
    ]
