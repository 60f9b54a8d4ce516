"""Views of a tail that allow for truncation: the hazard by age, and quantiles."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from analytic._core import Array, InputError, round_nearest
from analytic._data import Lifetimes, births_of, middle_ages
from analytic._fitting import estimate
from analytic._laws import StepFamily
from analytic._model import Model
from analytic._tails.question import tail_problem

if TYPE_CHECKING:
    import pandas as pd

_FEWEST_IN_A_BAND = 10  # deaths; the intervals are normal on the log scale
_MOST_BANDS = 100
_MOST_QUANTILES = 1000
_MOST_COHORTS = 2000  # whose mean stands for that of all
_GRID = 200
_LOG_REACH = 15.0  # of an interval, beyond which the data do not fix a band's log hazard
_GOLDEN = (5**0.5 - 1) / 2


def band_edges(lives: Lifetimes, above: float, width: float | None) -> Array:
    """Return the years beyond `above` at which bands begin. Thin bands are joined."""
    years, counts = middle_ages(lives)[lives.dead] - above, lives.count[lives.dead]
    if width is None:
        usual = min(0.7 * np.average(years, weights=counts), years.max() / 8)
        width = round_nearest(max(usual, 2 * years.max() / _MOST_BANDS))
    if years.max() / width > _MOST_BANDS:
        raise InputError(
            f"width = {width:g} years gives more than {_MOST_BANDS} bands of age: make it at "
            f"least {years.max() / _MOST_BANDS:.2g}"
        )
    edges, counted = [0.0], 0.0
    for edge in np.arange(width, years.max(), width):
        younger = counts @ (years < edge)
        enough = min(younger - counted, counts.sum() - younger) >= _FEWEST_IN_A_BAND
        if enough and not lives.cuts_a_range(above + edge):
            edges.append(float(edge))
            counted = younger
    return np.array(edges)


def band_hazards(lives: Lifetimes, above: float, edges: Array, z: float) -> pd.DataFrame:
    """Fit a hazard that is constant within each band, by the truncated likelihood.

    Returns:
        The columns deaths, hazard, low and high; the last three are NaN if there is no maximum.
    """
    import pandas as pd

    bands = np.searchsorted(edges[1:], middle_ages(lives) - above, side="right")
    deaths = np.bincount(bands, lives.count * lives.dead, len(edges)).round().astype(int)
    for size in range(len(edges), max(len(edges) - 3, 0), -1):
        # The oldest band is the one that truncation can leave with no maximum.
        fits = estimate(tail_problem(StepFamily.at(edges[:size]), lives, above))
        if fits.converged[0]:
            break
    hazard, reach = np.full((2, len(edges)), np.nan)
    known = slice(size - (size < len(edges)))
    hazard[known] = 1 / fits.values[0, known]
    reach[known] = z * np.sqrt(fits.covariance[0].diagonal())[known]
    hazard, factor = (
        np.where(reach < _LOG_REACH, hazard, np.nan),
        np.exp(np.fmin(reach, _LOG_REACH)),
    )
    columns = {"deaths": deaths, "hazard": hazard, "low": hazard / factor, "high": hazard * factor}
    return pd.DataFrame(columns)


class Deaths:
    """Each death on its own, under a fitted model.

    A range's deaths are spread evenly over its probability. So are the living, if it is not known
    when the dead would have been last seen.

    Attributes:
        ages: Their ages in years.
    """

    def __init__(self, lives: Lifetimes, model: Model) -> None:
        copies = np.round(lives.count).astype(int) * (lives.dead | (lives.censoring is None))
        lives = lives.take(np.arange(len(lives)).repeat(copies))
        self._model, self._born = model, births_of(lives)
        ends = lives.high if lives.censoring is None else np.minimum(lives.high, lives.censoring)
        self._first = model.cumulative_hazard(lives.low[0], self._born)
        self._low, self._high = self._outliving(lives.low), self._outliving(ends)
        older, younger = self._outliving(lives.upper), self._outliving(lives.age)
        self._outlived = younger + (np.arange(1, len(lives) + 1) * _GOLDEN % 1) * (older - younger)
        with np.errstate(divide="ignore"):
            spread = model.age_at_hazard(self._first - np.log(self._outlived), self._born)
        self.ages = np.where(lives.exact, lives.age, spread)

    def transforms(self) -> Array:
        """Return for each death the probability that one in its windows is earlier."""
        return 1 - self._share_older(self._outlived, slice(None))

    def quantiles(self, confidence: float) -> pd.DataFrame:
        """Return the sorted ages, beside what the law expects of people in these same windows.

        The expected distribution is the mean of each death's own truncated one. The band is that
        of an order statistic from it. Of many deaths only some ranks are kept.
        """
        import pandas as pd
        from scipy.special import betaincinv

        n, first = len(self.ages), self._model.entry_age
        longest = self.ages[np.isfinite(self.ages)].max() - first
        grid = first + longest * np.append(np.linspace(0, 1, _GRID), np.geomspace(1, 10, _GRID))
        # Evenly by the length of their windows, the longest included: it shapes the far tail.
        some = np.argsort(self._high.min(axis=0))[:: -(-n // _MOST_COHORTS)]
        older = np.array(
            [self._share_older(self._outliving(age, some), some).mean() for age in grid]
        )

        def age_outlived_by(share: Array) -> Array:
            return np.interp(-np.log(share), -np.log(np.maximum(older, 1e-300)), grid)

        ranks = np.arange(n, 0, -1)  # 1 is the oldest
        if n > _MOST_QUANTILES:
            ranks = np.unique(np.geomspace(1, n, _MOST_QUANTILES).round().astype(int))[::-1]
        levels = {"expected": 0.5, "low": (1 + confidence) / 2, "high": (1 - confidence) / 2}
        columns = {
            k: age_outlived_by(betaincinv(ranks, n + 1 - ranks, p)) for k, p in levels.items()
        }
        observed = np.sort(self.ages)[n - ranks]
        return pd.DataFrame({"observed": observed} | columns, pd.Index(ranks, name="rank"))

    def _outliving(self, ages: Array, rows: np.ndarray | slice = slice(None)) -> Array:
        """Return the chance of outliving ages, for someone alive when their first window opens."""
        finite = np.isfinite(ages)
        hazard = self._model.cumulative_hazard(np.where(finite, ages, 0.0), self._born[rows])
        return np.where(finite, np.exp(np.minimum(self._first[rows] - hazard, 0.0)), 0.0)

    def _share_older(self, outlived: Array, rows: np.ndarray | slice) -> Array:
        low, high = self._low[:, rows], self._high[:, rows]
        whole = np.maximum((low - high).sum(axis=0), 1e-300)
        return (np.clip(outlived, high, low) - high).sum(axis=0) / whole
