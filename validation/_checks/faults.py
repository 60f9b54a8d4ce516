"""Deliberately wrong simulators of the published model, and the suite's record against them."""

from __future__ import annotations

import math
import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from analytic import GammaGompertz
from analytic._core import Array, DataWarning, whole
from simlongevity._runtime import child_seed, choose_seed, in_order
from simlongevity._simulation import (
    Plan,
    Reachers,
    Reaches,
    Runs,
    condition_of,
    jump_block,
    simulate,
    why_not_compiled,
)
from validation._checks.checker import Checker
from validation._checks.scenarios import SCENARIOS
from validation._checks.suite import COMPILED, ENGINES

if TYPE_CHECKING:
    import pandas as pd

_WORLD, _START, _END = SCENARIOS["world"]
_LAW = cast(GammaGompertz, _WORLD.lifespan)

_HOLDER, _COMMON = (_START - 2, 109.0), Reaches(117, 1990, 2000)
Simulator = Callable[[int, int], Runs]  # of the number of runs and a seed


@dataclass(frozen=True)
class _CutOff:
    """The published lifespans, but nobody outlives an age."""

    age: float

    def cumulative_hazard(self, x: Array, t: Array) -> Array:
        return np.where(x < self.age, _LAW.cumulative_hazard(x, t), np.inf)

    def inverse_cumulative_hazard(self, h: Array, t: Array) -> Array:
        return np.minimum(_LAW.inverse_cumulative_hazard(h, t), self.age)


@dataclass(frozen=True)
class _NoPast:
    """The published births, but none before a date."""

    breaks: tuple[float]

    def rate(self, t: Array) -> Array:
        return np.where(t < self.breaks[0], 0.0, _WORLD.births.rate(t))


class _Repeating:
    """A generator that sometimes gives a successor's age and their life the same random number."""

    def __init__(self, seed: int, share: float) -> None:
        self._rng, self._share = np.random.default_rng(seed), share

    def random(self, shape: Any) -> Array:
        draws = self._rng.random(shape)
        if draws.ndim == 2:
            draws[1] = np.where(self._rng.random(draws.shape[1]) < self._share, draws[0], draws[1])
        return draws


def _simulate(changes: Mapping[str, Any], method: str, n: int, seed: int) -> Runs:
    return simulate(replace(_WORLD, **changes), _START, _END, n, seed, method)


def _with_law(**changes: float) -> Simulator:
    return partial(_simulate, {"lifespan": replace(_LAW, **changes)}, "jump")


def _losing_holders(n: int, seed: int) -> Runs:
    holders = _simulate({}, "jump", n, seed).holders()
    lost = (np.random.default_rng(seed).random(len(holders)) < 0.02) & (holders["died"] <= _END)
    return Runs.from_holders(holders[~lost], _START, _END, n=n)


def _reusing_draws(n: int, seed: int) -> Runs:
    with np.errstate(all="ignore"):
        block = jump_block(Plan(_WORLD, _START, _END), cast(Any, _Repeating(seed, 0.03)), n)
    return Runs(block, _START, _END, _WORLD.entry_age)


def _in_whole_days(n: int, seed: int) -> Runs:
    holders = _simulate({}, "jump", n, seed).holders()
    holders[["born", "died"]] = np.floor(holders[["born", "died"]] * 365.25) / 365.25
    return Runs.from_holders(holders, _START, _END, n=n)


def _given(given: Any, top: int, n: int, seed: int) -> Runs:
    return simulate(_WORLD, _START, _END, n, seed, given=given, top=top)


def _claiming(runs: Runs, given: Any) -> Runs:
    runs.given = condition_of(given, _WORLD, _START)
    return runs


def _forgetting_the_holder(n: int, seed: int) -> Runs:
    return _claiming(_simulate({}, "jump", n, seed), _HOLDER)


def _with_people(first: pd.DataFrame, second: pd.DataFrame, n: int, top: int) -> Runs:
    import pandas as pd

    crowd = Runs.from_holders(pd.concat([first, second]), _START, _END, n=n, top=max(top, 2))
    return crowd if top > 1 else Runs.from_holders(crowd.holders(), _START, _END, n=n)


def _independent_ranks(n: int, seed: int) -> Runs:
    """Take the holders of one set of runs, and the second oldest of another."""
    holders, other = _given(None, 1, n, seed).holders(), _given(None, 2, n, seed + 1)
    seconds = other.people().merge(other.holders(), how="left", indicator=True)
    return _with_people(holders, seconds.query("_merge == 'left_only'").iloc[:, :3], n, 2)


