"""What may make a fit mislead, though it converges."""

import math
from collections.abc import Iterator

import numpy as np

from analytic._core import BirthsWarning, DataWarning, ShortHistoryWarning, UnsuitedBirthsWarning
from analytic._data import Data, Register
from analytic._fitting.problem import Problem
from analytic._laws import ExponentialBirths, TableBirths
from analytic._model import WORLD_BIRTHS, KnownBirths

_SHORT = 20  # deaths: with 5 to 15 handovers, 95% intervals cover about 88%
_WORLD_HOLDERS_DIE_ABOVE = 95.0  # years: lists whose holders die younger are not the world's
_ADVICE = "Give this population's births: births= (--births, or --C and --kappa)."


def describe_births(population: KnownBirths) -> str:
    """Say in a phrase which births a fit took as known."""
    births = population.births
    if _are_the_worlds(population):
        return "the whole world's births"
    if isinstance(births, TableBirths):
        return f"a table of births for {births.years[0]:g} to {births.years[-1]:g}"
    if isinstance(births, ExponentialBirths):
        return f"exponential births (C = {births.C:.6g}, kappa = {births.kappa:.6g})"
    return f"the births {type(births).__name__}"


def cautions_for(data: Data, problem: Problem, births_given: bool) -> list[DataWarning]:
    """Return a warning for each thing about the data or the births that the user must know."""
    found: list[DataWarning] = []
    misfit = next(_misfits(data, problem, births_given), None)
    if misfit:
        found.append(misfit)
    deaths, noun = problem.observations.counts[0], problem.observations.noun
    if deaths < _SHORT and problem.free:
        found.append(
            ShortHistoryWarning(
                f"The fit rests on only {deaths} {noun}. With so few, estimates are biased and "
                "95% intervals hold the truth about 9 times in 10, or less often."
            )
        )
    return found


def _are_the_worlds(population: KnownBirths) -> bool:
    world = WORLD_BIRTHS.get(population.entry_age)
    return isinstance(population.births, ExponentialBirths) and population.births == world


def _misfits(data: Data, problem: Problem, births_given: bool) -> Iterator[BirthsWarning]:
    """Yield the reasons why the births do not suit the data, the plainest first."""
    population, moments = problem.population, problem.moments
    births, deaths = population.births, problem.observations.counts[0]
    x, hazard, depth = moments.x.item(), moments.hazard.item(), moments.depth.item()
    age = x + population.entry_age
    if isinstance(births, TableBirths):
        entry = problem.observations.deaths()[1] + population.entry_age
        if not np.any((entry >= births.years[0]) & (entry < births.years[-1] + 1)):
            yield BirthsWarning(
                f"The table of births, for {births.years[0]:g} to {births.years[-1]:g}, covers "
                f"none of the list's cohorts, {int(entry.min())} to {int(entry.max())}. The fit "
                "rests on its trend alone, carried beyond its years."
            )
    # To thin the births to so few, mortality would have to be higher in youth than in old age.
    too_many = problem.family.ages and depth / x > hazard * (1 + 3 / math.sqrt(deaths))
    if too_many or (not births_given and age < _WORLD_HOLDERS_DIE_ABOVE):
        yield UnsuitedBirthsWarning(
            f"The fit uses {describe_births(population)}, which do not suit this list: its people "
            f"die at {age:.3g} on average, far too young to be the oldest of so many. The "
            f"estimates mean nothing. {_ADVICE}"
        )
    if births_given or data.source is None:
        return
    if data.source.filters:
        chosen = ", ".join(f"{key} = {value}" for key, value in data.source.filters.items())
        yield BirthsWarning(
            f"The list is filtered ({chosen}), but the whole world's births are used, so K will "
            f"absorb the difference. {_ADVICE}"
        )
    if isinstance(data, Register):
        yield BirthsWarning(
            "The whole world's births are used. Unless the register covers the world, K and "
            f"gamma will absorb the difference. {_ADVICE}"
        )
