"""The titleholders of a block of runs, and how they are picked from among people."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from analytic._core import Array

_SPARE = 1.05  # room for holders, over the number that the runs so far suggest


class People(NamedTuple):
    """People with their run's number within the block, and their dates of birth and death."""

    run: np.ndarray
    born: Array
    died: Array

    def take(self, which: np.ndarray) -> People:
        """Return those at the given positions."""
        return People(*(column.take(which) for column in self))

    def block(self, n: int) -> Block:
        """Return people who are in order of run as a block of `n` runs."""
        return Block(np.bincount(self.run, minlength=n), self.born, self.died)

    @classmethod
    def join(cls, groups: list[People]) -> People:
        """Return the groups end to end."""
        return cls(*(np.concatenate(columns) for columns in zip(*groups, strict=True)))


class Block(NamedTuple):
    """The holders of consecutive runs end to end, and how many each run has."""

    counts: np.ndarray
    born: Array
    died: Array

    def people(self) -> People:
        """Return the same people, each with their run's number."""
        return People(np.arange(len(self.counts)).repeat(self.counts), self.born, self.died)


class Drawn(NamedTuple):
    """Some runs. The block may hold more than the holders: the oldest few, or each population's.

    Attributes:
        population: The number of each person's population, if there are several.
        draw: The number of each run's model, if there are several.
    """

    block: Block
    population: np.ndarray | None = None
    draw: np.ndarray | None = None


class Collector:
    """Room for `n` runs that come a few at a time, so that they are never held twice."""

    def __init__(self, n: int) -> None:
        self._counts, self._dates = np.empty(n, dtype=np.intp), np.empty((2, 0))
        self._runs = self._holders = 0

    def room(self, runs: int, holders: int) -> Block:
        """Return the place of the next runs, for the caller to fill."""
        first_run, first = self._runs, self._holders
        self._runs, self._holders = first_run + runs, first + holders
        if self._holders > self._dates.shape[1]:
            expected = self._holders * len(self._counts) / self._runs
            earlier, self._dates = self._dates[:, :first], np.empty((2, int(_SPARE * expected) + 1))
            self._dates[:, :first] = earlier
        return Block(self._counts[first_run : self._runs], *self._dates[:, first : self._holders])

    def add(self, block: Block) -> None:
        """Copy in the next runs."""
        for place, column in zip(self.room(len(block.counts), len(block.born)), block, strict=True):
            place[:] = column

    def take_back(self, runs: int) -> Block:
        """Return the last runs, and free their place. They are valid until it is filled again."""
        counts, last = self._counts[self._runs - runs : self._runs], self._holders
        self._runs, self._holders = self._runs - runs, last - int(counts.sum())
        return Block(counts, *self._dates[:, self._holders : last])

    def block(self) -> Block:
        """Return all runs so far."""
        return Block(self._counts[: self._runs], *self._dates[:, : self._holders])


def order_of(people: People) -> np.ndarray:
    """Return the order by run and then by birth. It is quick for groups that are in order."""
    return np.argsort(_pairs(people.run, people.born), kind="stable")


def merged(groups: list[People]) -> People:
    """Return groups of people together, by run and then by birth."""
    people = People.join(groups)
    return people.take(order_of(people))


def holders_among(people: People, start: float, end: float, top: int = 1) -> np.ndarray:
    """Return the places of those who are among the `top` oldest of their run in a window.

    The people must be ordered by run and then by birth. The next to enter is kept too, wherever
    too few are left at the end.
    """
    date = dates_to_outlive(people, start, top)
    return ((people.died > date) & (date <= end)).nonzero()[0]


def in_window(people: People, last_born: float) -> np.ndarray:
    """Return the places of all but those who enter after the window and succeed nobody."""
    late = (people.born > last_born).nonzero()[0]
    first = np.searchsorted(people.run, people.run[late])
    return np.delete(np.arange(len(people.run)), late[people.born[first] > last_born])


def dates_to_outlive(people: People, start: float, top: int) -> Array:
    """Return the date from which fewer than `top` of one's elders live; at least `start`."""
    if top == 1:
        latest = np.maximum.accumulate(_pairs(people.run, people.died)).imag
        return np.maximum(shifted(latest, people.run, start), start)
    counts = np.bincount(people.run, minlength=1)
    run = people.run.astype(np.intp)
    at = (np.arange(len(run)) - (counts.cumsum() - counts)[run]) * len(counts) + run
    died = np.full((max(counts.max(), 1), len(counts)), -np.inf)
    died.ravel()[at] = people.died
    return rank_dates(died, np.full((top, len(counts)), start)).take(at)


def rank_dates(died: Array, latest: Array) -> Array:
    """Return the k-th latest death before each row of (people, runs), and update `latest`.

    `latest` holds each run's k latest deaths so far, in a row each, the latest first.
    """
    for rank, so_far in enumerate(latest, start=1):
        running = accumulate(np.maximum, np.concatenate([so_far[None], died]))
        so_far[:] = running[-1]
        if rank < len(latest):
            died = np.minimum(died, running[:-1])  # whoever is pushed down a rank
    return running[:-1]


def accumulate(operation: np.ufunc, rows: Array) -> Array:
    """Accumulate down the rows, in place. NumPy's own does not vectorise across a wide row."""
    if rows.shape[1] < 128:
        return operation.accumulate(rows, axis=0, out=rows)
    for above, row in itertools.pairwise(rows):
        operation(above, row, out=row)
    return rows


def _pairs(run: np.ndarray, dates: Array) -> np.ndarray:
    """Return complex numbers, which order by their real part first: by run, and then by date."""
    keys = np.empty(len(run), dtype=complex)
    keys.real, keys.imag = run, dates
    return keys


def shifted(values: Array, run: np.ndarray, first: float) -> Array:
    """Return each person's predecessor's value, and `first` for the first of each run."""
    before = np.empty(len(values))
    before[1:], before[:1] = values[:-1], first
    before[(run[1:] != run[:-1]).nonzero()[0] + 1] = first
    return before


def uniforms(rng: np.random.Generator, shape: int | tuple[int, ...]) -> Array:
    """Draw from (0, 1]. Minus their logs are exponentials, and cheaper than the ziggurat's."""
    draws = rng.random(shape)
    return np.subtract(1.0, draws, out=draws)
