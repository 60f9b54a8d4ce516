"""Life tables as laws of lifespan, their closures, and head counts as laws of births."""

from analytic._life_tables.bases import AGE_BASES
from analytic._life_tables.counts import SEXES, CountedBirths
from analytic._life_tables.sense import doubt_about_top
from analytic._life_tables.table import LifeTable

__all__ = ["AGE_BASES", "SEXES", "CountedBirths", "LifeTable", "doubt_about_top"]
