"""Forecasts and backtests, beside the first release's."""

from functools import partial
from statistics import median

import simlongevity as sl
from benchmarks import Row, at_least, at_most, seconds
from benchmarks.baseline import compare

_FITTED = "history = sl.titleholders(); result = sl.fit(history)"


def measure() -> list[Row]:
    """Time a forecast's tables, a posterior with its table, and the default backtest."""
    tables = compare(
        "ahead = sl.forecast(draws); ahead.by_year; ahead.events",
        f"{_FITTED}; draws = sl.bootstrap(result, 200, seed=1)",
    )
    posterior = compare(
        "sl.forecast(result, seed=1).by_year",
        _FITTED,
        current_work="sl.forecast(sl.posterior(history, seed=1)).by_year",
    )
    backtest = compare("sl.backtest(history, seed=1)", _FITTED, rounds=2)
    counted, free = (
        partial(sl.posterior, sl.titleholders(), population=x, seed=1) for x in (sl.aged_90(), None)
    )
    cohorts = median(seconds(counted) / seconds(free) for _ in range(9))
    return [
        at_most("A posterior with cohorts / the free walk", cohorts, 2),
        at_least("A forecast's by_year and events: the baseline's time / ours", tables.speedup, 10),
        at_most("A posterior and by_year / the baseline's by_year", 1 / posterior.speedup, 1),
        at_least("The default backtest: the baseline's time / ours", backtest.speedup, 4),
    ]
