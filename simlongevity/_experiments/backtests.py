"""Backtests: fit up to a date, and score the forecast against what came next."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, Tabular, number, round_nearest, whole
from analytic._data import History, require_history
from simlongevity._experiments.backtest_origins import Outcome, Trial
from simlongevity._experiments.comparison import Candidates, candidate_options
from simlongevity._experiments.coverage_error import Chance, chance_of_coverage
from simlongevity._forecast import distinct
from simlongevity._posterior import WANDERING
from simlongevity._runtime import Seed, child_seed, choose_seed, in_order

if TYPE_CHECKING:
    import pandas as pd

LINEAR_TREND = "linear trend"
FEWEST_HANDOVERS = 20  # known at the first default origin

_STEPS = 10  # forecasts from each origin, up to the horizon
_FAR_STEPS = 25  # and up to the default reach
_MOST_STEPS = 1000
_MOST_ORIGINS = 10
_LEAST_PROBABILITY = 1e-12  # so that one impossible outcome does not make a mean score infinite
_SLACK = 1e-9  # of a step, so that rounding does not move a forecast out of its band
_SHARED_WITH_WANDERING = ("min_lifespan",)  # of the options that all candidates are given


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Tabular):
    """How well each model foresaw the oldest age. `backtest` makes one.

    Attributes:
        forecasts: A row for each model, origin and later time t up to the horizon: the observed
            age, the probability `below` it, log_score, whether the interval covered it, the
            bootstrap fits that failed or were ruled out, a message if no forecast could be made,
            and the years `ahead`.
        confidence: The level of the intervals.
        resolution: The width in years of the range around the observed age that is scored: about
            a mean reign.
        far_forecasts: The same rows for the times beyond the horizon.
    """

    forecasts: pd.DataFrame
    confidence: float
    resolution: float
    far_forecasts: pd.DataFrame | None = None

    def __repr__(self) -> str:
        return str(self)

    def to_frame(self) -> pd.DataFrame:
        """Return each model's mean log_score (higher is better) and coverage, best first.

        A model that could not be fitted at some origins (failed_fits) is scored on the others, and
        listed last. Forecasts overlap, so they are far fewer independent trials than their count:
        `by_horizon` says how many.
        """
        scores = self.forecasts.groupby("model", sort=False)
        origins = self.forecasts.drop_duplicates(["model", "origin"])
        failures = origins.assign(failed=origins["message"] != "").groupby("model")
        frame = scores.agg(
            log_score=("log_score", "mean"),
            coverage=("covered", "mean"),
            forecasts=("log_score", "count"),
        ).assign(
            failed_fits=failures["failed"].sum(),
            failed_replicates=failures["failed_replicates"].sum(),
        )
        return frame.sort_values(["failed_fits", "log_score"], ascending=[True, False])

    def by_horizon(self, edges: ArrayLike | None = None) -> pd.DataFrame:
        """Return each model's scores in bands of years ahead, beside the play of chance.

        Args:
            edges: The years ahead at which bands end; a last band holds the rest. By default ten
                mean reigns, which for people gives 1-10 and 11-25 years.

        Returns:
            A row for each model and band: the first and last years ahead (from, to), log_score,
            coverage, the number of forecasts, the number of independent ones that they are worth,
            and the range (chance_low, chance_high) in which the coverage of right forecasts would
            lie 9 times in 10. The last three are approximate.
        """
        import pandas as pd

        cuts = [_STEPS * self.resolution] if edges is None else distinct("edges", edges)
        limits = np.array([0, *cuts, np.inf]) * (1 + _SLACK)
        every = pd.concat([self.forecasts, self.far_forecasts]).dropna(subset="log_score")
        chances: dict[bytes, Chance] = {}
        rows = []
        for model, (low, high) in itertools.product(
            self.to_frame().index, itertools.pairwise(limits)
        ):
            ahead = every["ahead"]
            band = every[(every["model"] == model) & (ahead > low) & (ahead <= high)]
            if len(band):
                rows.append(self._band_row(band, chances))
        columns = ["model", "from", "to", "log_score", "coverage", "forecasts"]
        return pd.DataFrame(rows, columns=[*columns, "independent", "chance_low", "chance_high"])

    def title(self) -> str:
        """Return the origins and the level of the intervals."""
        origins = self.forecasts["origin"]
        return (
            f"Backtest from {origins.nunique()} dates, {origins.min():g} to {origins.max():g}; "
            f"coverage of {self.confidence:.0%} intervals"
        )

    def _band_row(self, band: pd.DataFrame, chances: dict[bytes, Chance]) -> tuple:
        """Summarise one model's forecasts in a band. Models with the same dates share a chance."""
        dates = band[["origin", "t"]].to_numpy()
        if dates.tobytes() not in chances:
            origins, times = dates.T
            found = chance_of_coverage(origins, times, self.resolution, self.confidence)
            chances[dates.tobytes()] = found
        low, high, independent = chances[dates.tobytes()]
        span = band["ahead"].min(), band["ahead"].max()
        scores = band["log_score"].mean(), band["covered"].mean()
        return band["model"].iloc[0], *span, *scores, len(band), independent, low, high


