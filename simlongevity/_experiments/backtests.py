"""Backtests: fit up to a date, and score the forecast against what came next."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, as_years, number, round_nearest, whole
from analytic._data import Data, require_data
from simlongevity._experiments.backtest_origins import (
    Later,
    Outcome,
    Trial,
    deaths_in,
    titleholders_of,
)
from simlongevity._experiments.backtest_scores import SLACK, STEPS, Backtest
from simlongevity._experiments.comparison import Candidates, candidate_options
from simlongevity._forecast import distinct
from simlongevity._posterior import WANDERING
from simlongevity._runtime import Seed, child_seed, choose_seed, in_order

LINEAR_TREND = "linear trend"
FEWEST_HANDOVERS = 20  # known at the first default origin
_FEWEST_DEATHS = 50  # and of a register
_FAR_STEPS = 25  # forecasts from each origin, up to the default reach
_MOST_STEPS = 1000
_MOST_ORIGINS = 10
_LEAST_PROBABILITY = 1e-12  # so that one impossible outcome does not make a mean score infinite
_ONLY_WANDERING = ("population", "tail_data")  # of the options that all candidates are given


def backtest(
    history: Data,
    candidates: Candidates | None = None,
    *,
    origins: ArrayLike | None = None,
    horizon: float | None = None,
    reach: float | None = None,
    confidence: float = 0.9,
    n_boot: int = 100,
    seed: Seed = None,
    n_jobs: int = 1,
    **options: Any,
) -> Backtest:
    """Score the forecasts that each model, and a plain linear trend, would have made in the past.

    From each origin the oldest age is forecast at ten even steps up to the horizon, and at the
    same steps beyond it. The log score is the log of the probability given to a range of ages
    around the observed one, about one mean reign wide: unlike a density, that is fair to forecasts
    with an atom and without.

    For a register, the deaths in each step are forecast too, and the oldest age is scored as far
    as the register shows it. A model sees only the deaths and the counts made by its origin.

    Args:
        history: The handovers, or a register.
        candidates, **options: As in `compare`. A candidate with ``law="wandering"`` is forecast
            from its posterior. It takes the arguments of `posterior`, and of the shared options
            only `min_lifespan`, `population` and `tail_data`. It is a register's only default.
        origins: The dates up to which to fit, in decimal years. By default every half horizon
            from the 20th handover or a register's first horizon on, thinned to about ten.
        horizon: How many years ahead the forecasts of the main table go; by default about ten
            mean reigns.
        reach: How many years ahead those of `Backtest.by_horizon` go. By default 25 steps or 25
            mean reigns, whichever is less, and at least the horizon.
        confidence: The level of the intervals.
        n_boot, seed, n_jobs: As in `bootstrap`.

    Example:
        >>> import simlongevity as sl
        >>> history, candidates = sl.titleholders(), {"wandering": {"law": "wandering"}}
        >>> scores = sl.backtest(history, candidates, origins=[1995], seed=1)
        >>> scores.by_horizon().query("model == 'wandering'")["forecasts"].tolist()
        [10, 15]
    """
    import pandas as pd

    require_data("history", history)
    has_counts = history.design.min_age is not None if len(history) else False
    resolution, first = _for_register(history) if has_counts else _for_history(history)
    horizon = STEPS * resolution if horizon is None else number("horizon", horizon, above=0)
    ahead = _years_ahead(horizon, reach, resolution)
    confidence = number("confidence", confidence, above=0, below=1)
    seed, n_boot = choose_seed(seed), whole("n_boot", n_boot, at_least=2)
    if candidates is None and has_counts:
        candidates = {WANDERING: {"law": WANDERING}}
    models, holders, trials = _models(candidates, options), titleholders_of(history), []
    for i, origin in enumerate(_origins(history, origins, first, horizon)):
        times, edges = origin + ahead, origin + np.append(0.0, ahead[: STEPS * has_counts])
        times = times[(times >= holders.start) & (times <= holders.end) & (len(holders) > 0)]
        edges = edges[edges <= history.end + SLACK * horizon]
        ages = np.maximum(holders.age_at(times), options.get("entry_age", 0))
        later = Later(times, ages, edges, deaths_in(history, edges) if has_counts else edges[1:])
        settings = history.until(origin), later, resolution, confidence, n_boot, child_seed(seed, i)
        trials += [Trial(name, arguments, *settings) for name, arguments in models.items()]
    outcomes = list(zip(trials, in_order(Trial.run, trials, n_jobs, "Backtest"), strict=True))
    ages, counts = (
        pd.concat([pd.DataFrame(scored(*pair)) for pair in outcomes], ignore_index=True)
        for scored in (_scored_ages, _scored_counts)
    )
    near = ages["ahead"] <= horizon * (1 + SLACK)
    near, far = (ages[chosen].reset_index(drop=True) for chosen in (near, ~near))
    return Backtest(near, confidence, resolution, far, counts if has_counts else None)


def _for_history(history: Any) -> tuple[float, float]:
    """Return a round mean reign in years, and the first default origin, if there is one.

    The mean is taken from the median, which one gap cannot move.
    """
    if len(history) < 2 or history.t[-1] == history.t[0]:
        raise InputError(f"too few handovers for a backtest: the history has {len(history)}")
    reigns = np.diff(history.t)
    first = history.t[FEWEST_HANDOVERS - 1] if len(history) > FEWEST_HANDOVERS else math.inf
    return round_nearest(float(np.median(reigns[reigns > 0])) / math.log(2)), first


def _for_register(register: Any) -> tuple[float, float]:
    """Return the same for a register. For people a step is a year, and else a mean life left."""
    step = 1.0 if register.record >= 20 else round_nearest(register.ages.mean() - register.min_age)
    enough = np.sort(np.append(register.died, np.full(_FEWEST_DEATHS, np.inf)))[_FEWEST_DEATHS - 1]
    return step, max(register.start + STEPS * step, enough)


def _years_ahead(horizon: float, reach: float | None, resolution: float) -> Array:
    step = horizon / STEPS
    if reach is None:
        reach = max(horizon, _FAR_STEPS * min(step, resolution))
    reach = number("reach", reach, at_least=horizon, at_most=_MOST_STEPS * step)
    return horizon * np.arange(1, math.floor(reach / step + SLACK) + 1) / STEPS


def _origins(data: Data, origins: ArrayLike | None, first: float, horizon: float) -> Array:
    last = data.end - horizon / STEPS
    if origins is not None:
        dates = distinct("origins", as_years("origins", origins))
        for origin in dates[[0, -1]]:
            number("an origin", origin, at_least=data.start, at_most=last)
        return dates
    if first <= last:
        step = horizon / 2 * max(math.ceil((last - first) / (horizon / 2) / _MOST_ORIGINS), 1)
        dates = np.arange(math.ceil(first / step), math.floor(last / step) + 1, dtype=np.float64)
        dates *= step
        if len(dates):
            return dates
    raise InputError(
        f"too few handovers or deaths for a backtest: there are {data.title()}, and the first fit "
        f"takes {FEWEST_HANDOVERS} handovers, or {STEPS} steps and {_FEWEST_DEATHS} deaths of a "
        "register; give origins to start earlier"
    )


def _models(candidates: Candidates | None, options: dict[str, Any]) -> dict[str, dict | None]:
    """Return each model's arguments. Those of the fits do not apply to the wandering model."""
    models: dict[str, dict | None] = {}
    shared = {name: options[name] for name in ("min_lifespan", *_ONLY_WANDERING) if name in options}
    of_fits = {name: value for name, value in options.items() if name not in _ONLY_WANDERING}
    for name, arguments in candidate_options(candidates, of_fits).items():
        own = {} if candidates is None else candidates[name]
        models[name] = {**shared, **own} if own.get("law") == WANDERING else arguments
    if len(of_fits) < len(options) and candidates is None:
        models[WANDERING] = {**shared, "law": WANDERING}
    return models | {LINEAR_TREND: None}


