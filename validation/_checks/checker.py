"""Judging runs: against a model's formulas, or against other runs."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from analytic import InputError, Model
from analytic._core import Array, window
from analytic._model import Ensemble, KnownState, require_model
from simlongevity._simulation import Reaches, Runs, condition_of, require_runs
from validation._checks import conditions
from validation._checks.marginals import Marginals
from validation._checks.report import FEWEST_RUNS, Report, Verdict
from validation._checks.rounding import unround
from validation._checks.statistics import Finding
from validation._checks.transitions import Transitions

CHECKS = (
    "oldest age",
    "empty share",
    "handover count",
    "peaks",
    "reigns",
    "time to a record",
    "successor",
    "holder's life",
    "dependence",
    "score",
)
_FEATURE_TIMES = 17


class Checker:
    """The checks for one model and window. Keep one to judge many sets of runs quickly."""

    def __init__(self, model: Model, start: float, end: float) -> None:
        require_model(model)
        self._model, self._window = model, window(start, end)

    @cached_property
    def _marginals(self) -> Marginals:
        return Marginals(self._model, *self._window)

    def prepared(self) -> "Checker":
        """Work out what the model expects, so that other processes need not. Returns itself."""
        _ = self._marginals
        return self

    def check(self, runs: Runs, alpha: float = 0.01, *, given: Any = None) -> Report:
        """Judge runs of this window, as `validation.check` does."""
        require_runs(runs)
        if (runs.start, runs.end) != self._window:
            raise InputError(f"the runs cover {runs.start:g} to {runs.end:g}, not {self._window}")
        n, nothing = len(runs), dict.fromkeys(CHECKS, ())
        if n < FEWEST_RUNS:
            return Report(nothing, n, alpha)
        dates = unround(runs, self._model.entry_age)
        if dates.too_coarse:
            return Report(nothing, n, alpha, unjudged=Verdict.TOO_COARSE, note=dates.note)
        model, condition = self._model, condition_of(given or runs.given, self._model, runs.start)
        if isinstance(condition, Reaches):
            return Report(
                {"oldest age": list(conditions.given_reaches(runs, model, condition))}, n, alpha
            )
        if condition:
            findings = _given_state(runs, Ensemble.of(model), condition)
            middle = float(np.median(runs.block.born)) if len(runs.block.born) else 0.0
        else:
            findings, middle = self._marginals.check(dates.runs), self._marginals.middle_cohort
        findings |= Transitions(dates.runs, model, middle).check()
        findings = {name: findings[name] for name in CHECKS if name in findings}
        if runs.top > 1:
            findings["lower ranks"] = _lower_ranks(runs, Ensemble.of(model), condition)
            findings["gaps between ranks"] = list(conditions.gaps_between_ranks(runs, model))
        return Report(findings, n, alpha, note=dates.note)


def _given_state(runs: Runs, ensemble: Ensemble, known: KnownState) -> dict[str, list[Finding]]:
    findings = {"oldest age": list(conditions.ranked_ages(runs, ensemble, known, 1))}
    if known.time == runs.start and math.isfinite(known.age):
        findings["time to a record"] = list(conditions.records(runs, ensemble, known))
    return findings


def _lower_ranks(runs: Runs, ensemble: Ensemble, known: KnownState | None) -> list[Finding]:
    ranks, known = {2, (runs.top + 2) // 2, runs.top}, known or KnownState(runs.start)
    return [
        x for rank in sorted(ranks) for x in conditions.ranked_ages(runs, ensemble, known, rank)
    ]


def check(runs: Runs, model: Any, alpha: float = 0.01, *, given: Any = None) -> Report:
    """Test whether runs could have come from a model, using only what happens in their window.

    Dates that are rounded, as to days or to four decimals, are allowed for. If the rounding is
    too coarse for the model, the verdict says so.

    Args:
        runs: At least 100 independent runs; 5,000 show an error of 0.5% in the world's K.
        model: The model that they claim to follow or, for futures, the forecast or posterior.
        alpha: The probability, at most, that right runs fail.
        given: As in `simulate`, for runs that do not record it. Runs with ``top`` are also held to
            the laws of the lower ranks.

    Example:
        >>> import simlongevity as sl
        >>> import validation
        >>> runs = sl.simulate(sl.published_model(), 1955, 2019, n=500, seed=1)
        >>> validation.check(runs, sl.published_model()).passed
        True
    """
    require_runs(runs)
    if not hasattr(model, "ensemble"):
        return Checker(model, runs.start, runs.end).check(runs, alpha, given=given)
    known = model.data.known_state(model.ensemble.draws.entry_age)
    if runs.start < known.time:
        raise InputError(f"futures begin at {known.time:.10g}, and these runs at {runs.start:.10g}")
    findings = _given_state(runs, model.ensemble, known)
    if runs.top > 1:
        findings["lower ranks"] = _lower_ranks(runs, model.ensemble, known)
    return Report(
        findings if len(runs) >= FEWEST_RUNS else dict.fromkeys(findings, ()), len(runs), alpha
    )


def check_agreement(runs: Runs, others: Runs, alpha: float = 0.01) -> Report:
    """Test whether two independent sets of runs follow the same law, with no formula.

    Each check is a two-sample Kolmogorov-Smirnov test of one number a run, which is also its
    statistic. The effect is the difference of the means.

    Example:
        >>> import simlongevity as sl
        >>> import validation
        >>> marked = sl.simulate(sl.published_model(), 2000, 2010, 500, seed=1)
        >>> jump = sl.simulate(sl.published_model(), 2000, 2010, 500, seed=2, method="jump")
        >>> validation.check_agreement(marked, jump).passed
        True
    """
    for each in (runs, others):
        require_runs(each)
    if (runs.start, runs.end) != (others.start, others.end):
        raise InputError(
            f"the windows differ: {runs.start:g} to {runs.end:g}, "
            f"and {others.start:g} to {others.end:g}"
        )
    n, both = (
        min(len(runs), len(others)),
        [unround(each, each.entry_age) for each in (runs, others)],
    )
    coarser = max(both, key=lambda dates: (dates.too_coarse, dates.step))
    ours, theirs = (_features(dates.runs) for dates in both)
    if n < FEWEST_RUNS:
        return Report(dict.fromkeys(ours, ()), n, alpha)
    if coarser.too_coarse:
        nothing = dict.fromkeys(ours, ())
        return Report(nothing, n, alpha, unjudged=Verdict.TOO_COARSE, note=coarser.note)
    findings = {name: [_two_samples(ours[name], theirs[name])] for name in ours}
    return Report(findings, n, alpha, note=coarser.note)


def _features(runs: Runs) -> dict[str, Array]:
    """Return numbers that describe each run."""
    ages = runs.age_at(np.linspace(runs.start, runs.end, _FEATURE_TIMES))
    run, _, age_at_death, _ = runs.deaths()
    highest_peak = np.zeros(len(runs))
    np.maximum.at(highest_peak, run, age_at_death)
    return {
        "oldest age at the start": ages[:, 0],
        "oldest age at the end": ages[:, -1],
        "mean oldest age": ages.mean(axis=1),
        "handover count": runs.handovers(),
        "highest peak": highest_peak,
        "longest reign": runs.longest_reign(),
    }


def _two_samples(ours: Array, theirs: Array) -> Finding:
    from scipy.stats import ks_2samp

    test = ks_2samp(ours, theirs, method="asymp")
    our_mean, their_mean = float(ours.mean()), float(theirs.mean())
    distance = math.copysign(test.statistic, our_mean - their_mean)
    return Finding("mean", our_mean, their_mean, distance, float(test.pvalue))
