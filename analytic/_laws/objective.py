"""What a family is told about the data, and the objective that it may offer for fitting them.

Every array has a row for each data set, so that many are fitted at once.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple, Protocol

import numpy as np

from analytic._core import Array, Index

Columns = Mapping[str, Array]  # values of parameters, by name


class Moments(NamedTuple):
    """Moment estimates, which set the starting values and every scale."""

    x: Array  # the mean time from entry to death
    t: Array  # the mean date of entry
    hazard: Array  # deaths per year at risk
    depth: Array  # the cumulative hazard at (x, t)
    gain: Array  # the rate at which the cumulative hazard at x falls from cohort to cohort
    span: Array  # the years of observation


class Extent(NamedTuple):
    """How far the data reach. Times are years since entry, and cohorts are dates of entry."""

    youngest: Array  # the lowest time at which anyone is seen; 0 or less if the population empties
    median_life: Array
    long_life: Array  # nine in ten deaths come before it
    longest_life: Array  # among those who died
    oldest: Array  # among all, the living too
    first_cohort: Array
    early_cohort: Array  # with enough people before it to fix a trend
    late_cohort: Array
    last_cohort: Array


class DataSummary(Protocol):
    """Both summaries of the data, each worked out when it is first asked for."""

    @property
    def moments(self) -> Moments:
        """The moment estimates."""

    @property
    def extent(self) -> Extent:
        """The ranges."""


class RangeTerms(NamedTuple):
    """The terms ``weight * log Σ (S(low) - S(high))``, summed over the axis of ranges.

    `low`, `high` and `closed` have the shape (data sets, ranges, items). Where a range is not
    `closed`, S(high) counts as 0.
    """

    low: Array
    high: Array
    closed: np.ndarray
    t: Array
    weight: Array

    def part(self, rows: Index | slice, items: slice = slice(None)) -> RangeTerms:
        """Return some items of the chosen data sets."""
        return RangeTerms(*(column[rows][..., items] for column in self))


class Terms(NamedTuple):
    """A log-likelihood whose births are known, at points `x` years after entry at the dates `t`.

    It is ``constant + Σ death * log μ - Σ linear * H - Σ gap * exp(-H)``, and the `ranges`. The
    first `head` points are people, and the others are nodes of quadrature.
    """

    x: Array
    t: Array
    death: Array
    linear: Array
    gap: Array
    constant: Array
    head: int
    ranges: RangeTerms | None = None

    def take(self, rows: Index | slice) -> Terms:
        """Return the chosen data sets."""
        x, t, death, linear, gap, constant = (column[rows] for column in self[:6])
        ranges = self.ranges and self.ranges.part(rows)
        return Terms(x, t, death, linear, gap, constant, self.head, ranges)


class Slopes(NamedTuple):
    """A function's values, gradients and Hessians."""

    value: Array
    gradient: Array
    hessian: Array


class Objective(ABC):
    """The log-likelihood with its derivatives, in coordinates `theta` that suit Newton's method.

    Attributes:
        names: The parameters that move. A coordinate has the bounds of its parameter.
        start: The starting point of each row.
    """

    names: list[str]
    start: Array

    @abstractmethod
    def __call__(self, theta: Array, rows: Index | None) -> Slopes:
        """Evaluate the chosen rows; None is all of them."""

    def value(self, theta: Array) -> Array:
        """Return the log-likelihood alone."""
        return self(theta, None).value

    def alive(self, theta: Array) -> Array:
        """Return the terms ``gap * exp(-H)``, by which the quadrature is judged if there is any."""
        raise NotImplementedError

    @abstractmethod
    def linked(self, theta: Array) -> tuple[Array, Array]:
        """Return the parameters, the positive ones as logs, and their Jacobian in `theta`."""

    def screen(self, theta: Array, name: str, grid: Array) -> Array | None:
        """Estimate the profile of a held parameter on even grids, from the maximum `theta`.

        None says that there is no quicker way than a fit at each value.
        """
        return None
