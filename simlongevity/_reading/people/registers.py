"""The register in a list of people: its lowest age, its window, and who is in it."""

import datetime as dt
import math
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from analytic._core import Array, InputError, number
from analytic._data import Register, complete_age, complete_years
from simlongevity._reading.calendar import calendar_dates, calendar_years, shown, to_year
from simlongevity._reading.cells import Kind
from simlongevity._reading.formats import Mask
from simlongevity._reading.histories import (
    People,
    Window,
    check_ages,
    cut_off_age,
    holders_among,
    is_succession,
    lists_living,
    round_edge,
)
from simlongevity._reading.log import IncompleteWarning, ReadingLog, counted, listed, option
from simlongevity._reading.people.listing import Listing
from simlongevity._reading.tables import read_sexes
from simlongevity._reading.words import ROLES, words

_MOST_GROUPS = 50
_BEYOND_CHANCE = 1e-6


@dataclass(frozen=True)
class Scope:
    """What the user says that a register covers; None leaves it to the file."""

    min_age: float | None = None
    lists_living: bool | None = None
    complete_only: bool = False

    def __post_init__(self) -> None:
        if self.min_age is not None:
            number("min_age", self.min_age, at_least=0)


@dataclass(frozen=True)
class _Extent:
    """What a register covers. Deaths at `end` itself are in it if it is `closed`."""

    min_age: float
    start: float
    end: float
    closed: bool
    lists_living: bool

    def outlive(self, died: Array) -> Mask:
        return died > self.end if self.closed else died >= self.end

    def register(self, people: People) -> Register:
        died = np.where(self.outlive(people.died), np.inf, people.died)
        return Register(
            people.born, died, self.min_age, self.start, self.end, lists_living=self.lists_living
        )


def register_in(
    listing: Listing, window: Window, scope: Scope, inexact: str, log: ReadingLog
) -> Register:
    """Return the register of the chosen people, with its source."""
    everyone, people = listing.people(listing.readable), listing.people(listing.chosen)
    if not np.isfinite(people.died).any():
        raise InputError("none of the chosen people has a date of death")
    if window.convention != "calendar":
        log.notes.append("A register's times follow the calendar, whatever the convention.")
    living = scope.lists_living
    if living is None:
        living = lists_living(everyone) or lists_living(people)
    min_age = _lowest_age(people, log) if scope.min_age is None else float(scope.min_age)
    extent = _Extent(min_age, *_window(everyone, people, window, living, log), living)
    people = listing.people(_exact_enough(listing, extent, inexact, log))
    if not living:
        people = _without_the_living(people, log)
    _check_not_holders(people, log)

    people = _within(people, extent, log)
    check_ages(people, extent.end, log)
    extent = _check_coverage(people, extent, window, scope, log)
    _check_record_kept(people, extent, log)
    people = _within(people, extent, log)
    log.cut_off_age = extent.min_age or None
    groups = _groups(listing, people, log)
    _check_countries(people, groups, log)
    return Register(
        people.born,
        extent.register(people).died,
        extent.min_age,
        extent.start,
        extent.end,
        lists_living=living,
        groups=groups,
        names=np.array(people.names(people.index), dtype=object) if people.names else None,
        source=log.source(),
    )


def _lowest_age(people: People, log: ReadingLog) -> float:
    """Return the age at which the deaths begin, rounded down."""
    ages = (people.died - people.born)[np.isfinite(people.died)]
    age = cut_off_age(ages)
    if age is None:
        # The fewer the people, the further the youngest of them lies above the true edge.
        share = max(0.2, 5 / len(ages))
        age = round_edge(ages.min(), share * (np.median(ages) - ages.min()))
    log.notes.append(
        f"The lowest age was taken to be {age:g}, where the ages at death begin; "
        f"{option('min_age')} sets it."
    )
    return float(age)


def _window(
    everyone: People, people: People, window: Window, living: bool, log: ReadingLog
) -> tuple[float, float, bool]:
    """Return the start, the end, and whether deaths at the end itself belong in the window."""
    deaths = np.sort(people.died[np.isfinite(people.died)])
    if window.since is not None:
        start = to_year(window.since)
    else:
        start = _rounded_outwards(deaths, -1, people.dated)
        log.notes.append(
            f"By its first death, the list begins at {shown(start, people.dated)}; "
            f"{option('start')} sets the register's start."
        )
    given = {"end": window.until, "as_of": window.as_of}
    ends = {name: time for name, time in given.items() if time is not None}
    closed = True
    if ends:
        name = min(ends, key=lambda name: to_year(ends[name]))
        end, log.end_reason = to_year(ends[name]), f"the {name} date, {shown(ends[name])}"
        # A date includes its day. 2018 is a moment, which a death on 1 January 2018 comes after.
        closed = isinstance(ends[name], dt.date) or not people.dated
    else:
        if living:  # The living are not known to be alive for longer.
            end = float(everyone.died[np.isfinite(everyone.died)].max())
        else:
            end = _rounded_outwards(deaths[::-1], 1, people.dated)
        log.end_reason = "the latest death in the file"
        log.notes.append(
            f"By its latest death, the list reaches {shown(end, people.dated)}; "
            f"{option('end')} sets the register's end."
        )
    if start >= end:
        raise InputError(
            f"the register would open at {shown(start, people.dated)} and close at "
            f"{shown(end, people.dated)}. Its deaths run from {shown(deaths[0], people.dated)} to "
            f"{shown(deaths[-1], people.dated)}"
        )
    return start, end, closed


