"""How a study's page writes its dates, its ages and its tables."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from simlongevity._report import date, digits
from simlongevity._study import phrases
from simlongevity._study.parts import Parts

if TYPE_CHECKING:
    import pandas as pd

_MOST_YEARS = 15  # rows of a forecast on the page; the CSV file has them all


class Wording:
    """What the templates call `say`."""

    span = staticmethod(phrases.span)

    def __init__(self, parts: Parts) -> None:
        self.unit, self.individual = phrases.unit_of(parts.data), phrases.individual(parts.data)
        self.level = phrases.level(parts.options.confidence)
        if parts.is_dated:
            self.target = self.unit.exact(parts.options.age)
            self._end = parts.data.end
            self._step = phrases.step_of(parts.options.years, self._end)

    @property
    def ages(self) -> dict[str, Any]:
        """The layout of a forecast age."""
        headings = {"median": "Median age", "low": "Low", "high": "High"}
        return {name: (heading, self.unit.number) for name, heading in headings.items()}

    @property
    def dates(self) -> dict[str, Any]:
        """The layout of a forecast date."""
        headings = {"date_median": "Even odds by", "date_low": "Early", "date_high": "Late"}
        return {name: (heading, self.when) for name, heading in headings.items()}

    def moment(self, t: float) -> str:
        """Return a later date."""
        return phrases.moment(t, self._end)

    def at(self, t: float) -> str:
        """Return a later date with its preposition."""
        return phrases.at(t, self._end)

    def when(self, t: float) -> str:
        """Return a date as exactly as a table of them needs."""
        return date(t, self._step)

    def tabled(self, t: float) -> str:
        """Return the same, but a whole year as that."""
        return date(t, 1 if float(t).is_integer() else self._step)

    @staticmethod
    def day(t: float) -> str:
        """Return a date to the day."""
        return date(t, phrases.A_DAY)

    @staticmethod
    def rough(value: float) -> str:
        """Return two digits."""
        return digits(value, 2)

    @staticmethod
    def figures(value: float) -> str:
        """Return an estimate, or a year that is one."""
        return digits(value, 5 if abs(value) >= 1000 else 3)

    @staticmethod
    def thinned(yearly: pd.DataFrame) -> pd.DataFrame:
        """Return few enough years for a page."""
        if len(yearly) <= _MOST_YEARS:
            return yearly
        round_years = yearly[yearly["year"] % 5 == 0]
        if 2 < len(round_years) <= _MOST_YEARS:
            return round_years
        step = -(-len(yearly) // _MOST_YEARS)
        return yearly[(len(yearly) - 1) % step :: step]
