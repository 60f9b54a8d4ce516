"""The one loop: draw data from a truth under a design, estimate, and keep what fails.

Replicates are numbered, and drawn in blocks that each have a stream of their own. So a replicate's
data depend on neither the estimator nor where it runs, and can be drawn again.
"""

from __future__ import annotations

import secrets
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from analytic._core import InputError
from analytic._data import Design
from simlongevity._experiments.drawing import draw, draw_many
from simlongevity._runtime import child_seed, generator, in_order

R = TypeVar("R")

_PEOPLE_IN_A_BLOCK = 2**17
_LARGEST_BLOCK = 2**10
_DATA, _TRUTH, _ESTIMATOR = range(3)  # the streams that grow from a seed


@dataclass(frozen=True)
class RandomTruth:
    """A truth that is drawn afresh for each replicate, as from priors or a posterior.

    Attributes:
        draw: Returns a model, and the values of its parameters.
    """

    draw: Callable[[np.random.Generator], tuple[Any, Mapping[str, float]]]


class Replicate(NamedTuple):
    """One data set, the model that made it, the values drawn for it, and a seed to work with."""

    data: Any
    model: Any
    values: Mapping[str, float]
    seed: int


class Outcome(NamedTuple):
    """What an estimator returned, or else why it failed."""

    value: Any
    error: str = ""


@dataclass(frozen=True, eq=False)
class Replicates:
    """The numbered data sets that a truth, a design and a seed stand for.

    Attributes:
        truth: A model, or a `RandomTruth`.
        block: How many data sets of one model are drawn at once. Changing it changes them.
        token: Tells copies of these replicates from others, so that a worker draws a block once.
    """

    truth: Any
    design: Design
    seed: int
    block: int = _LARGEST_BLOCK
    token: str = field(default_factory=secrets.token_hex)

    def __hash__(self) -> int:
        return hash(self.token)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Replicates) and self.token == other.token

    @cached_property
    def first_seed(self) -> int:
        """The seed that an estimator is given for the first replicate. The next have the next."""
        return child_seed(self.seed, _ESTIMATOR)

    def __getitem__(self, row: int) -> Replicate:
        seed = self.first_seed + row
        if not isinstance(self.truth, RandomTruth):
            index, place = divmod(row, self.block)
            return Replicate(_block(self, index)[place], self.truth, {}, seed)
        model, values = self.truth.draw(generator(self.seed, _TRUTH, row))
        data = draw(self.design, model, child_seed(self.seed, _DATA, row))
        return Replicate(data, model, values, seed)

    def data(self, rows: range) -> Sequence[Any]:
        """Return consecutive data sets, in the form that is quickest to fit."""
        index, place = divmod(rows.start, self.block)
        if isinstance(self.truth, RandomTruth) or place + len(rows) > self.block:
            return [self[row].data for row in rows]
        return _block(self, index)[place : place + len(rows)]

    def batches(self, n: int, most: int) -> list[range]:
        """Cut the first `n` rows into batches, none of which reaches into two blocks."""
        ends = {first: min(first + self.block, n) for first in range(0, n, self.block)}
        return [
            range(row, min(row + most, end))
            for first, end in ends.items()
            for row in range(first, end, most)
        ]


@lru_cache(maxsize=1)
def _block(replicates: Replicates, index: int) -> Sequence[Any]:
    seed = child_seed(replicates.seed, _DATA, index)
    return draw_many(replicates.design, replicates.truth, replicates.block, seed)


def block_size(data: Any) -> int:
    """Return how many data sets as large as this one are drawn at once: a power of two."""
    people = int(np.sum(getattr(data, "count", len(data))))
    return min(max(_PEOPLE_IN_A_BLOCK >> people.bit_length(), 1), _LARGEST_BLOCK)


def replicate(
    replicates: Replicates,
    estimator: Callable[[Replicates, range], R],
    batches: Sequence[range],
    n_jobs: int,
    label: str,
) -> Iterator[R]:
    """Yield what an estimator makes of each batch of replicates. The workers draw the data."""
    return in_order(partial(estimator, replicates), batches, n_jobs, label, wave=4)


def one_by_one(estimator: Callable[[Replicate], Any]) -> Callable[[Replicates, range], list]:
    """Return an estimator of batches, which gives an `Outcome` for each of their replicates."""

    def outcome(replicates: Replicates, row: int) -> Outcome:
        try:
            return Outcome(estimator(replicates[row]))
        except InputError as error:
            return Outcome(None, str(error))

    return lambda replicates, rows: [outcome(replicates, row) for row in rows]
