"""Simulate, fit, validate and forecast the age of the world's oldest person.

Times are decimal years and ages are years. Figures are in `simlongevity.plots`, which is not
loaded until it is imported.
"""

from analytic import (
    BentGammaGompertz,
    Births,
    DataWarning,
    DelayApproximation,
    Distribution,
    ExponentialBirths,
    FitResult,
    GammaGompertz,
    GompertzPareto,
    GompertzPlateau,
    History,
    InputError,
    Lifespan,
    Model,
    OldestAge,
    RecordTime,
    Source,
    TableBirths,
    delay_approximation,
    fit,
    handover_rate,
    log_likelihood,
    oldest_age,
    peak_age,
    published_model,
    record_time,
    reign_length,
    remaining_reign,
    successor_age,
    survival_integral,
)
from simlongevity._cluster import cluster
from simlongevity._files.models import load_model, save_model
from simlongevity._files.runs import read_runs, save_runs, simulate_to_file
from simlongevity._fit_many import fit_many
from simlongevity._inference.backtest import Backtest, backtest
from simlongevity._inference.bootstrap import Bootstrap, bootstrap
from simlongevity._inference.compare import Comparison, RatioTest, compare, likelihood_ratio_test
from simlongevity._inference.diagnostics import GoodnessOfFit, goodness_of_fit, residuals, surprises
from simlongevity._inference.forecast import Forecast, forecast
from simlongevity._job import simulate
from simlongevity._progress import progress
from simlongevity._reading import decimal_year, read_history, read_yearly_series, titleholders
from simlongevity._runs import Runs
from simlongevity._summary import Summary, summarise
from simlongevity._version import __version__
from simlongevity._world import world_births

__all__ = [
    "Backtest",
    "BentGammaGompertz",
    "Births",
    "Bootstrap",
    "Comparison",
    "DataWarning",
    "DelayApproximation",
    "Distribution",
    "ExponentialBirths",
    "FitResult",
    "Forecast",
    "GammaGompertz",
    "GompertzPareto",
    "GompertzPlateau",
    "GoodnessOfFit",
    "History",
    "InputError",
    "Lifespan",
    "Model",
    "OldestAge",
    "RatioTest",
    "RecordTime",
    "Runs",
    "Source",
    "Summary",
    "TableBirths",
    "__version__",
    "backtest",
    "bootstrap",
    "cluster",
    "compare",
    "decimal_year",
    "delay_approximation",
    "fit",
    "fit_many",
    "forecast",
    "goodness_of_fit",
    "handover_rate",
    "likelihood_ratio_test",
    "load_model",
    "log_likelihood",
    "oldest_age",
    "peak_age",
    "progress",
    "published_model",
    "read_history",
    "read_runs",
    "read_yearly_series",
    "record_time",
    "reign_length",
    "remaining_reign",
    "residuals",
    "save_model",
    "save_runs",
    "simulate",
    "simulate_to_file",
    "successor_age",
    "summarise",
    "surprises",
    "survival_integral",
    "titleholders",
    "world_births",
]
