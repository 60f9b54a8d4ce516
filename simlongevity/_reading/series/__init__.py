"""Tables by year and by age. Importing this folder loads no file reader."""

from simlongevity._reading.series.api import (
    logged_life_table,
    logged_population,
    read_life_table,
    read_population,
    read_yearly_series,
)

__all__ = [
    "logged_life_table",
    "logged_population",
    "read_life_table",
    "read_population",
    "read_yearly_series",
]
