"""The result of `project`."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analytic._core import Tabular, one_of, text_table
from simlongevity._files import describe_model, stamp
from simlongevity._projection.cautions import assumptions
from simlongevity._projection.outcome import Outcome
from simlongevity._projection.sections import SECTIONS, Wording
from simlongevity._projection.sentences import answers, headline_counts
from simlongevity._report import require_room, write_report
from simlongevity._runtime import Pool

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Projection(Outcome, Tabular):
    """What a life table implies under each closure. Every table has the column closure.

    In the first three tables, median, low and high are the middle and the ends of the interval.

    Attributes:
        models: Each closure's model. The first leads.
        now: The time from which ages are awaited, in decimal years.
        horizon: The time by which `record_time` gives their probability.
        age: The age in years whose date the findings give.
        confidence: The level of the intervals.
        by_year: The oldest age; the probability that nobody is alive; the expected numbers
            alive_100, alive_105 and alive_110; and whether the oldest person's cohort was counted.
        highest_death: The highest age at death in each decade.
        record_time: The date at which each age is next reached; infinite for never.
        data: The list that the table was held against, as far as it was used.
        left_out: Each default closure that this table does not allow, and why.
        warnings: Doubts about the inputs.
        ranking: The closures by the list's log-likelihood, how far each is behind the best, and
            whether its tests reject it at the 5% level.
        tests: The single tests. Here and below, ratio is observed over expected, with its 95%
            interval from low to high.
        observed_by_period: A register's deaths; or the deaths of holders, and the mean oldest age.
        observed_by_age: A register's people at each age or over.
        present: The rows that `by_year` has, or would have, for `now`.
        by_sex: If two sexes were joined, each one's own projection.
        counts: The leading closure's rows of `by_year`, for each sex and for both.
    """

    def __repr__(self) -> str:
        return str(self)

    @property
    def findings(self) -> list[str]:
        """The answers, in plain words."""
        return [f"{question} {short}. {text}" for question, short, text in answers(self)]

    def to_frame(self) -> pd.DataFrame:
        """Return `by_year`."""
        return self.by_year.copy()

    def preview(self) -> pd.DataFrame:
        """Return the median oldest age at a few times, with the closures side by side."""
        medians = self.by_year.pivot(index="year", columns="closure", values="median")
        if len(medians) > 12:
            medians = medians[(medians.index % 25 == 0) | (medians.index == self.now)]
        return medians[list(self.models)].round(1)

    def title(self) -> str:
        texts = [*self.findings, " ".join(assumptions(self))]
        paragraphs = [textwrap.fill(text, 100) for text in texts]
        numbers = f"The oldest age, and the numbers alive\n{text_table(headline_counts(self))}"
        return "\n\n".join([*paragraphs, numbers, "The median oldest age under each closure:"])

    def to_dict(self) -> dict[str, Any]:
        """Return everything as plain data, as in results.json. The model is the leading one."""
        return {
            "findings": self.findings,
            "assumptions": list(assumptions(self)),
            "warnings": list(self.warnings),
            "table": self.table.name or self.table.title(),
            "against": None if self.data is None else self.data.title(),
            "closures": self.closures,
            "left_out": self.left_out,
            "now": self.now,
            "horizon": self.horizon,
            "age": self.age,
            "confidence": self.confidence,
            **{name: frame.to_dict("records") for name, frame in self.tables.items()},
            "model": describe_model(self.model),
        }

    def plot(self, figure: str = "oldest-age", ax: Axes | None = None) -> Axes:
        """Draw one of the report's figures.

        They are "oldest-age", "closures", "alive", "highest-death", "record-time" and, with a
        list, "observed".
        """
        from simlongevity._projection.figures import figures_of

        plots = figures_of(self)
        one_of("figure", figure, plots)
        return plots[figure](ax=ax)

    def save(self, folder: str | PathLike[str], command_line: str = "", n_jobs: int = 1) -> Path:
        """Write report.html, results.json, the tables and the figures; return the report's path.

        Args:
            folder: Where to. Only an earlier, unedited output is ever replaced.
            command_line: What the report shows as the way to make it again.
            n_jobs: The processes that draw; -1 is every core.
        """
        require_room(Path(folder), SECTIONS)
        sections, results = [section(self) for section in SECTIONS], self.to_dict()
        first = {"answers": answers(self), "assumptions": results["assumptions"]}
        context = {"projection": self, "say": Wording(self), "command_line": command_line} | first
        results = stamp("results") | {"command": "project"} | results
        with Pool(n_jobs) as pool:
            return write_report(Path(folder), sections, results.copy, pool, __package__, **context)
