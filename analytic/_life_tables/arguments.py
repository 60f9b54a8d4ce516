"""The checks of what a life table is built from."""

import math

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, number, numbers

_LARGEST_IMPROVEMENT = 0.1


def rising(name: str, values: ArrayLike) -> Array:
    """Return ages or years as a read-only array."""
    edges = np.atleast_1d(numbers(name, values)).copy()
    if edges.ndim != 1:
        raise InputError(f"{name} must be a list of numbers, not of shape {edges.shape}")
    falls = np.flatnonzero(np.diff(edges) <= 0)
    if len(falls):
        raise InputError(
            f"{name} must rise, but {edges[falls[0] + 1]:g} follows {edges[falls[0]]:g}"
        )
    edges.flags.writeable = False
    return edges


def upper_edges(edges: Array) -> Array:
    """Return where each cell ends. The last is as wide as the one before, or else one year."""
    return np.append(edges[1:], 2 * edges[-1] - edges[-2] if len(edges) > 1 else edges[-1] + 1)


def age_edges(ages: Array, last_age: float | None, open_group: bool | None) -> Array:
    """Return the ages, and the end of the last row: infinite unless it is known to be closed."""
    if last_age is not None:
        return np.append(ages, last_age)
    return np.append(ages, upper_edges(ages)[-1] if open_group is False else math.inf)


def checked_rates(ages: Array, years: Array, values: ArrayLike) -> Array:
    """Return the rates with a row for each age and a column for each year."""
    if not len(ages) or ages[0] < 0:
        raise InputError("ages must hold at least one age, and none below 0")
    try:
        rates = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"rates must hold numbers: {error}") from None
    shape = (len(ages), max(len(years), 1))
    if rates.ndim < 2 and 1 in shape and rates.size == math.prod(shape):
        rates = rates.reshape(shape)
    if rates.shape != shape:
        raise InputError(
            f"rates must have a row for each age and a column for each year, {shape}, "
            f"not the shape {rates.shape}"
        )
    if (rates < 0).any():
        row, column = np.argwhere(rates < 0)[0]
        year = f" in {years[column]:g}" if len(years) else ""
        raise InputError(f"the rate at age {ages[row]:g}{year} is negative: {rates[row, column]:g}")
    if not np.isfinite(rates).any():
        raise InputError("rates holds no finite rate")
    return rates


def cut_at_last_age(ages: Array, rates: Array) -> tuple[Array, Array, float | None]:
    """Drop the rows from an age that ends every year's lives. Other infinite rates become gaps."""
    ended = np.isinf(rates)
    rows = np.flatnonzero(ended.any(axis=1))
    if not len(rows) or not (ended | np.isnan(rates))[rows[0]].all():
        return ages, rates, None
    if rows[0] == 0:
        raise InputError(f"nobody survives the table's first age, {ages[0]:g}")
    return ages[: rows[0]], rates[: rows[0]], float(ages[rows[0]])


def checked_improvement(name: str, value: float) -> float:
    """Return the share by which rates fall in a year."""
    share = number(name, value)
    if abs(share) > _LARGEST_IMPROVEMENT:
        raise InputError(
            f"{name} is a share a year, such as 0.01 for 1%, of at most {_LARGEST_IMPROVEMENT} "
            f"either way, not {share:g}"
        )
    return share
