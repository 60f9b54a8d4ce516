"""The mathematics of the oldest-person process: laws, exact distributions, likelihood and fit.

Nothing here is random, reads a file or draws. `simlongevity` re-exports all that users need.
"""

from analytic._ages import OldestAge, handover_rate, oldest_age, peak_age, successor_age
from analytic._births import Births, ExponentialBirths, TableBirths
from analytic._delay import DelayApproximation, delay_approximation
from analytic._distribution import Distribution
from analytic._errors import DataWarning, InputError
from analytic._fitting.fit import fit
from analytic._fitting.result import FitResult
from analytic._gamma_gompertz import BentGammaGompertz, GammaGompertz
from analytic._history import History, Source
from analytic._hypergeometric import survival_integral
from analytic._lifespan import Lifespan
from analytic._likelihood import log_likelihood
from analytic._model import Model
from analytic._published import published_model
from analytic._records import RecordTime, record_time
from analytic._reigns import reign_length, remaining_reign
from analytic._tails import GompertzPareto, GompertzPlateau

__all__ = [
    "BentGammaGompertz",
    "Births",
    "DataWarning",
    "DelayApproximation",
    "Distribution",
    "ExponentialBirths",
    "FitResult",
    "GammaGompertz",
    "GompertzPareto",
    "GompertzPlateau",
    "History",
    "InputError",
    "Lifespan",
    "Model",
    "OldestAge",
    "RecordTime",
    "Source",
    "TableBirths",
    "delay_approximation",
    "fit",
    "handover_rate",
    "log_likelihood",
    "oldest_age",
    "peak_age",
    "published_model",
    "record_time",
    "reign_length",
    "remaining_reign",
    "successor_age",
    "survival_integral",
]
