"""What the paper's model found, in plain words. Every statement is computed from the study."""

import math
from collections.abc import Iterator, Sequence

from analytic import FitResult
from analytic._fitting import RatioTest
from simlongevity._experiments import Comparison, GoodnessOfFit
from simlongevity._report import (
    Unit,
    chance_of_death,
    date,
    doubling_time,
    duration,
    listed,
    one_in,
    p_value,
    percent,
    percents,
)
from simlongevity._study.options import CLEARLY_BETTER, LEVEL
from simlongevity._study.parts import Parts
from simlongevity._study.phrases import per, sentence, unit_of


def fit_findings(parts: Parts) -> Iterator[str]:
    """Say what was fitted and what it estimates, or why it says nothing."""
    if parts.fit is None or not parts.fit.converged:
        yield f"The paper's model could not be fitted: {parts.missing['fit']}."
        return
    assert parts.history is not None
    history, fit = parts.history, parts.fit
    within = (history.end - history.t[0]) / 20
    yield (
        f"The paper's model, with the {fit.law} law, was fitted to {len(history)} handovers from "
        f"{date(history.t[0], within)} to {date(history.end, within)}."
    )
    if parts.fit_makes_sense:
        yield from estimates(fit)
        if parts.is_register and parts.options.population["births"] is None:
            yield "It uses the world's births, which bias it unless the register is the world's."
    else:
        yield "It makes no sense for this list, and its numbers should not be quoted."
    yield from map(sentence, fit.cautions)


def estimates(fit: FitResult) -> Iterator[str]:
    """Give the trend, and the quantities that mean the same under every law."""
    # With a tail, alpha hangs on where the tail is taken to begin; the growth does not.
    if "alpha" in fit.free and "onset" not in fit.params:
        trend = f"It finds that mortality {_trend(fit, 'alpha')}"
        if "alpha_after" in fit.free:
            knot = date(fit.params["knot"] - fit.model.entry_age, 1)
            trend += f" up to the cohort of {knot}, and then {_trend(fit, 'alpha_after')}"
        yield f"{trend}."
    unit, growth, hazard = unit_of(fit.data), fit.derived.loc["growth"], fit.derived.loc["hazard"]
    age = unit.amount(growth["age"])
    rates = [_log_growth(growth[end]) for end in ("estimate", "low", "high")]
    if not math.isclose(rates[1], rates[2], abs_tol=1e-6):
        yield f"The number who reach {age} {growing(rates, '95%', unit)}."
    else:
        change = percent(math.expm1(rates[0] * unit.years))
        yield f"It assumes that the number who reach {age} changes by {change} {per(unit)}."
    middle, low, high = (
        percent(chance_of_death(hazard[end], unit.years)) for end in ("estimate", "low", "high")
    )
    yield f"At that age the chance of dying is {middle} {per(unit)} (95% interval {low} to {high})."


def _log_growth(growth: float) -> float:
    return math.log1p(growth) if growth > -1 else -math.inf


def _trend(fit: FitResult, name: str) -> str:
    """Mortality is exp(-alpha) times that of the year before."""
    alpha, (low, high) = fit.params[name], fit.interval(name)
    if alpha >= 0:
        verb, shares = "falls", [-math.expm1(-value) for value in (alpha, low, high)]
    else:
        verb, shares = "rises", [math.expm1(-value) for value in (alpha, high, low)]
    share, least, most = percents(shares)
    doubt = ", so perhaps not at all" if low <= 0 <= high else ""
    return f"{verb} by {share} with each year of birth (95% interval {least} to {most}{doubt})"


def growing(rates: Sequence[float], level: str, unit: Unit) -> str:
    """Say how fast exp(rate t) changes, given the yearly rate and the ends of its interval."""
    rate, low, high = rates
    verb, outcome, sign = ("falls", "halves", -1) if high < 0 else ("grows", "doubles", 1)
    ends = (rate, high, low) if high < 0 else (rate, low, high)
    middle, least, most = (percent(sign * math.expm1(value * unit.years)) for value in ends)
    interval = f"{level} interval {least} to {most}"
    if low <= 0 <= high:
        return f"shows no clear trend: it changes by {middle} {per(unit)} ({interval})"
    time = duration(doubling_time(rate))
    return f"{verb} by {middle} {per(unit)} ({interval}), and so {outcome} every {time}"


