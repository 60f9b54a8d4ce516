"""How the forecasts of a backtest fared."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import InputError, Tabular
from simlongevity._experiments.coverage_error import Chance, chance_of_coverage
from simlongevity._forecast import distinct

if TYPE_CHECKING:
    import pandas as pd

STEPS = 10  # forecasts from each origin, up to the horizon
SLACK = 1e-9  # of a step, so that rounding does not move a forecast out of its band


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
        counts: For a register, a row for each model, origin and later period from t up to the
            horizon: the deaths seen, the forecast's median, low and high, and then as above.
    """

    forecasts: pd.DataFrame
    confidence: float
    resolution: float
    far_forecasts: pd.DataFrame | None = None
    counts: pd.DataFrame | None = None

    def __repr__(self) -> str:
        return str(self)

    def to_frame(self) -> pd.DataFrame:
        """Return each model's mean log_score (higher is better) and coverage, best first.

        A model that could not be fitted at some origins (failed_fits) is scored on the others, and
        listed last. Forecasts overlap, so they are far fewer independent trials than their count:
        `by_horizon` says how many. For a register, `count_scores` follow as deaths_log_score, ...
        """
        scores = self.forecasts.groupby("model", sort=False)
        every = self.forecasts if self.counts is None else self.counts
        origins = every.drop_duplicates(["model", "origin"])
        failures = origins.assign(failed=origins["message"] != "").groupby("model")
        frame = (
            scores.agg(
                log_score=("log_score", "mean"),
                coverage=("covered", "mean"),
                forecasts=("log_score", "count"),
            )
            .reindex(every["model"].unique())
            .rename_axis("model")
        )
        frame["failed_fits"] = failures["failed"].sum()
        frame["failed_replicates"] = failures["failed_replicates"].sum()
        if self.counts is not None:
            frame = frame.join(self.count_scores().add_prefix("deaths_"))
        return frame.sort_values(["failed_fits", "log_score"], ascending=[True, False])

    def count_scores(self) -> pd.DataFrame:
        """Return how each model foresaw a register's deaths by period, best first.

        The columns are log_score, coverage, the mean of the intervals' high_over_low, and the
        number of forecasts.
        """
        if self.counts is None:
            raise InputError("only the backtest of a register scores numbers of deaths")
        widths = self.counts["high"] / self.counts["low"].clip(lower=1)
        scores = self.counts.assign(width=widths).groupby("model", sort=False)
        return scores.agg(
            log_score=("log_score", "mean"),
            coverage=("covered", "mean"),
            high_over_low=("width", "mean"),
            forecasts=("log_score", "count"),
        ).sort_values("log_score", ascending=False)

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

        cuts = [STEPS * self.resolution] if edges is None else distinct("edges", edges)
        limits = np.array([0, *cuts, np.inf]) * (1 + SLACK)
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
        origins = (self.forecasts if self.counts is None else self.counts)["origin"]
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
