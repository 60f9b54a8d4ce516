"""What a life table implies for the oldest people, whether a list agrees, and the report."""

from simlongevity._projection.api import project
from simlongevity._projection.result import Projection
from simlongevity._projection.sections import SECTIONS

__all__ = ["SECTIONS", "Projection", "project"]
