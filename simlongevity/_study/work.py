"""The work of a study. Its parts run side by side, and one that cannot be made stops no other."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic import (
    BirthsWarning,
    FitResult,
    History,
    InputError,
    Model,
    Register,
    ShortHistoryWarning,
)
from analytic._core import keep_heap_warm, round_up
from analytic._data import succession_of
from analytic._fitting import LAWS, fit_quietly, problem_for
from simlongevity._experiments import (
    Backtest,
    Bootstrap,
    Comparison,
    backtest,
    bootstrap,
    compare,
    forecast,
    goodness_of_fit,
)
from simlongevity._forecast import Forecast, Sensitivity
from simlongevity._posterior import (
    WANDERING,
    Posterior,
    posterior_quietly,
)
from simlongevity._runtime import Pool, Task
from simlongevity._simulation import Runs, TooManyRunsError, simulate
from simlongevity._study.options import CLEARLY_BETTER, Options, Stream
from simlongevity._study.parts import Parts
from simlongevity._study.phrases import counted
from simlongevity._study.tails import study_tails

if TYPE_CHECKING:
    import pandas as pd

    from validation import Report

# What cannot be made without each part.
_DEPENDANTS = {
    "posterior": ("forecast",),
    "forecast": ("sensitivity",),
    "history": ("fit", "backtest"),
    "fit": ("bootstrap", "runs", "comparison", "fit_forecast"),
    "bootstrap": ("goodness_of_fit",),
    "runs": ("validation",),
}
_FEWEST_DECADES, _YEARS_OF_COUNTS = 3, 8


@dataclass(frozen=True)
class _Refusal:
    """Why a part could not be made."""

    reason: str


class Work:
    """Fills in the parts of a study.

    Args:
        parts: What is filled in.
        pool: Where to compute.
    """

    def __init__(self, parts: Parts, pool: Pool) -> None:
        self._parts, self._options, self._pool = parts, parts.options, pool
        self._tasks: dict[str, Task] = {}

    def run(self) -> None:
        """Do the work. The order keeps the workers busy, and has no effect on the results."""
        parts, options = self._parts, self._options
        self._fit()
        self._begin("posterior", _posterior, parts.data, options)
        self._begin("comparison", _comparison, parts.fit, options)
        self._do("runs", _runs, parts.fit, options)
        self._begin("validation", _check, parts.runs)
        if isinstance(parts.data, Register):
            self._begin("tails", study_tails, parts.data)
        self._begin("bootstrap", _bootstrap, parts.fit, options)
        self._begin("fit_forecast", _forecast, parts.fit, options)
        self._collect("posterior")
        self._begin("forecast", _forecast, parts.posterior, options)
        self._collect("tails", "comparison", "bootstrap")
        if parts.posterior is None and parts.tails is None and "fit" in parts.missing:
            reasons = dict.fromkeys(parts.missing[name] for name in ("fit", "posterior"))
            raise InputError(f"there is nothing to study: {'; '.join(reasons)}")
        self._begin("goodness_of_fit", goodness_of_fit, parts.bootstrap)
        self._weigh_the_rivals()
        self._do("backtest", _backtest, parts.history, parts.fit, options)
        self._collect(*self._tasks)
        self._do("sensitivity", _sensitivity, parts.posterior, options)
        if isinstance(parts.data, Register):
            self._do("numbers_alive", _numbers_alive, parts.forecast, parts.data, options)

    def _weigh_the_rivals(self) -> None:
        """Test whether another law is better than the fit's, and forecast from a clear winner."""
        parts = self._parts
        if parts.comparison is None or parts.fit is None:
            return
        best = parts.comparison.fits[parts.comparison.best]
        if best.aic < parts.fit.aic - CLEARLY_BETTER:
            self._begin("best_law_forecast", _forecast, best, self._options, by_age=False)
        parts.rival_test = parts.comparison.better_than(parts.fit.law)

    def _fit(self) -> None:
        """Fit the paper's model to the succession. A bad argument is no lack of data: it raises."""
        parts, arguments = self._parts, self._options.law | self._options.population
        history = parts.data if isinstance(parts.data, History) else succession_of(parts.data)
        problem_for(history, **arguments)
        if len(history):
            parts.history = history
        else:
            self._refuse("history", "the register cannot vouch for any holder of the title")
        self._do("fit", fit_quietly, history, **arguments)
        if parts.fit is not None and not parts.fit.converged:
            self._refuse("fit", f"the fit did not converge ({parts.fit.message})")

    def _begin(self, name: str, work: Callable[..., Any], *args: Any, **options: Any) -> None:
        """Give a part to a worker, unless it needs one that is missing."""
        if name not in self._parts.missing:
            self._tasks[name] = self._pool.submit(_attempt, work, *args, **options)

    def _collect(self, *names: str) -> None:
        for name in names:
            if name in self._tasks:
                self._keep(name, self._tasks.pop(name).result())

    def _do(self, name: str, work: Callable[..., Any], *args: Any, **options: Any) -> None:
        """Make a part here: one that is quick, or that spreads itself over the workers."""
        if name not in self._parts.missing:
            self._keep(name, _attempt(work, *args, **options))

    def _keep(self, name: str, outcome: Any) -> None:
        if isinstance(outcome, _Refusal):
            self._refuse(name, outcome.reason)
        else:
            setattr(self._parts, name, outcome)

    def _refuse(self, name: str, reason: str) -> None:
        self._parts.missing[name] = reason
        for dependant in _DEPENDANTS.get(name, ()):
            self._refuse(dependant, reason)


