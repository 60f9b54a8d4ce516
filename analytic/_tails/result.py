"""The fitted tail of a register or of lifetimes: its tests and tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, number, numbers, round_nearest
from analytic._data import Lifetimes, Register, middle_ages
from analytic._fitting import chi_squared_test, normal_quantile
from analytic._laws import PIECEWISE_PARETO, TAIL_LAWS, USUAL_TAILS
from analytic._tails import diagnostics
from analytic._tails.comparisons import TailGroups, TailLaws
from analytic._tails.covariates import group_labels
from analytic._tails.estimate import FEW_DEATHS, TailEstimate
from analytic._tails.question import FEWEST_DEATHS, TailQuestion, informative_deaths
from analytic._tails.verdict import CHANGE_THAT_MATTERS, Plateau

if TYPE_CHECKING:
    import pandas as pd

_NO_LABEL = "(no label)"
_TESTED_THRESHOLDS = 5


class TailFit(TailEstimate):
    """The estimated law of the years lived beyond an age. `fit_tail` makes one.

    Attributes:
        data: The `Lifetimes` of those who lived beyond the threshold.
        above: The threshold age, in years.
        law: The name of the law.
        deaths: The number of deaths.
        params, stderr: By name. Most laws have a "scale", one over the hazard at the threshold, in
            years. A covariate's parameter is its log hazard ratio.
        log_likelihood: The maximum.
        status: Converged, or degenerate if the likelihood has no maximum inside the family.
            `params` is then only where the search stopped.
        converged: Whether the status is converged.
        message: The status in words.
        model: The law as a model that is entered at the threshold. Its births mean nothing.
    """

    def __init__(
        self,
        register: Register | Lifetimes,
        law: Any,
        above: float | None = None,
        **options: Any,
    ) -> None:
        self._source, lives = register, register.lifetimes()
        super().__init__(
            lives, lives.min_age if above is None else above, TailQuestion(law, **options)
        )

    @cached_property
    def register(self) -> Register | None:
        """Those who lived beyond the threshold, if the data were a register."""
        if not isinstance(self._source, Register):
            return None
        register = self._source.above(self.above)
        return register.select(register.ages > self.above + 1e-11)

    def refit(self, above: float | None = None, law: Any = None) -> TailFit:
        """Return the fit to the same data above another age, or of another law."""
        question = self._question
        if law is not None and law != question.law:
            question = replace(question, law=law, fixed=None, thresholds=None)
        if question is self._question and above in (None, self.above):
            return self
        lowest = min(self.above, self._given.min_age)
        above = self.above if above is None else number("above", above, at_least=lowest)
        return TailFit(self._source, above=above, **vars(question))

    def without_oldest(self) -> TailFit:
        """Return the same fit without the oldest person, to see how much rests on them."""
        return self._of(self._given.without_oldest())

    def lowest_limit(self, confidence: float = 0.95) -> float:
        """Return the age below which a limit to life is rejected, by a one-sided profile bound.

        It comes from the Pareto law above the same threshold, whichever law was fitted, since no
        other has a limit. It is infinite if every limit is rejected, and NaN if that fit is
        degenerate.
        """
        two_sided = 2 * number("confidence", confidence, above=0.5, below=1) - 1
        return TailFit(self._given, "pareto", self.above).interval("limit", two_sided)[0]

    def plateau(
        self,
        thresholds: ArrayLike | None = None,
        matters: float | None = None,
        confidence: float = 0.95,
    ) -> Plateau:
        """Say whether the hazard rises or is level, from its Gompertz slope above several ages.

        Args:
            thresholds: The ages in years; by default as in `stability`.
            matters: The slope per year from which a rise matters. By default one that adds 5% to
                the hazard over a mean remaining life: for people, about 0.03.
            confidence: The level of the intervals.
        """
        if matters is None:
            matters = CHANGE_THAT_MATTERS / self.refit(law="exponential").params["scale"]
        fits = (self.refit(age, "gompertz") for age in self._thresholds(thresholds, 2))
        return Plateau(fits, number("matters", matters, above=0), confidence)

    def test_laws(self, laws: Sequence[str] | str = USUAL_TAILS) -> TailLaws:
        """Fit several laws above this threshold, or "all", and test each nested pair."""
        names = [*TAIL_LAWS] if laws == "all" else [laws] if isinstance(laws, str) else laws
        return TailLaws({name: self.refit(law=name) for name in ("exponential", *names)})

    def test_threshold(self, thresholds: ArrayLike | None = None) -> pd.DataFrame:
        """Test above each of several ages whether one Pareto law holds from there on.

        This is Northrop and Coleman's (2014) test: the alternative has another shape above each
        later age. By default the ages are five of those of `stability`.

        Returns:
            For each age but the last, deaths, statistic, degrees_of_freedom and p_value.
        """
        import pandas as pd

        ages = self._thresholds(thresholds, 2)
        if thresholds is None:
            ages = ages[:: -(-len(ages) // _TESTED_THRESHOLDS)]
        if len(ages) < 2:
            raise InputError("the test needs at least two thresholds with enough deaths above them")
        rows = []
        for i, age in enumerate(ages[:-1]):
            pieces = TailFit(self._given, PIECEWISE_PARETO, age, thresholds=ages)
            test = chi_squared_test(TailFit(self._given, "pareto", age), [pieces])
            rows.append((age, pieces.deaths, test.statistic, len(ages) - i - 1, test.p_value))
        columns = ["above", "deaths", "statistic", "degrees_of_freedom", "p_value"]
        return pd.DataFrame(rows, columns=columns).set_index("above")

    def test_groups(self, by: str, cuts: ArrayLike | None = None) -> TailGroups:
        """Test whether groups of people share this law's parameters.

        Args:
            by: One of the data's groups, such as "sex"; or "cohort".
            cuts: For cohorts, the dates of birth that part them; by default the median.
        """
        lives, labels = self.data, group_labels(self.data, by, cuts)
        in_order = labels if lives.born is None else labels[np.argsort(lives.born)]
        fits, left_out = {}, {}
        for label in dict.fromkeys(in_order.tolist()):
            group = lives.select(labels == label)
            if label and informative_deaths(group) >= FEWEST_DEATHS:
                fits[label] = self._part(labels == label)
            else:
                left_out[label or _NO_LABEL] = group.deaths + group.living
        if len(fits) < 2:
            raise InputError(
                f"a test by {by} needs two groups with at least {FEWEST_DEATHS} deaths above "
                f"{self.above:g}, and the data have {len(fits)}"
            )
        pooled = self._part(np.isin(labels, list(fits))) if left_out else self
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
        edges = diagnostics.band_edges(self.data, self.above, width)
        frame = diagnostics.band_hazards(self.data, self.above, edges, normal_quantile(confidence))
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

        ages = self._thresholds(thresholds, len(self.free))
        rows = [self.refit(age).to_row(confidence) for age in ages]
        return pd.DataFrame(rows, pd.Index(ages, name="above"))

    def residuals(self) -> Array:
        """Return each death's place in its own truncated law: uniform, if the law holds."""
        return self._deaths().transforms()

    def quantiles(self, confidence: float = 0.95) -> pd.DataFrame:
        """Return the sorted ages at death, and what the law expects of people so truncated.

        Deaths that are known only within a range are spread over it as the law would have them.

        Returns:
            The columns observed, expected (a median), low and high, by rank from the oldest. The
            band is pointwise, and errs on the wide side. At most 1,000 ranks are given.
        """
        return self._deaths().quantiles(number("confidence", confidence, above=0, below=1))

    def _deaths(self) -> diagnostics.Deaths:
        return diagnostics.Deaths(self.design.like, self.model)  # type: ignore[attr-defined]

    def _of(self, data: Register | Lifetimes) -> TailFit:
        return TailFit(data, above=self.above, **vars(self._question))

    def _part(self, chosen: np.ndarray) -> TailFit:
        return self._of((self.register or self.data).select(chosen))

    def _thresholds(self, given: ArrayLike | None, parameters: int) -> list[float]:
        """Return the ages given, or round ones that leave enough deaths and cut no range."""
        if given is not None:
            return numbers("thresholds", given).ravel().tolist()
        lives, order = self.data, np.argsort(self.data.age)[::-1]
        older = np.cumsum((lives.count * lives.dead)[order])
        last = min(int(np.searchsorted(older, FEW_DEATHS * parameters)), len(order) - 1)
        oldest = lives.age[order[last]] - self.above
        mean = np.average(middle_ages(lives), weights=lives.count) - self.above
        step = round_nearest(max(oldest, mean) / 8)
        ages = self.above + step * np.arange(oldest // step + 1)
        return [age for age in ages.tolist() if not lives.cuts_a_range(age)]
