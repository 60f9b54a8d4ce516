"""The whole `simlongevity study` command, start-up and figures included, on two processes."""

import subprocess
import sys
import tempfile
import time
from statistics import median

from benchmarks import Row, at_most
from benchmarks.baseline import CHECKOUT, baseline, command_seconds, environment

_WORDS = ["study", "--n-jobs", "2"]


def _ours() -> tuple[float, float]:
    """Return the seconds until the first line of the answer, and until the end."""
    command = [sys.executable, "-m", "simlongevity", *_WORDS]
    pipes: dict = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        with subprocess.Popen(command, cwd=folder, env=environment(CHECKOUT), **pipes) as job:
            assert job.stdout and b"When will the record" in job.stdout.readline()
            first = time.perf_counter() - start
            job.stdout.read()
        assert job.returncode == 0
        return first, time.perf_counter() - start


def measure() -> list[Row]:
    """Return the times of the default study as shares of the baseline's."""
    first, whole = map(median, zip(*(_ours() for _ in range(3)), strict=True))
    old = command_seconds(_WORDS, baseline())
    print(f"The study: {first:.1f} s and {whole:.1f} s, and the baseline's {old:.1f} s")
    return [
        at_most(
            "simlongevity study: time to its headline / the baseline's study", first / old, 0.08
        ),
        at_most("simlongevity study: time / the baseline's", whole / old, 0.25),
    ]
