"""Signs that a list, though readable, is not what a fit assumes."""

import datetime as dt
import math

import numpy as np

from analytic._core import Array
from analytic._data import History
from simlongevity._reading.calendar import shown, to_year
from simlongevity._reading.histories.holders import Index, People
from simlongevity._reading.log import CutOffWarning, ReadingLog, counted, listed, option

# A list is taken for a succession if at least this share of its people hold the title.
_SUCCESSION = 0.8
_FEWEST_AGES = 30


def is_succession(people: People, holders: Index) -> bool:
    """Say whether a list holds hardly anyone but its holders. Repeated rows count once."""
    if len(people) > 10 * len(holders):
        return False
    distinct = np.unique(np.column_stack([people.born, people.died]), axis=0)
    return len(holders) >= _SUCCESSION * len(distinct)


def check_others(people: People, holders: Index, log: ReadingLog) -> bool:
    """Account for those who are not holders. Return whether the list is a succession."""
    others = np.ones(len(people), dtype=bool)
    others[holders] = False
    # For each person, the last holder who was born no later.
    elder = holders[np.searchsorted(people.born[holders], people.born[others], side="right") - 1]
    rows = np.flatnonzero(others)
    same = (people.born[rows] == people.born[elder]) & (people.died[rows] == people.died[elder])
    log.leave_out("the same dates as a holder", same.sum())
    rows, elder = rows[~same], elder[~same]
    tied = _check_ties(people, holders, rows, elder, log)
    rows, elder = rows[~tied], elder[~tied]
    log.leave_out("never the oldest", len(rows))
    succession = is_succession(people, holders)
    if succession and len(rows):
        cases = [
            f"{people.who(i)} did not outlive {people.who(k)}"
            for i, k in zip(rows[:3], elder[:3], strict=True)
        ]
        log.warnings.append(
            f"The list looks like a succession, but {counted(len(rows), 'person', 'people')} in "
            f"it cannot have been the oldest and {'was' if len(rows) == 1 else 'were'} left out: "
            f"{listed(cases, len(rows))}. Check their dates."
        )
    return succession


def _check_ties(
    people: People, holders: Index, others: Index, elder: Index, log: ReadingLog
) -> np.ndarray:
    """Name the others who would be holders if a date that they share were known more exactly."""
    born, died = people.born, people.died
    before = np.searchsorted(born[holders], born[others])  # how many holders were born earlier
    tied = died[others] >= np.append(-np.inf, died[holders])[before]
    tied &= np.isfinite(died[others])  # those who are alive share no date of death
    log.leave_out("tied with a holder", tied.sum())
    cases = [
        f"{people.who(i)} {'was born' if born[i] == born[k] else 'died'} when {people.who(k)} "
        f"{'was' if born[i] == born[k] else 'did'}"
        for i, k in zip(others[tied][:3], elder[tied][:3], strict=True)
    ]
    if cases:
        log.warnings.append(
            f"Ties in the dates leave out {counted(tied.sum(), 'person', 'people')} who may have "
            f"held the title, beside {counted(len(holders), 'holder')}: "
            f"{listed(cases, int(tied.sum()))}. If the dates are rounded, handovers are missing, "
            "which biases a fit: give exact dates."
        )
    return tied


def check_filtered_succession(everyone: People, holders: Index, log: ReadingLog) -> None:
    """Warn if the filters were applied to a list that holds nobody but the oldest of all."""
    if len(holders) >= _SUCCESSION * len(everyone):
        log.warnings.append(
            "The list is itself a succession, so the filter keeps only those who were the oldest "
            "of all. The oldest within the chosen group are mostly missing, which biases a fit."
        )


def cut_off_age(ages: Array) -> float | None:
    """Return the age at which lifespans begin, if they do so at a sharp edge far from zero."""
    if len(ages) < _FEWEST_AGES:
        return None
    # A natural lower tail is long and thin. Above a cut, ages are as dense as in the middle.
    edge, quarter, half = np.quantile(ages, [0.005, 0.25, 0.5], method="lower")
    age = round_edge(edge, (half - edge) / 5)
    # Among few people a sharp edge comes by chance, but seldom at a round age.
    sharpness = 1.3 if len(ages) >= 200 or age % 5 == 0 else 0.8
    if quarter - edge > sharpness * (half - quarter) or edge <= 3 * (half - edge):
        return None
    return age


