"""Figures. Each function draws on `ax`, or on a new pyplot figure, and returns the axes.

None changes Matplotlib's settings.
"""

from simlongevity._drawing import save
from simlongevity.plots._forecast import backtest, coverage, forecast, numbers_alive, record_time
from simlongevity.plots._futures import cohorts, futures
from simlongevity.plots._inference import profile, residual_qq, residual_series
from simlongevity.plots._process import (
    lexis,
    oldest_age_density,
    peak_density,
    reign_density,
    sawtooth,
)
from simlongevity.plots._register import tail_forest, tail_hazard, tail_qq, tail_stability

__all__ = [
    "backtest",
    "cohorts",
    "coverage",
    "forecast",
    "futures",
    "lexis",
    "numbers_alive",
    "oldest_age_density",
    "peak_density",
    "profile",
    "record_time",
    "reign_density",
    "residual_qq",
    "residual_series",
    "save",
    "sawtooth",
    "tail_forest",
    "tail_hazard",
    "tail_qq",
    "tail_stability",
]
