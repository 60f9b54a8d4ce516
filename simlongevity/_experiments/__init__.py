"""What is built on a fit by resampling: intervals, forecasts, diagnostics and comparisons."""

from simlongevity._experiments.backtests import LINEAR_TREND, Backtest, backtest
from simlongevity._experiments.comparison import Comparison, compare
from simlongevity._experiments.diagnostics import (
    GoodnessOfFit,
    goodness_of_fit,
    residuals,
    surprises,
)
from simlongevity._experiments.drawing import draw, draw_many
from simlongevity._experiments.forecasting import forecast
from simlongevity._experiments.many_fits import fit_many
from simlongevity._experiments.ratio_tests import RatioTest, likelihood_ratio_test
from simlongevity._experiments.replication import (
    RandomTruth,
    Replicate,
    Replicates,
    block_size,
    one_by_one,
    replicate,
)
from simlongevity._experiments.resampling import Bootstrap, bootstrap

__all__ = [
    "LINEAR_TREND",
    "Backtest",
    "Bootstrap",
    "Comparison",
    "GoodnessOfFit",
    "RandomTruth",
    "RatioTest",
    "Replicate",
    "Replicates",
    "backtest",
    "block_size",
    "bootstrap",
    "compare",
    "draw",
    "draw_many",
    "fit_many",
    "forecast",
    "goodness_of_fit",
    "likelihood_ratio_test",
    "one_by_one",
    "replicate",
    "residuals",
    "surprises",
]
