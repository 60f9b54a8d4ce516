"""`simlongevity forecast`."""

from argparse import Namespace

import simlongevity as sl
from simlongevity._files.models import describe_model
from simlongevity._report.data import forecast_data
from simlongevity.cli._inputs import history_from, law_from, population_from
from simlongevity.cli._output import emit, table


def run(args: Namespace) -> bool:
    """Forecast from the last holder of a list."""
    history = history_from(args)
    source = (
        sl.load_model(args.model)
        if args.model
        else sl.fit(history, **population_from(args), **law_from(args))
    )
    shared = {name: getattr(args, name) for name in ("confidence", "n_boot", "seed", "n_jobs")}
    forecast = sl.forecast(source, args.years, args.age, history=history, **shared)
    data = {"model": describe_model(forecast.model), "seed": args.seed} | forecast_data(forecast)
    emit(
        args,
        data,
        [forecast._title(), table(forecast.by_year.round(3)), table(forecast.events.round(2))],
    )
    return True
