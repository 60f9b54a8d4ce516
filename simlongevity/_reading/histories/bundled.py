"""The list of the world's oldest people that comes with the package."""

import csv
import datetime as dt
from importlib import resources

import numpy as np

from analytic._data import History
from simlongevity._reading.calendar import When, calendar_years, shown, to_year
from simlongevity._reading.histories.holders import People, history_of, signed
from simlongevity._reading.histories.window import Window
from simlongevity._reading.log import ReadingLog

LABEL = "the bundled list of titleholders"
LAST_KNOWN_ALIVE = dt.date(2025, 8, 21)


def titleholders(
    until: When | None = None,
    convention: str = "calendar",
    *,
    since: When | None = None,
    as_of: When | None = None,
) -> History:
    """Return the succession of the world's oldest people, from Betsy Baker's death in 1955 on.

    The dates are from Table C of the Gerontology Research Group and, after 2018, press reports.

    Args:
        until: Keep the deaths up to this date, inclusive, and end the history there.
        convention: How dates become years, ``"calendar"`` or ``"paper"``.
        since: Keep the deaths from this date on.
        as_of: The last date at which the last holder is known to be alive; by default the latest
            death. The list vouches for no date after 2025-08-21, and warns of one.

    Example:
        >>> import simlongevity as sl
        >>> history = sl.titleholders(until="2018-04-21")
        >>> len(history), round(history.record, 2)
        (63, 122.45)
    """
    window = Window.of(since, until, as_of, convention)
    text = (resources.files("simlongevity") / "data" / "titleholders.csv").read_text("utf-8")
    rows = list(csv.DictReader(text.splitlines()))
    born = calendar_years(np.array([row["born"] for row in rows], dtype="datetime64[D]"))
    died = calendar_years(np.array([row["died"] for row in rows[:-1]], dtype="datetime64[D]"))
    holders = People(
        born,
        np.append(died, np.inf),
        np.arange(len(rows)),
        dated=True,
        names=lambda index: [rows[i]["name"] for i in index],
        row=lambda i: f"row {i + 2}",
    )
    log = ReadingLog(LABEL, people=len(rows))
    if window.as_of is None and window.until is not None and to_year(window.until) > died[-1]:
        # The last holder is known to have lived beyond the latest death, so `until` can reach on.
        reach = min(window.until, LAST_KNOWN_ALIVE, key=to_year)
        window = Window(window.since, window.until, reach, convention)
    history, _ = history_of(holders, died[-1], window, log, fewest=1)
    if as_of is None and window.as_of is LAST_KNOWN_ALIVE and window.until != LAST_KNOWN_ALIVE:
        log.end_reason = f"the last report of the holder alive, {shown(LAST_KNOWN_ALIVE)}"
    if history.end > to_year(LAST_KNOWN_ALIVE, convention):
        log.warnings.append(
            f"The bundled list knows {rows[-1]['name']} to be alive only up to {LAST_KNOWN_ALIVE}; "
            "the later as_of assumes that the title has not changed hands since."
        )
    log.warn()
    return signed(history, log)
