"""Forecast from the French register's deaths of 1987-2005, and compare with 2006-2016.

The file, idl_france.txt of the International Database on Longevity, is not bundled.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np

import simlongevity as sl

MIN_AGE, START, KNOWN, LAST = 105, 1987, 2006, 2016

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("file", type=Path)
warnings.simplefilter("ignore", sl.DataWarning)  # of thin years, which lie outside this window
everyone = sl.read_register(parser.parse_args().file, min_age=MIN_AGE, start=START)

known = everyone.between(START, KNOWN)
years = np.arange(KNOWN, LAST + 1.0)
ahead = sl.forecast(sl.posterior(known, seed=1), years + 0.5)
print(known.title(), ahead.title(), sep="\n", end="\n\n")

print("| Year | Oldest at mid-year | Forecast | Deaths at 105 and over | Forecast |")
print("|---|--:|--:|--:|--:|")
deaths = ahead.deaths(MIN_AGE, years)
for age, count in zip(ahead.by_year.itertuples(), deaths.itertuples(), strict=True):
    oldest = age.year - everyone.born[everyone.died > age.year].min()
    died = np.count_nonzero(np.floor(everyone.died) == count.year)
    print(
        f"| {count.year:.0f} | {oldest:.1f} | {age.median:.1f} ({age.low:.1f}-{age.high:.1f}) "
        f"| {died} | {count.median:.0f} ({count.low:.0f}-{count.high:.0f}) |"
    )
