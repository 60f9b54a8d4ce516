"""Simulation studies: truths, designs and estimators crossed, and how each estimator performs."""

from validation._experiment.estimators import FIGURES, Batched
from validation._experiment.result import MEASURES, Experiment
from validation._experiment.running import experiment
from validation._experiment.storage import read_experiment

__all__ = ["FIGURES", "MEASURES", "Batched", "Experiment", "experiment", "read_experiment"]
