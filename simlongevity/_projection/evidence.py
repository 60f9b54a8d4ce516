"""A model beside a list of real people: observed and expected numbers, and tests of the two.

Nothing is fitted to the list, so the tests need no correction for that, and log-likelihoods rank
the closures with no penalty.
"""

import math
from dataclasses import dataclass

import numpy as np

from analytic import History, Model, Register, log_likelihood
from analytic._core import Array, InputError
from analytic._data import passed_over
from analytic._distributions import expected_alive, expected_deaths, oldest_age
from simlongevity._projection.implied import Row, decades

LEVEL = 0.05  # of the test of a closure; intervals of ratios cover 1 - LEVEL
_FEWEST_IN_A_BAND = 5.0  # expected people, for the chi-square law to hold
_BOTH_COUNTS = ("observed", "expected")
_BANDS = 60  # single years of age above a register's lowest


@dataclass(frozen=True)
class Evidence:
    """What a list says about one model.

    Attributes:
        tests: A row for each test, with its observed and expected values and its p-value.
        by_period, by_age: Observed beside expected numbers. A succession has none by age.
        log_likelihood: That of the list; -inf if the model rules out someone in it.
    """

    tests: list[Row]
    by_period: list[Row]
    by_age: list[Row]
    log_likelihood: float

    @property
    def p_value(self) -> float:
        """The smallest p-value times the number of tests (Bonferroni); 0 for an impossible list."""
        if self.log_likelihood == -math.inf:
            return 0.0
        return min(1.0, len(self.tests) * min(test["p_value"] for test in self.tests))


def evidence_of(model: Model, data: History | Register) -> Evidence:
    """Hold a model against a register or a succession."""
    if isinstance(data, Register):
        return _of_register(model, data)
    if len(data) < 2:
        raise InputError(
            f"a succession needs at least 2 handovers to test a table, not {len(data)}"
        )
    return _of_succession(model, data)


def counts(observed: int, expected: float) -> Row:
    """Return a Poisson count beside its mean: their ratio, its exact interval, and a p-value."""
    from scipy.special import gammainc, gammaincc, gammaincinv

    at_least = gammainc(observed, expected) if observed else 1.0
    at_most = gammaincc(observed + 1, expected)
    low = gammaincinv(observed, LEVEL / 2) if observed else 0.0
    high = gammaincinv(observed + 1, 1 - LEVEL / 2)
    with np.errstate(all="ignore"):
        ratio, low, high = (np.array([observed, low, high]) / expected).tolist()
    return {
        "observed": int(observed),
        "expected": float(expected),
        "ratio": ratio,
        "low": low,
        "high": high,
        "p_value": float(min(1.0, 2 * at_least, 2 * at_most)),
    }


def _of_register(model: Model, register: Register) -> Evidence:
    """Test the number of people and, given that number, their ages and their decades of death."""
    lowest, start, end = register.min_age, register.start, register.end
    ages = lowest + np.arange(_BANDS)
    expected = expected_deaths(model, start, end, ages)
    if register.lists_living:
        expected = expected + expected_alive(model, end, ages)
    reached = np.sort(np.maximum(register.ages, lowest))
    observed = len(reached) - np.searchsorted(reached, ages)
    shown = np.flatnonzero((observed > 0) | (ages == lowest))
    by_age = [{"age": float(ages[i])} | counts(observed[i], expected[i]) for i in shown]

    by_period = []
    for first, last in decades(start, end):
        within = (register.died >= first) & ((register.died < last) | (last == end)) & register.dead
        row = counts(within.sum(), expected_deaths(model, first, last, lowest))
        highest = register.ages[within].max() if within.any() else math.nan
        by_period.append({"start": first, "end": last} | row | {"highest_age": highest})

    tests = [{"test": "number"} | counts(observed[0], expected[0])]
    seen, due = (np.cumsum([row[key] for row in by_period])[::-1] for key in _BOTH_COUNTS)
    shares = {"ages": _same_shares(observed, expected), "dates": _same_shares(seen, due)}
    tests += [{"test": test, "p_value": p} for test, p in shares.items() if p is not None]
    return Evidence(tests, by_period, by_age, log_likelihood(model, register))


def _same_shares(observed: np.ndarray, expected: Array) -> float | None:
    """Return Pearson's p-value for how a total divides into bands; None if too few are expected.

    The arrays hold the total, and then what is left of it after each band.
    """
    from scipy.special import chdtrc

    if not expected[0]:
        return None
    scaled = expected * observed[0] / expected[0]
    edges = [0]
    for i in range(1, len(scaled)):
        if min(scaled[edges[-1]] - scaled[i], scaled[i]) >= _FEWEST_IN_A_BAND:
            edges.append(i)
    if len(edges) < 2:
        return None
    seen, due = (-np.diff(above[edges], append=0) for above in (observed, scaled))
    return float(chdtrc(len(edges) - 1, ((seen - due) ** 2 / due).sum()))


def _of_succession(model: Model, history: History) -> Evidence:
    """Test how fast holders die, and how many others are alive just below them.

    Each is a count beside its compensator: the holders' deaths beside the hazard of their reigns,
    and the successors beside the people expected between each successor's age and the holder's.
    """
    likelihood = log_likelihood(model, history)
    t, z = history.t, history.z
    by_period = []
    for first, last in decades(t[0], history.end):
        deaths = ((t > first) & (t <= last)).sum()
        row = {"start": first, "end": last} | counts(deaths, _hazard(model, history, first, last))
        times = first + (last - first) * (np.arange(10) + 0.5) / 10
        dense = np.linspace(first, last, 1001)
        died_at = history.y[(t >= first) & (t <= last)]
        row["mean_age"] = np.maximum(history.age_at(dense), model.entry_age).mean()
        row["expected_mean_age"] = np.mean([oldest_age(model, time).mean() for time in times])
        by_period.append(row | {"highest_age": died_at.max() if len(died_at) else math.nan})
    lowest = np.minimum(np.maximum(z, model.entry_age), history.y)
    between = passed_over(model, t[1:], history.y[1:], lowest[1:]).sum()
    tests = [
        {"test": "deaths"} | counts(len(t) - 1, _hazard(model, history, t[0], history.end)),
        {"test": "successors"} | counts((z[1:] > model.entry_age).sum(), between),
    ]
    return Evidence(tests, by_period, [], likelihood)


def _hazard(model: Model, history: History, start: float, end: float) -> float:
    """Return the hazard that the holders accumulate in their reigns from `start` to `end`."""
    born = history.born[1:]
    began = np.clip(history.t, start, end)
    ended = np.clip(np.append(history.t[1:], history.end), start, end)
    held = ended > began
    before, after = (model.cumulative_hazard((t - born)[held], born[held]) for t in (began, ended))
    return math.inf if np.isinf(after).any() else float((after - before).sum())