def first_age(ages: Array) -> float:
    """Return the age at which ages at death begin, rounded down."""
    age = cut_off_age(ages)
    if age is None:
        # The fewer the people, the further the youngest of them lies above the true edge.
        share = max(0.2, 5 / len(ages))
        age = round_edge(ages.min(), share * (np.median(ages) - ages.min()))
    return float(age)


def check_cut_off(people: People, history: History, log: ReadingLog) -> None:
    """Warn if the list leaves out those who died young, as a register of those over 110 does."""
    age = cut_off_age((people.died - people.born)[np.isfinite(people.died)])
    if age is None:
        return
    log.cut_off_age = age
    said = f"The list looks cut off at age {age:g}: hardly anyone in it died younger."
    affected = np.flatnonzero(history.z < age - 0.005)
    if not len(affected):
        log.notes.append(f"{said} Every successor was older, so the handovers are unaffected.")
        return
    later = history.t[affected[-1] + 1 :]
    advice = ""
    if len(later):
        start = math.floor(later[0] * 1000) / 1000
        advice = f" The {len(later):,} from {option('since', start)} on are free of this."
    log.caution(
        f"{said} At {len(affected):,} of {len(history):,} handovers the successor was younger than "
        f"that, so the true holder may be missing, which biases a fit. A fit with "
        f"{option('min_lifespan', int(age) if age == int(age) else age)} allows for that.{advice}",
        CutOffWarning,
    )


def check_ages(people: People, end: float, log: ReadingLog) -> None:
    """Warn of lifespans that cannot be right: far beyond all others, or next to nothing."""
    ages = np.minimum(people.died, end) - people.born
    dead = people.died <= end
    suspects = np.flatnonzero(ages > _highest_usual(ages[dead]))
    if len(suspects):
        top = int(np.argmax(ages))
        cause = "Check the dates." if dead[top] else "Is a date of death missing?"
        if len(suspects) > 1:
            others = [people.who(i) for i in suspects[:4] if i != top]
            cause += f" The same goes for {listed(others, len(suspects) - 1)}."
        log.warnings.append(
            f"The age of {people.who(top)}, {ages[top]:.4g}, is far beyond the ages at which the "
            f"others died. {cause}"
        )
    if people.dated and dead.any() and np.median(ages[dead]) < 1.5 / 365:
        shortest = int(np.argmin(np.where(dead, ages, np.inf)))
        log.warnings.append(
            f"Most lives last a day or less, such as that of {people.who(shortest)}. Check that "
            "the columns hold births and deaths."
        )


def check_holders(holders: People, history: History, log: ReadingLog) -> None:
    """Warn of holders whose dates look like slips."""
    lowest, *others = np.sort(history.z)
    if len(others) >= 10 and others[0] - lowest > 3 * (others[-1] - others[0]) > 0:
        log.warnings.append(
            f"The title passes to {holders.who(int(np.argmin(history.z)) + 1)} at age "
            f"{lowest:.4g}, far below every other successor's. Check the dates."
        )
    if holders.dated and history.end > to_year(dt.date.today()) + 0.01:
        log.warnings.append(
            f"The history ends in the future, on {shown(history.end, dated=True)}. Unless the "
            "list is simulated, a date is wrong."
        )


def _highest_usual(ages: Array) -> float:
    """Return the age beyond which a life stands apart from these ages at death.

    The highest three may be slips themselves. Gaps are taken on a log scale, against the spread
    of the ten ages below; the fewer those are, the wider a gap must be.
    """
    logs = np.log(np.sort(ages[ages > 0])[::-1][:13])
    limit = math.inf
    for skipped in range(4):
        usual = logs[skipped : skipped + 10]
        if len(usual) < 3 + 2 * max(skipped - 1, 0):
            break
        gap = max(4 * (usual[0] - np.median(usual)), math.log(1.1) + 2 / len(usual) ** 2)
        if skipped == 0 or logs[skipped - 1] > usual[0] + gap:
            limit = math.exp(min(usual[0] + gap, 700))
    return limit


def round_edge(edge: float, slack: float) -> float:
    """Return the roundest age that lies just below the youngest deaths."""
    for decimals in range(-1, 6):
        age = math.floor((edge + min(0.005, 1e-4 * edge)) * 10.0**decimals) / 10.0**decimals
        if edge - age <= slack:
            return round(age, 6)
    return edge