def _scored_ages(trial: Trial, outcome: Outcome) -> dict[str, Any]:
    bottom, below, up_to, top = outcome.below.T
    observed = {"t": trial.later.times, "age": trial.later.ages}
    return _scored(trial, outcome, observed, below, up_to, top - bottom)


def _scored_counts(trial: Trial, outcome: Outcome) -> dict[str, Any]:
    below, up_to, median, low, high = outcome.counts.T
    observed = {"t": trial.later.periods[:-1], "deaths": trial.later.deaths}
    forecast = {"median": median, "low": low, "high": high}
    return _scored(trial, outcome, observed | forecast, below, up_to, up_to - below)


def _scored(
    trial: Trial,
    outcome: Outcome,
    observed: dict[str, Array],
    below: Array,
    up_to: Array,
    chance: Array,
) -> dict[str, Any]:
    """Return the columns of one trial's rows."""
    tail = (1 - trial.confidence) / 2
    return {
        "model": trial.name,
        "origin": trial.known.end,
        **observed,
        "below": below,
        "log_score": np.log(np.maximum(chance, _LEAST_PROBABILITY)),
        "covered": np.where(np.isnan(below), np.nan, (up_to >= tail) & (below <= 1 - tail)),
        "failed_replicates": outcome.failed_replicates,
        "message": outcome.message,
        "ahead": np.round(observed["t"] - trial.known.end, 10),
    }
