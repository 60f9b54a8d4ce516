"""The report of an experiment."""

from simlongevity._experiment_report.sections import SECTIONS, write_experiment

__all__ = ["SECTIONS", "write_experiment"]
