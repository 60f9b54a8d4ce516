"""Weighted draws of a model, and the state that is known when the data end."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, numbers
from analytic._model.draws import Draws, ModelList
from analytic._model.model import Model


class KnownState(NamedTuple):
    """What is known of the living at a time.

    Attributes:
        time: In decimal years.
        age: An age in years above which nobody is alive; infinite if none is known.
        has_holder: Whether somebody is of just that age.
    """

    time: float
    age: float = math.inf
    has_holder: bool = False

    @classmethod
    def of(cls, time: float, oldest_age: float, entry_age: float) -> KnownState:
        """Return the state of an oldest age. At the entry age or below, nobody is alive."""
        return cls(time, max(oldest_age, entry_age), oldest_age > entry_age)

    @property
    def born(self) -> float:
        """The earliest date at which anyone alive can have been born."""
        return self.time - self.age


class Ensemble:
    """Models with weights, such as a bootstrap's replicates or a posterior's draws.

    Args:
        draws: The models.
        weights: A number of 0 or more for each, on any scale; by default all are equal.

    Attributes:
        draws: The models.
        weights: Their weights, which sum to 1.
    """

    def __init__(self, draws: Draws, weights: ArrayLike | None = None) -> None:
        given = np.ones(len(draws)) if weights is None else numbers("weights", weights)
        if given.shape != (len(draws),):
            raise InputError(f"weights must hold one number for each of the {len(draws)} draws")
        if (given < 0).any() or not given.any():
            raise InputError("weights must be 0 or more, and not all 0")
        scaled = given / given.max()
        self.draws: Draws = draws
        self.weights: Array = scaled / scaled.sum()

    @classmethod
    def of(cls, model: Model) -> Ensemble:
        """Return the ensemble that is sure of one model."""
        return cls(ModelList([model]))

    def __len__(self) -> int:
        return len(self.weights)

    def __repr__(self) -> str:
        return f"<Ensemble: {len(self)} draws>"

    def select(self, chosen: np.ndarray) -> Ensemble:
        """Return the draws whose flag is set, with their weights in the same proportions."""
        if chosen.all():
            return self
        rows = np.flatnonzero(chosen)
        return Ensemble(self.draws.take(rows), self.weights[rows])

    def thinned(self, most: int, key: Array | None = None) -> Ensemble:
        """Return at most `most` draws that stand for all, by systematic resampling.

        The weights are laid end to end, and the draw at the middle of each of `most` equal parts
        is kept. If they are laid in the order of `key`, a value for each draw, then the
        distribution function of the key is kept to within ``1 / (2 * most)``.
        """
        if np.count_nonzero(self.weights) <= most:
            return self.select(self.weights > 0)
        order = np.arange(len(self)) if key is None else np.argsort(key, kind="stable")
        picked = np.searchsorted(np.cumsum(self.weights[order]), (np.arange(most) + 0.5) / most)
        rows, counts = np.unique(order[picked], return_counts=True)
        return Ensemble(self.draws.take(rows), counts)
