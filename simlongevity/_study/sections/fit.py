"""The paper's model, fitted to the succession."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from analytic import FitResult, History, InputError, Register
from analytic._data import succession_of
from analytic._fitting import LAWS, describe_births, fit_quietly
from simlongevity._experiments import Bootstrap, bootstrap
from simlongevity._report import Plot, Section, Step, bootstrap_data, fit_data
from simlongevity._study.fit_findings import fit_findings
from simlongevity._study.forecasting import forecast_of, forecast_tables
from simlongevity._study.options import Options, Stream
from simlongevity._study.parts import Parts

if TYPE_CHECKING:
    import pandas as pd

# The keys of a fit in results.json, which are null where there is none.
_FIT_KEYS = (
    *("n_triples", "deaths", "end", "law", "kind", "params", "stderr", "intervals"),
    *("log_likelihood", "aic", "degenerate", "at_bound", "status", "cautions", "derived", "model"),
)


class PapersModel(Section[Parts]):
    """Its estimates, their bootstrap, and its forecast."""

    name, title = "fit", "The paper's model"
    files = ("estimates", "bootstrap", "derived", "profile_*", "events", "ages", "chances")

    def steps(self) -> Iterator[Step]:
        if self.subject.is_dated:
            yield Step("history", _succession, ("data",), here=True)
            yield Step("fit", _fit, ("history", "options"), here=True)
            yield Step("converged_fit", _converged, ("fit",), here=True)
            needs = "converged_fit", "options"
            yield Step("bootstrap", _bootstrap, needs)
            yield Step("fit_forecast", partial(forecast_of, by_age=True), needs)

    def is_shown(self) -> bool:
        return self.subject.is_dated

    def findings(self) -> Iterator[str]:
        if self.subject.is_dated:
            yield from fit_findings(self.subject)

    def tables(self) -> dict[str, pd.DataFrame]:
        parts = self.subject
        plain = {"estimates": parts.fit, "bootstrap": parts.bootstrap}
        tables = {name: part.to_frame() for name, part in plain.items() if part is not None}
        if parts.fit is not None and parts.fit.converged:
            tables["derived"] = parts.fit.derived
        if parts.fit_forecast is not None:
            tables |= forecast_tables(parts.fit_forecast, self._chances)
        return tables

    def figures(self) -> dict[str, Plot]:
        fit, plots = self.subject.fit, {}
        for name in _profiled(fit) if fit is not None and fit.converged else ():
            caption = f"Profile likelihood of {name}."
            if name == "b":
                caption += (
                    " Where it stays above the limit, the data cannot tell values of b apart."
                )
            plots[f"profile_{name}"] = Plot("profile", (fit, name), caption)
        return plots

    def results(self) -> dict[str, Any]:
        parts, ahead = self.subject, self.subject.fit_forecast
        if parts.fit is None:
            reason = parts.missing.get("fit", "the data are no succession")
            data = dict.fromkeys(_FIT_KEYS) | {"converged": False, "message": reason}
        else:
            data = fit_data(parts.fit)
        data["makes_sense"] = parts.fit_makes_sense
        data["forecast"] = ahead and ahead.to_dict(self._chances) | {"ages": ahead.by_age}
        if parts.bootstrap is None:
            return data | dict.fromkeys(("bootstrap", "goodness_of_fit"))
        return data | bootstrap_data(parts.bootstrap, parts.goodness_of_fit)

    def births(self) -> str:
        """Say which births the fit uses."""
        assert self.subject.fit is not None
        return describe_births(self.subject.fit.posed.population)

    def meanings(self) -> dict[str, str]:
        """Return what each parameter means."""
        fit, meanings = self.subject.fit, {}
        assert fit is not None
        for name in fit.params:
            described = fit.posed.family.parameters[name]
            meaning = described.meaning or "a parameter of this law"
            meanings[name] = f"{meaning} ({described.unit})" if described.unit else meaning
        return meanings

    @cached_property
    def _chances(self) -> pd.DataFrame:
        assert self.subject.fit_forecast is not None
        return self.subject.fit_forecast.chances()


def _succession(data: History | Register) -> History:
    history = data if isinstance(data, History) else succession_of(data)
    if not len(history):
        raise InputError("the register cannot vouch for any holder of the title")
    return history


def _fit(history: History, options: Options) -> FitResult:
    return fit_quietly(history, **options.law, **options.population)


def _converged(fit: FitResult) -> FitResult:
    if not fit.converged:
        raise InputError(f"the fit did not converge ({fit.message})")
    return fit


def _bootstrap(fit: FitResult, options: Options) -> Bootstrap:
    return bootstrap(fit, options.n_boot, options.seed_of(Stream.BOOTSTRAP))


def candidates_of(fit: FitResult, options: Options) -> tuple[dict[str, dict], dict[str, Any]]:
    """Return the laws to compare, and the arguments that they share.

    An estimated b or c is held at its estimate: scanning it in every replicate would take hours.
    """
    shared = options.population | {"births": fit.model.births}
    own = dict(options.law)
    if shared["b"] is None:
        shared["b"] = fit.params["b"]
    if own["c"] is None:
        own["c"] = fit.params["c"]
    return {law: {"law": law} for law in LAWS} | {fit.law: own}, shared


def _profiled(fit: FitResult) -> list[str]:
    """Return the parameters whose profile is drawn: each with a finite range, and b."""
    ranges = {name: fit.interval(name, 0.995) for name in fit.free if name != "b"}
    names = [name for name, (low, high) in ranges.items() if 0 < high - low < math.inf]
    return [*names, "b"] if "b" in fit.params else names
