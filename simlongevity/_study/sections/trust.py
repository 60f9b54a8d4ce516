"""How the forecast fared in the past, and how it moves with its assumptions."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from analytic import FitResult, History, InputError, Register
from simlongevity._experiments import Backtest, backtest
from simlongevity._forecast import Sensitivity
from simlongevity._posterior import WANDERING, Posterior
from simlongevity._report import Plot, Section, Step
from simlongevity._study import trust
from simlongevity._study.options import Options, Stream
from simlongevity._study.parts import COHORTS, Parts
from simlongevity._study.phrases import counted, span
from simlongevity._study.sections.fit import candidates_of

if TYPE_CHECKING:
    import pandas as pd


class Trust(Section[Parts]):
    """The backtest and the sensitivity."""

    name, title = "trust", "Trust"
    files = ("backtest*", "sensitivity")

    def steps(self) -> Iterator[Step]:
        if self.subject.is_dated:
            yield Step("backtest", _backtest, uses=("fit",), here=True)
            yield Step("sensitivity", _sensitivity, ("posterior", "options", "forecast"), here=True)

    def is_shown(self) -> bool:
        return self.subject.is_dated

    def findings(self) -> Iterator[str]:
        if self.subject.is_dated:
            yield from trust.backtest_findings(self.subject)
            yield from trust.sensitivity_findings(self.subject)

    def tables(self) -> dict[str, pd.DataFrame]:
        parts, tables = self.subject, {}
        if parts.sensitivity is not None:
            tables["sensitivity"] = parts.sensitivity.to_frame()
        if parts.backtest is not None:
            tables["backtest"] = parts.backtest.to_frame()
            tables["backtest_forecasts"] = parts.backtest.forecasts
            tables["backtest_by_horizon"] = parts.by_horizon
            if parts.backtest.counts is not None:
                tables["backtest_deaths"] = parts.backtest.counts
        return tables

    def figures(self) -> dict[str, Plot]:
        scores = self.subject.backtest
        if scores is None or not scores.forecasts["log_score"].notna().any():
            return {}
        caption = "Each model's score at the nearer dates, and the share that its intervals held."
        return {"backtest": Plot("backtest", (scores,), caption)}

    def results(self) -> dict[str, Any]:
        tables = self.tables()
        rows = {
            "rows": tables.get("backtest", []),
            "by_horizon": tables.get("backtest_by_horizon", []),
        }
        return {"backtest": rows | {"message": self.subject.missing.get("backtest", "")}}

    def bands(self) -> pd.DataFrame:
        """Return the scores by horizon, with each of their two ranges as one column of words."""
        rows = self.subject.by_horizon.to_dict("records")
        return self.subject.by_horizon.assign(
            ahead=[span(row["from"], row["to"]) for row in rows],
            chance=[f"{row['chance_low']:.0%} to {row['chance_high']:.0%}" for row in rows],
        )


def _sensitivity(post: Posterior, options: Options, _: object) -> Sensitivity:
    question = options.middle_year, options.age
    return post.sensitivity(*question, confidence=options.confidence, n_jobs=options.n_jobs)


def _backtest(data: History | Register, options: Options, fit: FitResult | None) -> Backtest:
    """Score the wandering model. On a list, the laws are scored too."""
    own = {"law": WANDERING} | options.wandering(data)
    models = {WANDERING: {name: value for name, value in own.items() if name != "population"}}
    if options.cohorts is not None:
        models = {COHORTS: own} | models
    laws, shared = (
        candidates_of(fit, options) if fit and fit.converged and fit.data is data else ({}, {})
    )
    try:
        return backtest(
            data,
            models | laws,
            confidence=options.confidence,
            n_boot=options.n_boot // 10,
            seed=options.seed_of(Stream.BACKTEST),
            n_jobs=options.n_jobs,
            **shared,
        )
    except InputError as error:  # its advice is on arguments that a study does not take
        what = (
            "the register"
            if data.design.min_age is not None
            else f"the succession, of {counted(len(data), 'handover')},"
        )
        raise InputError(f"{what} is too short") from error
