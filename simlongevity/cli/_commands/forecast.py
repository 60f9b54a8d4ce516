"""`simlongevity forecast`."""

from __future__ import annotations

import math
import warnings
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import simlongevity as sl
from analytic._fitting import fit_quietly
from simlongevity._files import describe_model
from simlongevity._forecast import age_text, forecast_targets, tested_reach
from simlongevity._posterior import posterior_quietly
from simlongevity._reading import population_for
from simlongevity.cli._shared import (
    AGE,
    YEAR,
    Command,
    Parser,
    add,
    cohort_options,
    cohorts_from,
    dated_data_from,
    emit,
    fit_options,
    forecast_options,
    law_from,
    list_options,
    population_from,
    replicates_option,
    table,
    tail_data_from,
    work_options,
)

if TYPE_CHECKING:
    import pandas as pd

_ENDS = ["median", "low", "high"]
_OF_A_FORECAST = ("model", "record_time", "remaining_reign", "by_year", "chances")


class _Attempt(NamedTuple):
    """A model's forecast. A message says why there is none, or why it makes no sense."""

    name: str
    forecast: sl.Forecast | None
    message: str = ""
    cautions: tuple[str, ...] = ()


def _add_options(parser: Parser) -> None:
    add(
        parser,
        "--model",
        "take this model file as true, instead of learning from the list",
        type=Path,
        metavar="FILE",
    )
    replicates_option(parser, "bootstrap replicates of the fitted law", 200)
    forecast_options(parser)
    several: dict[str, Any] = {"type": float, "nargs": "+"}
    add(parser, "--ages", "ages whose chances are wanted", AGE, metavar="AGE", **several)
    add(parser, "--by", "the years by which they may be reached", YEAR, metavar="YEAR", **several)
    add(parser, "--above", "count the living and the deaths from", AGE, metavar="AGE", **several)
    add(parser, "--onset", "the wandering model's lowest age", AGE, type=float, metavar="AGE")
    list_options(parser)
    cohort_options(parser)
    fit_options(parser)
    work_options(parser)


def _run(args: Namespace) -> bool:
    """Forecast from the posterior of the wandering model, and from a fitted law beside it."""
    given = cohorts_from(args)
    data = dated_data_from(args, given)
    informed = {"population": population_for(data, given), "tail_data": tail_data_from(args)}
    free = None
    targets = forecast_targets(data, args.years, args.age, args.confidence)
    if args.model:
        for name in ("onset", "population", "tail_data"):
            if getattr(args, name) is not None:
                flag = f"--{name.replace('_', '-')}"
                raise sl.InputError(f"{flag} is for the wandering model, which --model replaces")
        model = sl.load_model(args.model)
        law = _Attempt("given model", sl.forecast(model, history=data, **targets._asdict()))
        posterior, wandering = None, _Attempt("wandering model", None, "a model was given")
    else:
        law = _from_fit(data, args)
        posterior, wandering = _from_posterior(data, args, informed)
        if informed["population"] is not None:
            free = _from_posterior(data, args, informed | {"population": None})[1]._replace(
                name="free walk, without them"
            )
    if wandering.forecast is None and law.forecast is None:
        raise sl.InputError(
            f"no forecast can be made. The {wandering.name}: {wandering.message}. "
            f"The {law.name}: {law.message}"
        )
    if args.json:
        beside = {"free_walk": free and free.forecast and _tables(free, args)}
        emit(args, _data(data, law, wandering, posterior, args) | beside, [])
    else:
        emit(
            args,
            {},
            _paragraphs([law] if args.model else [wandering, *filter(None, [free]), law], args),
        )
    return True


def _from_fit(data: sl.History | sl.Register, args: Namespace) -> _Attempt:
    """Fit the chosen law. Arguments that `fit` refuses are an error; a fit that fails is not."""
    result = fit_quietly(data, **population_from(args), **law_from(args))
    if args.json:  # the text gives these beside the forecast
        for warning in result.warnings:
            warnings.warn(warning, stacklevel=1)
    name, work = f"{result.law} law", {"seed": args.seed, "n_jobs": args.n_jobs}
    if not result.converged:
        return _Attempt(name, None, f"the fit did not converge ({result.message})")
    try:
        forecast = sl.forecast(
            result, args.years, args.age, confidence=args.confidence, n_boot=args.n_boot, **work
        )
    except sl.InputError as error:
        return _Attempt(name, None, str(error))
    if any(isinstance(warning, sl.UnsuitedBirthsWarning) for warning in result.warnings):
        senseless = "its births do not suit this list, so its fit makes no sense"
        return _Attempt(name, forecast, senseless, tuple(result.cautions))
    return _Attempt(name, forecast, cautions=tuple(result.cautions))


def _from_posterior(
    data: sl.History | sl.Register, args: Namespace, informed: dict[str, Any]
) -> tuple[sl.Posterior | None, _Attempt]:
    name, options = "wandering model", {"onset": args.onset, "min_lifespan": args.min_lifespan}
    counted = informed["population"] is not None
    name += " with counted cohorts" if counted else ""
    try:
        posterior = posterior_quietly(data, seed=args.seed, **options, **informed)
        forecast = sl.forecast(posterior, args.years, args.age, confidence=args.confidence)
    except sl.InputError as error:
        if args.onset is not None or args.population or args.tail_data:
            raise
        return None, _Attempt(name, None, str(error).rstrip("."))
    cautions, reach = posterior.cautions, tested_reach(data)
    if not counted and forecast.years[-1] > reach:
        cautions += (
            f"No backtest reaches beyond {reach:.6g}, and nothing holds the number of very old "
            "people down. --population gives the cohorts' counts.",
        )
    return posterior, _Attempt(name, forecast, cautions=cautions)


