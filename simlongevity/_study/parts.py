"""Everything that a study computes, as objects, as tables and as plain data."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from analytic import FitResult, History, Register, UnsuitedBirthsWarning, oldest_age
from analytic._fitting import RatioTest
from simlongevity._experiments import (
    Backtest,
    Bootstrap,
    Comparison,
    GoodnessOfFit,
    residuals,
    surprises,
)
from simlongevity._forecast import Forecast
from simlongevity._posterior import Posterior
from simlongevity._report import bootstrap_data, fit_data, versions
from simlongevity._simulation import Runs
from simlongevity._study.options import Options
from simlongevity._study.tails import Tails

if TYPE_CHECKING:
    import pandas as pd

    from simlongevity._forecast import Sensitivity
    from validation import Report

# The keys of a fit in results.json, which are null where there is none.
_FIT_KEYS = (
    *("n_triples", "deaths", "end", "law", "kind", "params", "stderr", "intervals"),
    *("log_likelihood", "aic", "degenerate", "at_bound", "status", "cautions", "derived", "model"),
)


@dataclass(eq=False, repr=False)
class Parts:
    """The parts of a study. `Study` describes them."""

    data: History | Register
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

    @property
    def seed(self) -> int:
        """The seed."""
        return self.options.seed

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
        if self.forecast is None and self.fit_makes_sense and isinstance(self.data, History):
            return self.fit_forecast
        return self.forecast

    @property
    def beside(self) -> Forecast | None:
        """The fit's forecast, if it makes sense and stands beside the posterior's."""
        return self.fit_forecast if self.forecast is not None and self.fit_makes_sense else None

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
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its file."""
        plain = {
            "handovers": self.history,
            "sensitivity": self.sensitivity,
            "estimates": self.fit,
            "bootstrap": self.bootstrap,
            "goodness_of_fit": self.goodness_of_fit,
            "models": self.comparison,
            "validation": self.validation,
            "backtest": self.backtest,
        }
        tables = {name: part.to_frame() for name, part in plain.items() if part is not None}
        if self.posterior is not None:
            tables["posterior"] = self.posterior.to_frame(self.options.confidence)
        if self.forecast is not None:
            tables |= self._forecast_tables("forecast", "posterior_")
        if self.numbers_alive is not None:
            tables["numbers_alive"] = self.numbers_alive
        if self.tails is not None:
            tables |= self.tails.tables()
        if self.backtest is not None:
            tables["backtest_forecasts"] = self.backtest.forecasts
            tables["backtest_by_horizon"] = self.backtest.by_horizon()
        return tables | self._tables_of_the_fit()

    def to_dict(self) -> dict[str, Any]:
        """Return the parts as results.json lays them out. A part that is missing is None."""
        tables, source = self.tables, self.data.source
        return {
            "missing": self.missing,
            "posterior": self._posterior_data(),
            "register": self._register_data(),
            **self._fit_data(),
            "source": asdict(source) if source else None,
            "current": self.current,
            "surprises": tables.get("surprises"),
            "comparison": self._comparison_data(),
            "backtest": {
                "rows": tables.get("backtest", []),
                "by_horizon": tables.get("backtest_by_horizon", []),
                "message": self.missing.get("backtest", ""),
            },
            "validation": self._validation_data(),
            "forecast": self._forecast_data.get("fit_forecast"),
            "forecast_of_best_law": self._forecast_data.get("best_law_forecast"),
            "command_line": self.command_line,
            "seed": self.seed,
            "versions": versions(),
        }

    @cached_property
    def _forecast_data(self) -> dict[str, dict[str, Any]]:
        """Each forecast that was made, as plain data, by the name of its part."""
        found = {}
        for name in ("forecast", "fit_forecast"):
            if (forecast := getattr(self, name)) is not None:
                found[name] = forecast.to_dict() | {"ages": forecast.by_age}
        if self.best_law_forecast is not None:
            found["best_law_forecast"] = self.best_law_forecast.to_dict()
        return found

    def _forecast_tables(self, name: str, prefix: str) -> dict[str, pd.DataFrame]:
        import pandas as pd

        forecast = getattr(self, name)
        return {
            f"{prefix}forecast": forecast.by_year,
            f"{prefix}events": forecast.events,
            f"{prefix}ages": forecast.by_age,
            f"{prefix}chances": pd.DataFrame(self._forecast_data[name]["chances"]),
        }

    def _tables_of_the_fit(self) -> dict[str, pd.DataFrame]:
        tables = {}
        if self.fit is not None and self.fit.converged and self.history is not None:
            tables["derived"] = self.fit.derived
            if len(self.history) > 1:
                tables["residuals"] = residuals(self.fit.model, self.history)
                tables["surprises"] = surprises(self.fit.model, self.history)
        if self.comparison is not None:
            tables["ratio_tests"] = self.comparison.tests
        if self.fit_forecast is not None:
            tables |= self._forecast_tables("fit_forecast", "")
        if self.best_law_forecast is not None:
            tables["events_best_law"] = self.best_law_forecast.events
        return tables

    def _posterior_data(self) -> dict[str, Any] | None:
        if self.posterior is None:
            return None
        ahead = self._forecast_data.get("forecast", dict.fromkeys(("by_year", "record_time")))
        varied = None if self.sensitivity is None else self.sensitivity.to_dict()
        return self.posterior.to_dict(self.options.confidence) | ahead | {"sensitivity": varied}

    def _register_data(self) -> dict[str, Any] | None:
        if not isinstance(register := self.data, Register):
            return None
        return {
            "people": len(register),
            "deaths": int(register.dead.sum()),
            "lists_living": register.lists_living,
            "min_age": register.min_age,
            "start": register.start,
            "end": register.end,
            "record": register.record,
            "tails": None if self.tails is None else self.tails.to_dict(),
            "numbers_alive": self.numbers_alive,
        }

    def _fit_data(self) -> dict[str, Any]:
        if self.fit is None:
            fit = dict.fromkeys(_FIT_KEYS) | {"converged": False, "message": self.missing["fit"]}
        else:
            fit = fit_data(self.fit)
        fit["makes_sense"] = self.fit_makes_sense
        if self.bootstrap is None:
            return fit | dict.fromkeys(("bootstrap", "goodness_of_fit"))
        return fit | bootstrap_data(self.bootstrap, self.goodness_of_fit)

    def _comparison_data(self) -> dict[str, Any] | None:
        if self.comparison is None or self.rival_test is None:
            return None
        return {
            "best": self.comparison.best,
            "rows": self.tables["models"],
            "tests": self.comparison.tests,
            "another_is_better": asdict(self.rival_test),
        }

    def _validation_data(self) -> dict[str, Any] | None:
        if (report := self.validation) is None:
            return None
        outcome = {"n": report.n, "passed": report.passed, "verdict": report.verdict}
        return outcome | {"rows": self.tables["validation"]}