def _rounded_outwards(deaths: Array, direction: int, dated: bool) -> float:
    """Return the turn of the year or the month beyond ``deaths[0]``, if a gap so long is usual."""
    outermost, nearby = float(deaths[0]), deaths[:21]
    usual_gap = abs(nearby[-1] - outermost) / max(len(nearby) - 1, 1)
    turns = [float(math.floor(outermost) + (direction > 0))]
    if dated:
        month = calendar_dates([outermost]).astype("datetime64[M]")
        month += np.timedelta64(int(direction > 0), "M")
        turns.append(float(calendar_years(month.astype("datetime64[D]"))[0]))
    today = to_year(dt.date.today())
    for turn in turns:
        usual = abs(turn - outermost) <= 6 * usual_gap + (1.5 / 365 if dated else 0)
        if usual and not outermost <= today < turn:
            return turn
    return outermost


def _exact_enough(listing: Listing, extent: _Extent, inexact: str, log: ReadingLog) -> Mask:
    """Return the chosen rows whose ages are known, or that the user has had placed mid-range."""
    aged = listing.chosen & listing.aged
    if aged.any():
        log.notes.append(
            f"{counted(aged.sum(), 'person', 'people')} with an exact age but an inexact date "
            f"{'was' if aged.sum() == 1 else 'were'} placed at the middle of the dates that fit."
        )
    vague = listing.chosen & listing.inexact & ~aged
    born, (died_first, died_last) = listing.born.bounds()[0], listing.died.bounds()
    old_enough = np.minimum(died_last, extent.end) - born >= extent.min_age
    matters = vague & old_enough & (died_last >= extent.start)
    if not extent.lists_living:
        matters &= ~extent.outlive(died_first)
    log.leave_out("an inexact date, but outside the register", (vague & ~matters).sum())
    return (listing.chosen & ~vague) | listing.resolve(matters, inexact, "the register", log)


def _without_the_living(people: People, log: ReadingLog) -> People:
    undated = np.flatnonzero(np.isinf(people.died))
    log.leave_out("no date of death", len(undated))
    if len(undated):
        who = listed([people.who(i) for i in undated[:3]], len(undated))
        log.warnings.append(
            f"The list was taken for one of deaths only, and {counted(len(undated), 'row')} with "
            f"no date of death left out: {who}. If it holds all the living, give lists_living=True."
        )
    return people.take(np.isfinite(people.died))


def _check_not_holders(people: People, log: ReadingLog) -> None:
    if len(people) >= 15 and is_succession(people, holders_among(people)):
        log.caution(
            "Nearly everyone in the list was the oldest in it at some time. If it lists holders "
            "only, it is no register, which holds everyone above an age: use read_history.",
            IncompleteWarning,
        )


def _within(people: People, extent: _Extent, log: ReadingLog) -> People:
    """Return those who belong in the register, and count the others."""
    min_age, start, end = extent.min_age, extent.start, extent.end
    survive = extent.outlive(people.died)
    # Years differ in length, so a death on a birthday can fall just short in decimal years.
    slack = min(0.9 / 366, 1e-4 * min_age) if people.dated else 1e-9 * min_age
    reasons = {
        "died before the start": people.died < start,
        "died after the end": survive & (not extent.lists_living),
        f"younger than {min_age:g}": np.minimum(people.died, end) - people.born < min_age - slack,
    }
    kept = np.ones(len(people), dtype=bool)
    for reason, outside in reasons.items():
        log.leave_out(reason, (kept & outside).sum())
        kept &= ~outside
    if survive[kept].all():
        raise InputError(
            f"nobody died aged {min_age:g} or over between {shown(start, people.dated)} and "
            f"{shown(end, people.dated)}"
        )
    return people.take(kept)


