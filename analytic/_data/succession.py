"""The holders among many people, and how far a list of deaths alone can show them."""

import math
from dataclasses import replace

import numpy as np

from analytic._core import Array, Index, method_of
from analytic._data.coverage import complete_age, complete_years
from analytic._data.history import History
from analytic._data.register import Register

# The expected number of unseen survivors who are older than a holder that is taken to be true.
_RISK = 0.02


def holder_order(born: Array, died: Array) -> Index:
    """Return, in order, those who outlive everyone born before them or at the same time."""
    order = np.argsort(born, kind="stable")
    deaths = died[order]
    outlives = np.ones(len(order), dtype=bool)
    outlives[1:] = deaths[1:] > np.maximum.accumulate(deaths)[:-1]
    records = order[outlives]
    return records[np.diff(born[records], append=np.inf) > 0]


def first_unsafe_time(born: Array, died: Array, end: float) -> float:
    """Return the time from which the oldest in a list of deaths up to `end` may not be the oldest.

    Whoever is alive at `end` is missing from such a list. A holder is safe if anyone born earlier
    would by then be older than anyone is likely to be. The result is the death of the last safe
    holder, whose successor is in doubt, or minus infinity if no holder is safe.
    """
    holders = holder_order(born, died)
    safe = holders[born[holders] <= end - _age_out_of_reach(born, died, end)]
    return float(died[safe[-1]]) if len(safe) else -math.inf


def succession_of(register: Register) -> History:
    """Return the longest stretch of the succession that a register can vouch for.

    It has no handover in years that look incomplete, and no successor too young for the register.
    Unless the living are listed, it stops before the first successor who may be false. It can be
    empty.
    """
    lowest, start, end = register.min_age, register.start, register.end
    if register.source is not None:  # one that was read may be incomplete
        lowest = complete_age(register)
        start, end = complete_years(register.above(lowest))
    holders = holder_order(register.born, register.died)
    born, died = register.born[holders], register.died[holders]
    if not register.lists_living and len(register):
        end = min(end, _just_before(first_unsafe_time(register.born, register.died, end)))
    t = died[:-1]
    true = (t >= start) & (t <= end)
    if lowest > 0:
        true &= t - born[1:] >= lowest
    first, stop = _longest_run(true)
    if first == stop:
        return History([], [], [], max(start, end))
    end = max(min(end, _just_before(died[stop])), t[stop - 1])
    t, born = t[first:stop], born[first : stop + 1]
    names = None if register.names is None else list(register.names[holders[first : stop + 1]])
    source = register.source
    if source is not None:
        source = replace(source, end_reason="as far as the register shows who was the oldest")
    return History(t, t - born[:-1], t - born[1:], end, names=names, source=source)


@method_of(Register)
def succession(register: Register) -> History:
    """Return the holders of the title, for as long a time as the register can vouch for them."""
    return succession_of(register)


def _age_out_of_reach(born: Array, died: Array, end: float) -> float:
    """Return an age that nobody is likely to have at `end`, and no lower than the record.

    If the highest ages exceed u by s on average, and such deaths come at the rate r, then about
    ``r s exp(-(x - u) / s)`` people are alive above the age x.
    """
    ages = died - born
    count = min(len(ages) // 2, max(10, math.isqrt(len(ages))))
    if count < 1:
        return math.inf
    threshold, *highest = np.argsort(ages)[-count - 1 :]
    excess = float(ages[highest].mean() - ages[threshold])
    recent = max(end - float(np.median(died[highest])), excess)
    if excess == 0:
        return float(ages.max())
    alive = count / 2 / recent * excess
    return float(max(ages.max(), ages[threshold] + excess * math.log(alive / _RISK)))


def _longest_run(flags: np.ndarray) -> tuple[int, int]:
    """Return the start and the stop of the longest run of true flags; of equal ones, the last."""
    runs = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)[::-1]
    if not len(runs):
        return 0, 0
    first, stop = runs[np.argmax(runs[:, 1] - runs[:, 0])]
    return int(first), int(stop)


def _just_before(time: float) -> float:
    return math.nextafter(time, -math.inf)
