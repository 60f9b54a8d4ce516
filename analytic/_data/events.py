"""What data of any kind say, in the terms of the marked Poisson process.

With λ the births, μ the hazard, H the cumulative hazard and S = exp(-H), every log-likelihood is

    Σ over arrivals of weight * log λ + Σ over people of (death * log μ - weight * H)
        - Σ over lines of sign * ∫ λ S + Σ over ranges of weight * log Σ (S(low) - S(high)).

Each flat array has an entry for each item, and `row` says to which data set the item belongs.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from analytic._core import Array, Index, pieces, split


class People(NamedTuple):
    """Lives seen up to an age. `place` numbers the people of one data set from 0."""

    row: Index
    place: Index
    age: Array
    born: Array
    death: Array  # how many die at that age
    weight: Array  # how many survive to it; negative for survival that is taken as given


class Arrivals(NamedTuple):
    """People whose birth is itself an observation."""

    row: Index
    born: Array
    age: Array  # the highest at which they are seen
    weight: Array


class Ranges(NamedTuple):
    """Deaths that are known only to lie in one of some ranges of age.

    `low` and `high` have the shape (ranges, items). An item's ranges are in order and do not
    overlap; `high` may be infinite, and an unused range is infinite at both ends. A negative
    weight says that the death is taken as given: that is truncation.
    """

    row: Index
    low: Array
    high: Array
    born: Array
    weight: Array

    def widened(self, size: int) -> Ranges:
        """Return the same items with unused ranges added, up to `size` each."""
        if size == len(self.low):
            return self
        unused = ((0, size - len(self.low)), (0, 0))
        low, high = (np.pad(end, unused, constant_values=np.inf) for end in (self.low, self.high))
        return self._replace(low=low, high=high)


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


_NO_ROWS, _NONE = np.empty(0, dtype=np.intp), np.empty(0)


@dataclass(frozen=True, eq=False)
class Events:
    """All that a likelihood needs to know of the data.

    Events add as their log-likelihoods do, and a number times events weights them.
    """

    people: People = People(_NO_ROWS, _NO_ROWS, _NONE, _NONE, _NONE, _NONE)  # noqa: RUF009
    arrivals: Arrivals = Arrivals(_NO_ROWS, _NONE, _NONE, _NONE)  # noqa: RUF009
    lines: Lines = Lines(_NO_ROWS, _NONE, _NONE, _NONE, _NONE, _NONE)  # noqa: RUF009
    ranges: Ranges = Ranges(_NO_ROWS, _NONE[None], _NONE[None], _NONE, _NONE)  # noqa: RUF009

    def __add__(self, other: Events) -> Events:
        size = max(len(self.ranges.low), len(other.ranges.low))
        taken = np.bincount(self.people.row, minlength=other.people.row.max(initial=0) + 1)
        later = other.people._replace(place=other.people.place + taken[other.people.row])
        return Events(
            _joined(self.people, later),
            _joined(self.arrivals, other.arrivals),
            _by_row(_joined(self.lines, other.lines)),
            _by_row(_joined(self.ranges.widened(size), other.ranges.widened(size))),
        )

    def __rmul__(self, factor: float) -> Events:
        people, arrivals, lines, ranges = vars(self).values()
        return Events(
            people._replace(death=factor * people.death, weight=factor * people.weight),
            arrivals._replace(weight=factor * arrivals.weight),
            lines._replace(sign=factor * lines.sign),
            ranges._replace(weight=factor * ranges.weight),
        )

    def same_as(self, other: Events) -> bool:
        """Say whether two log-likelihoods are made of the same terms."""
        ours, theirs = ([c for part in vars(each).values() for c in part] for each in (self, other))
        return all(map(np.array_equal, ours, theirs))


def _joined(first: Any, second: Any) -> Any:
    if not (len(first.row) and len(second.row)):
        return first if len(first.row) else second
    return type(first)(*(np.concatenate(pair, axis=-1) for pair in zip(first, second, strict=True)))


def _by_row(items: Any) -> Any:
    if (np.diff(items.row) >= 0).all():
        return items
    order = np.argsort(items.row, kind="stable")
    return type(items)(*(column[..., order] for column in items))
