"""The bundled series: the world's births, people aged 90, and French deaths from 105."""

from importlib.resources import files

import numpy as np

from analytic._core import Array, one_of
from analytic._data import AnyData, Lifetimes, Source
from analytic._life_tables import CountedBirths
from simlongevity._reading.histories import LABEL
from simlongevity._reading.words import sex_of

REGIONS = {"high-income": slice(3, 5), "world": slice(1, 3)}  # their columns of women and men
_FIRST_COHORT = 1860
_SERIES = {
    0: ("world_births_wpp2022.csv", 1),
    30: ("world_age30_60_wpp2022.csv", 1),
    60: ("world_age30_60_wpp2022.csv", 2),
}


def world_births(entry_age: int = 0) -> tuple[Array, Array]:
    """Return the years 1950 to 2023, and the world's people who reach age 0, 30 or 60 in each.

    The source is the UN's World Population Prospects 2022. Pass the pair to
    `ExponentialBirths.from_series` or `TableBirths`.

    Example:
        >>> import simlongevity as sl
        >>> sl.TableBirths(*sl.world_births(), kappa=0)
        <TableBirths: 74 years, 1950 to 2023, kappa=0>
    """
    one_of("entry_age", entry_age, _SERIES)
    name, column = _SERIES[entry_age]
    table = np.loadtxt(_rows(name), delimiter=",")
    return table[:, 0], table[:, column]


def aged_90(region: str = "high-income", sex: str | None = None) -> CountedBirths:
    """Return the people aged 90 last birthday on 1 July of each year from 1950 to 2100.

    The source is the UN's World Population Prospects 2024 (CC BY 3.0 IGO), as summed by Gapminder.
    From 2024 they are projections. Give the result to `posterior` or `study` as ``population=``.

    Args:
        region: "high-income", the countries in which nearly all great ages are validated, or
            "world".
        sex: "F" or "M"; by default both together.

    Example:
        >>> import simlongevity as sl
        >>> sl.aged_90("world", sex="F").counts[0]
        231912.0
    """
    one_of("region", region, REGIONS)
    chosen = "both" if sex is None else sex_of(sex) or sex
    one_of("sex", chosen, ("F", "M", "both"))
    table = np.loadtxt(_rows("age90_wpp2024.csv"), delimiter=",")
    women, men = table[:, REGIONS[region]].T
    counts = {"F": women, "M": men, "both": women + men}[chosen]
    return CountedBirths(tuple(table[:, 0] + 0.5), tuple(counts), 90, sex=chosen)


def french_deaths() -> Lifetimes:
    """Return the 13,452 French deaths at 105 or over in 1987-2022, by birth year, sex and age.

    They are tabulated from the International Database on Longevity (INED, CC BY 4.0). A cohort
    is counted only at the ages at which all of it was watched.

    Example:
        >>> import simlongevity as sl
        >>> round(sl.fit_tail(sl.french_deaths(), above=108).params["scale"], 3)
        1.389
    """
    table = np.loadtxt(_rows("france_deaths_105.csv"), delimiter=",", dtype=str)
    born, age, deaths, first, last = np.delete(table, 1, axis=1).astype(float).T
    source = Source("the bundled French deaths", round(deaths.sum()))
    windows, groups = [(first, last + 1)], {"sex": table[:, 1]}
    return Lifetimes(age, age + 1, deaths, windows, groups, born=born + 0.5, source=source)


def _rows(name: str) -> list[str]:
    return (files("simlongevity") / "data" / name).read_text(encoding="utf-8").splitlines()[1:]


def is_bundled(data: AnyData) -> bool:
    """Say whether data are the bundled titleholders, or a part of them."""
    return data.source is not None and data.source.label == LABEL


def population_for(data: AnyData, population: CountedBirths | str | None) -> CountedBirths | None:
    """Return the counts that are given or named. The bundled list has its own unless "none"."""
    if population is None and is_bundled(data):
        # The counts begin with the cohort of 1860, too late for the list's first decades alone.
        return aged_90() if np.median(np.asarray(data.born)) >= _FIRST_COHORT else None
    if not isinstance(population, str):
        return population
    one_of("population", population, [*REGIONS, "none"])
    sex = data.source.filters.get("sex") if data.source else None
    return None if population == "none" else aged_90(population, sex)
