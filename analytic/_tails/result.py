"""The fitted tail of a register: its estimates, intervals, tests and tables."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, Tabular, number, numbers, one_of, round_nearest
from analytic._data import Register
from analytic._fitting import Status, normal_quantile
from analytic._tails import diagnostics
from analytic._tails.comparisons import TailGroups, TailLaws, group_labels, plain
from analytic._tails.laws import TAIL_LAWS
from analytic._tails.likelihood import Excesses, outlive
from analytic._tails.surface import Surface

if TYPE_CHECKING:
    import pandas as pd

FEWEST_DEATHS = 5
_FEW_DEATHS = 30  # for each parameter: with fewer, chi-squared limits are rough
_IRREGULAR_SHAPE = -0.5
_TIED_SHARE = 0.02
_NO_LABEL = "(no label)"


class TailFit(Tabular):
    """The estimated law of the years lived beyond an age. `fit_tail` makes one.

    Attributes:
        register: Those who lived beyond the threshold.
        above: The threshold age, in years.
        law: The name of the law.
        deaths: The number of deaths.
        params: "scale", one over the hazard at the threshold, in years; and the Pareto "shape"
            or the Gompertz "slope" per year.
        log_likelihood: The maximum.
        status: Converged, or degenerate if the likelihood has no maximum inside the family.
            `params` is then only where the search stopped.
        converged: Whether the status is converged.
        message: The status in words.
        cautions: Sentences on why the result may mislead.
    """

    def __init__(self, register: Register, law: str) -> None:
        one_of("law", law, TAIL_LAWS)
        self.register, self.above = register.select(outlive(register)), register.min_age
        self.law, self.deaths = law, int(self.register.dead.sum())
        self._given, self._at_threshold = register, len(register) - len(self.register)
        self._law, self._excesses = TAIL_LAWS[law], Excesses.of(register)
        if self._excesses.informative_deaths < FEWEST_DEATHS:
            raise InputError(
                f"a tail needs at least {FEWEST_DEATHS} deaths above its threshold, and the "
                f"register has {self._excesses.informative_deaths} above {self.above:g}"
            )
        self._surface = surface = Surface(self._excesses, self._law)
        self.params = {
            name: quantity.of(surface.rate, surface.bend)
            for name, quantity in self._law.parameters.items()
        }
        self.log_likelihood, self.converged = surface.top, bool(surface.proper)
        self.status = Status.CONVERGED if self.converged else Status.DEGENERATE
        self.message = "converged"
        if not self.converged:
            self.message = f"degenerate: these deaths give the {law} law's likelihood no maximum"
        self.cautions = self._cautions()
        self._intervals: dict[tuple[str, float], tuple[float, float]] = {}

    def __repr__(self) -> str:
        return str(self)

    @property
    def aic(self) -> float:
        """Twice the number of parameters, less twice the log-likelihood."""
        return 2 * len(self.params) - 2 * self.log_likelihood

    @cached_property
    def stderr(self) -> dict[str, float]:
        """Standard errors from the observed information; NaN after a degenerate fit."""
        if not self.converged:
            return dict.fromkeys(self.params, math.nan)
        errors = self._surface.stderr(list(self._law.parameters.values()))
        return dict(zip(self.params, errors, strict=True))

    @property
    def limit(self) -> float:
        """The highest possible age: ``above - scale/shape`` at a negative shape, else infinite."""
        return self._limit_at(self._surface.bend) if self._law.ends_at_a_limit else math.inf

    def interval(self, name: str, confidence: float = 0.95) -> tuple[float, float]:
        """Return the profile interval of a parameter, or of the Pareto law's "limit".

        An end is infinite where the data set no bound. Both are NaN after a degenerate fit.
        """
        one_of("name", name, self._names())
        floor = self.log_likelihood - normal_quantile(confidence) ** 2 / 2
        if not self.converged:
            return math.nan, math.nan
        if name == "limit":
            low, high = map(self._limit_at, self._surface.bends_above(floor))
            return low, high
        if (name, floor) not in self._intervals:
            quantity = self._law.parameters[name]
            self._intervals[name, floor] = self._surface.range_above(quantity, floor)
        return self._intervals[name, floor]

    def lowest_limit(self, confidence: float = 0.95) -> float:
        """Return the age below which a limit to life is rejected, by a one-sided profile bound.

        It comes from the Pareto law above the same threshold, whichever law was fitted, since no
        other has a limit. It is infinite if every limit is rejected, and NaN if that fit is
        degenerate.
        """
        two_sided = 2 * number("confidence", confidence, above=0.5, below=1) - 1
        return self._with_law("pareto").interval("limit", two_sided)[0]

    def hazard(self, age: ArrayLike) -> Array:
        """Return the fitted hazard per year, at ages from the threshold on."""
        excess = numbers("age", age) - self.above
        if (excess < 0).any():
            raise InputError(f"age must be at least the threshold, {self.above:g}")
        with np.errstate(over="ignore"):
            return self._surface.rate * np.exp(self._law.log_pace(self._surface.bend, excess))

    def test_laws(self) -> TailLaws:
        """Fit every law above this threshold, and test a constant hazard against the others."""
        return TailLaws({name: self._with_law(name) for name in TAIL_LAWS})

    def test_groups(self, by: str, cuts: ArrayLike | None = None) -> TailGroups:
        """Test whether groups of people share this law's parameters.

        Args:
            by: One of the register's groups, such as "sex"; or "cohort".
            cuts: For cohorts, the dates of birth that part them; by default the median.
        """
        labels = group_labels(self.register, by, cuts)
        fits, left_out = {}, {}
        for label in dict.fromkeys(labels[np.argsort(self.register.born)].tolist()):
            group = self.register.select(labels == label)
            if label and Excesses.of(group).informative_deaths >= FEWEST_DEATHS:
                fits[label] = TailFit(group, self.law)
            else:
                left_out[label or _NO_LABEL] = len(group)
        if len(fits) < 2:
            raise InputError(
                f"a test by {by} needs two groups with at least {FEWEST_DEATHS} deaths above "
                f"{self.above:g}, and the register has {len(fits)}"
            )
        pooled = self
        if left_out:
            pooled = TailFit(self.register.select(np.isin(labels, list(fits))), self.law)
        return TailGroups(by, pooled, fits, left_out)

    def hazard_by_age(self, width: float | None = None, confidence: float = 0.95) -> pd.DataFrame:
        """Return the hazard in bands of age, with truncation allowed for and no law assumed.

        Args:
            width: Of a band, in years; by default about two thirds of the mean excess. Bands
                are joined until each has ten deaths.
            confidence: Of the intervals, which are normal on the log scale.

        Returns:
            The columns age, to_age (infinite for the last band), deaths, hazard per year, low and
            high. The last three are NaN where the data cannot fix the hazard.
        """
        width = None if width is None else number("width", width, above=0)
        edges = diagnostics.band_edges(self._excesses, width)
        frame = diagnostics.band_hazards(self._excesses, edges, normal_quantile(confidence))
        frame.insert(0, "age", self.above + edges)
        frame.insert(1, "to_age", self.above + np.append(edges[1:], np.inf))
        return frame

    def stability(
        self, thresholds: ArrayLike | None = None, confidence: float = 0.95
    ) -> pd.DataFrame:
        """Return this law's estimates above each of several ages, as `to_row` gives them.

        Where the law holds, the exponential scale, the Pareto shape and the Gompertz slope do not
        change with the threshold. By default the ages go up in round steps from this fit's own,
        while 30 deaths for each parameter are left.
        """
        import pandas as pd

        if thresholds is None:
            deaths = np.sort(self._excesses.lived[self._excesses.dead])
            oldest = deaths[-_FEW_DEATHS * len(self.params) :][0]
            step = round_nearest(max(oldest, self._excesses.lived.mean()) / 8)
            thresholds = self.above + step * np.arange(oldest // step + 1)
        ages = numbers("thresholds", thresholds).ravel().tolist()
        rows = [TailFit(self.register.above(age), self.law).to_row(confidence) for age in ages]
        return pd.DataFrame(rows, pd.Index(ages, name="above"))

    def residuals(self) -> Array:
        """Return each death's place in its cohort's truncated law: uniform, if the law holds."""
        surface = self._surface
        return diagnostics.transforms(self._excesses, self._law, surface.rate, surface.bend)

    def quantiles(self, confidence: float = 0.95) -> pd.DataFrame:
        """Return the sorted ages at death, and what the law expects of cohorts so truncated.

        Returns:
            The columns observed, expected (a median), low and high, by rank from the oldest. The
            band is pointwise, and errs on the wide side. At most 1,000 ranks are given.
        """
        level, surface = number("confidence", confidence, above=0, below=1), self._surface
        frame = diagnostics.quantiles(self._excesses, self._law, surface.rate, surface.bend, level)
        return frame + self.above

    def to_frame(self, confidence: float = 0.95) -> pd.DataFrame:
        """Return estimate, stderr, the profile interval (low, high) and unit, by parameter."""
        import pandas as pd

        frame = pd.DataFrame.from_dict(self._estimates(confidence), orient="index")
        return frame.rename_axis("parameter")

    def to_row(self, confidence: float = 0.95) -> dict[str, Any]:
        """Return deaths, each parameter NAME with NAME_low and NAME_high, and the status."""
        row: dict[str, Any] = {"deaths": self.deaths}
        for name, value in self.params.items():
            low, high = self.interval(name, confidence)
            estimate = value if self.converged else math.nan
            row |= {name: estimate, f"{name}_low": low, f"{name}_high": high}
        return row | {"status": self.status.value}

    def to_dict(self, confidence: float = 0.95) -> dict[str, Any]:
        """Return the fit as JSON can hold it: None stands for NaN and for infinity."""
        return plain(
            {
                "law": self.law,
                "above": self.above,
                "deaths": self.deaths,
                "living": len(self.register) - self.deaths,
                "status": self.status.value,
                "converged": self.converged,
                "message": self.message,
                "cautions": self.cautions,
                "log_likelihood": self.log_likelihood,
                "aic": self.aic,
                "confidence": confidence,
                "parameters": self._estimates(confidence),
            }
        )

    def title(self) -> str:
        """Return the law, the data and how the fit ended."""
        alive = len(self.register) - self.deaths
        living = f" and {alive:,} living" if self.register.lists_living else ""
        state = self.message if self.converged else f"NOT CONVERGED: {self.message}"
        return (
            f"Fit of the {self.law} tail to {self.deaths:,} deaths{living} above {self.above:g}: "
            f"{state}\n"
            f"log-likelihood {self.log_likelihood:.4f}, AIC {self.aic:.2f}; "
            "low and high bound the 95% profile interval"
        )

    def _names(self) -> list[str]:
        return [*self.params, "limit"] if self._law.ends_at_a_limit else list(self.params)

    def _estimates(self, confidence: float) -> dict[str, dict[str, Any]]:
        values, rows = self.params | {"limit": self.limit}, {}
        for name in self._names():
            low, high = self.interval(name, confidence)
            rows[name] = {
                "estimate": values[name],
                "stderr": self.stderr.get(name, math.nan),
                "low": low,
                "high": high,
                "unit": self._law.parameters[name].unit if name in self.params else "years of age",
            }
        return rows

    def _limit_at(self, bend: float) -> float:
        return self.above - 1 / bend if bend < 0 else math.inf

    def _with_law(self, law: str) -> TailFit:
        return self if law == self.law else TailFit(self._given, law)

    def _cautions(self) -> tuple[str, ...]:
        if not self.converged:
            return (
                f"The {self.law} tail above {self.above:g} has no most likely parameters: try "
                "a lower threshold, a longer window or another law.",
            )
        cautions = []
        if self.deaths < _FEW_DEATHS * len(self.params):
            cautions.append(
                f"Only {self.deaths} deaths are above {self.above:g}, so the intervals and "
                f"p-values of the {self.law} tail are rough."
            )
        if self._at_threshold > max(_TIED_SHARE * self.deaths, FEWEST_DEATHS):
            cautions.append(
                f"{self._at_threshold:,} people are aged exactly {self.above:g}, and are left out. "
                "The ages look rounded, which biases a fit that takes them as exact."
            )
        if self.params.get("shape", 0.0) < _IRREGULAR_SHAPE:
            cautions.append(
                f"The Pareto shape is below {_IRREGULAR_SHAPE}, where the likelihood is "
                "irregular and intervals do not have their stated level."
            )
        return tuple(cautions)
