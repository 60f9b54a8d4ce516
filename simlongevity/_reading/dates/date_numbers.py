"""What a number in a column of times means: a decimal year, a serial, or a date's digits."""

import numpy as np

from analytic._core import Array, InputError
from simlongevity._reading.calendar import calendar_years
from simlongevity._reading.cells import Kind
from simlongevity._reading.dates.ranges import ROUGH_YEARS
from simlongevity._reading.dates.times import Times
from simlongevity._reading.formats import Mask
from simlongevity._reading.log import ReadingLog, option

READINGS = ("years", "serials")
_DAY = 86_400
_SERIAL_ORIGINS = {1900: np.datetime64("1899-12-30"), 1904: np.datetime64("1904-01-01")}
_LATEST_SERIAL = (10_000, 80_000)  # A list of serials is taken to end between 1927 and 2119.
_YEARS = (1000, 2500)


def settle_numbers(columns: list[Times], rows: Mask, given: str | None, log: ReadingLog) -> bool:
    """Give the numbers among `rows` their meaning. Return whether they are decimal years."""
    if given != "years":
        _timestamps(columns, rows, log)
        for times in columns:
            _compact_dates(times, rows)
    numeric = [(times, cells) for times in columns if (cells := _numbers(times, rows)).any()]
    if not numeric:
        return False
    reading = given or _reading(columns, rows, numeric)
    for times, cells in numeric:
        if reading == "serials":
            _serials(times, cells, log, sure=bool(given))
            continue
        times.years[cells] = times.number[cells]
        whole = cells & (times.number == np.floor(times.number))
        among_dates = (rows & times.are(Kind.DATE)).any()
        if not given and (among_dates or (whole == cells).all()):
            margin = 12 * ROUGH_YEARS * times.doubtful
            times.widen(whole, 12 * times.number - margin, 12 * times.number + 11 + margin)
    return reading == "years" and any(_numbers(times, rows).any() for times in columns)


def _numbers(times: Times, rows: Mask) -> Mask:
    return rows & times.are(Kind.NUMBER)


def _reading(columns: list[Times], rows: Mask, numeric: list[tuple[Times, Mask]]) -> str:
    values = np.concatenate([times.number[cells] for times, cells in numeric])
    like_years = (values >= _YEARS[0]) & (values <= _YEARS[1])
    if like_years.all():
        return "years"
    whole = bool((values == np.floor(values)).all())
    if any((rows & times.are(Kind.DATE)).any() for times in columns):
        return "years" if like_years.mean() > 0.9 and not whole else "serials"
    like_serials = _LATEST_SERIAL[0] <= values.max() <= _LATEST_SERIAL[1]
    if like_serials == whole:
        return "serials" if whole else "years"
    times, cells = numeric[-1]
    i = np.argmax(cells)
    raise InputError(
        f"{times.at(i)}: {times.cell(i)} is ambiguous: it may be a decimal year or a spreadsheet's "
        f"count of days. Give {option('numbers', 'years')} or {option('numbers', 'serials')}"
    )


def _serials(times: Times, cells: Mask, log: ReadingLog, sure: bool) -> None:
    days, system = np.floor(times.number), times.table.grid.date_system
    times.fault(cells & ((days < -693_593) | (days > 2_958_465)), "is not a date")
    if system == 1900 and not (days[cells] < 0).any():
        # Excel has no negative serials, and counts a 29 February 1900 that never was.
        times.fault(cells & ((days == 0) | (days == 60)), "is not a date")
        days[days < 60] += 1
    cells = cells & times.are(Kind.NUMBER)
    if not cells.any():
        return
    times.years[cells] = _after(_SERIAL_ORIGINS[system], days[cells])
    column = times.table.column(times.j)
    log.notes.append(f"Numbers in {column} were read as spreadsheet dates ({system} system).")
    if sure:
        return
    known = np.append(times.years[cells], times.parts[times.are(Kind.DATE) & ~times.short, 0])
    like_years = cells & (days >= np.floor(known.min())) & (days <= known.max())
    doubtful = cells if cells.sum() < 3 else like_years
    if doubtful.any():
        log.warnings.append(
            f"{times.example(doubtful)} may be a bare year or a slip, but was read as a "
            f"spreadsheet's count of days. {option('numbers', 'serials')} confirms that."
        )


def _timestamps(columns: list[Times], rows: Mask, log: ReadingLog) -> None:
    """Read midnights counted from 1970, which is how pandas writes dates to JSON."""
    for times in columns:
        cells = _numbers(times, rows)
        values = times.number[cells]
        if not len(values) or not 1e8 < np.abs(values).max() < 1e14 or (values % _DAY).any():
            continue
        unit, size = ("seconds", _DAY) if (values % (1000 * _DAY)).any() else ("ms", 1000 * _DAY)
        times.years[cells] = _after(np.datetime64("1970-01-01"), values / size)
        times.kind[cells] = Kind.SETTLED
        log.notes.append(
            f"Numbers in {times.table.column(times.j)} were read as {unit} since 1970."
        )


def _compact_dates(times: Times, rows: Mask) -> None:
    """Read eight digits as YYYYMMDD."""
    value = times.number
    cells = _numbers(times, rows) & (value >= 1e7) & (value < 1e8) & (value == np.floor(value))
    digits = value[cells].astype(np.int32)
    times.parts[cells] = np.column_stack([digits // 10_000, digits // 100 % 100, digits % 100])
    times.kind[cells] = Kind.DATE


def _after(origin: np.datetime64, days: Array) -> Array:
    return calendar_years(origin + days.astype("timedelta64[D]"))
