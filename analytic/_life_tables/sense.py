"""Whether a table's last rows can be what people are like."""

import numpy as np

from analytic._life_tables.table import LifeTable

_HIGH_ENOUGH = 105  # an open age from which a constant rate is a defensible closure
_NOBODY = 16.0  # a hazard, accumulated from age 90, that leaves one in ten million
_BEFORE = 5  # the rows with which the last is compared
_ADULT, _LOW_RATE = 40, 0.1  # a table that ends later, at a lower rate, is of long-lived beings


def doubt_about_top(table: LifeTable) -> str:
    """Say why a table's own top rows should not set the highest ages; "" if they may."""
    ages, rates = table.ages, table.rates
    top = ages[-1] if table.last_age is None else table.last_age
    known = np.nan_to_num(rates[:-1][ages[:-1] >= 90, -1])
    if known @ np.diff(ages)[ages[:-1] >= 90] > _NOBODY:
        return ""
    if top < _ADULT or (top <= 60 and not (rates[-1] < _LOW_RATE).any()):
        return ""
    if table.last_age is not None:
        return (
            f"The table lets nobody survive age {top:g}. That is a convention, and no limit to "
            'life, so the closure "last" makes the oldest people too young.'
        )
    if top < _HIGH_ENOUGH:
        return (
            f"The table ends at age {top:g}. Death rates go on rising beyond that age, so the "
            'closure "last", which holds them still, makes the oldest people too old.'
        )
    before = np.ma.median(np.ma.masked_invalid(rates[-1 - _BEFORE : -1]), axis=0).filled(np.nan)
    with np.errstate(all="ignore"):
        odd = (rates[-1] < 0.6 * before) | (rates[-1] > 3 * before) | (rates[-1] < 0.25)
    if odd[-1] or odd.mean() > 0.1:
        year = np.flatnonzero(odd)[-1]
        when = f" in {table.years[year]:g}" if len(table.years) else ""
        return (
            f"The last rate, {rates[-1, year]:.2g} at age {top:g}{when}, is far from what the ages "
            'before it or any people show. The closure "last" holds it for ever, and so misleads.'
        )
    return ""
