"""Every table and quoted number of the paper, computed afresh beside the printed one."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from analytic import (
    ExponentialBirths,
    FitResult,
    GammaGompertz,
    delay_approximation,
    fit,
    oldest_age,
    published_model,
    record_time,
    survival_integral,
)
from analytic._core import Tabular
from analytic._laws import USUAL_B
from analytic._model import WORLD_BIRTHS
from simlongevity._reading import titleholders, world_births
from validation._checks import SCENARIOS
from validation._paper import printed
from validation._paper.identities import identity_residuals

if TYPE_CHECKING:
    import pandas as pd

AGREES, DIFFERS, MISMATCH, ADDED = "agrees", "differs", "MISMATCH", "not in the paper"
_NAMES = ("alpha", "K", "gamma")


class _Row(NamedTuple):
    name: str
    paper: float
    ours: float
    verdict: str
    reason: str = ""


def _same(
    name: str, paper: float, ours: float, within: float | None = None, reason: str = ""
) -> _Row:
    """Compare a number that should agree: to 0.1%, unless an absolute limit is given."""
    close = abs(ours - paper) <= (1e-3 * abs(paper) if within is None else within)
    return _Row(name, paper, float(ours), AGREES if close else MISMATCH, reason)


def _near(name: str, paper: float, ours: float, reason: str) -> _Row:
    """Compare a number that differs for a known reason, by no more than 1%."""
    return _Row(
        name, paper, float(ours), DIFFERS if abs(ours / paper - 1) <= 0.01 else MISMATCH, reason
    )


def _claim(name: str, paper: float, ours: float, holds: bool, reason: str) -> _Row:
    return _Row(name, paper, float(ours), AGREES if holds else MISMATCH, reason)


def _added(name: str, ours: float, reason: str = "") -> _Row:
    return _Row(name, math.nan, float(ours), ADDED, reason)


@dataclass(frozen=True, eq=False, repr=False)
class Reproduction(Tabular):
    """The paper beside our results. `reproduce` makes one.

    Attributes:
        rows: name, paper, ours, verdict and reason. The verdict is "agrees", "differs" (for the
            reason given), "not in the paper", or "MISMATCH", which is a failure.
    """

    rows: pd.DataFrame

    def __repr__(self) -> str:
        return f"<Reproduction: {self.title()}>"

    @property
    def passed(self) -> bool:
        """Whether every number agrees, or differs for a known reason."""
        return not (self.rows["verdict"] == MISMATCH).any()

    def to_frame(self) -> pd.DataFrame:
        """Return `rows`."""
        return self.rows

    def title(self) -> str:
        """Return how many numbers have each verdict."""
        counts = self.rows["verdict"].value_counts()
        return "The paper, recomputed. " + ", ".join(f"{name}: {n}" for name, n in counts.items())


def paper_fit(
    until: str = printed.LAST_DEATH,
    b: float | None = USUAL_B,
    entry_age: float = 0,
    c: float | None = 0.0,
) -> FitResult:
    """Fit as the paper does: its dates, its likelihood and its births."""
    return fit(titleholders(until, "paper"), b, entry_age, "paper", c=c)


def _table_1() -> Iterator[_Row]:
    for age, paper in WORLD_BIRTHS.items():
        years, counts = world_births(int(age))
        used = years <= (2021 if age else 2022)
        ours = ExponentialBirths.from_series(years[used], counts[used], offset=0.0 if age else 0.5)
        how = "1950-2021 at whole years" if age else "1950-2022 at mid-year"
        name = f"Table 1, E={age}: "
        if age:
            yield _near(
                name + "C",
                paper.C,
                ours.C,
                f"{how}; the paper does not give its series, and C extrapolates ours to the year 0",
            )
        else:
            yield _same(name + "C", paper.C, ours.C, reason=how)
        yield _same(name + "kappa", paper.kappa, ours.kappa, reason=how)


def _fits() -> Iterator[_Row]:
    for (b, age), (*values, height) in printed.FITS.items():
        result = paper_fit(b=b, entry_age=age)
        name = f"Table {2 if b == USUAL_B else 3}, b={b}, E={age}: "
        for key, value in zip(_NAMES, values, strict=True):
            yield _same(name + key, value, result.params[key])
        yield _same(name + "l", height, result.log_likelihood, 0.006)
    early = paper_fit(printed.BACKTEST_END)
    for key, value in zip(_NAMES, printed.BACKTEST, strict=True):
        yield _same(f"Backtest to 1988: {key}", value, early.params[key])
    history = titleholders(printed.LAST_DEATH)
    times = np.linspace(2000, history.end, 74)
    bands = [delay_approximation(early.model, t) for t in times[[0, -1]]]
    mean = np.interp(times, times[[0, -1]], [band.mean for band in bands])
    std = np.interp(times, times[[0, -1]], [band.std for band in bands])
    outside = float(np.mean(np.abs(history.age_at(times) - mean) > std))
    yield _claim(
        "Backtest: share of time after 2000 outside 1 s.d.",
        0.5,
        outside,
        outside > 0.5,
        "the paper says most of the time",
    )


def _degenerate_fits() -> Iterator[_Row]:
    free = {f"Free b, E={age}": paper_fit(b=None, entry_age=age) for age in WORLD_BIRTHS}
    for name, result in (free | {"Free b and c, E=0": paper_fit(b=None, c=None)}).items():
        level, limit = result.params["K"], printed.DEGENERATE_K_BELOW
        yield _claim(
            f"{name}: K",
            limit,
            level,
            result.degenerate and level < limit,
            "the paper gives an upper limit; the fit degenerates, and K is where it stops",
        )
    result = free["Free b, E=0"]
    yield _added("Free b, E=0: l as b grows", result.log_likelihood, "the data cannot fix b")
    yield _added(
        "Free b, E=0: limiting hazard b/gamma", result.params["b"] / result.params["gamma"]
    )


def _observed_ages() -> Iterator[_Row]:
    model, history = published_model(), titleholders(printed.LAST_DEATH, "paper")
    frame = history.to_frame().set_index("name")
    for name, (age, probability) in printed.OUTLIERS.items():
        t, y = frame.loc[name, ["t", "y"]]
        yield _same(f"{name}: age at death", age, y, 0.006)
        ours = oldest_age(model, t).sf(age)
        yield _near(
            f"{name}: P(Y >= age)",
            probability,
            ours,
            "the printed digits are ours, cut off instead of rounded",
        )
    youngest, oldest = printed.AGES_IN_THE_DATA
    yield _same("Lowest age in the data", youngest, history.z.min(), 1, "the paper rounds down")
    yield _same("Highest age in the data", oldest, history.y.max(), 1, "the paper rounds up")
    yield _same(
        "Observed mean reign",
        printed.OBSERVED_MEAN_REIGN,
        np.diff(history.t).mean(),
        reason=f"{len(history) - 1} whole reigns",
    )


def _expected_ages() -> Iterator[_Row]:
    model, record = published_model(), printed.OUTLIERS["Jeanne Calment"][0]
    years = range(2050, 2061)
    above = np.array([oldest_age(model, year).sf(record) for year in years])
    yield _Row(
        f"P(Y > {record}) in 2060",
        printed.RECORD_EXCEEDED_IN_2060,
        above[-1],
        DIFFERS,
        "the paper says around 0.5; its own formula gives this",
    )
    yield _added("Date at which that passes 0.5", np.interp(0.5, above, years))
    yield _added(
        "P(record broken between 2019 and 2060)",
        record_time(model, record, 2019).cdf(2060),
        "the paper says a high probability",
    )
    yield _same(
        "P(nobody alive) in 2019",
        0.0,
        oldest_age(model, 2019).empty_probability,
        1e-16,
        "the paper says below round-off",
    )
    late = delay_approximation(model, 2019)
    yield _added(
        "Mean of Y in 2019, delay approximation", late.mean, "drawn in the paper's Figure 1"
    )
    yield _added(
        "S.d. of Y in 2019, delay approximation", late.std, "drawn in the paper's Figure 1"
    )
    yield _added("Mean of Y in 2019, exact", late.exact_mean)
    yield _added(
        "S.d. of Y in 2019, exact",
        late.exact_std,
        "older cohorts had higher mortality, which the approximation ignores",
    )
    for year, reign in printed.MEAN_REIGN.items():
        both = delay_approximation(model, year)
        yield _near(
            f"Mean reign in {year}, homogeneous approximation",
            reign,
            both.mean_reign,
            "the paper does not spell out this step; we hold births and mortality "
            "at the delayed cohort's",
        )
        yield _added(f"Mean reign in {year}, exact", both.exact_mean_reign)


def _formulas() -> Iterator[_Row]:
    for name, (right, as_printed) in identity_residuals(SCENARIOS["often-empty"].model).iterrows():
        note = ""
        if not math.isnan(as_printed):
            note = f"misprint corrected; as printed the residual is {as_printed:.2g}"
        yield _same(f"Residual of the {name}", 0.0, right, 1e-6, note)
    law = GammaGompertz(K=1e-4, b=0.1, gamma=0.005)
    yield _added(
        "Survival integral at a=1e-4, b=0.1, gamma=0.005",
        survival_integral(law, 0.0),
        "the printed form is right, but overflows here",
    )


def reproduce() -> Reproduction:
    """Recompute Tables 1 to 3, the backtest, the quoted numbers and the homogeneous identities."""
    import pandas as pd

    parts = _table_1(), _fits(), _degenerate_fits(), _observed_ages(), _expected_ages(), _formulas()
    return Reproduction(pd.DataFrame([row for part in parts for row in part]))
