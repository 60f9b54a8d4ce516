"""Reading lists of people, triples and yearly series from the files that users keep.

A file becomes grids of cells (`formats`), a grid becomes a table with a header (`tables`), its
cells become times (`dates`) and its rows people (`people`), and the people a succession
(`histories`). What is imported here is light: the first four load when a file is read.
"""

from simlongevity._reading.api import (
    inspect_file,
    read_data,
    read_history,
    read_lifetimes,
    read_register,
    read_table,
    reading_once,
)
from simlongevity._reading.bundled import (
    REGIONS,
    aged_90,
    french_deaths,
    is_bundled,
    population_for,
    world_births,
)
from simlongevity._reading.calendar import decimal_year
from simlongevity._reading.histories import describe, titleholders
from simlongevity._reading.log import (
    CutOffWarning,
    DeathsOnlyWarning,
    IncompleteWarning,
    SexNotFoundError,
    reading,
)
from simlongevity._reading.series import (
    logged_life_table,
    logged_population,
    read_life_table,
    read_population,
    read_yearly_series,
)
from simlongevity._reading.words import sex_of

__all__ = [
    "REGIONS",
    "CutOffWarning",
    "DeathsOnlyWarning",
    "IncompleteWarning",
    "SexNotFoundError",
    "aged_90",
    "decimal_year",
    "describe",
    "french_deaths",
    "inspect_file",
    "is_bundled",
    "logged_life_table",
    "logged_population",
    "population_for",
    "read_data",
    "read_history",
    "read_life_table",
    "read_lifetimes",
    "read_population",
    "read_register",
    "read_table",
    "read_yearly_series",
    "reading",
    "reading_once",
    "sex_of",
    "titleholders",
    "world_births",
]
