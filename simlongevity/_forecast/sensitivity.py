"""How much a forecast depends on the priors and on the onset."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic._core import InputError, Tabular, method_of
from analytic._data import History, Register
from analytic._life_tables import CountedBirths
from simlongevity._forecast.forecasts import Forecast
from simlongevity._posterior import Posterior, Priors, posterior_quietly
from simlongevity._reading import REGIONS, aged_90
from simlongevity._runtime import child_seed, in_order

if TYPE_CHECKING:
    import pandas as pd

_DRAWS = 1000
_FIGURES = ("median", "low", "high", "date_median", "date_low", "date_high")


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Tabular):
    """One forecast under other assumptions. `Posterior.sensitivity` makes one.

    Attributes:
        table: A row for each variant, the posterior itself first. The oldest age in `year` is in
            the columns median, low and high, and the date at which `age` is reached in
            date_median, date_low and date_high; an infinite date means "never". Where reliable is
            false the figures are NaN, and note says why.
        year: The time of the forecast, in decimal years.
        age: The age in years whose date is forecast.
        confidence: The level of the intervals.
    """

    table: pd.DataFrame
    year: float
    age: float
    confidence: float

    def __repr__(self) -> str:
        return str(self)

    def to_frame(self) -> pd.DataFrame:
        """Return `table`."""
        return self.table

    def to_dict(self) -> dict[str, Any]:
        """Return the settings and the rows as plain data."""
        rows = self.table.to_dict("records")
        return {"year": self.year, "age": self.age, "confidence": self.confidence, "rows": rows}

    def title(self) -> str:
        """Return what is forecast."""
        return (
            f"The oldest age in {self.year:.6g}, and the date at which {self.age:.5g} is reached, "
            f"under other assumptions ({100 * self.confidence:g}% intervals)"
        )


@method_of(Posterior)
def sensitivity(
    self: Posterior,
    year: float | None = None,
    age: float | None = None,
    *,
    confidence: float = 0.9,
    variants: Mapping[str, Mapping[str, Any]] | None = None,
    n_jobs: int = 1,
) -> Sensitivity:
    """Return a forecast from this posterior, and from others with one assumption changed.

    Args:
        year: When to forecast the oldest age; by default the last of `forecast`'s years.
        age: The age in years whose date to forecast; by default as in `forecast`.
        confidence: The level of the intervals.
        variants: For each label, the arguments of `posterior` to change. By default the
            wandering model's main priors, each in turn, its onset, and its population.
        n_jobs: The number of processes; -1 for every core.
    """
    import pandas as pd

    if variants is None:
        variants = _usual_variants(self)
    if not isinstance(variants, Mapping) or not all(
        isinstance(changes, Mapping) for changes in variants.values()
    ):
        raise InputError("variants must map labels to mappings of posterior's arguments")
    own = _forecast(self, year, age, confidence)
    question = float(own.years[-1]), own.age, own.confidence
    tasks = [
        {"n": _DRAWS, "seed": child_seed(self.seed, i), **self.arguments, **changes}
        for i, changes in enumerate(variants.values())
    ]
    others = in_order(partial(_variant, self.data, question), tasks, n_jobs, "Varying assumptions")
    rows = [_figures(self, *question), *others]
    table = pd.DataFrame(rows)
    table.insert(0, "variant", ["As given", *map(str, variants)])
    return Sensitivity(table, *question)


def _usual_variants(post: Posterior) -> dict[str, dict[str, Any]]:
    priors = post.priors
    if not isinstance(priors, Priors):
        raise InputError(
            f"only the wandering model has usual variants; for the law {post.law} give some, such "
            "as variants={'Faster ageing': {'b': 0.1}}"
        )
    onset, unit = post.settings["onset"], post.settings["unit"]
    walk, drift = (("cohort_" if post.population else "") + name for name in ("walk", "drift_sd"))
    changes: dict[str, dict[str, float]] = {
        "Trend wanders half as much": {walk: getattr(priors, walk) / 2},
        "Trend wanders twice as much": {walk: getattr(priors, walk) * 2},
        "Drift's prior half as wide": {drift: getattr(priors, drift) / 2},
        "Drift's prior twice as wide": {drift: getattr(priors, drift) * 2},
    }
    if "rising" in post.values:
        changes |= {"Hazard is a plateau": {"rising": 0.0}, "Hazard rises": {"rising": 1.0}}
    changes["Knots twice as far apart"] = {"spacing": post.settings["spacing"] * 2}
    # A register's default onset depends on the priors, and only one thing may change at a time.
    is_list = post.data.design.min_age is None
    held = {} if is_list else {"onset": onset}
    variants: dict[str, dict[str, Any]] = {
        label: {"priors": replace(priors, **change), **held} for label, change in changes.items()
    }
    # Nothing is known below a register's lowest age, or below the age at which a list is cut off.
    complete_below = is_list and post.ensemble.draws.entry_age == onset
    lower = complete_below and onset - 2 * unit > (post.arguments.get("min_lifespan") or 0)
    for other in (onset - 2 * unit if lower else onset + unit, onset + 2 * unit):
        variants[f"Onset at {other:.4g}, not {onset:.4g}"] = {"onset": other}
    for label, population in _other_populations(post):
        variants[label] = {"population": population, **held}
    return variants


def _other_populations(post: Posterior) -> Iterator[tuple[str, CountedBirths | None]]:
    people = post.population
    if people is None:
        return
    later = np.greater(people.dates, post.data.end)
    for label, factor in (("halved", 0.5), ("doubled", 2.0)) if later.any() else ():
        counts = tuple(np.where(later, factor, 1.0) * people.counts)
        yield f"Projected counts {label}", replace(people, counts=counts)
    bundled = {region: aged_90(region, people.sex or None) for region in REGIONS}
    if people in bundled.values():
        for region, other in bundled.items():
            if other != people:
                yield f"Population: {region}", other
    yield "No counts of cohorts: the free walk", None


def _variant(
    data: History | Register, question: tuple[float, float, float], arguments: dict[str, Any]
) -> dict[str, Any]:
    try:
        return _figures(posterior_quietly(data, **arguments), *question)
    except InputError as error:
        return dict.fromkeys(_FIGURES, math.nan) | {"reliable": False, "note": str(error)}


def _forecast(
    post: Posterior, year: float | None, age: float | None, confidence: float
) -> Forecast:
    years = None if year is None else [year]
    return Forecast(None, post.data, None, years, age, confidence, posterior=post)


def _figures(post: Posterior, year: float, age: float, confidence: float) -> dict[str, Any]:
    ahead = _forecast(post, year, age, confidence)
    ends = ["median", "low", "high"]
    figures = [*ahead.by_year.loc[0, ends], *ahead.dates(age).loc[0, ends]]
    return dict(zip(_FIGURES, map(float, figures), strict=True)) | {"reliable": True, "note": ""}
