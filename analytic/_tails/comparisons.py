"""Likelihood-ratio tests between laws of the tail, and between groups of people."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import InputError, Tabular, numbers
from analytic._data import Register

if TYPE_CHECKING:
    import pandas as pd

    from analytic._tails.result import TailFit

COHORT = "cohort"
_MOST_GROUPS = 50


def plain(value: Any) -> Any:
    """Return nested values as JSON can hold them: None for NaN and for infinity."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def _ratio_test(simple: TailFit, richer: list[TailFit]) -> tuple[float, int, float]:
    """Return twice the gain in log-likelihood, its degrees of freedom, and the p-value."""
    from scipy.special import chdtrc

    freedom = sum(len(fit.params) for fit in richer) - len(simple.params)
    if not all(fit.converged for fit in (simple, *richer)):
        return math.nan, freedom, math.nan
    statistic = max(2 * (sum(fit.log_likelihood for fit in richer) - simple.log_likelihood), 0.0)
    return statistic, freedom, float(chdtrc(freedom, statistic))


class TailLaws(Tabular):
    """The laws of a tail side by side, each tested against a constant hazard.

    The exponential is inside both other laws, so twice the gain in log-likelihood is chi-squared
    with one degree of freedom. Those two are not nested in each other: compare them by AIC.

    Attributes:
        fits: The fit of each law, by name.
        p_values: Of the exponential against each other law; NaN if a fit found no maximum.
        best: The name of the law with the lowest AIC among those that converged, if any did.
    """

    def __init__(self, fits: Mapping[str, TailFit]) -> None:
        self.fits = dict(fits)
        self._simple = self.fits["exponential"]
        self._tests = {
            name: _ratio_test(self._simple, [fit])
            for name, fit in self.fits.items()
            if fit is not self._simple
        }
        self.p_values = {name: p_value for name, (_, _, p_value) in self._tests.items()}
        converged = [name for name, fit in self.fits.items() if fit.converged]
        self.best = min(converged, key=lambda name: self.fits[name].aic, default=None)

    def __repr__(self) -> str:
        return str(self)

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
            "p_value tests a constant hazard against the row's law"
        )

    def _rows(self) -> list[dict[str, Any]]:
        rows = []
        for name, fit in self.fits.items():
            statistic, _, p_value = self._tests.get(name, (math.nan, 0, math.nan))
            rows.append(
                {
                    "law": name,
                    "parameters": len(fit.params),
                    "log_likelihood": fit.log_likelihood,
                    "aic": fit.aic,
                    "statistic": statistic,
                    "p_value": p_value,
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
        self, by: str, pooled: TailFit, fits: Mapping[str, TailFit], left_out: Mapping[str, int]
    ) -> None:
        self.by, self.pooled, self.fits, self.left_out = by, pooled, dict(fits), dict(left_out)
        test = _ratio_test(pooled, list(self.fits.values()))
        self.statistic, self.degrees_of_freedom, self.p_value = test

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


def group_labels(register: Register, by: str, cuts: ArrayLike | None) -> np.ndarray:
    """Return each person's group as text, which is empty where it is not known."""
    import pandas as pd

    if not isinstance(by, str) or by not in (*register.groups, COHORT):
        known = ", ".join(map(repr, dict.fromkeys([*register.groups, COHORT])))
        raise InputError(f"by must be one of {known}, not {by!r}")
    if by == COHORT and (cuts is not None or COHORT not in register.groups):
        return _cohorts(register, cuts)
    if cuts is not None:
        raise InputError(f"cuts are dates of birth: they go with by={COHORT!r}, not {by!r}")
    values = register.groups[by]
    labels = np.where(pd.isna(values), "", np.char.strip(values.astype(str)))
    if (count := len(np.unique(labels))) > _MOST_GROUPS:
        raise InputError(f"{by} has {count:,} values, and at most {_MOST_GROUPS} can be compared")
    return labels


def _cohorts(register: Register, cuts: ArrayLike | None) -> np.ndarray:
    """Cut by date of birth, on which the truncated likelihood is conditional."""
    if cuts is None:
        middle = float(np.median(register.born))
        spans_years = np.ptp(np.quantile(register.born, [0.25, 0.75])) > 4
        cuts = round(middle) if spans_years else middle
    dates = np.unique(numbers("cuts", cuts))
    if not 0 < len(dates) < _MOST_GROUPS:
        raise InputError(f"cuts must hold 1 to {_MOST_GROUPS - 1} dates, not {len(dates)}")
    texts = [f"{date:.8g}" for date in dates]
    between = map("born {} to {}".format, texts, texts[1:])
    names = np.array([f"born before {texts[0]}", *between, f"born from {texts[-1]}"])
    return names[np.searchsorted(dates, register.born, side="right")]