def _adding_a_person(n: int, seed: int) -> Runs:
    """Add one who reaches the age to runs that, as often as not, have one already."""
    rng, holders = np.random.default_rng(seed), _simulate({}, "jump", n, seed).holders()
    run, born = Reachers(_WORLD, _COMMON).at_least_one(rng, n)
    born = born[np.searchsorted(run, np.arange(n))]
    hazard = _WORLD.cumulative_hazard(_COMMON.age, born) + rng.standard_exponential(n)
    added = type(holders)(
        {"run": range(n), "born": born, "died": born + _WORLD.age_at_hazard(hazard, born)}
    )
    return _claiming(_with_people(holders, added, n, 1), _COMMON)


RIGHT_SIMULATORS: Mapping[str, Simulator] = {
    **{f"{method} engine": partial(_simulate, {}, method) for method in ENGINES},
    "jump engine, dates in whole days": _in_whole_days,
    "given a holder": partial(_given, _HOLDER, 1),
    "given that someone reaches 117": partial(_given, _COMMON, 1),
    "the two oldest": partial(_given, None, 2),
}
WRONG_SIMULATORS: Mapping[str, Simulator] = {
    # A level that follows the date of the day, not that of birth, slows ageing by alpha.
    "period hazard for cohort hazard": _with_law(b=_LAW.b - _LAW.alpha),
    # The level is frozen where it is right on average, which is the hardest to see.
    "alpha ignored": _with_law(alpha=0.0, K=math.exp(_LAW.log_level(1873.0))),
    "cut-off age of 122": partial(_simulate, {"lifespan": _CutOff(122.0)}, "marked"),
    "no past beyond age 111": partial(_simulate, {"births": _NoPast((_START - 111,))}, "marked"),
    "2% of holders lost": _losing_holders,
    "K 0.5% too high": _with_law(K=1.005 * _LAW.K),
    "3% of random numbers used twice": _reusing_draws,
    # Mortality is right for the cohort of 1874, amid the holders', so errors on each side cancel.
    "alpha 0.00008 too high": _with_law(alpha=_LAW.alpha + 8e-5, K=_LAW.K * math.exp(-8e-5 * 126)),
    "the holder forgotten": _forgetting_the_holder,
    "ranks drawn independently": _independent_ranks,
    "a person simply added": _adding_a_person,
}


def _failed_checks(checker: Checker, simulator: Simulator, n: int, seed: int) -> list[str]:
    return checker.check(simulator(n, seed)).failed_checks


def measure_suite(
    seeds: int = 300, tries: int = 100, n: int = 5000, seed: int | None = None, n_jobs: int = 1
) -> pd.DataFrame:
    """Measure how often `check` fails right runs (its size) and wrong ones (its power).

    Args:
        seeds: The sets of runs from each of our engines. Without numba the compiled one is left
            out, with a warning.
        tries: The sets from each of `WRONG_SIMULATORS`.
        n: The runs in a set, of the published model from 1955 to 2019.
        seed, n_jobs: As in `simulate`.

    Returns:
        A row for each simulator: whether it is right, tries, alarms, their rate with its exact 95%
        interval (low, high), and the checks that fired in at least half of the alarms.
    """
    import pandas as pd

    seeds, tries = whole("seeds", seeds, at_least=1), whole("tries", tries, at_least=1)
    seed, checker, rows = choose_seed(seed), Checker(_WORLD, _START, _END).prepared(), []
    for i, (name, simulator) in enumerate({**RIGHT_SIMULATORS, **WRONG_SIMULATORS}.items()):
        if name == f"{COMPILED} engine" and (reason := why_not_compiled(_WORLD)):
            warnings.warn(f"a row is left out: {reason}", DataWarning, stacklevel=2)
            continue
        right = name in RIGHT_SIMULATORS
        sets = [child_seed(seed, i, k) for k in range(seeds if right else tries)]
        outcomes = in_order(partial(_failed_checks, checker, simulator, n), sets, n_jobs, name)
        rows.append(_row(name, right, list(outcomes)))
    return pd.DataFrame(rows)


def _row(name: str, right: bool, outcomes: list[list[str]]) -> dict[str, Any]:
    """Sum up a simulator's tries, given the checks that failed in each."""
    from scipy.stats import binomtest

    tries, alarms = len(outcomes), sum(1 for failed in outcomes if failed)
    fired = Counter(check for failed in outcomes for check in failed)
    usual = [check for check, count in fired.most_common() if 2 * count >= alarms]
    low, high = binomtest(alarms, tries).proportion_ci()
    return {
        "simulator": name,
        "right": right,
        "tries": tries,
        "alarms": alarms,
        "rate": alarms / tries,
        "low": low,
        "high": high,
        "caught_by": "" if right else ", ".join(usual),
    }
