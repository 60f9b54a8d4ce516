"""Time a handover in each engine against the floor: two exponential draws and four exps."""

from functools import partial
from statistics import median

import numpy as np

import simlongevity as sl
from benchmarks import Row, seconds

_CACHED = 4096  # numbers in an array
_ROUNDS = 15
_ENGINES = {"jump": (200_000, 3), "marked": (100_000, 10)}  # runs a round, and the target


def _floor() -> float:
    rng, x = np.random.default_rng(0), np.linspace(-1, 1, _CACHED)

    def work() -> None:
        for _ in range(2):
            rng.standard_exponential(_CACHED)
        for _ in range(4):
            np.exp(x)

    return seconds(work, 1000) / _CACHED


def measure() -> list[Row]:
    """Time whole calls of `simulate`, output kept, each between two timings of the floor."""
    rows: list[Row] = []
    for method, (n, target) in _ENGINES.items():
        simulate = partial(sl.simulate, sl.published_model(), 1955, 2019, n, 1, method)
        handovers, ratios = simulate().handovers().sum(), []
        for _ in range(_ROUNDS):
            before, cost, after = _floor(), seconds(simulate) / handovers, _floor()
            ratios.append(2 * cost / (before + after))
        ratio = median(ratios)
        rows.append(
            (
                f"A handover, {method} engine / the floor",
                ratio,
                f"at most {target}",
                ratio <= target,
            )
        )
    return rows
