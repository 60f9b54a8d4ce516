"""The history in a table of triples (t, y, z)."""

import numpy as np

from analytic._core import InputError
from analytic._data import RELATION_TOLERANCE, History
from simlongevity._reading.calendar import calendar_dates, paper_years, to_year
from simlongevity._reading.cells import DATES, Kind
from simlongevity._reading.dates import Spelling, Times, read_times, refuse_faults, settle_dates
from simlongevity._reading.histories import MIN_HANDOVERS, Index, Window, too_few
from simlongevity._reading.log import ReadingLog
from simlongevity._reading.people.rows import name_reader
from simlongevity._reading.tables import Columns, Filters, Triples, data_rows, find_remarks

UNNAMED = "(not named)"


def read_triples(
    columns: Columns,
    triples: Triples,
    names: list[int],
    filters: Filters,
    spelling: Spelling,
    window: Window,
    log: ReadingLog,
) -> History:
    """Return the history, as yet without a source."""
    table, js = columns.table, [triples.t, triples.y, triples.z]
    log.columns.update(zip("tyz", map(table.label, js), strict=True))
    if names:
        log.columns["name"] = ", ".join(map(table.label, names))
    t, y, z = (read_times(table, j) for j in js)
    stated = [times.are(*DATES, Kind.NUMBER) for times in (t, y, z)]
    remarks = find_remarks(table, js, stated)
    rows = data_rows(table, remarks, log)
    log.people = int(rows.sum()) + 1
    rows = filters.apply(columns, rows, log)

    for times in (t, y):
        times.fault(rows & times.are(Kind.MISSING), "stands where a number is needed")
    if not t.are(*DATES).any():
        t.fault(rows & ~t.are(Kind.NUMBER), "is not a number")
        spelling = Spelling(numbers=spelling.numbers or "years")
    dated = settle_dates([t], rows, spelling, log)
    t.fault(rows & t.inexact, "is a partial date: a year, a month and a day are all needed")
    t.fault(rows & t.short, "has a two-digit year. Write the year with four digits")
    t.fault(rows & np.isinf(t.years), "is not a date")
    if dated and window.convention == "paper":
        known = np.isfinite(t.years)
        t.years[known] = paper_years(calendar_dates(t.years[known]))
    y.fault(rows & ~y.are(Kind.NUMBER), "is not a number")
    y.fault(rows & (y.number < 0), "is a negative age at death")
    order = np.flatnonzero(rows)
    order = order[np.lexsort((-y.number[order], t.years[order]))]
    heirless = np.zeros(len(table), dtype=bool)
    heirless[order[-1:]] = z.are(Kind.MISSING)[order[-1:]]
    z.fault(rows & ~heirless & ~z.are(Kind.NUMBER), "stands where a number is needed")
    z.fault(rows & (z.number > y.number), "makes the successor older than the holder who died")
    refuse_faults([t, y, z], rows)
    _check_relation(t, y, z, order)
    if len(order) < MIN_HANDOVERS:
        raise too_few(t.years[order], slice(None), MIN_HANDOVERS)

    latest = float(t.years[order[-1]])
    end = window.end(latest, log)
    deaths = order[:-1] if heirless.any() else order
    if heirless.any() and to_year(end, window.convention) >= latest:
        end, log.end_reason = latest, "the last holder's death"
        log.notes.append(
            f"The death in {table.row(int(order[-1]))} has no successor, so it gives no handover "
            "and the history ends there."
        )
    kept = window.select(t.years[deaths], end)
    log.leave_out("died before since", kept.start)
    log.leave_out("died after the end", len(deaths) - kept.stop)
    if len(deaths[kept]) < MIN_HANDOVERS:
        raise too_few(t.years[deaths], kept, MIN_HANDOVERS)
    read_names = name_reader(table, names)
    holders = None
    if read_names is not None:
        holders = [*read_names(order), UNNAMED][kept.start : kept.stop + 1]
    chosen, last = deaths[kept], to_year(end, window.convention)
    return History(t.years[chosen], y.number[chosen], z.number[chosen], last, names=holders)


def _check_relation(t: Times, y: Times, z: Times, order: Index) -> None:
    before, after = order[:-1], order[1:]
    as_heir, at_death = t.years[before] - z.number[before], t.years[after] - y.number[after]
    disagree = np.abs(as_heir - at_death) > RELATION_TOLERANCE
    if disagree.any():
        k = np.argmax(disagree)
        raise InputError(
            f"{y.at(after[k])}: this holder was born at t - y = {at_death[k]:.4f}, but the "
            f"successor in {z.at(before[k])} was born at t - z = {as_heir[k]:.4f}. A row is "
            "missing or repeated, or a number is wrong"
        )
