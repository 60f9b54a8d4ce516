"""Head counts at an age, and the arrivals at that age which they imply."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, When, as_year, number, numbers, one_of, panel_nodes
from analytic._laws import Lifespan, TableBirths, cumulative_hazard_of, stored_as

if TYPE_CHECKING:
    import pandas as pd

SEXES = {"F": "women", "M": "men", "both": "both sexes"}


@stored_as("births", "counted")
@dataclass(frozen=True, repr=False)
class CountedBirths:
    """People counted at an age last birthday, as a law of births with that entry age.

    Those aged x last birthday are about x + ½, and some who reached x with them have died. So
    ``arrivals = count / ∫ S(u) du`` over the ages counted, dated half their width before the count.
    `LifeTable.model` takes S from the table. With any other law, `decline` stands in for it.

    Attributes:
        dates: When each count applies, in decimal years.
        counts: The people, or the person-years a year.
        entry_age: The lowest age counted, in years.
        width: How many years of age are counted.
        decline: At each date, the hazard per year at which cohorts shrink at these ages, if known.
        kappa: Growth per year outside the dates; by default the counts' own trend.
        sex: "F", "M" or "both", if it is known who was counted.
    """

    dates: tuple[float, ...]
    counts: tuple[float, ...]
    entry_age: float
    width: float = 1.0
    decline: tuple[float, ...] | None = None
    kappa: float | None = None
    sex: str = ""

    def __post_init__(self) -> None:
        for name in ("dates", "counts", "decline"):
            if (values := getattr(self, name)) is not None:
                array = numbers(name, values)
                if array.shape != (np.size(self.dates),):
                    raise InputError(f"{name} must be a list with one number for each date")
                object.__setattr__(self, name, tuple(array.tolist()))
        object.__setattr__(self, "entry_age", number("entry_age", self.entry_age, at_least=0))
        object.__setattr__(self, "width", number("width", self.width, above=0))
        one_of("sex", self.sex, ("", *SEXES))
        self._arrivals(np.ones(len(self.dates)))  # refuses bad dates, counts and growth

    def __repr__(self) -> str:
        span = f"{min(self.dates):g} to {max(self.dates):g}"
        return f"<CountedBirths: {len(self.dates)} counts at age {self.entry_age:g}, {span}>"

    def under(self, lifespan: Lifespan) -> TableBirths:
        """Return the arrivals, for people who die by a law with the same entry age."""
        edges = np.linspace(0.0, self.width, int(np.ceil(self.width)) + 1)
        x, weights = (part.ravel() for part in panel_nodes(edges[:-1], edges[1:]))
        entered = np.subtract.outer(self.dates, x)
        return self._arrivals(np.exp(-cumulative_hazard_of(lifespan, x, entered)) @ weights)

    def until(self, time: When) -> CountedBirths:
        """Return the counts that had been made by a date."""
        made = np.flatnonzero(np.less_equal(self.dates, as_year("time", time)))
        if len(made) < 2:
            raise InputError(f"fewer than 2 counts of the population had been made by {time}")
        columns = {name: getattr(self, name) for name in ("dates", "counts", "decline")}
        kept: dict[str, Any] = {k: v and tuple(np.take(v, made)) for k, v in columns.items()}
        return replace(self, **kept)

    def title(self) -> str:
        """Return who was counted, and when."""
        last = self.entry_age + self.width - 1
        ages = f"{self.entry_age:g}" + (f" to {last:g}" if self.width > 1 else "")
        years = f"{min(self.dates) // 1:g} to {max(self.dates) // 1:g}"
        return f"counts of {SEXES.get(self.sex, 'people')} aged {ages}, {years}"

    def to_frame(self) -> pd.DataFrame:
        """Return the columns date and count."""
        import pandas as pd

        return pd.DataFrame({"date": self.dates, "count": self.counts})

    def rate(self, t: ArrayLike) -> Array:
        """Return the people a year who reach the entry age at the dates `t`."""
        return self._own.rate(t)

    def log_rate(self, t: ArrayLike) -> Array:
        """Return the log of the rate."""
        return self._own.log_rate(t)

    @property
    def breaks(self) -> Array:
        """The dates at which the rate has a corner."""
        return np.sort(self.dates) - self.width / 2

    @cached_property
    def _own(self) -> TableBirths:
        if self.decline is None:
            raise InputError(
                f"the counts at age {self.entry_age:g} do not show how many died since their "
                "birthday. Use them with a life table's model(), or read a file that also holds "
                "the next age"
            )
        lost = np.maximum(self.decline, 1e-12)
        return self._arrivals(-np.expm1(-lost * self.width) / lost)

    def _arrivals(self, years_lived: Array) -> TableBirths:
        # A table of births dates each count half a year after its label.
        labels = np.subtract(self.dates, self.width / 2 + 0.5)
        return TableBirths(labels, self.counts / years_lived, self.kappa)
