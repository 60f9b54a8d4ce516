"""From columns of cells to times, by what each whole column shows."""

from simlongevity._reading.dates.centuries import settle_centuries
from simlongevity._reading.dates.decimal_years import Spelling, settle_dates
from simlongevity._reading.dates.times import Times, read_times, refuse_faults

__all__ = ["Spelling", "Times", "read_times", "refuse_faults", "settle_centuries", "settle_dates"]
