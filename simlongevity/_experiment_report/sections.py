"""The sections of an experiment's report: its performance, and its failures."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simlongevity._files import stamp
from simlongevity._report import Layout, Plot, Section, digits, listed, write_report
from simlongevity._runtime import Pool

if TYPE_CHECKING:
    import pandas as pd

    from validation import Experiment

_CELL = ("truth", "design", "distortion", "estimator", "quantity")
_CLEAR = 3.0  # Monte Carlo errors, since many cells are judged at once
_MOST_NAMED, _MOST_DRAWN = 4, 6


class Performance(Section["Experiment"]):
    """Bias, precision, coverage and power."""

    name, title = "performance", "Performance"
    files = ("performance", "differences", "bias_*", "coverage_*", "rejection_*", "zip_*")

    @cached_property
    def scores(self) -> pd.DataFrame:
        """A row for each cell, estimator and quantity."""
        return self.subject.performance()

    def findings(self) -> Iterator[str]:
        scores, level = self.scores, self.subject.confidence
        biased = scores["bias"].abs() > _CLEAR * scores["bias_se"]
        error = (level * (1 - level) / (scores["n"] - scores["failed"])) ** 0.5
        short = scores["coverage"] < level - _CLEAR * error
        for measure, chosen, fault in (
            ("bias", biased, "the estimate is clearly biased"),
            ("coverage", short, f"the intervals clearly cover less than {level:.0%}"),
        ):
            if measured := scores[measure].notna().sum():
                names = [" / ".join(row) for row in scores[chosen][self._varied].to_numpy()]
                which = f": {listed(names)}" if 0 < len(names) <= _MOST_NAMED else ""
                yield f"In {len(names) or 'none'} of {measured} cases {fault}{which}."
        yield f"“Clearly” is by {_CLEAR:g} Monte Carlo errors, which the table gives as “±”."

    def tables(self) -> dict[str, pd.DataFrame]:
        import pandas as pd

        pairs = [
            self.subject.differences(first, second).assign(first=first, second=second)
            for first, second in combinations(self.scores["estimator"].unique(), 2)
        ]
        paired = [frame for frame in pairs if len(frame)]
        return {"performance": self.scores} | ({"differences": pd.concat(paired)} if paired else {})

    def layouts(self) -> dict[str, tuple[str, Layout]]:
        columns: dict[str, Any] = {name: name.capitalize() for name in self._varied}
        columns["failed"] = "Failed"
        for name in ("bias", "rmse", "coverage", "width", "rejection"):
            if self.scores[name].notna().any():
                heading = "RMSE" if name == "rmse" else name.capitalize()
                columns |= {name: heading, f"{name}_se": ("±", lambda error: digits(error, 2))}
        return {"performance": ("Each measure, with its Monte Carlo error", columns)}

    def figures(self) -> dict[str, Plot]:
        from validation import plots

        figures = {}
        for quantity in self.scores["quantity"].unique()[:_MOST_DRAWN]:
            rows = self.scores[self.scores["quantity"] == quantity]
            name = re.sub(r"\W+", "_", quantity, flags=re.ASCII)
            size = 4.4, max(3.3, 1 + 0.22 * len(rows))
            for measure in ("bias", "coverage", "rejection"):
                if rows[measure].notna().any():
                    caption = f"The {measure} for {quantity}, with its Monte Carlo interval."
                    args = self.subject, measure, quantity
                    figures[f"{measure}_{name}"] = Plot(plots.lollipop, args, caption, size=size)
            if rows["coverage"].notna().any() and not any(key[:4] == "zip_" for key in figures):
                caption = f"Each replicate's interval for {quantity}, in the first case."
                figures[f"zip_{name}"] = Plot(plots.zip_plot, (self.subject, quantity), caption)
        return figures

    @property
    def _varied(self) -> list[str]:
        labels = [name for name in _CELL if name in self.scores]
        return [name for name in labels if self.scores[name].nunique() > 1] or labels[-1:]


class Failures(Section["Experiment"]):
    """Every exception and warning."""

    name, title = "failures", "Failures and warnings"
    files = ("failures",)

    def findings(self) -> Iterator[str]:
        counts = self.subject.failures().groupby("kind")["count"].sum()
        errors, warned = (counts.get(kind, 0) for kind in ("error", "warning"))
        yield f"Estimators raised {errors:,} errors and {warned:,} warnings."
        if errors:
            yield "Replicates that failed are left out of the measures, which may flatter them."

    def tables(self) -> dict[str, pd.DataFrame]:
        failures = self.subject.failures()
        return {"failures": failures} if len(failures) else {}

    def layouts(self) -> dict[str, tuple[str, Layout]]:
        names = (*_CELL, "kind", "count", "replicate", "message")
        return {
            "failures": ("Each kind, with one case", {name: name.capitalize() for name in names})
        }


SECTIONS = (Performance, Failures)


def write_experiment(
    result: Experiment, folder: Path, command_line: str, n_jobs: int
) -> tuple[dict[str, Any], Path]:
    """Write the report, its tables and its figures. Returns the results and the report's path."""
    sections = [section(result) for section in SECTIONS]
    data = {name: table for section in sections for name, table in section.tables().items()}
    results = {"differences": [], "failures": [], "seed": result.seed} | data
    stamped = stamp("results") | {"command": "experiment"} | results
    context = {"title": result.title(), "command_line": command_line, "seed": result.seed}
    with Pool(n_jobs) as pool:
        return results, write_report(folder, sections, stamped.copy, pool, __package__, **context)
