"""The register in a list of people."""

import numpy as np

from analytic._core import InputError
from analytic._data import Register, mixed_frames
from simlongevity._reading.calendar import shown
from simlongevity._reading.formats import Mask
from simlongevity._reading.histories import (
    People,
    Window,
    check_ages,
    holders_among,
    is_succession,
    lists_living,
)
from simlongevity._reading.log import IncompleteWarning, ReadingLog, counted, listed, option
from simlongevity._reading.people.completeness import (
    check_coverage,
    check_record_kept,
    without_repeats,
)
from simlongevity._reading.people.extent import Extent, Scope, lowest_age, window_of
from simlongevity._reading.people.listing import Listing
from simlongevity._reading.people.stated import repeated_by_count, with_stated_ages
from simlongevity._reading.tables import groups_of


def people_in(
    listing: Listing, window: Window, scope: Scope, inexact: str, log: ReadingLog
) -> tuple[People, Extent]:
    """Return those of the chosen people who belong in one register, and what it covers."""
    everyone, people = listing.people(listing.readable), listing.people(listing.chosen)
    if not np.isfinite(people.died).any():
        raise InputError("none of the chosen people has a date of death")
    if window.convention != "calendar":
        log.notes.append("A register's times follow the calendar, whatever the convention.")
    living = scope.lists_living
    if living is None:
        living = lists_living(everyone) or lists_living(people)
    min_age = lowest_age(people, log) if scope.min_age is None else float(scope.min_age)
    extent = Extent(min_age, *window_of(everyone, people, window, living, log), living)
    people = listing.people(_exact_enough(listing, extent, inexact, log))
    if not living:
        people = _without_the_living(people, log)
    _check_not_holders(people, log)
    to_the_day = people.dated and not listing.inexact[people.index].any()
    people = with_stated_ages(listing, without_repeats(people, to_the_day, log), log)
    people = _within(repeated_by_count(listing.columns, people, log), extent, log)
    check_ages(people, extent.end, log)
    return people, extent


def pooled_frames(listing: Listing, people: People, extent: Extent, log: ReadingLog) -> str:
    """Say how the people seem to come from several sampling frames; "" if they do not."""
    register = extent.register(people)
    register.groups = groups_of(listing.columns, people.index, log)
    return mixed_frames(register)


def register_of(
    listing: Listing, people: People, extent: Extent, window: Window, scope: Scope, log: ReadingLog
) -> Register:
    """Return the register of those whom `people_in` found, with its source."""
    if pooled := pooled_frames(listing, people, extent, log):
        log.caution(
            f"{pooled} A register has one lowest age and one window, so its fits are biased. "
            f"read_lifetimes keeps each part's own; or choose what all cover with "
            f"{option('min_age')}, {option('start')} and {option('end')}, or a part with "
            f"{option('where')}.",
            IncompleteWarning,
        )
    else:
        extent = check_coverage(people, extent, window, scope, log)
    check_record_kept(people, extent, log)
    people = _within(people, extent, log)
    log.cut_off_age = extent.min_age or None
    return Register(
        people.born,
        extent.register(people).died,
        extent.min_age,
        extent.start,
        extent.end,
        lists_living=extent.lists_living,
        groups=groups_of(listing.columns, people.index, log),
        names=np.array(people.names(people.index), dtype=object) if people.names else None,
        source=log.source(),
    )


def _exact_enough(listing: Listing, extent: Extent, inexact: str, log: ReadingLog) -> Mask:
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


def _within(people: People, extent: Extent, log: ReadingLog) -> People:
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
