"""Forecasts from an ensemble of models and the state at the end of the data."""

from simlongevity._forecast.conditioning import (
    N_DRAWS,
    Sampled,
    conditioned_on,
    counting_posterior,
    thinned_posterior,
    unrefuted,
)
from simlongevity._forecast.forecasts import Forecast
from simlongevity._forecast.sensitivity import Sensitivity
from simlongevity._forecast.targets import age_text, distinct, forecast_targets, tested_reach
from simlongevity._forecast.variates import rvs

__all__ = [
    "N_DRAWS",
    "Forecast",
    "Sampled",
    "Sensitivity",
    "age_text",
    "conditioned_on",
    "counting_posterior",
    "distinct",
    "forecast_targets",
    "rvs",
    "tested_reach",
    "thinned_posterior",
    "unrefuted",
]
