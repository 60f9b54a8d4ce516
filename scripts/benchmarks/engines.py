"""Time the engines against the floor, the first release and each other.

The floor is two exponential draws and four exps, on arrays that fit in the processor's cache.
"""

from collections.abc import Callable, Iterator
from functools import partial
from statistics import median

import numpy as np

import simlongevity as sl
import validation
from benchmarks import Row, at_most, seconds
from benchmarks.baseline import compare, no_slower

_CACHED = 4096  # numbers in an array
_ROUNDS = 9
# The runs of a round, and the most floors that a handover may cost.
_ENGINES = {"compiled": (200_000, 0.8), "jump": (100_000, 3), "marked": (50_000, 4.5)}


def _floor() -> float:
    rng, x = np.random.default_rng(0), np.linspace(-1, 1, _CACHED)

    def work() -> None:
        for _ in range(2):
            rng.standard_exponential(_CACHED)
        for _ in range(4):
            np.exp(x)

    return seconds(work, 500) / _CACHED


def _floors(simulate: Callable[[], sl.Runs]) -> float:
    """Time whole calls, output kept, each between two timings of the floor."""
    handovers, ratios = simulate().handovers().sum(), []
    for _ in range(_ROUNDS):
        before, cost, after = _floor(), seconds(simulate) / handovers, _floor()
        ratios.append(2 * cost / (before + after))
    return median(ratios)


def _jump_against_marked(model: sl.Model, start: float, end: float, n: int) -> float:
    jump, marked = (partial(sl.simulate, model, start, end, n, 1, m) for m in ("jump", "marked"))
    return median(seconds(jump) / seconds(marked) for _ in range(3))


def measure() -> Iterator[Row]:
    """Time a handover in each engine, and the jobs that suit the jump engine least."""
    world, floors = partial(sl.simulate, sl.published_model(), 1955, 2019), {}
    for method, (n, target) in _ENGINES.items():
        floors[method] = _floors(partial(world, n, 1, method))
        yield at_most(f"A handover, {method} engine / the floor", floors[method], target)
    ahead = sl.forecast(sl.posterior(sl.titleholders(), population=sl.aged_90(), seed=1))
    jump, compiled = (
        _floors(partial(ahead.simulate, 200_000, 2075, 1, m)) for m in ("jump", "compiled")
    )
    yield at_most("A handover in futures / in the jump engine", jump / floors["jump"], 2)
    yield at_most("A handover in compiled futures / the floor", compiled, 1.2)
    plain = partial(sl.simulate, sl.published_model(), 1980, 2010, 30_000, 1)
    for what, options, most in (
        ("given a chance of 5e-7", {"given": sl.Reaches(130, 1990, 2000)}, 3),
        ("with top=5", {"top": 5}, 8),
    ):
        cost = median(seconds(partial(plain, **options)) / seconds(plain) for _ in range(5))
        yield at_most(f"A run {what} / an ordinary one", cost, most)
    for method in ("jump", "marked"):
        work = f"sl.simulate(sl.published_model(), 1955, 2019, 50_000, 1, {method!r})"
        yield no_slower(f"The {method} engine", compare(work, rounds=5))
    steady = validation.SCENARIOS["homogeneous"].model
    long_runs = _jump_against_marked(steady, 0, 50_000, 3)
    yield at_most("Three runs of 50,000 years: jump engine / marked", long_runs, 1)
    plateau = _jump_against_marked(*validation.SCENARIOS["plateau"], 20_000)
    yield at_most("A plateau: jump engine / marked", plateau, 1)
