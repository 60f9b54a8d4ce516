"""A life table as a law of lifespan."""

from __future__ import annotations

import math
import warnings
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, DataWarning, InputError, Tabular, number, one_of
from analytic._laws import Births, TableBirths, stored_as
from analytic._life_tables.arguments import (
    age_edges,
    checked_improvement,
    checked_rates,
    cut_at_last_age,
    rising,
    upper_edges,
)
from analytic._life_tables.bases import AGE_BASES, at_exact_ages
from analytic._life_tables.cells import Cells, cells_of
from analytic._life_tables.closures import closures_of
from analytic._life_tables.counts import SEXES, CountedBirths
from analytic._life_tables.groups import mean_hazards
from analytic._model import Model, require_model

if TYPE_CHECKING:
    import pandas as pd


@stored_as("lifespan", "life-table")
@dataclass(frozen=True, init=False, eq=False, repr=False)
class LifeTable(Tabular):
    """Death rates by age and year, each a constant hazard on its cell.

    A cell reaches from its age to the next, and from its year to the next. The last age is open.
    Before the first year the first year's rates hold, and after the last year the last year's,
    changed by `improvement` for each year of the distance, for up to 200 years.

    Args:
        ages: The lower edge of each row, in years, rising: single ages or groups.
        years: The start of each column, rising, as 2020.5 for one from mid-year; one year; or None
            for a table with no date.
        rates: ``rates[age, year]``, hazards per year. NaN is a gap; those above a year's last
            rate follow its Kannisto curve. Infinity, a chance of death of 1, marks the last age.
        by: "period" if the years are calendar years, "cohort" if they are years of birth.
        closure, improvement, past_improvement, entry_age: See `model`.
        last_age: The age whose year nobody survives. Those who reach it die evenly over that year.
        sex: "F", "M" or "both", if it is known whose rates these are.
        name: What the table is called in reports.
        age_basis: What the ages mean: "exact"; "reached" in the year, where row x covers x - ½ to
            x + ½; or "last-birthday" at the start of the year, where it covers x + ½ to x + 1½.
            The rates are moved to exact ages, and the attribute `rates` holds the result.
        central: Whether the rates are central death rates (mx). Those of groups wider than a year
            are then raised to the groups' mean hazards.
        graduated: Whether the hazard rises within a group wider than a year, as the groups around
            it suggest. Each group keeps its survival.
        open_group: Whether the last row was given as an open group, such as 110+, if that is known.
        source_basis: For the record, the basis from which the rates have already been moved.

    Example:
        >>> import simlongevity as sl
        >>> table = sl.LifeTable([100, 105, 110], [2020], [0.45, 0.6, 0.75])
        >>> model = table.model(sl.ExponentialBirths(10_000), entry_age=100)
        >>> print(f"{sl.oldest_age(model, 2020).median():.1f}")
        116.2
    """

    ages: Array
    years: Array
    rates: Array
    by: str
    closure: str
    improvement: float
    past_improvement: float | None
    entry_age: float
    last_age: float | None
    sex: str
    name: str
    _: KW_ONLY
    graduated: bool = False
    open_group: bool | None = None
    source_basis: str = "exact"

    fittable: ClassVar = False

    def __init__(
        self,
        ages: ArrayLike,
        years: ArrayLike | None,
        rates: ArrayLike,
        by: str = "period",
        *,
        closure: str = "last",
        improvement: float = 0.0,
        past_improvement: float | None = None,
        entry_age: float | None = None,
        last_age: float | None = None,
        sex: str = "",
        name: str = "",
        age_basis: str = "exact",
        central: bool = False,
        graduated: bool = False,
        open_group: bool | None = None,
        source_basis: str = "exact",
    ) -> None:
        one_of("by", by, ("period", "cohort"))
        one_of("sex", sex, ("", *SEXES))
        one_of("age_basis", age_basis, AGE_BASES)
        one_of("source_basis", source_basis, AGE_BASES)
        ages, years = rising("ages", ages), rising("years", () if years is None else years)
        rates = checked_rates(ages, years, rates)
        if last_age is None:
            ages, rates, last_age = cut_at_last_age(ages, rates)
        else:
            last_age = number("last_age", last_age, above=ages[-1])
        rates = np.where(np.isinf(rates), np.nan, rates)
        open_group = None if open_group is None else bool(open_group) and last_age is None
        if central:
            rates = mean_hazards(age_edges(ages, last_age, open_group), rates)
        rates = at_exact_ages(ages, rates, age_basis, bool(open_group))
        rates.flags.writeable = False
        if (improvement or past_improvement) and not len(years):
            raise InputError("improvement is counted from the table's year, but it has none")
        if past_improvement is not None:
            past_improvement = checked_improvement("past_improvement", past_improvement)
        entry_age = number("entry_age", ages[0] if entry_age is None else entry_age)
        if entry_age < ages[0]:
            raise InputError(
                f"the table begins at age {ages[0]:g}, so it cannot follow people from entry_age "
                f"{entry_age:g}; give the numbers who reach {ages[0]:g} or a later age"
            )
        vars(self).update(
            ages=ages,
            years=years,
            rates=rates,
            by=by,
            closure="+".join(map(str, closures_of(closure))),
            improvement=checked_improvement("improvement", improvement),
            past_improvement=past_improvement,
            entry_age=entry_age,
            last_age=last_age,
            sex=sex,
            name=str(name),
            graduated=bool(graduated),
            open_group=open_group,
            source_basis=source_basis if age_basis == "exact" else age_basis,
        )

    @classmethod
    def from_model(
        cls, model: Model, ages: ArrayLike, years: ArrayLike, by: str = "period"
    ) -> LifeTable:
        """Tabulate a model: each cell gets the mean hazard of the life through its middle."""
        require_model(model)
        ages, years = rising("ages", ages), rising("years", years)
        low, high = ages[:, None], upper_edges(ages)[:, None]
        born = (years + upper_edges(years)) / 2 - (0.0 if by == "cohort" else (low + high) / 2)
        before, after = (model.cumulative_hazard(age, born) for age in (low, high))
        with np.errstate(invalid="ignore"):
            rates = np.where(np.isinf(after), np.inf, (after - before) / (high - low))
        return cls(ages, years, rates, by)

    def model(
        self,
        births: Births,
        entry_age: float | None = None,
        closure: str | None = None,
        *,
        improvement: float | None = None,
        past_improvement: float | None = None,
        min_lifespan: float | None = None,
    ) -> Model:
        """Return the model of a population that dies by this table.

        Args:
            births: The people who reach the entry age, such as `read_population` returns.
            entry_age: In years. By default the age at which `births` were counted, or else 0.
            closure: The rates at the highest ages. "last", the default, holds the last rate for
                ever, or keeps the table's own last age. "kannisto:80-99" and "gompertz:80-99" fit
                a curve to those ages in each year, and use it above them. "plateau:105" holds the
                rate at that age, and "plateau:105:0.7" a given rate. With "last-age:115" nobody
                reaches 116. Join several with "+", as in "kannisto+plateau:110".
            improvement: The share by which rates fall each year outside the table's years, such
                as 0.01. It applies at every age, except on a plateau with a given rate.
            past_improvement: The same before the first year, if it differs.
            min_lifespan: As in `Model`.
        """
        counted_at = getattr(births, "entry_age", None)
        age = number("entry_age", (counted_at or 0.0) if entry_age is None else entry_age)
        if counted_at is not None and counted_at != age:
            raise InputError(f"the people were counted at age {counted_at:g}, not at {age:g}")
        options = {
            "closure": closure,
            "improvement": improvement,
            "past_improvement": past_improvement,
        }
        given: dict[str, Any] = {key: value for key, value in options.items() if value is not None}
        law = replace(self, entry_age=age, **given)
        law.closure_in_full()  # refuses a closure that leaves gaps
        if isinstance(births, CountedBirths):
            if self.sex and births.sex and self.sex != births.sex:
                warnings.warn(
                    f"The table is for {SEXES[self.sex]}, but the population is of "
                    f"{SEXES[births.sex]}.",
                    DataWarning,
                    stacklevel=2,
                )
            births = births.under(law)
        if isinstance(births, TableBirths) and len(self.years) > 1:
            self._require_shared_cohorts(births.breaks[[0, -1]] - age, age)
        return Model(births, law, age, min_lifespan)

    def _require_shared_cohorts(self, born: Array, entry_age: float) -> None:
        first, last = self.span
        if self.by == "period":
            first, last = first - max(self.ages[-1], entry_age) - 1, last - entry_age
        if born[1] < first or born[0] > last:
            raise InputError(
                f"the population covers none of the table's cohorts: it was born from "
                f"{born[0]:.0f} to {born[1]:.0f}, and they from {first:.0f} to {last:.0f}"
            )

    @property
    def span(self) -> tuple[float, float]:
        """The start of the first year and the end of the last; infinite if there are no years."""
        if not len(self.years):
            return -math.inf, math.inf
        return float(self.years[0]), float(upper_edges(self.years)[-1])

    def meaning(self) -> str:
        """Say whose rates these are, and how the ages and years are understood."""
        parts = [f"The rates are those of {SEXES[self.sex]}" if self.sex else "No sex is stated"]
        if self.source_basis == "exact":
            parts.append("ages are taken as exact")
        else:
            parts.append(f"they were moved to exact ages from {AGE_BASES[self.source_basis]}")
        if len(self.years) and (start := self.years[0] % 1):
            parts.append(f"years begin {'at mid-year' if start == 0.5 else f'{start:.2g} in'}")
        if (np.diff(self.ages) > 1).any():
            parts.append(f"the hazard {'rises' if self.graduated else 'is flat'} within age groups")
        if self.by == "period" and (short := int(np.isnan(self.rates[-1]).sum())):
            parts.append(f"in the {short} years that end early, a Kannisto curve fills the gaps")
        if self.last_age is not None:
            parts.append(f"nobody survives age {self.last_age:g}")
        elif self.open_group is not None:
            parts.append(f"the last row is {'' if self.open_group else 'not '}an open group")
        return "; ".join(parts) + "."

    def closure_in_full(self) -> str:
        """Return the closure with its default ages written out, such as "kannisto:80-99"."""
        return "+".join(map(str, self._cells.rules))

    def closure_in_words(self) -> str:
        """Say what the closure does to this table."""
        if self.closure != "last":
            return "; ".join(rule.meaning() for rule in self._cells.rules)
        if self.last_age is not None:
            return f"the table as it stands, in which {self.last_age:g} is the last age"
        return f"the table as it stands, with its rate at age {self.ages[-1]:g} held for ever"

    def cumulative_hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Return the cumulative hazard `x` years after reaching `entry_age` at the dates `t`."""
        return self._cells.cumulative_hazard(x, t)

    def hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Return the hazard per year, `x` years after entry at the dates `t`."""
        return self._cells.hazard(x, t)

    def inverse_cumulative_hazard(self, h: ArrayLike, t: ArrayLike) -> Array:
        """Return the years after entry at which the cumulative hazard reaches `h`."""
        return self._cells.inverse_cumulative_hazard(h, t)

    @property
    def limit(self) -> float:
        """The longest possible time from entry to death, in years."""
        return self._cells.limit

    @property
    def age_breaks(self) -> Array:
        """The years after entry at which the hazard jumps."""
        return self._cells.age_breaks

    @property
    def cohort_breaks(self) -> Array:
        """The dates of entry at which survival jumps or has a corner."""
        return self._cells.cohort_breaks

    @property
    def period_breaks(self) -> Array:
        """The calendar dates at which the hazard jumps."""
        return self._cells.period_breaks

    def to_frame(self) -> pd.DataFrame:
        """Return the rates before any closure, with the columns year, age and rate."""
        import pandas as pd

        years, ages = np.meshgrid(self.years if len(self.years) else np.nan, self.ages)
        columns = {"year": years, "age": ages, "rate": self.rates}
        return pd.DataFrame({name: values.T.ravel() for name, values in columns.items()})

    def years_in_words(self) -> str:
        """Return the table's years, as "1990 to 2019" or "mid-2020 to mid-2120"."""
        first, last = self.span
        if first % 1 == last % 1 == 0.5:
            return f"mid-{first - 0.5:g} to mid-{last - 0.5:g}"
        return f"{first:g}" if last - first <= 1 else f"{first:g} to {math.ceil(last) - 1}"

    def title(self) -> str:
        top = f"{self.ages[-1]:g}+" if self.last_age is None else f"{self.last_age:g}"
        parts = [f"ages {self.ages[0]:g} to {top}"]
        if len(self.years):
            years = self.years_in_words()
            parts.append(f"born {years}" if self.by == "cohort" else years)
        return f"{self.by.title()} life table: {', '.join(parts)}"

    def __repr__(self) -> str:
        return f"<{self.title()}; closure {self.closure}>"

    def __str__(self) -> str:
        return repr(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LifeTable) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def _identity(self) -> tuple[Any, ...]:
        values = self.__getstate__().values()
        return tuple(v.tobytes() if isinstance(v, np.ndarray) else v for v in values)

    @cached_property
    def _cells(self) -> Cells:
        return cells_of(self)
