"""Wide groups of age: a hazard that rises within each, and keeps the group's own survival.

`edges` holds the lower edge of each row, and then the end of the last, which is infinite if that
row is open.
"""

import numpy as np

from analytic._core import Array

_STEEPEST = 0.15  # growth of the hazard per year of age
_SLICES = 40  # of a group, in which its years lived are summed
_ROUNDS = 12  # of the search for mean hazards, which gains about half a digit in each


def graduate(edges: Array, rates: Array, step: float) -> tuple[Array, Array]:
    """Cut each group of more than a year into rows of width `step`; return their ages and rates."""
    slopes = _slopes(edges, rates)
    ages, rows = [], []
    for k, width in enumerate(np.diff(edges)):
        count = round(width / step) if 1 < width < np.inf else 1
        ages.append(edges[k] + step * np.arange(count))
        rows.append(rates[k] * _shape(slopes[k], step, count))
    return np.concatenate(ages), np.vstack(rows)


def mean_hazards(edges: Array, central: Array) -> Array:
    """Return the mean hazards of groups whose central death rates (mx) are given.

    A central rate weights each age by those who are still alive at it, and so lies below the mean
    of a rising hazard: by a fifth at ages 105 to 109.
    """
    widths = np.diff(edges)
    wide = np.flatnonzero((widths > 1) & np.isfinite(widths))
    means = central.copy()
    for _ in range(_ROUNDS if len(wide) else 0):
        slopes = _slopes(edges, means)
        for k in wide:
            part = widths[k] / _SLICES
            shape = _shape(slopes[k], part, _SLICES)
            lost = np.nan_to_num(means[k], posinf=0.0) * shape * part
            alive = np.exp(lost / 2 - np.cumsum(lost, axis=0))
            means[k] = central[k] * alive.sum(axis=0) / (alive * shape).sum(axis=0)
    return means


def _shape(slope: Array, width: float, count: int) -> Array:
    """Return factors with the mean 1, for `count` rows of this width whose log rises by `slope`."""
    factors = np.exp(np.outer(width * np.arange(1 - count, 1), slope))
    return factors / factors.mean(axis=0)


def _slopes(edges: Array, rates: Array) -> Array:
    """Return the growth of the hazard per year of age in each row, from the rows around it."""
    with np.errstate(all="ignore"):
        middles = np.broadcast_to((edges[:-1] + edges[1:])[:, None] / 2, rates.shape).copy()
        if np.isinf(edges[-1]):  # an open group's rate is that at the mean age of its people
            middles[-1] = edges[-2] + np.minimum(1 / rates[-1], 5.0)
        gaps = np.diff(middles, axis=0)
        between = np.diff(np.log(rates), axis=0) / gaps
        # Weighted so, the two sides give the slope of the parabola through three rows.
        weights = np.where(np.isfinite(between), 1 / gaps, 0.0)
        weighted = np.where(weights > 0, between * weights, 0.0)
        slopes = _both_sides(weighted) / _both_sides(weights)
    return np.clip(np.nan_to_num(slopes), 0.0, _STEEPEST)


def _both_sides(between: Array) -> Array:
    padded = np.pad(between, ((1, 1), (0, 0)))
    return padded[:-1] + padded[1:]
