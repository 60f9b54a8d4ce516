"""The history in a list of people."""

import numpy as np

from analytic._data import History
from simlongevity._reading.calendar import to_year
from simlongevity._reading.formats import Mask
from simlongevity._reading.histories import (
    Window,
    check_ages,
    check_cut_off,
    check_filtered_succession,
    check_holders,
    check_living,
    check_others,
    deaths_only,
    history_of,
    holders_among,
    too_few,
)
from simlongevity._reading.log import ReadingLog
from simlongevity._reading.people.listing import Listing


def history_in(listing: Listing, window: Window, inexact: str, log: ReadingLog) -> History:
    """Return the succession among the chosen people, as yet without a source."""
    everyone, chosen = listing.people(listing.readable), listing.people(listing.chosen)
    if (listing.readable & ~listing.chosen).any():
        check_filtered_succession(everyone, holders_among(everyone), log)
    vague = listing.chosen & listing.inexact
    matters = vague & _could_hold(listing, window) if vague.any() else vague
    log.leave_out("an inexact date, but never the oldest", (vague & ~matters).sum())
    placed = listing.resolve(matters, inexact, "the succession", log)
    people = listing.people((listing.chosen & ~vague) | placed)
    if not len(people):
        raise too_few(np.empty(0), slice(None), why=" No row has exact dates.")

    order = holders_among(people)
    succession = check_others(people, order, log)
    latest = float(np.max(people.died, where=np.isfinite(people.died), initial=listing.latest))
    history, holders = history_of(people.take(order), latest, window, log)
    if not succession:
        check_cut_off(people, history, log)
    check_ages(people, max(latest, history.end), log)
    check_holders(holders, history, log)
    if window.as_of is None and deaths_only(everyone, chosen):
        check_living(chosen, history, log)
    return history


def _could_hold(listing: Listing, window: Window) -> Mask:
    """Return who could be a holder within the window, for some dates in their ranges.

    Someone cannot, if a person with exact dates was surely born no later and died no earlier.
    """
    born, died = listing.born.bounds()[0], listing.died.bounds()[1]
    exact = listing.people(listing.chosen & ~listing.inexact)
    holders = exact.take(holders_among(exact))
    deaths = np.append(-np.inf, holders.died)
    ends = [to_year(end) for end in (window.until, window.as_of) if end is not None]
    if ends:
        deaths[deaths > min(ends)] = np.inf  # what happens after the end does not count
    outlived = deaths[np.searchsorted(holders.born, born, side="right")] >= died
    since = -np.inf if window.since is None else to_year(window.since)
    return ~outlived & (died >= since)