def _data(
    data: sl.History | sl.Register,
    law: _Attempt,
    wandering: _Attempt,
    posterior: sl.Posterior | None,
    args: Namespace,
) -> dict[str, Any]:
    """Return the fitted law's forecast, null where there is none, with the posterior's within."""
    ours = (
        None if posterior is None else posterior.to_dict(args.confidence) | _tables(wandering, args)
    )
    if law.forecast is not None:
        theirs = {"model": describe_model(law.forecast.model)} | _tables(law, args)
    else:
        assert ours is not None
        theirs = {key: ours[key] for key in ("from", "holder_age", "age", "confidence")}
        theirs |= {"n_boot": 0, "failed": 0, "refuted": 0} | dict.fromkeys(_OF_A_FORECAST)
    return theirs | {
        "seed": args.seed,
        "data": "register" if isinstance(data, sl.Register) else "history",
        "message": law.message,
        "cautions": law.cautions,
        "posterior": ours,
        "posterior_message": wandering.message,
    }


def _tables(attempt: _Attempt, args: Namespace) -> dict[str, Any]:
    forecast = attempt.forecast
    assert forecast is not None
    tables = forecast.to_dict() | {"chances": forecast.chances(args.ages, args.by)}
    if args.above:
        tables |= {"alive": forecast.alive(args.above), "deaths": forecast.deaths(args.above)}
    return tables


def _paragraphs(attempts: list[_Attempt], args: Namespace) -> Iterator[str]:
    """Yield each model's dates, and the tables of the first, with the other's ages beside them."""
    shown = {}
    has_sound_one = any(attempt.forecast and not attempt.message for attempt in attempts)
    for name, forecast, message, cautions in attempts:
        if forecast is None or (message and has_sound_one):
            yield "\n".join([f"The {name} gives no forecast: {message}.", *cautions])
            continue
        shown[name] = forecast
        events = forecast.events if forecast.holder_age is not None else forecast.events[:1]
        doubts = [f"Do not rely on it: {message}.", *cautions] if message else cautions
        heading = f"The {name}. {forecast.title().splitlines()[0]}"
        yield "\n".join([heading, *doubts, _table(events[_ENDS], forecast)])

    (name, lead), *others = shown.items()
    ages = lead.by_year[["year", *_ENDS, "p_above"]]
    heading = f"The oldest age by the {name}, with {lead.title().splitlines()[1]}"
    for other_name, other in others:
        if other.posterior is None:
            ages = ages.join(other.by_year[[*_ENDS, "p_above"]].add_prefix("law_"))
            heading += f"\nThe columns that begin with law_ are the {other_name}'s"
        else:
            ages = ages.join(other.by_year[_ENDS].add_prefix("free_"))
            heading += "\nThe columns that begin with free_ are the free walk's"
    lowest = lead.model.safe_age
    if lowest and (ages["low"] <= lowest).any():
        heading += (
            f"\nAn age up to {age_text(lowest)}, where the model begins, means 'at most that'"
        )
    yield f"{heading}\n{_table(ages, lead, chances=('p_above', 'law_p_above'))}"

    chances = lead.chances(args.ages, args.by).pivot(index="age", columns="by")["probability"]
    chances = chances.rename(columns="by {:.8g}".format).reset_index()
    heading = f"The chance that an age is reached, by the {name}"
    yield f"{heading}\n{_table(chances, lead, chances=tuple(chances.columns[1:]))}"
    if args.above:
        span = "the year" if lead.period == 1 else f"the {lead.period:.3g} years"
        alive, deaths = (_counts(rows(args.above), lead) for rows in (lead.alive, lead.deaths))
        yield f"The number alive at an age or over, by the {name}\n{alive}"
        yield f"The deaths at an age or over in {span} from each date, by the {name}\n{deaths}"


def _counts(counts: pd.DataFrame, forecast: sl.Forecast) -> str:
    return _table(counts, forecast, counts=tuple(_ENDS))


def _table(
    frame: pd.DataFrame,
    forecast: sl.Forecast,
    chances: tuple[str, ...] = (),
    counts: tuple[str, ...] = (),
) -> str:
    """Write a table whose other columns are years, to about a ten-thousandth of a life."""
    decimals = max(3 - math.floor(math.log10(forecast.age)), 2)

    def cell(column: str, value: float) -> str:
        if column in chances:
            return ">0.999" if value > 0.999 else "<0.001" if value < 0.001 else f"{value:.3f}"
        if column in counts:
            return f"{value:,.0f}"
        if column == "year" and (frame[column] % 1 == 0).all():
            return f"{value:.0f}"
        return "never" if math.isinf(value) else f"{value:.{decimals}f}"

    written = frame[[]].copy()
    for column in frame:
        cells = [cell(column, value) for value in frame[column]]
        width = max(map(len, [column, *cells]))
        written[column.rjust(width)] = [text.rjust(width) for text in cells]
    return table(written)


FORECAST = Command(
    "forecast",
    "forecast the oldest age by year, and when a record falls",
    "--age 125 --years 2040 2060",
    _add_options,
    _run,
    operand="[FILE]",
)