def diagnostic_findings(parts: Parts) -> Iterator[str]:
    """Say whether the fitted law describes the data, and whether another does better."""
    if not parts.fit_makes_sense:
        return
    assert parts.fit is not None
    if parts.goodness_of_fit is not None:
        yield misfit(parts.goodness_of_fit)
    yield from unusual_end(parts)
    if parts.comparison is not None and parts.rival_test is not None:
        yield from other_laws(parts.fit, parts.comparison, parts.rival_test)
    if parts.goodness_of_fit is not None:
        yield _surprise(parts, parts.goodness_of_fit)


def misfit(test: GoodnessOfFit) -> str:
    """Give the outcome of the test of the residuals."""
    if test.p_value > LEVEL:
        return f"A test of its residuals finds no misfit ({p_value(test.p_value)})."
    worst = test.to_frame().sort_values("p_value").iloc[0]
    return f"The model does not fit well ({p_value(test.p_value)}): {worst['detects']}."


def unusual_end(parts: Parts) -> Iterator[str]:
    """Mention the last oldest age, if the model finds it unusual."""
    now, fit, unit = parts.current, parts.fit, unit_of(parts.data)
    assert now is not None and fit is not None
    if now["p_at_most"] < LEVEL / 2:
        side, probability = "low", now["p_at_most"]
    elif now["p_above"] < LEVEL / 2 and now["age"] > fit.model.entry_age:
        side, probability = "high", now["p_above"]
    else:
        return
    yield (
        f"At the end of the history the oldest age was {unit.amount(now['age'])}, where the model "
        f"expects {unit.number(now['expected'])} and gives so {side} an age a chance of "
        f"{one_in(probability)}."
    )


def other_laws(fit: FitResult, comparison: Comparison, test: RatioTest) -> Iterator[str]:
    """Call another law better only if the test, which allows for the choice among many, agrees."""
    best = comparison.best
    if math.isnan(test.p_value):
        yield "No other law could be tested against it."
    elif best == fit.law:
        yield "No other law that was tried has a lower AIC."
    elif test.p_value > LEVEL:
        yield (
            f"The {best} law has an AIC lower by {test.statistic:.1f}, but among several laws "
            f"that may be chance ({p_value(test.p_value)})."
        )
    else:
        yield (
            f"The {best} law describes the data better, with an AIC lower by "
            f"{test.statistic:.1f} ({p_value(test.p_value)})."
        )
        behind = comparison.to_frame()["delta_aic"].drop([best, fit.law])
        if close := list(behind.index[behind < CLEARLY_BETTER]):
            verb = "law does" if len(close) == 1 else "laws do"
            yield f"The {listed(close)} {verb} nearly as well."


def _surprise(parts: Parts, test: GoodnessOfFit) -> str:
    assert parts.surprises is not None
    top = parts.surprises.iloc[0]
    deed = "lived to" if top["surprise"] == "long reign" else "took the title at only"
    verdict = "is more than" if test.surprise_p_value <= LEVEL else "is no more than"
    return (
        f"The greatest surprise is that {top['name']} {deed} "
        f"{unit_of(parts.data).exact(top['age'])} (a chance of {one_in(top['probability'])}). "
        f"Allowing for the number of holders and for the fitting, that {verdict} chance explains "
        f"({p_value(test.surprise_p_value)})."
    )


def simulation_findings(parts: Parts) -> Iterator[str]:
    """Give the verdict on the simulated runs, and count the fits that failed."""
    if (report := parts.validation) is not None:
        checks = report.to_frame()
        runs = f"{report.n:,} simulated runs of the fitted model"
        if report.passed:
            yield (
                f"{runs} passed all {len(checks)} checks against the exact formulas. That vouches "
                "for the software, not for the model."
            )
        else:
            names = ", ".join(checks["check"][checks["verdict"] == report.verdict])
            outcome = "failed" if report.verdict == "failed" else "were too few for"
            yield f"{runs} {outcome} these checks: {names}."
    forecasts = [f for f in (parts.fit_forecast, parts.best_law_forecast) if f is not None]
    bootstraps = [b for b in (parts.bootstrap, *(f.bootstrap for f in forecasts)) if b is not None]
    if failed := sum(each.failed for each in bootstraps):
        total = sum(each.n for each in bootstraps)
        yield f"{failed} of {total:,} bootstrap fits failed, and were left out."