def backtest(
    history: History,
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

    Args:
        history: The handovers.
        candidates, **options: As in `compare`. A candidate with ``law="wandering"`` is forecast
            from its posterior. It takes the arguments of `posterior`, and of the shared options
            only `min_lifespan`.
        origins: The dates up to which to fit, in decimal years. By default every half horizon
            from the 20th handover on, thinned to about ten.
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

    require_history(history)
    resolution = _mean_reign(history)
    horizon = _STEPS * resolution if horizon is None else number("horizon", horizon, above=0)
    ahead = _years_ahead(horizon, reach, resolution)
    confidence = number("confidence", confidence, above=0, below=1)
    seed, n_boot = choose_seed(seed), whole("n_boot", n_boot, at_least=2)
    models = _models(candidates, options)
    trials = []
    for i, origin in enumerate(_origins(history, origins, horizon)):
        times = (origin + ahead)[origin + ahead <= history.end]
        observed = np.maximum(history.age_at(times), options.get("entry_age", 0))
        known, own_seed = history.until(origin), child_seed(seed, i)
        for name, arguments in models.items():
            trials.append(
                Trial(name, arguments, known, times, observed, resolution, n_boot, own_seed)
            )
    outcomes = in_order(Trial.run, trials, n_jobs, "Backtest")
    rows = pd.concat(
        pd.DataFrame(_scored(trial, outcome, confidence) | {"ahead": ahead[: len(trial.times)]})
        for trial, outcome in zip(trials, outcomes, strict=True)
    )
    near = rows.index < _STEPS
    tables = (rows[chosen].reset_index(drop=True) for chosen in (near, ~near))
    return Backtest(next(tables), confidence, resolution, next(tables))


def _mean_reign(history: History) -> float:
    """Return a round mean reign in years, taken from the median, which one gap cannot move."""
    if len(history) < 2 or history.t[-1] == history.t[0]:
        raise InputError(f"too few handovers for a backtest: the history has {len(history)}")
    reigns = np.diff(history.t)
    return round_nearest(float(np.median(reigns[reigns > 0])) / math.log(2))


def _years_ahead(horizon: float, reach: float | None, resolution: float) -> Array:
    step = horizon / _STEPS
    if reach is None:
        reach = max(horizon, _FAR_STEPS * min(step, resolution))
    reach = number("reach", reach, at_least=horizon, at_most=_MOST_STEPS * step)
    return horizon * np.arange(1, math.floor(reach / step + _SLACK) + 1) / _STEPS


def _origins(history: History, origins: ArrayLike | None, horizon: float) -> Array:
    last = history.end - horizon / _STEPS
    if origins is not None:
        dates = distinct("origins", origins)
        for origin in dates[[0, -1]]:
            number("an origin", origin, at_least=history.t[0], at_most=last)
        return dates
    first = history.t[min(FEWEST_HANDOVERS, len(history)) - 1]
    step = horizon / 2 * max(math.ceil((last - first) / (horizon / 2) / _MOST_ORIGINS), 1)
    dates = step * np.arange(math.ceil(first / step), math.floor(last / step) + 1)
    if len(history) <= FEWEST_HANDOVERS or not len(dates):
        raise InputError(
            f"too few handovers for a backtest: the history has {len(history)}, and the first fit "
            f"takes {FEWEST_HANDOVERS}; give origins to start earlier"
        )
    return dates


def _models(candidates: Candidates | None, options: dict[str, Any]) -> dict[str, dict | None]:
    """Return each model's arguments. Those of the fits do not apply to the wandering model."""
    models: dict[str, dict | None] = {}
    shared = {name: options[name] for name in _SHARED_WITH_WANDERING if name in options}
    for name, arguments in candidate_options(candidates, options).items():
        own = {} if candidates is None else candidates[name]
        models[name] = {**shared, **own} if own.get("law") == WANDERING else arguments
    return models | {LINEAR_TREND: None}


def _scored(trial: Trial, outcome: Outcome, confidence: float) -> dict[str, Any]:
    """Return the columns of one trial's rows."""
    bottom, below, up_to, top = outcome.below.T
    tail = (1 - confidence) / 2
    return {
        "model": trial.name,
        "origin": trial.known.end,
        "t": trial.times,
        "age": trial.observed,
        "below": below,
        "log_score": np.log(np.maximum(top - bottom, _LEAST_PROBABILITY)),
        "covered": np.where(np.isnan(below), np.nan, (up_to >= tail) & (below <= 1 - tail)),
        "failed_replicates": outcome.failed_replicates,
        "message": outcome.message,
    }
