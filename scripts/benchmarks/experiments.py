"""What an experiment costs beside drawing its data, and whether it repeats on a cluster."""

import tracemalloc
from collections.abc import Iterator
from functools import partial
from statistics import median

import simlongevity as sl
import validation
from benchmarks import Row, at_most, seconds

_WORLD, _DESIGN = sl.published_model(), sl.ListDesign(1955, 2019)
_RUN = partial(
    validation.experiment, {"paper": _WORLD}, {"list": _DESIGN}, {"end": lambda x: x.end}, seed=1
)


def _beyond_the_table(n: int) -> float:
    """Return the most bytes in use, less the three copies of its table that joining it takes."""
    tracemalloc.start()
    table = _RUN(n=n).replicates
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak - 3 * table.memory_usage().sum()


def measure() -> Iterator[Row]:
    """Run a trivial estimator, which is a lambda."""
    from distributed import LocalCluster

    def draw() -> None:
        for _ in _DESIGN.draw_many(_WORLD, 20_480, 1):  # type: ignore[attr-defined]
            pass

    serial = _RUN(n=3000).replicates
    cost = median(seconds(partial(_RUN, n=20_480)) / seconds(draw) for _ in range(3))
    yield at_most("An experiment / drawing its data", cost, 1.5)
    growth = max(_beyond_the_table(20_480), 0) / _beyond_the_table(2048)
    what = "An experiment's memory beyond three copies of its table, for ten times the replicates"
    yield at_most(what, growth, 1.2)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as local, sl.cluster(local.scheduler_address):
        differs = not _RUN(n=3000, n_jobs=-1).replicates.equals(serial)
    yield at_most("An experiment on Dask: differs from serial (1) or not (0)", differs, 0)
