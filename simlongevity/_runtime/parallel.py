"""Work spread over processes or a cluster: unlike tasks side by side, or like ones in order."""

from __future__ import annotations

import importlib
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from functools import cache, partial
from typing import Any, Generic, Self, TypeVar

from analytic._core import DataWarning, InputError, whole
from simlongevity._runtime.bars import track
from simlongevity._runtime.processes import processes
from simlongevity._runtime.workers import Workers, current_workers

T = TypeVar("T")
R = TypeVar("R")

MOST_JOBS = 1024


class Task(Generic[R]):
    """A call that was given to a `Pool`."""

    def __init__(self, wait: Callable[[], R], done: Callable[[], bool] = bool) -> None:
        self._wait = wait
        self.done = done  # says whether a worker has finished it
        self._results: list[R] = []

    def result(self) -> R:
        """Wait for the call and return its result. Its warnings and its error are raised here."""
        if not self._results:
            self._results.append(self._wait())
        return self._results[0]


class Pool:
    """A ``with`` block in which unlike tasks run side by side, in the order of their submission.

    With one job and no cluster, a task runs in this process when its result is first asked for.
    Otherwise a task, its arguments and its result must pickle, and it should not ask for several
    jobs itself. Leaving the block ends whatever is unfinished.

    Args:
        n_jobs: The number of processes; -1 for every core. Inside a `cluster` block, or that of
            another pool, their workers are used instead.
        preload: Modules that the workers begin to import at once, while the caller does the same.
    """

    def __init__(self, n_jobs: int, preload: Sequence[str] = ()) -> None:
        self._workers = _workers_for(checked_jobs(n_jobs))
        self._preload = preload
        self._futures: list[Future] = []

    def __enter__(self) -> Self:
        if self._preload and self._workers:
            for _ in range(self._workers.size):
                self.submit(_import, self._preload)
        self._token = current_workers.set(self._workers)
        return self

    def __exit__(self, *_: object) -> None:
        current_workers.reset(self._token)
        if self._workers:
            self._workers.abandon(self._futures)

    def submit(self, work: Callable[..., R], /, *args: Any, **options: Any) -> Task[R]:
        """Queue ``work(*args, **options)``, and return at once."""
        call = partial(work, *args, **options)
        if self._workers is None:
            return Task(partial(_on_one_thread, call))
        self._futures.append(self._workers.submit(partial(_with_warnings, call)))
        return Task(partial(_receive, self._workers, self._futures[-1]), self._futures[-1].done)


def in_order(
    work: Callable[[T], R], items: Sequence[T], n_jobs: int, label: str, wave: int = 64
) -> Iterator[R]:
    """Return ``work(item)`` for each item in turn, using `n_jobs` processes (-1: every core).

    At most `wave` tasks a worker are under way or waiting to be read, so results never pile up.
    """
    n_jobs = checked_jobs(n_jobs)
    results: Iterator[R]
    if len(items) < 2:
        results = map(partial(_on_one_thread, work), items)
    elif n_jobs != 1 and current_workers.get() is None and _has_own_back_end():
        results = _through_joblib(work, items, n_jobs, wave)
    elif workers := _workers_for(n_jobs):
        results = _through(workers, work, items, wave)
    else:
        results = map(partial(_on_one_thread, work), items)
    return track(results, label, len(items))


def runs_here(n_jobs: int) -> bool:
    """Say whether `in_order` is sure to do all its work in this process."""
    return checked_jobs(n_jobs) == 1 and current_workers.get() is None


def checked_jobs(n_jobs: int) -> int:
    """Return a number of processes, or refuse it."""
    n_jobs = whole("n_jobs", n_jobs, at_least=-1)
    if n_jobs == 0 or n_jobs > MOST_JOBS:
        raise InputError(f"n_jobs must be -1 (every core) or from 1 to {MOST_JOBS}, not {n_jobs}")
    return n_jobs


def _workers_for(n_jobs: int) -> Workers | None:
    """Return where to compute, or None for this process."""
    if (workers := current_workers.get()) or n_jobs == 1:
        return workers
    from joblib import effective_n_jobs

    size = effective_n_jobs(n_jobs)  # respects a container's share of the cores
    return processes(size) if size > 1 else None


def _through(
    workers: Workers, work: Callable[[T], R], items: Sequence[T], wave: int
) -> Iterator[R]:
    futures: deque[Future] = deque()
    most = wave * workers.size

    def oldest() -> R:
        result = _receive(workers, futures[0])
        futures.popleft()
        return result

    try:
        for item in items:
            futures.append(workers.submit(partial(_with_warnings, partial(work, item))))
            if len(futures) >= most:
                yield oldest()
        while futures:
            yield oldest()
    finally:
        workers.abandon(list(futures))


def _has_own_back_end() -> bool:
    """Say whether the user has chosen a back end with ``joblib.parallel_config``."""
    from joblib.parallel import LokyBackend, get_active_backend

    return not isinstance(get_active_backend()[0], LokyBackend)


def _through_joblib(
    work: Callable[[T], R], items: Sequence[T], n_jobs: int, wave: int
) -> Iterator[R]:
    from joblib import Parallel, delayed, effective_n_jobs

    size = wave * max(effective_n_jobs(n_jobs), 1)
    with Parallel(n_jobs, batch_size=1, max_nbytes=None) as parallel:
        for first in range(0, len(items), size):
            # Joblib's own Dask back end hashes each function, and leaves large arguments on a
            # worker, which may die. A partial can be hashed, and travels with its task.
            yield from parallel(
                delayed(partial(work, item))() for item in items[first : first + size]
            )


def _on_one_thread(work: Callable[..., R], *args: Any) -> R:
    """Run a call with one thread of BLAS, since more would change a sum's last digits."""
    with _thread_pools().limit(limits=1, user_api="blas"):
        return work(*args)


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _import(modules: Sequence[str]) -> None:
    for name in modules:
        importlib.import_module(name)


def _with_warnings(call: Callable[[], R]) -> tuple[R, list[Warning | str]]:
    """Run a call in a worker, and keep its warnings for the process that asked."""
    with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
        result = _on_one_thread(call)
    return result, [warning.message for warning in caught or ()]


def _receive(workers: Workers, future: Future) -> Any:
    result, caught = workers.result(future)
    for warning in caught:
        warnings.warn(warning, stacklevel=2)
    return result
