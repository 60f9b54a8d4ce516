"""What the sections that forecast share."""

from typing import Any

from analytic import FitResult, History, Register
from simlongevity._experiments import forecast
from simlongevity._forecast import Forecast
from simlongevity._posterior import Posterior, posterior_quietly
from simlongevity._study.options import Options, Stream


def posterior_of(data: History | Register, options: Options, **changes: Any) -> Posterior:
    """Return the wandering model's posterior, as the study was asked for it but for `changes`."""
    arguments = options.wandering(data) | changes
    return posterior_quietly(data, seed=options.seed_of(Stream.POSTERIOR), **arguments)


def forecast_of(source: Posterior | FitResult, options: Options, by_age: bool = False) -> Forecast:
    """Forecast, and make the tables, which are then cached, while still in the worker."""
    ahead = forecast(
        source,
        options.years,
        options.age,
        confidence=options.confidence,
        n_boot=options.n_boot // 5,
        seed=options.seed_of(Stream.FIT_FORECAST),
    )
    for table in ("by_year", "events", "by_age") if by_age else ("by_year", "events"):
        getattr(ahead, table)
    return ahead


def forecast_tables(ahead: Forecast, chances: Any, prefix: str = "") -> dict[str, Any]:
    """Return a forecast's tables, by the names of their files."""
    tables = {"forecast": ahead.by_year, "events": ahead.events, "ages": ahead.by_age}
    return {prefix + name: table for name, table in (tables | {"chances": chances}).items()}
