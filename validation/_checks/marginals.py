"""Checks against the exact distributions: ages, the empty share, records, peaks and reigns."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev

from analytic import InputError, Model, oldest_age, peak_age, record_time, reign_length
from analytic._core import Array, rule
from simlongevity._simulation import Runs
from validation._checks.statistics import FEWEST_EVENTS, Finding, enough, mean_test, share_test

_LEVELS = np.array([0.01, 0.1, 0.5, 0.9, 0.99, 0.999])
_MEDIAN = 2  # its place among the levels
_TIMES = 17
_NODES, _FEW_NODES = 5, 2
# Of the two highest Legendre terms, in standard deviations of one event. The rule is exact to
# twice their degree, so its error is far smaller.
_TOLERANCE = 1e-2
_HALVINGS = 6
_SHORT = 1.5  # mean reigns: between jumps of the hazard so close, the rates are nearly linear

_Rates = Callable[[float], Array]


def _integrate(rates: _Rates, first: float, last: float, halvings: int = 0) -> Array:
    """Integrate a rate of events, and the rates of some of them, closer than runs can tell."""
    nodes, weights, highest_terms = rule(_NODES)
    values = np.array([rates(t) for t in first + (last - first) * nodes]).T
    means, rough = values @ weights, values @ highest_terms
    if not means[0]:
        return means
    shares = np.clip(means[1:, None] / means[0], _LEVELS[0] / 10, _LEVELS[-1])
    in_shares = (rough[1:] - shares * rough[0]) / np.sqrt(shares * (1 - shares))
    roughness = max(np.abs(rough[0]).max(), np.abs(in_shares).max()) / 2**halvings
    if halvings < _HALVINGS and roughness > _TOLERANCE * means[0]:
        middle = (first + last) / 2
        halves = (first, middle), (middle, last)
        return np.sum([_integrate(rates, *half, halvings + 1) for half in halves], axis=0)
    return means * (last - first)


def _integrate_briefly(rates: _Rates, first: float, last: float) -> Array:
    nodes, weights, _ = rule(_FEW_NODES)
    return weights @ np.array([rates(t) for t in first + (last - first) * nodes]) * (last - first)


def _if_any(law: Callable[[Model, float], Any], model: Model, t: float) -> Any:
    """Return the law of peaks or of reigns; None at a date that has none, as at a founding."""
    try:
        return law(model, t)
    except InputError:
        if oldest_age(model, t).empty_probability < 1 - 1e-12:
            raise
        return None


def _rates_above(law: Any, values: Array) -> Array:
    """Return the yearly rate of peaks or of reigns, and then that of those above each value."""
    return law.rate * np.append(1.0, law.sf(values)) if law else np.zeros(1 + len(values))


class Marginals:
    """What a model expects in a window, worked out once, and the checks that use it."""

    def __init__(self, model: Model, start: float, end: float) -> None:
        self._model, self._start, self._end = model, start, end
        self._middle = (start + end) / 2
        self._expect_ages()
        self._expect_reigns()
        self._expect_peaks()
        self._expect_records()

    def _over_time(self, rates: _Rates, first: float, last: float) -> Array:
        """Integrate over dates, in pieces between those at which the hazard jumps."""
        jumps = self._model.period_breaks
        jumps = jumps[(jumps > first) & (jumps < last)]
        parts = []
        for piece in itertools.pairwise([first, *jumps, last]):
            brief = len(jumps) > 0 and piece[1] - piece[0] < _SHORT * self._usual_reign
            parts.append((_integrate_briefly if brief else _integrate)(rates, *piece))
        return np.sum(parts, axis=0)

    def _expect_ages(self) -> None:
        self._times = np.linspace(self._start, self._end, _TIMES)
        laws = [oldest_age(self._model, t) for t in self._times]
        self._empty = np.array([law.empty_probability for law in laws])
        # Quantiles of the age given that someone is alive, so that none falls in the atom.
        levels = self._empty[:, None] + (1 - self._empty[:, None]) * _LEVELS
        self._ages = np.array([law.ppf(row) for law, row in zip(laws, levels, strict=True)])
        self._older = np.array([law.sf(ages) for law, ages in zip(laws, self._ages, strict=True)])
        self.middle_cohort = self._middle - float(self._ages[_TIMES // 2, _MEDIAN])

    def _expect_peaks(self) -> None:
        """Follow each quantile of the peaks with a smooth curve, and count deaths above it."""
        model, times = self._model, np.linspace(self._start, self._end, 5)
        laws = {t: law for t in times if (law := _if_any(peak_age, model, t))}
        quantiles = np.array([law.ppf(_LEVELS) for law in laws.values()])
        self._curves = [Chebyshev.fit([*laws], column, len(laws) - 1) for column in quantiles.T]
        self._record_ages = quantiles[-1, _MEDIAN:]

        def rates(t: float) -> Array:
            return _rates_above(
                _if_any(peak_age, model, t), np.array([curve(t) for curve in self._curves])
            )

        halves = (self._start, self._middle), (self._middle, self._end)
        self._deaths = np.array([self._over_time(rates, *half) for half in halves])

    def _expect_reigns(self) -> None:
        """Count reigns that begin early enough for the longest length to be seen in the window."""
        lengths = reign_length(self._model, self._middle).ppf(_LEVELS)
        self._usual_reign = lengths[_MEDIAN] / np.log(2)  # the mean, were they exponential
        self._lengths = np.unique(np.minimum(lengths, self._middle - self._start))
        self._last_accession = self._end - self._lengths[-1]

        def rates(t: float) -> Array:
            return _rates_above(_if_any(reign_length, self._model, t), self._lengths)

        self._reigns = self._over_time(rates, self._start, self._last_accession)

    def _expect_records(self) -> None:
        """Those older than an age at the start, and those who reach it later, are independent."""
        self._record_dates = self._times[[_TIMES // 4, _TIMES // 2, -1]]
        nobody_older = oldest_age(self._model, self._start).cdf(self._record_ages)
        nobody_arrives = np.array(
            [
                record_time(self._model, age, self._start).sf(self._record_dates)
                for age in self._record_ages
            ]
        )
        self._reached = 1 - nobody_older[:, None] * nobody_arrives

    def check(self, runs: Runs) -> dict[str, list[Finding]]:
        """Return each check's comparisons."""
        ages = runs.age_at(self._times)
        run, t, y, _ = runs.deaths()
        return {
            "oldest age": list(self._oldest_ages(ages)),
            "empty share": list(self._by_time("share empty", ages <= runs.entry_age, self._empty)),
            "handover count": list(self._counts(len(runs), run, t)),
            "peaks": list(self._peaks(len(runs), run, t, y)),
            "reigns": list(self._reign_lengths(runs)),
            "time to a record": list(self._records(runs)),
        }

    def _oldest_ages(self, ages: Array) -> Iterator[Finding]:
        for level, points, expected in zip(_LEVELS, self._ages.T, self._older.T, strict=True):
            yield from self._by_time(f"share above the {level:.1%} point", ages > points, expected)

    def _by_time(self, what: str, hits: np.ndarray, expected: Array) -> Iterator[Finding]:
        for i in (0, _TIMES // 2, -1):
            yield share_test(f"{what} at {self._times[i]:g}", hits[:, i], expected[i])
        if enough(len(hits), expected.mean()):
            yield mean_test(f"{what}, all times", hits.sum(axis=1), _TIMES, expected.mean())

    def _counts(self, n: int, run: np.ndarray, t: Array) -> Iterator[Finding]:
        early = np.bincount(run[t <= self._middle], minlength=n)
        late = np.bincount(run, minlength=n) - early
        counts = {"window": early + late, "first half": early, "second half": late}
        expected = self._deaths[:, 0].sum(), *self._deaths[:, 0]
        for (part, count), mean in zip(counts.items(), expected, strict=True):
            if n * mean >= FEWEST_EVENTS:
                yield mean_test(f"handovers in the {part}", count, 1.0, mean)

    def _peaks(self, n: int, run: np.ndarray, t: Array, y: Array) -> Iterator[Finding]:
        total, *above = self._deaths.sum(axis=0)
        counts = np.bincount(run, minlength=n)
        for level, curve, expected in zip(_LEVELS, self._curves, above, strict=True):
            if enough(n * total, expected / total):
                hits = np.bincount(run[y > curve(t)], minlength=n)
                yield mean_test(
                    f"share above the {level:.1%} point", hits, counts, expected / total
                )

    def _reign_lengths(self, runs: Runs) -> Iterator[Finding]:
        n, began, (total, *longer) = len(runs), runs.accessions(), self._reigns
        counted = (began > self._start) & (began <= self._last_accession)
        run, length = runs.run_numbers()[counted], (runs.block.died - began)[counted]
        counts = np.bincount(run, minlength=n)
        for w, expected in zip(self._lengths, longer, strict=True):
            if enough(n * total, expected / total):
                hits = np.bincount(run[length > w], minlength=n)
                yield mean_test(f"share longer than {w:.3g} years", hits, counts, expected / total)

    def _records(self, runs: Runs) -> Iterator[Finding]:
        for age, expected in zip(self._record_ages, self._reached, strict=True):
            dates = runs.first_reached(age)
            for date, probability in zip(self._record_dates, expected, strict=True):
                yield share_test(
                    f"share reaching {age:.4g} by {date:g}", dates <= date, probability
                )
