"""Likelihood-ratio tests between laws of the tail, and between groups of people."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from analytic._core import Tabular, plain
from analytic._fitting import chi_squared_test, nested_test
from analytic._tails.estimate import TailEstimate

if TYPE_CHECKING:
    import pandas as pd


class TailLaws(Tabular):
    """The laws of a tail side by side, with a test of each nested pair.

    Laws that are not nested are compared by AIC, or by `likelihood_ratio_test`, which simulates.
    So are those in which a parameter loses its meaning, as Makeham's c does at a constant hazard.

    Attributes:
        fits: The fit of each law, by name.
        p_values: Of the exponential against each law that holds it; NaN if a fit found no maximum.
        best: The name of the law with the lowest AIC among those that converged, if any did.
    """

    def __init__(self, fits: Mapping[str, TailEstimate]) -> None:
        self.fits = dict(fits)
        self._simple = self.fits["exponential"]
        pairs = itertools.permutations(self.fits, 2)
        tests = {(a, b): nested_test(self.fits[a], self.fits[b]) for a, b in pairs}
        self._tests = {pair: test for pair, test in tests.items() if test}
        self.p_values = {
            b: test.p_value for (a, b), test in self._tests.items() if a == "exponential"
        }
        converged = [name for name, fit in self.fits.items() if fit.converged]
        self.best = min(converged, key=lambda name: self.fits[name].aic, default=None)

    def __repr__(self) -> str:
        return str(self)

    @property
    def tests(self) -> pd.DataFrame:
        """A row for each nested pair: null, alternative, statistic, p_value and method."""
        import pandas as pd

        rows = [(*pair, t.statistic, t.p_value, t.method) for pair, t in self._tests.items()]
        return pd.DataFrame(rows, columns=["null", "alternative", "statistic", "p_value", "method"])

    def to_frame(self) -> pd.DataFrame:
        """Return parameters (how many), log_likelihood, aic, statistic, p_value and status."""
        import pandas as pd

        return pd.DataFrame(self._rows()).set_index("law")

    def to_dict(self) -> dict[str, Any]:
        """Return the threshold, the best law and the table, as JSON can hold them."""
        return plain({"above": self._simple.above, "best": self.best, "laws": self._rows()})

    def title(self) -> str:
        """Return the data, and what the p-value tests."""
        return (
            f"Laws of the {self._simple.deaths:,} deaths above {self._simple.above:g}\n"
            "p_value tests a constant hazard against the row's law; other pairs are in .tests"
        )

    def _rows(self) -> list[dict[str, Any]]:
        rows = []
        for name, fit in self.fits.items():
            test = self._tests.get(("exponential", name))
            rows.append(
                {
                    "law": name,
                    "parameters": len(fit.free),
                    "log_likelihood": fit.log_likelihood,
                    "aic": fit.aic,
                    "statistic": test.statistic if test else math.nan,
                    "p_value": test.p_value if test else math.nan,
                    "status": fit.status.value,
                }
            )
        return rows


class TailGroups(Tabular):
    """A test of whether groups of people share one tail.

    Attributes:
        by: What the groups differ in.
        pooled: The fit to all groups together.
        fits: The fit to each group, by its label.
        left_out: How many people are not in the test, by label: those with no label, and groups
            with too few deaths to fit.
        statistic: Twice the gain in log-likelihood from fitting each group apart.
        degrees_of_freedom: The number of parameters that this adds.
        p_value: From the chi-squared law; NaN if a fit found no maximum.
    """

    def __init__(
        self,
        by: str,
        pooled: TailEstimate,
        fits: Mapping[str, TailEstimate],
        left_out: Mapping[str, int],
    ) -> None:
        self.by, self.pooled, self.fits, self.left_out = by, pooled, dict(fits), dict(left_out)
        test = chi_squared_test(pooled, list(self.fits.values()))
        self.statistic, self.p_value = test.statistic, test.p_value
        self.degrees_of_freedom = sum(len(fit.free) for fit in fits.values()) - len(pooled.free)

    def __repr__(self) -> str:
        return str(self)

    def to_frame(self) -> pd.DataFrame:
        """Return each group's deaths, estimates with 95% profile intervals, and status."""
        import pandas as pd

        return pd.DataFrame(self._rows()).set_index("group")

    def to_dict(self) -> dict[str, Any]:
        """Return the test and the table, as JSON can hold them."""
        return plain(
            {
                "by": self.by,
                "law": self.pooled.law,
                "above": self.pooled.above,
                "statistic": self.statistic,
                "degrees_of_freedom": self.degrees_of_freedom,
                "p_value": self.p_value,
                "groups": self._rows(),
                "left_out": self.left_out,
            }
        )

    def title(self) -> str:
        """Return the outcome of the test, and who was left out of it."""
        outcome = f"p = {self.p_value:.3g} for one tail in all groups"
        if math.isnan(self.p_value):
            outcome = "no test, since a fit found no maximum"
        title = f"The {self.pooled.law} tail above {self.pooled.above:g}, by {self.by}: {outcome}"
        if self.left_out:
            counts = ", ".join(f"{label} ({count:,})" for label, count in self.left_out.items())
            title += f"\nLeft out, with no label or too few deaths: {counts}"
        return title

    def _rows(self) -> list[dict[str, Any]]:
        return [{"group": label} | fit.to_row() for label, fit in self.fits.items()]
