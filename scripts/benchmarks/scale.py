"""Time and weigh whole commands: many runs, two cores, and start-up."""

import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import simlongevity as sl
from benchmarks import Row, at_least, at_most, seconds
from benchmarks.baseline import CHECKOUT, baseline, environment

_AGE, _TIME = 122.45, 1997.59
_COMMAND = [sys.executable, "-m", "simlongevity"]


class _Job(NamedTuple):
    """A finished summary: its runs, its wall time, its peak memory in GB, and its output."""

    n: int
    seconds: float
    memory: float
    summary: dict


def _summarise(n: int, method: str, n_jobs: int = 1, root: Path = CHECKOUT, more: str = "") -> _Job:
    """Summarise runs by year, with the code under `root`."""
    words = f"simulate --json --seed 1 --n {n} --method {method} --n-jobs {n_jobs}".split()
    words += more.split() or [
        "--age",
        str(_AGE),
        "--years",
        str(_TIME),
        *map(str, range(1955, 2020)),
    ]
    start = time.perf_counter()
    with subprocess.Popen(
        [*_COMMAND, *words], stdout=subprocess.PIPE, env=environment(root)
    ) as job:
        assert job.stdout
        output = job.stdout.read()
        peak = os.wait4(job.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return _Job(n, time.perf_counter() - start, peak / 1e9, json.loads(output))


def _accuracy(job: _Job) -> Row:
    """Compare the share of runs in which someone is as old as the record with the exact chance."""
    share = next(row["share"] for row in job.summary["exceedance"] if row["time"] == _TIME)
    exact = sl.oldest_age(sl.published_model(), _TIME).sf(_AGE)
    errors = abs(share - exact) / math.sqrt(exact / job.n)
    what = f"Share {share:.7f} of {job.n:,} runs less exact {exact:.7f} / its error"
    return at_most(what, errors, 3)


def _jump_rows() -> Iterator[Row]:
    small, large = _summarise(10**6, "jump"), _summarise(10**7, "jump")
    speedup = large.seconds / _summarise(10**7, "jump", n_jobs=2).seconds
    yield at_least(f"One core / two cores, on a job of {large.seconds:.0f} s", speedup, 1.7)
    yield at_most("Time for 10,000,000 runs / 1,000,000", large.seconds / small.seconds, 12)
    yield at_most("Memory for 10,000,000 runs / 1 GB", large.memory, 1)
    yield at_most("Memory for 10,000,000 runs / 1,000,000", large.memory / small.memory, 1.2)
    yield _accuracy(large)


def _compiled_rows() -> Iterator[Row]:
    """The baseline's time a run is that of its further runs, so that its start-up is left out."""
    few, many = (_summarise(n, "jump", root=baseline()) for n in (10**5, 2 * 10**6))
    old = (many.seconds - few.seconds) / (many.n - few.n)
    job = _summarise(10**8, "compiled")
    what = f"A run summarised: baseline jump engine / compiled, on a job of {job.seconds:.0f} s"
    yield at_least(what, old / (job.seconds / job.n), 3)
    yield at_most("Memory for 100,000,000 compiled runs / 1 GB", job.memory, 1)
    yield _accuracy(job)


def _futures_rows() -> Iterator[Row]:
    from distributed import LocalCluster

    futures = partial(_summarise, 10**7, "jump", more="--futures --end 2075")
    one, two = futures(), futures(n_jobs=2)
    yield at_most("Memory for 10,000,000 futures / 1 GB", one.memory, 1)
    yield at_least(
        f"Futures: one core / two, on {one.seconds:.0f} s", one.seconds / two.seconds, 1.7
    )
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as local:
        dask = futures(more=f"--futures --end 2075 --scheduler {local.scheduler_address}")
    differs = not one.summary == two.summary == dask.summary
    yield at_most("Futures on two cores and on Dask: differ from serial (1) or not (0)", differs, 0)


def _start_up() -> Row:
    help_, pandas = (
        partial(subprocess.run, command, check=True, capture_output=True)
        for command in ([*_COMMAND, "--help"], [sys.executable, "-c", "import pandas"])
    )
    ratio = median(seconds(help_) / seconds(pandas) for _ in range(9))
    return at_most("simlongevity --help / import pandas", ratio, 1)


def measure() -> Iterator[Row]:
    """Summarise up to a hundred million runs by year; then time --help."""
    yield from _jump_rows()
    yield from _compiled_rows()
    yield from _futures_rows()
    yield _start_up()
