"""Whether the paper's model fits the data, and whether it is simulated rightly."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from analytic import BirthsWarning, FitResult, History, Model, ShortHistoryWarning
from analytic._fitting import RatioTest
from simlongevity._experiments import Comparison, compare, goodness_of_fit, residuals
from simlongevity._forecast import Forecast
from simlongevity._report import Plot, Section, Step
from simlongevity._simulation import Runs, simulate
from simlongevity._study.fit_findings import diagnostic_findings, simulation_findings
from simlongevity._study.forecasting import forecast_of
from simlongevity._study.options import CLEARLY_BETTER, Options, Stream
from simlongevity._study.parts import Parts
from simlongevity._study.sections.fit import candidates_of

if TYPE_CHECKING:
    import pandas as pd

    from validation import Report

_RESIDUALS = {
    "residual_qq": "Sorted residuals against those expected, with a pointwise 95% band.",
    "residual_series": "Residuals over time. About 95% should lie in the shade, with no drift.",
}
_DENSITIES = {
    "oldest_age_density": "The oldest age at the end of the succession.",
    "peak_density": "The holders' ages at death, over the whole succession.",
    "reign_density": "The reigns that begin within it.",
}


class Diagnostics(Section[Parts]):
    """The residuals, and the other laws."""

    name, title, label = "diagnostics", "Does the paper's model fit?", "Its fit"
    files = (
        "goodness_of_fit",
        "models",
        "ratio_tests",
        "residual*",
        "surprises",
        "events_best_law",
    )

    def steps(self) -> Iterator[Step]:
        if self.subject.is_dated:
            yield Step("comparison", _comparison, ("converged_fit", "options"))
            yield Step("goodness_of_fit", goodness_of_fit, ("bootstrap",))
            yield Step("rival_test", _rival_test, ("comparison", "fit"))
            yield Step("best_law_forecast", _best_law_forecast, ("comparison", "fit", "options"))

    def is_shown(self) -> bool:
        return self.subject.fit is not None and self.subject.fit.converged

    def findings(self) -> Iterator[str]:
        return diagnostic_findings(self.subject)

    def tables(self) -> dict[str, pd.DataFrame]:
        parts = self.subject
        plain = {"goodness_of_fit": parts.goodness_of_fit, "models": parts.comparison}
        tables = {name: part.to_frame() for name, part in plain.items() if part is not None}
        if parts.surprises is not None and parts.fit is not None and parts.history is not None:
            tables["residuals"] = residuals(parts.fit.model, parts.history)
            tables["surprises"] = parts.surprises
        if parts.comparison is not None:
            tables["ratio_tests"] = parts.comparison.tests
        if parts.best_law_forecast is not None:
            tables["events_best_law"] = parts.best_law_forecast.events
        return tables

    def figures(self) -> dict[str, Plot]:
        fit, history = self.subject.fit, self.subject.history
        if fit is None or not fit.converged:
            return {}
        return {name: Plot(name, (fit.model, history), text) for name, text in _RESIDUALS.items()}

    def results(self) -> dict[str, Any]:
        parts, compared = self.subject, None
        if parts.comparison is not None and parts.rival_test is not None:
            compared = {
                "best": parts.comparison.best,
                "rows": parts.comparison.to_frame(),
                "tests": parts.comparison.tests,
                "another_is_better": asdict(parts.rival_test),
            }
        return {
            "current": parts.current,
            "surprises": parts.surprises,
            "comparison": compared,
            "forecast_of_best_law": parts.best_law_forecast and parts.best_law_forecast.to_dict(),
        }


class Validation(Section[Parts]):
    """Simulated runs against the exact formulas."""

    name, title, label = "validation", "Is it simulated rightly?", "Its simulation"
    files = ("validation", "*_density")

    def steps(self) -> Iterator[Step]:
        if self.subject.is_dated:
            yield Step("runs", _runs, ("converged_fit", "options"), here=True)
            yield Step("validation", _check, ("runs",))

    def is_shown(self) -> bool:
        return self.subject.fit is not None and self.subject.fit.converged

    def findings(self) -> Iterator[str]:
        return simulation_findings(self.subject)

    def tables(self) -> dict[str, pd.DataFrame]:
        report = self.subject.validation
        return {} if report is None else {"validation": report.to_frame()}

    def figures(self) -> dict[str, Plot]:
        runs = self.subject.runs
        if runs is None:
            return {}
        return {name: Plot(name, (runs, runs.model), text) for name, text in _DENSITIES.items()}

    def results(self) -> dict[str, Any]:
        if (report := self.subject.validation) is None:
            return {"validation": None}
        outcome = {"n": report.n, "passed": report.passed, "verdict": report.verdict}
        return {"validation": outcome | {"rows": report.to_frame()}}


def _runs(fit: FitResult, options: Options) -> Runs:
    assert isinstance(fit.data, History)
    window = fit.data.t[0], fit.data.end
    seed = options.seed_of(Stream.RUNS)
    return simulate(fit.model, *window, options.n, seed, n_jobs=options.n_jobs)


def _check(runs: Runs) -> Report:
    import validation

    assert isinstance(runs.model, Model)
    return validation.check(runs, runs.model)


def _comparison(fit: FitResult, options: Options) -> Comparison:
    candidates, shared = candidates_of(fit, options)
    seed = options.seed_of(Stream.COMPARISON)
    with warnings.catch_warnings():
        for category in (BirthsWarning, ShortHistoryWarning):  # the study's own fit has them
            warnings.simplefilter("ignore", category)
        return compare(fit.data, candidates, n_boot=options.n_boot // 5 - 1, seed=seed, **shared)


def _rival_test(comparison: Comparison, fit: FitResult) -> RatioTest:
    return comparison.better_than(fit.law)


def _best_law_forecast(comparison: Comparison, fit: FitResult, options: Options) -> Forecast | None:
    best = comparison.fits[comparison.best]
    return forecast_of(best, options) if best.aic < fit.aic - CLEARLY_BETTER else None
