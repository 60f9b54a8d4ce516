"""What data of any kind say, in the terms of the marked Poisson process.

With λ the births, μ the hazard, H the cumulative hazard and S = exp(-H), every log-likelihood is

    Σ over arrivals of log λ + Σ over people of (death * log μ - weight * H)
        - Σ over lines of sign * ∫ λ S.

Each flat array has an entry for each item, and `row` says to which data set the item belongs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from analytic._core import Array, Index, pieces, split


class People(NamedTuple):
    """Lives seen up to an age. `place` numbers the people of one data set from 0."""

    row: Index
    place: Index
    age: Array
    born: Array
    death: Array  # 1 for a death at that age, and else 0
    weight: Array  # 1 for survival that is observed, and -1 for survival that is taken as given


class Arrivals(NamedTuple):
    """People whose birth is itself an observation."""

    row: Index
    born: Array


class Lines(NamedTuple):
    """Segments of the Lexis diagram, in order of row, that nobody unlisted has crossed.

    A line covers the cohorts from `born` to ``born + length``. It begins at `age`, which then
    falls a year for each cohort (`tilt` 1: one date) or stays the same (`tilt` 0: one age).
    """

    row: Index
    born: Array
    age: Array
    length: Array
    tilt: Array
    sign: Array

    @classmethod
    def at_dates(cls, row: Index, t: Array, youngest: Array, oldest: Array) -> Lines:
        """Return the ranges of age at the dates `t`."""
        ones = np.ones(len(row))
        return cls(row, t - oldest, oldest, oldest - youngest, ones, ones)

    def cut(self, ages: Array, cohorts: Array) -> Lines:
        """Cut every line at these ages and dates of birth, both in order."""
        lines, youngest = self, self.age - self.tilt * self.length
        if len(youngest) and ((ages > youngest.min()) & (ages < self.age.max())).any():
            owner, low, high = split(youngest, self.age, ages)
            length = np.where(self.tilt[owner] > 0, high - low, self.length[owner])
            lines = self.parts(owner, self.age[owner] - high, length)
        if len(cohorts):
            owner, first, last = split(lines.born, lines.born + lines.length, cohorts)
            lines = lines.parts(owner, first - lines.born[owner], last - first)
        return lines

    def cut_once(self, offset: Array) -> Lines:
        """Cut each line in two at its own `offset` from its beginning, if that lies inside it."""
        inside = (offset > 0) & (offset < self.length)
        if not inside.any():
            return self
        owner, second = pieces(1 + inside)
        begin = np.where(second, offset[owner], 0.0)
        end = np.where(inside[owner] & (second == 0), offset[owner], self.length[owner])
        return self.parts(owner, begin, end - begin)

    def parts(self, owner: Index, offset: Array, length: Array) -> Lines:
        """Return parts of the lines `owner`, which begin `offset` years along them."""
        tilt = self.tilt[owner]
        born, age = self.born[owner] + offset, self.age[owner] - tilt * offset
        return Lines(self.row[owner], born, age, length, tilt, self.sign[owner])


class Events(NamedTuple):
    """All that a likelihood needs to know of the data."""

    people: People
    arrivals: Arrivals
    lines: Lines
