"""The exact distributions of a model, and of an ensemble of models."""

from analytic._distributions.ages import (
    OldestAge,
    handover_rate,
    oldest_age,
    peak_age,
    successor_age,
)
from analytic._distributions.conditioned import SCORES, TABLES, ConditionedEnsemble
from analytic._distributions.counts import Count, numbers_alive, numbers_dying
from analytic._distributions.crowds import (
    OldestDeath,
    expected_alive,
    expected_deaths,
    oldest_death,
)
from analytic._distributions.delay import DelayApproximation, delay_approximation
from analytic._distributions.distribution import Distribution
from analytic._distributions.predicted_ages import (
    OldestAges,
    PredictedOldestAge,
    PredictedOldestDeath,
)
from analytic._distributions.predicted_dates import (
    PredictedRecordTime,
    PredictedReign,
    chances_reached,
)
from analytic._distributions.records import RecordTime, record_time
from analytic._distributions.reigns import reign_length, remaining_reign
from analytic._model import Ensemble, KnownState

__all__ = [
    "SCORES",
    "TABLES",
    "ConditionedEnsemble",
    "Count",
    "DelayApproximation",
    "Distribution",
    "Ensemble",
    "KnownState",
    "OldestAge",
    "OldestAges",
    "OldestDeath",
    "PredictedOldestAge",
    "PredictedOldestDeath",
    "PredictedRecordTime",
    "PredictedReign",
    "RecordTime",
    "chances_reached",
    "delay_approximation",
    "expected_alive",
    "expected_deaths",
    "handover_rate",
    "numbers_alive",
    "numbers_dying",
    "oldest_age",
    "oldest_death",
    "peak_age",
    "record_time",
    "reign_length",
    "remaining_reign",
    "successor_age",
]
