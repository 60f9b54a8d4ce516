"""Checks of runs that were given something, of futures, and of the ranks below the oldest."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from analytic import Model, expected_alive, oldest_age
from analytic._core import Array, Integral, mesh
from analytic._distributions import ConditionedEnsemble, OldestAges, chances_reached
from analytic._model import Ensemble, KnownState
from simlongevity._simulation import Reachers, Reaches, Runs
from validation._checks.statistics import Finding, share_test

_LEVELS = (0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99)
_SHARES = np.array([0.0, 0.02, 0.1, 0.5, 1.0])  # of the window, at which to look
_MARGIN = 1e-6  # years, that keep a point clear of an atom


def _times(runs: Runs) -> Array:
    return np.minimum(runs.start + (runs.end - runs.start) * _SHARES, runs.end)


def ranked_ages(runs: Runs, ensemble: Ensemble, known: KnownState, rank: int) -> Iterator[Finding]:
    """Compare the ages of one rank with their exact law, given a state and averaged over models."""
    times = _times(runs)
    law, ages = (
        OldestAges(ConditionedEnsemble(ensemble, known), times, rank),
        runs.age_at(times, rank),
    )
    points = law.quantiles(_LEVELS)
    points = np.hstack([points + _MARGIN, points[:, -1:] - _MARGIN])
    for time, seen, own, chances in zip(times, ages.T, points, law.below(points), strict=True):
        for point, chance in dict(zip(own, chances, strict=True)).items():
            what = f"share whose number {rank} is below {point:.5g} at {time:.6g}"
            yield share_test(what, seen < point, chance)


def records(runs: Runs, ensemble: Ensemble, known: KnownState) -> Iterator[Finding]:
    """Compare the dates at which new ages are reached, for runs that begin at the known state."""
    conditioned, dates = ConditionedEnsemble(ensemble, known), _times(runs)[-2:]
    ages = OldestAges(conditioned, dates[-1:]).quantiles([0.5, 0.9, 0.99])[0]
    ages = np.maximum(ages, known.age) + _MARGIN
    for age, chances in zip(ages, chances_reached(conditioned, ages, dates), strict=True):
        reached = runs.first_reached(age)
        for date, chance in zip(dates, chances, strict=True):
            yield share_test(f"share reaching {age:.4g} by {date:g}", reached <= date, chance)


def gaps_between_ranks(runs: Runs, model: Model) -> Iterator[Finding]:
    """The expected number alive between one rank's age and the next's is a unit exponential.

    One that runs out of people is cut short, and is known only to exceed what was there.
    """
    for time in _times(runs)[[0, -2, -1]]:
        ages = np.array([runs.age_at(time, rank + 1) for rank in range(runs.top)])
        older, everyone = expected_alive(model, time, ages), expected_alive(model, time)
        for length in (0.1, 0.7, 2.3):
            shown = older[:-1] + length < everyone
            if shown.any():
                longer = (np.diff(older, axis=0) > length)[shown]
                yield share_test(f"gaps above {length} at {time:.6g}", longer, np.exp(-length))


def given_reaches(runs: Runs, model: Model, event: Reaches) -> Iterator[Finding]:
    """Compare the oldest ages with their exact law, given that someone reaches an age.

    If nobody is older than x, the one who reaches it must be among those who then are not.
    """
    reachers = Reachers(model, event)
    inside = np.linspace(event.start, event.end, 3)
    for time in np.unique(np.clip(np.append(_times(runs)[[0, -1]], inside), runs.start, runs.end)):
        law, seen = oldest_age(model, time), runs.age_at(time)
        breaks = np.append(model.cohort_breaks, time - event.age)
        older = Integral(
            partial(_alive, model, event.age, time), mesh(reachers.first, reachers.last, breaks)
        )
        between = time - np.linspace(reachers.first, reachers.last, 5)
        for age in np.maximum(np.append(law.ppf(_LEVELS), between), model.entry_age) + _MARGIN:
            others = max(reachers.expected - float(older.below(time - age)), 0.0)
            chance = law.cdf(age) * np.expm1(-others) / np.expm1(-reachers.expected)
            yield share_test(f"share below {age:.5g} at {time:.6g}", seen < age, min(chance, 1.0))


def _alive(model: Model, age: float, time: float, born: Array) -> Array:
    """Return the rate of those who reach an age, and are alive at a time."""
    return np.exp(model.log_survivors(np.maximum(age, time - born), born))
