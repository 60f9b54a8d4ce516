"""Whether a list holds the living, without whom its last holders are false."""

import datetime as dt
import math

import numpy as np

from analytic._core import Array
from analytic._data import History, first_unsafe_time
from simlongevity._reading.calendar import to_year
from simlongevity._reading.histories.checks import is_succession
from simlongevity._reading.histories.holders import People, holders_among
from simlongevity._reading.log import DeathsOnlyWarning, ReadingLog, option

_RECENT, _LAST = 50, 15  # the deaths that give the time spent in the list, and the rate


def lists_living(people: People) -> bool:
    """Say whether a list holds the living, and not just a few people whose deaths are missing.

    The number alive is about the rate of deaths times the usual time spent in the list. Under a
    tenth of that is too few.
    """
    dead = np.isfinite(people.died)
    living = len(people) - dead.sum()
    if not living or dead.sum() < _RECENT:
        return bool(living)
    recent = np.flatnonzero(dead)[np.argsort(people.died[dead])[-_RECENT:]]
    ages, last = people.died - people.born, people.died[recent[-_LAST:]]
    if ages[recent[-_LAST:]].min() > np.median(ages[dead]):
        return True  # A closed group is dying out, so few are left.
    stay = np.median(ages[recent]) - np.quantile(ages[recent], 0.05)
    span = max(np.ptp(last), 1 / 365 if people.dated else 0)
    return bool(10 * living * span >= _LAST * stay)


def deaths_only(everyone: People, chosen: People) -> bool:
    """Say whether the `chosen` people look like a register of deaths, which lacks the living.

    A plain list of holders may end with a death too, but its last holders are as old as the rest.
    """
    if lists_living(everyone) or lists_living(chosen):
        return False
    holders = holders_among(chosen)
    if (chosen.born[holders][1:] > chosen.died[holders][:-1]).sum() >= 2:
        return False  # A population that has been empty before may well be so at the end.
    if not is_succession(chosen, holders):
        return True
    return _collapses((chosen.died - chosen.born)[holders])


def check_living(people: People, history: History, log: ReadingLog) -> None:
    """Warn if a history, from a list of deaths only, reaches into the time of doubtful holders."""
    dead = people.take(np.isfinite(people.died))
    unsafe = first_unsafe_time(dead.born, dead.died, dead.died.max())
    if not math.isfinite(unsafe):
        advice = "No part of the succession is safe from that."
    else:
        last = dead.moment(unsafe)
        if isinstance(last, dt.date):
            until: dt.date | float = last - dt.timedelta(days=1)
        else:
            until = round((math.ceil(last * 1e5) - 1) / 1e5, 5)
        if history.end <= to_year(until) + 1e-9:
            return
        given = until.isoformat() if isinstance(until, dt.date) else until
        advice = f"The succession is safe up to {option('until', given)}."
    log.caution(
        "The list seems to hold deaths only. Anyone who was still alive at its end is then "
        f"missing, and its last holders are false. {advice} read_register uses the whole list. If "
        f"nobody is missing, say so with {option('as_of')}.",
        DeathsOnlyWarning,
    )


def _collapses(ages: Array) -> bool:
    """Say whether the last holders all died well below the ages of the ten before them."""
    for last in range(2, min(len(ages) - 2, 30)):
        late, before = ages[-last:], ages[:-last][-10:]
        by_chance = 1 / math.comb(len(before) + last, last)
        drop = np.median(before) - np.median(late)
        spread = np.subtract(*np.quantile(before, [0.75, 0.25]))
        if late.max() < before.min() and by_chance < 0.02 and drop > 4 * spread:
            return True
    return False
