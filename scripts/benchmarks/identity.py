"""Check that serial, two-process, Dask and resumed jobs give the same runs."""

import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import simlongevity as sl
from benchmarks import Row

_RUNS = 150_000


def _resumed(path: Path) -> sl.Runs:
    command = [sys.executable, "-m", "simlongevity", "simulate", "--out", str(path)]
    command += f"--n {_RUNS} --seed 1 --n-jobs 1".split()
    with subprocess.Popen(command) as job:
        while job.poll() is None and not list(path.parent.glob("*.partial/1.npz")):
            time.sleep(0.005)
        job.kill()
    if path.exists():
        raise RuntimeError("the job ended before it could be killed")
    subprocess.run([*command, "--resume"], check=True, capture_output=True)
    return sl.read_runs(path)


def measure() -> list[Row]:
    """Run one job in each way, and compare every date with the serial job's."""
    from distributed import LocalCluster

    simulate = partial(sl.simulate, sl.published_model(), 1955, 2019, _RUNS, 1)
    ways = {"Two processes": simulate(n_jobs=2)}
    local = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with local, sl.cluster(local.scheduler_address):
        ways["Dask"] = simulate(n_jobs=-1)
    with tempfile.TemporaryDirectory() as folder:
        ways["Killed and resumed"] = _resumed(Path(folder) / "runs.parquet")
    serial = simulate()
    return [
        (f"{way}: differs from serial (1) or not (0)", float(runs != serial), "0", runs == serial)
        for way, runs in ways.items()
    ]
