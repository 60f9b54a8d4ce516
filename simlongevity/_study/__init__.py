"""The study: its sections, its findings in words, and its page."""

from simlongevity._study.result import FEWEST_REPLICATES, Study, study
from simlongevity._study.sections import SECTIONS

__all__ = ["FEWEST_REPLICATES", "SECTIONS", "Study", "study"]
