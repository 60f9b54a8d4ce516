"""Everything that a study computes."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from analytic import FitResult, History, Lifetimes, Register, UnsuitedBirthsWarning, oldest_age
from analytic._fitting import RatioTest
from simlongevity._experiments import (
    Backtest,
    Bootstrap,
    Comparison,
    GoodnessOfFit,
    surprises,
)
from simlongevity._forecast import Forecast
from simlongevity._posterior import WANDERING, Posterior
from simlongevity._simulation import Runs
from simlongevity._study.options import Options
from simlongevity._study.tails import Tails

if TYPE_CHECKING:
    import pandas as pd

    from simlongevity._forecast import Sensitivity
    from validation import Report

COHORTS = "cohorts"


@dataclass(eq=False, repr=False)
class Parts:
    """The parts of a study. `Study` describes them."""

    data: Any
    options: Options
    command_line: str | None = None
    warnings: list[str] = field(default_factory=list)
    missing: dict[str, str] = field(default_factory=dict)
    posterior: Posterior | None = None
    forecast: Forecast | None = None
    sensitivity: Sensitivity | None = None
    tails: Tails | None = None
    numbers_alive: pd.DataFrame | None = None
    history: History | None = None
    backtest: Backtest | None = None
    fit: FitResult | None = None
    bootstrap: Bootstrap | None = None
    goodness_of_fit: GoodnessOfFit | None = None
    runs: Runs | None = None
    validation: Report | None = None
    comparison: Comparison | None = None
    rival_test: RatioTest | None = None
    fit_forecast: Forecast | None = None
    best_law_forecast: Forecast | None = None
    free_walk: Forecast | None = None
    futures: Runs | None = None
    far_future: Any = None

    @property
    def seed(self) -> int:
        """The seed."""
        return self.options.seed

    @property
    def is_register(self) -> bool:
        """Whether the data are a register."""
        return isinstance(self.data, Register)

    @property
    def is_dated(self) -> bool:
        """Whether the data say how many arrived when, as a forecast needs. Lifetimes do not."""
        return not isinstance(self.data, Lifetimes)

    @property
    def model_name(self) -> str:
        """What the backtest calls the leading model."""
        return WANDERING if self.options.cohorts is None else COHORTS

    @property
    def fit_makes_sense(self) -> bool:
        """Whether the paper's model converged, with births that could be those of the list."""
        if self.fit is None or not self.fit.converged:
            return False
        return not any(isinstance(each, UnsuitedBirthsWarning) for each in self.fit.warnings)

    @property
    def leading(self) -> Forecast | None:
        """The forecast that the study leads with: the posterior's or, failing that, the fit's.

        The fit's never leads for a register, whose later deaths it does not know.
        """
        if self.forecast is None and self.fit_makes_sense and not self.is_register:
            return self.fit_forecast
        return self.forecast

    @property
    def beside(self) -> Forecast | None:
        """The fit's forecast, if it makes sense and stands beside the posterior's."""
        # The world's births are not those of a register, which is mostly of one country.
        suited = not self.is_register or self.options.population["births"] is not None
        shown = self.forecast is not None and self.fit_makes_sense and suited
        return self.fit_forecast if shown else None

    @cached_property
    def current(self) -> dict[str, float] | None:
        """The oldest age at the history's end, and where it lies in the fitted model's law."""
        if self.history is None or self.fit is None or not self.fit.converged:
            return None
        law = oldest_age(self.fit.model, self.history.end)
        age = max(self.history.holder_age, self.fit.model.entry_age)
        chances = {"p_at_most": float(law.cdf(age)), "p_above": float(law.sf(age))}
        return {"age": age, "expected": law.mean()} | chances

    @cached_property
    def surprises(self) -> pd.DataFrame | None:
        """The holders whom the paper's model least expects."""
        if self.fit is None or not self.fit.converged or len(self.history or ()) < 2:
            return None
        assert self.history is not None
        return surprises(self.fit.model, self.history)

    @cached_property
    def by_horizon(self) -> pd.DataFrame:
        """The backtest's scores in bands of years ahead."""
        assert self.backtest is not None
        return self.backtest.by_horizon()

    @cached_property
    def chances(self) -> pd.DataFrame:
        """The leading forecast's chances of round ages by round dates."""
        assert self.leading is not None
        return self.leading.chances()