def _check_coverage(
    people: People, extent: _Extent, window: Window, scope: Scope, log: ReadingLog
) -> _Extent:
    """Warn of ages and years that look incomplete, and return what the register is to cover."""
    register = extent.register(people)
    min_age, start, end = extent.min_age, extent.start, extent.end

    def settle(problem: str, name: str, whole: float, part: float, given: object) -> float:
        drop = scope.complete_only and given is None
        if drop:
            advice = f"They were left out; {option(name, _plainly(whole))} keeps them."
        else:
            advice = f"That biases a fit; {option(name, _plainly(part))} leaves them out."
        log.caution(f"{problem} {advice}", IncompleteWarning)
        return part if drop else whole

    age = complete_age(register)
    if age > min_age:
        problem = (
            f"The ages below {age:g} look incomplete: more than twice as many died aged {age:g} "
            "as in the year of age before."
        )
        min_age = settle(problem, "min_age", min_age, age, scope.min_age)
    register = register.above(age)
    first, last = complete_years(register)
    if first > start:
        problem = (
            f"The years before {_plainly(first)} look incomplete: they hold "
            f"{_held(register, start, first)}, far fewer than the trend of the next years implies."
        )
        start = settle(problem, "start", start, first, window.since)
    if last < end:
        problem = (
            f"The years from {_plainly(last)} on look incomplete: they hold "
            f"{_held(register, last, math.inf)}, clearly fewer than the trend of the years before "
            "implies. Reports may be late, or the cohorts small."
        )
        end = settle(problem, "end", end, last, window.until)
        if end == last:
            log.end_reason = "the last year that looks complete"
            extent = replace(extent, closed=not people.dated)
    return replace(extent, min_age=min_age, start=start, end=end)


def _held(register: Register, start: float, end: float) -> str:
    """Say how many some years hold of what `complete_years` counts."""
    age = register.min_age
    dates = register.born + age if register.lists_living else register.died
    count = ((dates >= start) & (dates < end)).sum()
    if register.lists_living:
        return f"{counted(count, 'person', 'people')} who reached {age:g} in them"
    return f"{counted(count, 'death')} at {age:g} or over"


def _check_record_kept(people: People, extent: _Extent, log: ReadingLog) -> None:
    ages = np.where(np.isfinite(people.died), people.died, extent.end) - people.born
    top = int(np.argmax(ages))
    died = people.died[top]
    if died < extent.start or (extent.end < died < np.inf and not extent.lists_living):
        log.caution(
            f"The years that were left out hold the list's oldest person, {people.who(top)}, aged "
            f"{ages[top]:.2f}. The register's record is lower.",
            IncompleteWarning,
        )


def _check_countries(people: People, groups: dict[str, np.ndarray], log: ReadingLog) -> None:
    """Warn of a country whose deaths stop or begin far within the others', as in the IDL."""
    dead = np.isfinite(people.died)
    deaths = people.died[dead]
    for column, labels in groups.items():
        if "country" not in words(column) or ROLES["born"] & set(words(column)):
            continue
        for country in sorted(set(labels[dead]) - {""}):
            own = deaths[labels[dead] == country]
            share = np.mean((deaths >= own.min()) & (deaths <= own.max()))
            # About the chance that so many deaths, drawn from all, lie so close together.
            if share < 0.9 and len(own) * share ** (len(own) - 1) < _BEYOND_CHANCE:
                log.caution(
                    f"The countries seem to cover different years: where {column} is {country}, "
                    f"the deaths run only from {own.min() // 1:.0f} to {own.max() // 1:.0f}. A "
                    f"register has one window, so choose one country with {option('where')}, or "
                    f"the years that all cover with {option('start')} and {option('end')}.",
                    IncompleteWarning,
                )
                return


def _plainly(value: float) -> float:
    return int(value) if value == int(value) else round(value, 6)


def _groups(listing: Listing, people: People, log: ReadingLog) -> dict[str, np.ndarray]:
    """Return the sex, and every other named column of a few repeated words, such as a country."""
    columns, table = listing.columns, listing.columns.table
    groups, sexes = {}, columns.sexes()
    if len(sexes) == 1:
        found = read_sexes(table, sexes[0], log)[people.index]
        # Codes that are not understood still tell the groups apart.
        codes = table.text(sexes[0], people.index)
        groups["sex"] = found if (found != "").any() else np.array(codes.to_pylist(), dtype=object)
    for j in table.used:
        label = table.label(j)
        taken = label in ("name", "born", "died", "age", *groups, *log.columns.values())
        if table.names[j] and not taken and columns.share(j, Kind.TEXT) > 0.9:
            encoded = pc.dictionary_encode(table.text(j, people.index))
            if 1 < len(encoded.dictionary) <= min(_MOST_GROUPS, len(people) / 5):
                values = np.array(encoded.dictionary.to_pylist(), dtype=object)
                groups[label] = values[encoded.indices.to_numpy()]
    return groups
