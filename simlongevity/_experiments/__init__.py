"""What is built on a fit by resampling: intervals, forecasts, diagnostics and comparisons."""

from simlongevity._experiments.backtest_scores import Backtest
from simlongevity._experiments.backtests import LINEAR_TREND, backtest
from simlongevity._experiments.comparison import Comparison, compare
from simlongevity._experiments.diagnostics import (
    GoodnessOfFit,
    goodness_of_fit,
    residuals,
    surprises,
)
from simlongevity._experiments.distortions import (
    Distortion,
    cut_off_age,
    exaggerated_ages,
    late_reports,
    missed_people,
    rounded_dates,
)
from simlongevity._experiments.drawing import draw, draw_many
from simlongevity._experiments.forecasting import forecast
from simlongevity._experiments.many_fits import fit_many
from simlongevity._experiments.ratio_tests import likelihood_ratio_test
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
    "Distortion",
    "GoodnessOfFit",
    "RandomTruth",
    "Replicate",
    "Replicates",
    "backtest",
    "block_size",
    "bootstrap",
    "compare",
    "cut_off_age",
    "draw",
    "draw_many",
    "exaggerated_ages",
    "fit_many",
    "forecast",
    "goodness_of_fit",
    "late_reports",
    "likelihood_ratio_test",
    "missed_people",
    "one_by_one",
    "replicate",
    "residuals",
    "rounded_dates",
    "surprises",
]
