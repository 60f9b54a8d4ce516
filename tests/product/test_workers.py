"""Workers give what this process would, and only the pool ends them."""

import os
import time

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

from simlongevity._runtime import Pool, in_order
from simlongevity._runtime.processes import Processes

PATIENCE = 60  # seconds, after which a test that would hang fails instead
kept = []


def long_sum(seed):
    values = np.random.default_rng(seed).standard_normal((2, 200_000))
    return float(values[0] @ values[1])


def grow():
    kept.append(b"x" * 350_000_000)
    time.sleep(1.1)  # loky weighs a worker once a second
    return os.getpid()


def test_long_sums_do_not_depend_on_the_number_of_jobs():
    seeds = range(8)
    from_workers = list(in_order(long_sum, seeds, 2, "Sums"))
    with threadpool_limits(2):
        assert list(in_order(long_sum, seeds, 1, "Sums")) == from_workers
        with Pool(1) as pool:
            assert [pool.submit(long_sum, seed).result() for seed in seeds] == from_workers


def test_work_goes_on_after_a_worker_has_grown():
    workers = Processes(1)
    try:
        futures = [workers.submit(call) for call in (os.getpid, grow, os.getpid)]
        assert os.getpid() not in {future.result(PATIENCE) for future in futures}
    finally:
        workers.stop()


def test_idle_workers_end_and_later_work_starts_new_ones(monkeypatch):
    monkeypatch.setattr("simlongevity._runtime.processes._IDLE", 0.05)
    workers = Processes(1)
    try:
        first = workers.submit(os.getpid).result(PATIENCE)
        workers.submit(os.getpid).result(PATIENCE)
        workers.abandon([])
        deadline = time.monotonic() + PATIENCE
        while psutil.pid_exists(first) and time.monotonic() < deadline:
            time.sleep(0.02)
        assert not psutil.pid_exists(first)
        assert workers.submit(os.getpid).result(PATIENCE) != first
    finally:
        workers.stop()


def test_workers_keep_the_users_own_limit_on_threads(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    workers = Processes(1)
    try:
        assert workers.submit(lambda: os.environ["OMP_NUM_THREADS"]).result(PATIENCE) == "3"
    finally:
        workers.stop()
