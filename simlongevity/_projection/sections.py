"""The sections of a projection's report."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from analytic import Register
from simlongevity._projection.outcome import Outcome
from simlongevity._projection.sentences import far_date, headline_rows, span_of_years
from simlongevity._reading import describe
from simlongevity._report import Plot, Section, date, digits

if TYPE_CHECKING:
    import pandas as pd

_TESTS = {
    "number": "Number of people",
    "ages": "Their ages",
    "dates": "Their decades of death",
    "deaths": "Deaths of holders",
    "successors": "People just below the holders' ages",
}


class _OfAProjection(Section[Outcome]):
    """A section whose `files` are the projection's own tables and figures."""

    def captions(self) -> dict[str, str]:
        """Return the caption of each of its figures."""
        return {}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: frame for name, frame in self.subject.tables.items() if name in self.files}

    def figures(self) -> dict[str, Plot]:
        from simlongevity._projection.figures import figures_of

        plots = figures_of(self.subject)
        return {
            name: Plot(plots[name], (), text)
            for name, text in self.captions().items()
            if name in plots
        }


class Numbers(_OfAProjection):
    """The oldest age, the numbers alive, the highest deaths and the dates of ages."""

    name, title = "numbers", "Ages and numbers"
    files = (
        "by_year",
        "counts",
        "highest_death",
        "record_time",
        "oldest-age",
        "highest-death",
        "alive",
    )

    def captions(self) -> dict[str, str]:
        band = f"The band is for “{self.subject.closure}”."
        seen = " The observed age drops whenever the oldest person dies."
        return {
            "oldest-age": "The median oldest age under each closure, which is a rule for death "
            f"rates at the highest ages. {band}{'' if self.subject.data is None else seen}",
            "highest-death": f"The median of the highest age at death in each decade. {band}",
            "alive": f"The expected number alive above each age, with “{self.subject.closure}”.",
        }

    def headline(self) -> pd.DataFrame:
        """Return the counts in a few years."""
        return headline_rows(self.subject)


class Closures(_OfAProjection):
    """The closures side by side."""

    name, title, label = "closures", "How much the closure matters", "Closures"
    files = ("closures", "record-time")

    def captions(self) -> dict[str, str]:
        return {
            "closures": "What each closure makes of the table at the highest ages.",
            "record-time": f"The chance that someone has reached age {self.subject.age:g} since "
            f"the start of {date(self.subject.now, 1)}. It takes no account of who is alive now.",
        }

    def side_by_side(self) -> pd.DataFrame:
        """Return for each closure the oldest age now and at the end, and the record's chance."""
        projection = self.subject
        rows, frame = (
            each.set_index("closure") for each in (projection.by_year, projection.present)
        )
        records = projection.record_time.set_index("closure")
        frame["last"] = rows[rows["year"] == rows["year"].max()]["median"]
        frame["probability"] = records[records["age"] == projection.age]["probability"]
        return frame.reset_index()


class Against(_OfAProjection):
    """The table against a list of real people."""

    name, title, label = "list", "The table against the list", "The list"
    files = ("ranking", "tests", "observed_by_period", "observed_by_age", "observed")

    @property
    def is_register(self) -> bool:
        """Whether the list is a register."""
        return isinstance(self.subject.data, Register)

    def is_shown(self) -> bool:
        return self.subject.data is not None

    def captions(self) -> dict[str, str]:
        what = "People who reached each age" if self.is_register else "Deaths of holders by decade"
        text = f"{what}, observed over expected, with 95% intervals. One that fits stays near 1."
        return {"observed": text}

    def reading(self) -> list[str]:
        """Say how the list was read."""
        data = self.subject.data
        return [] if data is None or data.source is None else describe(data)


class Method(_OfAProjection):
    """What is assumed, and how to make the report again."""

    name, title = "method", "Method"


SECTIONS = (Numbers, Closures, Against, Method)


class Wording:
    """How the page writes its tables. The templates call it `say`."""

    def __init__(self, projection: Outcome) -> None:
        self.level, self._now = f"{100 * projection.confidence:g}%", projection.now
        ends = {"median": "Median", "low": f"{self.level} from", "high": "to"}
        self.ages: dict[str, Any] = {name: (heading, ".1f") for name, heading in ends.items()}

    def year(self, t: float) -> str:
        """Return a year, unless it is too far off to name."""
        return far_date(t, self._now)

    @staticmethod
    def count(value: float) -> str:
        """Return an expected number of people."""
        if value < 0.01:
            return "under 0.01" if value else "0"
        return f"{value:,.0f}" if 100 <= value < math.inf else digits(value, 2 if value < 10 else 3)

    @staticmethod
    def labelled(frame: pd.DataFrame) -> pd.DataFrame:
        """Add the columns that a reader wants in place of starts, ends and the names of tests."""
        if "start" in frame:
            frame = frame.assign(period=list(map(span_of_years, frame["start"], frame["end"])))
        if "test" in frame:
            frame = frame.assign(test=frame["test"].map(_TESTS))
        if "ratio" in frame:
            ends = zip(frame["low"], frame["high"], strict=True)
            intervals = [f"{a:.2f} to {b:.2f}" if b < 1e4 else None for a, b in ends]
            frame = frame.assign(
                interval=intervals, ratio=frame["ratio"].where(frame["high"] < 1e4)
            )
        return frame
