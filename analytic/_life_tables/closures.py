"""How a life table goes on at the highest ages. A closure is written as text, such as "last"."""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from analytic._core import Array, InputError, number

SYNTAX = (
    "'last', 'kannisto', 'kannisto:80-99', 'gompertz', 'gompertz:80-99', 'plateau:105', "
    "'plateau:105:0.7' or 'last-age:115', or several joined by +"
)
_FITTED_SPAN, _FITTED_BELOW = 20.0, 100.0  # by default the ages 80 to 99
_PLATEAU_AGE = 105.0
_HIGHEST_LOG_RATE = 14.0


@dataclass(frozen=True)
class Schedule:
    """Rates by age, in a column for each year, as a closure receives and returns them.

    Attributes:
        ages: The lower edge of each row, in years. The last row is open.
        rates: Hazards per year; NaN where unknown.
        years: The table's year behind each column, for messages.
        step: The width in years of the rows that a curve adds.
        last_age: The age whose year nobody survives, if there is one.
        fixed_from: The age from which the rate was given outright, and so never improves.
    """

    ages: Array
    rates: Array
    years: Array
    step: float
    last_age: float | None = None
    fixed_from: float = math.inf

    def row(self, age: float) -> int:
        """Return the row that holds `age`."""
        if age < self.ages[0]:
            raise InputError(f"age {age:g} is below the table's first age, {self.ages[0]:g}")
        return int(np.searchsorted(self.ages, age + 1e-9, side="right")) - 1

    def continued(self, ages: Array, rates: Array) -> Schedule:
        """Return the schedule with new rows in place of all from ``ages[0]`` on."""
        kept = self.ages < ages[0] - 1e-9
        ages, rates = np.append(self.ages[kept], ages), np.vstack([self.rates[kept], rates])
        return replace(self, ages=ages, rates=rates, last_age=None, fixed_from=math.inf)

    def in_year(self, column: int) -> str:
        """Name a column for a message."""
        return "" if np.isnan(self.years[column]) else f" in {self.years[column]:g}"


class Closure(ABC):
    """A rule for the rates above some age. It is applied to each year on its own."""

    @abstractmethod
    def close(self, schedule: Schedule) -> Schedule:
        """Return the schedule with its top replaced."""

    @abstractmethod
    def meaning(self) -> str:
        """Say in words what the rule does."""

    def settled(self, schedule: Schedule) -> Closure:
        """Return the rule with its default ages chosen for this schedule."""
        return self


@dataclass(frozen=True)
class LastRate(Closure):
    """The table as it stands: its last rate holds for ever, or its own last age ends all lives."""

    def __str__(self) -> str:
        return "last"

    def close(self, schedule: Schedule) -> Schedule:
        return schedule

    def meaning(self) -> str:
        return "the table as it stands"


@dataclass(frozen=True)
class _Curve(Closure):
    """A line in age, fitted by least squares to transformed rates, for the ages above its range."""

    first: float | None = None
    last: float | None = None
    name: ClassVar[str]
    course: ClassVar[str]

    def __str__(self) -> str:
        return self.name if self.first is None else f"{self.name}:{self.first:g}-{self.last:g}"

    @abstractmethod
    def _straighten(self, rates: Array) -> Array: ...

    @abstractmethod
    def _rates(self, line: Array) -> Array: ...

    def meaning(self) -> str:
        ages = f"ages {self.first:g} to {self.last:g}"
        return f"a {self.name.title()} curve fitted to {ages} gives rates above them {self.course}"

    def settled(self, schedule: Schedule) -> Closure:
        if self.first is not None:
            return self
        usable = (schedule.rates > 0).all(axis=1) & (schedule.ages < _FITTED_BELOW)
        usable[-1] = False  # the open row has no middle
        if not usable.any():
            raise InputError(f"the table has no ages to fit the closure {self} to")
        top = schedule.ages[np.flatnonzero(usable)[-1] + 1]
        return replace(
            self, first=max(top - _FITTED_SPAN, schedule.ages[0]), last=top - schedule.step
        )

    def close(self, schedule: Schedule) -> Schedule:
        assert self.first is not None and self.last is not None
        stop = min(schedule.row(self.last) + 1, len(schedule.ages) - 1)
        rows = np.arange(schedule.row(self.first), stop)
        middles = (schedule.ages[rows] + schedule.ages[rows + 1]) / 2
        level, slope = self._fit(middles, schedule.rates[rows], schedule)
        # Twice the age is far beyond any survivor; from there on the curve's last value holds.
        ages = np.arange(schedule.ages[stop], 2 * schedule.ages[stop], schedule.step)
        line = level + slope * (ages[:, None] + schedule.step / 2)
        return schedule.continued(ages, self._rates(line))

    def _fit(self, ages: Array, rates: Array, schedule: Schedule) -> tuple[Array, Array]:
        """Return each year's intercept and slope, from the rates that the transform can take."""
        with np.errstate(all="ignore"):
            y = self._straighten(rates)
        used = np.isfinite(y)
        count = used.sum(axis=0)
        if count.min() < 2:
            raise InputError(
                f"the closure {self} needs at least two usable rates in its range of ages, below "
                f"the open age, but has {count.min()}{schedule.in_year(int(count.argmin()))}"
            )
        y = np.where(used, y, 0.0)
        centre = ages @ used / count
        x = np.where(used, ages[:, None] - centre, 0.0)
        slope = (x * y).sum(axis=0) / (x * x).sum(axis=0)
        if slope.min() < -1e-9:
            raise InputError(
                f"the closure {self} finds rates that fall with age"
                f"{schedule.in_year(int(slope.argmin()))}; fit it to lower ages, or use a plateau"
            )
        return y.sum(axis=0) / count - slope * centre, slope


