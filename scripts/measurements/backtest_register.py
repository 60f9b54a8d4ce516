"""Backtest the French register's yearly deaths, with and without counts of its cohorts.

The folder holds two public files that are not bundled: idl_france.txt of the International
Database on Longevity, and hmd_france_exposures_1x1.txt of the Human Mortality Database.
"""

import argparse
import warnings
from pathlib import Path

import simlongevity as sl

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folder", type=Path)
folder = parser.parse_args().folder
warnings.simplefilter("ignore", sl.DataWarning)  # of the small cohorts of the First World War
register = sl.read_register(folder / "idl_france.txt", start=1987, end=2023)
people = sl.read_population(folder / "hmd_france_exposures_1x1.txt", 90)
free: dict = {"law": "wandering"}
candidates = {"cohorts": free | {"population": people}, "free walk": free}
result = sl.backtest(register, candidates, origins=range(1998, 2015, 4), seed=1)
assert result.counts is not None
print(result, result.counts.query("origin == 2014 and t == 2022").iloc[:, :7], sep="\n\n")