def _attempt(work: Callable[..., Any], *args: Any, **options: Any) -> Any:
    keep_heap_warm()
    try:
        return work(*args, **options)
    except TooManyRunsError:  # a bad argument, and no lack of data
        raise
    except InputError as error:
        return _Refusal(str(error).rstrip("."))


def _posterior(data: History | Register, options: Options) -> Posterior:
    cut_off = options.population["min_lifespan"] if isinstance(data, History) else None
    arguments = {} if cut_off is None else {"min_lifespan": cut_off}
    return posterior_quietly(data, seed=options.seed_of(Stream.POSTERIOR), **arguments)


def _forecast(source: Posterior | FitResult, options: Options, by_age: bool = True) -> Forecast:
    """Forecast, and make the tables, which are then cached, while still in the worker."""
    ahead = forecast(
        source,
        options.years,
        options.age,
        confidence=options.confidence,
        n_boot=options.n_boot // 5,
        seed=options.seed_of(Stream.FIT_FORECAST),
    )
    for table in ("by_year", "events", "by_age") if by_age else ("by_year", "events"):
        getattr(ahead, table)
    return ahead


def _sensitivity(post: Posterior, options: Options) -> Sensitivity:
    question = options.middle_year, options.age
    return post.sensitivity(*question, confidence=options.confidence, n_jobs=options.n_jobs)


def _numbers_alive(ahead: Forecast | None, register: Register, options: Options) -> pd.DataFrame:
    """Count those above the lowest age and two round ages more, such as 105, 110 and 115."""
    if ahead is None:
        raise InputError("there is no forecast")
    lowest = max(register.min_age, ahead.model.entry_age)
    step = round_up((register.record - lowest) / 5)
    ages = [lowest, *(step * (np.floor(lowest / step + 1e-9) + np.array([1, 2])))]
    years = ahead.years[ahead.years % 10 == 0]
    if not _FEWEST_DECADES <= len(years) <= _YEARS_OF_COUNTS:
        years = ahead.years[np.linspace(0, len(ahead.years) - 1, _YEARS_OF_COUNTS).astype(int)]
    return ahead.alive(ages, [ahead.years[0], *years, options.middle_year])


def _bootstrap(fit: FitResult, options: Options) -> Bootstrap:
    return bootstrap(fit, options.n_boot, options.seed_of(Stream.BOOTSTRAP))


def _runs(fit: FitResult, options: Options) -> Runs:
    assert isinstance(fit.data, History)
    window = fit.data.t[0], fit.data.end
    seed = options.seed_of(Stream.RUNS)
    return simulate(fit.model, *window, options.n, seed, n_jobs=options.n_jobs)


def _check(runs: Runs) -> Report:
    import validation

    assert isinstance(runs.model, Model)
    return validation.check(runs, runs.model)


def _candidates(fit: FitResult, options: Options) -> tuple[dict[str, dict], dict[str, Any]]:
    """Return the laws to compare, and the arguments that they share.

    An estimated b or c is held at its estimate: scanning it in every replicate would take hours.
    """
    shared = options.population | {"births": fit.model.births}
    own = dict(options.law)
    if shared["b"] is None:
        shared["b"] = fit.params["b"]
    if own["c"] is None:
        own["c"] = fit.params["c"]
    return {law: {"law": law} for law in LAWS} | {fit.law: own}, shared


def _comparison(fit: FitResult, options: Options) -> Comparison:
    candidates, shared = _candidates(fit, options)
    seed = options.seed_of(Stream.COMPARISON)
    with warnings.catch_warnings():
        for category in (BirthsWarning, ShortHistoryWarning):  # the study's own fit has them
            warnings.simplefilter("ignore", category)
        return compare(fit.data, candidates, n_boot=options.n_boot // 5 - 1, seed=seed, **shared)


def _backtest(history: History, fit: FitResult | None, options: Options) -> Backtest:
    candidates: dict[str, dict] = {}
    shared = {"min_lifespan": options.population["min_lifespan"]}
    if fit is not None and fit.converged:
        candidates, shared = _candidates(fit, options)
    try:
        return backtest(
            history,
            {WANDERING: {"law": WANDERING}} | candidates,
            confidence=options.confidence,
            n_boot=options.n_boot // 10,
            seed=options.seed_of(Stream.BACKTEST),
            n_jobs=options.n_jobs,
            **shared,
        )
    except InputError as error:  # its advice is on arguments that a study does not take
        raise InputError(
            f"the succession, of {counted(len(history), 'handover')}, is too short"
        ) from error
