"""Yearly counts, such as births. Importing this folder loads no file reader."""

from simlongevity._reading.series.api import read_life_table, read_population, read_yearly_series

__all__ = [
    "read_life_table",
    "read_population",
    "read_yearly_series",
]
