"""Work spread over processes or a Dask cluster through joblib, with results kept in order."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from analytic._errors import InputError, whole
from simlongevity._progress import track

T = TypeVar("T")
R = TypeVar("R")


def in_order(
    work: Callable[[T], R], items: Sequence[T], n_jobs: int, label: str, wave: int = 64
) -> Iterator[R]:
    """Return ``work(item)`` for each item in turn, using `n_jobs` processes (-1: every core).

    Tasks go out in waves of `wave` a worker, so results never pile up beyond that.
    """
    if whole("n_jobs", n_jobs, at_least=-1) == 0:
        raise InputError("n_jobs must be -1 (every core) or at least 1, not 0")
    return track(_waves(work, items, int(n_jobs), wave), label, len(items))


def _waves(work: Callable[[T], R], items: Sequence[T], n_jobs: int, wave: int) -> Iterator[R]:
    from joblib import Parallel, delayed, effective_n_jobs

    workers = effective_n_jobs(n_jobs)
    if len(items) < 2 or workers == n_jobs == 1:
        yield from map(work, items)
        return
    size = wave * max(workers, 1)
    with Parallel(n_jobs, return_as="generator", batch_size=1, max_nbytes=None) as parallel:
        for first in range(0, len(items), size):
            results = parallel(delayed(work)(item) for item in items[first : first + size])
            try:
                for result in results:  # noqa: UP028  (`yield from` would close it with a warning)
                    yield result
            finally:
                with warnings.catch_warnings(action="ignore"):  # of tasks dropped after an error
                    results.close()


@contextmanager
def cluster(address: str, timeout: float = 10.0) -> Iterator[Any]:
    """Send the parallel work inside a ``with`` block to a Dask cluster. Yields the client.

    Args:
        address: The scheduler, such as "tcp://127.0.0.1:8786". Its workers need simlongevity.
        timeout: How long to wait for the scheduler and for a first worker, in seconds.
    """
    from joblib import parallel_config

    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask: install this package with its extra (pip install ".[dask]")'
        ) from None
    try:
        client = Client(address, timeout=timeout)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address!r}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=timeout)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {address!r} has no worker") from None
        with parallel_config(backend="dask"):
            yield client