class Kannisto(_Curve):
    """The logit of the rate is linear in age, so that the rate levels off at 1 a year."""

    name = "kannisto"
    course = "that level off"

    def _straighten(self, rates: Array) -> Array:
        return np.log(rates / (1 - rates))

    def _rates(self, line: Array) -> Array:
        return np.exp(-np.logaddexp(0.0, -line))


class Gompertz(_Curve):
    """The log of the rate is linear in age, so that the rate never stops growing."""

    name = "gompertz"
    course = "that go on rising"

    def _straighten(self, rates: Array) -> Array:
        return np.log(rates)

    def _rates(self, line: Array) -> Array:
        return np.exp(np.minimum(line, _HIGHEST_LOG_RATE))


@dataclass(frozen=True)
class Plateau(Closure):
    """One rate from an age on: the given level, or else each year's own rate at that age."""

    age: float | None = None
    level: float | None = None

    def __str__(self) -> str:
        return ":".join(
            ["plateau", *(f"{x:.12g}" for x in (self.age, self.level) if x is not None)]
        )

    def meaning(self) -> str:
        if self.level is None:
            return f"the rate at age {self.age:g} holds at all higher ages"
        return f"the death rate is {self.level:g} a year from age {self.age:g} on"

    def settled(self, schedule: Schedule) -> Closure:
        if self.age is not None:
            return self
        return replace(self, age=float(np.clip(_PLATEAU_AGE, *schedule.ages[[0, -1]])))

    def close(self, schedule: Schedule) -> Schedule:
        assert self.age is not None
        rates = schedule.rates[[schedule.row(self.age)]]
        _require_within_life(self, self.age, schedule)
        if self.level is None:
            return schedule.continued(np.array([self.age]), rates)
        level = np.full_like(rates, self.level)
        return replace(schedule.continued(np.array([self.age]), level), fixed_from=self.age)


@dataclass(frozen=True)
class LastAge(Closure):
    """The chance of death at an age is 1: those who reach it die evenly over the next year."""

    age: float

    def __str__(self) -> str:
        return f"last-age:{self.age:.12g}"

    def meaning(self) -> str:
        return f"{self.age:g} is the last age, and nobody has another birthday"

    def close(self, schedule: Schedule) -> Schedule:
        kept = schedule.ages < self.age
        if not kept.any():
            raise InputError(f"the closure {self} leaves none of the table's ages")
        _require_within_life(self, self.age, schedule)
        return replace(
            schedule, ages=schedule.ages[kept], rates=schedule.rates[kept], last_age=self.age
        )


def _require_within_life(closure: Closure, age: float, schedule: Schedule) -> None:
    if schedule.last_age is not None and age > schedule.last_age:
        raise InputError(
            f"the closure {closure} begins above the table's last age, {schedule.last_age:g}; "
            f"bridge the ages between, as in 'kannisto+{closure}'"
        )


def closures_of(text: str) -> list[Closure]:
    """Return the rules that a closure's text names, in the order in which they apply."""
    if not isinstance(text, str):
        raise InputError(f"closure must be {SYNTAX}, not {text!r}")
    return [_parse(part.strip().lower().replace("_", "-"), text) for part in text.split("+")]


def _parse(part: str, text: str) -> Closure:
    value = r"(\d+(?:\.\d*)?|\.\d+)"
    if part == "last":
        return LastRate()
    if found := re.fullmatch(rf"(kannisto|gompertz)(?::{value}[-:]{value})?", part):
        curve = Kannisto if found[1] == "kannisto" else Gompertz
        if found[2] is None:
            return curve()
        first = float(found[2])
        return curve(first, number(f"the last age of {part}", float(found[3]), above=first))
    if found := re.fullmatch(rf"plateau(?::{value}(?::{value})?)?", part):
        level = found[2] and number("the plateau's level", float(found[2]), above=0)
        return Plateau(float(found[1]) if found[1] else None, level or None)
    if found := re.fullmatch(rf"last-age:{value}", part):
        return LastAge(float(found[1]))
    raise InputError(f"closure must be {SYNTAX}, not {text!r}")


def with_gaps_filled(schedule: Schedule) -> Schedule:
    """Fill the gaps above each year's last rate, by a Kannisto curve through that year's own.

    A year whose rates end below 90, end in zeros as raw ones do, or fit no curve keeps its gaps.
    """
    known, rates = ~np.isnan(schedule.rates), schedule.rates.copy()
    ages = schedule.ages + np.diff(schedule.ages, append=schedule.ages[-1] + schedule.step) / 2
    for column in np.flatnonzero(~known[-1] & known.any(axis=0)):
        last = np.flatnonzero(known[:, column])[-1]
        with np.errstate(all="ignore"):
            logits = np.log(rates[:, column] / (1 - rates[:, column]))
        top = min(schedule.ages[last] + 1, _FITTED_BELOW)
        used = np.isfinite(logits) & (ages < top) & (ages > top - _FITTED_SPAN)
        if top > 90 and used.sum() > 1 and (rates[: last + 1, column][-5:] > 0).all():
            line = np.polyfit(ages[used], logits[used], 1)
            if line[0] >= 0:
                rates[last + 1 :, column] = 1 / (1 + np.exp(-np.polyval(line, ages[last + 1 :])))
    return replace(schedule, rates=rates)
