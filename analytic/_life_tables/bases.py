"""What a table's ages mean, and how its rates are moved to exact ages."""

import numpy as np

from analytic._core import Array

AGE_BASES = {
    "exact": "exact ages",
    "reached": "ages reached in the year, so that row x covers x − ½ to x + ½",
    "last-birthday": "ages last birthday as the year begins, so that row x covers x + ½ to x + 1½",
}
_STEEPEST = 0.12  # the growth of human death rates per year of age, at its fastest


def at_exact_ages(ages: Array, rates: Array, basis: str, last_is_open: bool) -> Array:
    """Return the hazards from each exact age to the next, for rows that lie half a year off.

    The log of the rate is interpolated between the two rows that share the age, which is exact for
    a Gompertz curve. Where one of them has no rate, the slope on the other side is carried on.
    """
    if basis == "exact" or len(ages) < 2:
        return rates
    closed = len(ages) - last_is_open
    widths = np.diff(ages, append=2 * ages[-1] - ages[-2])
    middles = (ages + widths / 2)[:closed, None]
    with np.errstate(all="ignore"):
        slopes = np.diff(np.log(rates[:closed]), axis=0) / np.diff(middles, axis=0)
    slopes[~np.isfinite(slopes)] = np.nan
    unknown = np.full_like(rates[:1], np.nan)
    below, above = np.vstack([unknown, slopes]), np.vstack([slopes, unknown])
    shift, near, far = (0.5, above, below) if basis == "reached" else (-0.5, below, above)
    slope = np.where(np.isnan(near), np.clip(np.nan_to_num(far), 0, _STEEPEST), near)
    moved = rates.copy()
    moved[:closed] *= np.exp(shift * slope)
    if basis == "reached" and ages[0] == 0 and widths[0] == 1:
        moved[0] = rates[0] + rates[1] / 2  # the newborn of a year live through half of it
    return moved
