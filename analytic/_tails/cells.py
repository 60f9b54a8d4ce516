"""The cells of age on which a nonparametric estimate puts its mass, and their likelihood."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from analytic._core import Array, Index
from analytic._data import Lifetimes

_LEAST = 1e-200  # of a mass, which must keep its log


class Cells:
    """Innermost cells, and each row's stretches of them: where it died, and where it was watched.

    Attributes:
        first, last: The ages at which each cell begins and ends; equal for an exact age.
        count: The people in each row.
    """

    def __init__(self, lives: Lifetimes) -> None:
        self.count, low, high = lives.count, lives.low, lives.high
        ends = np.unique(np.concatenate([lives.age, lives.upper, *low, *high]).round(9))

        def at(ages: Array) -> Index:
            """Number the ends 0, 2, 4, ..., and the open stretches between them 1, 3, 5, ..."""
            return 2 * np.searchsorted(ends, ages.round(9))

        # Stretches are half open. A range or a window holds its ends only for exact ages.
        exact = lives.exact.astype(np.intp)
        watched = (
            at(low) + 1 - exact,
            np.where(np.isinf(low), at(low) + 1 - exact, at(high) + exact),
        )
        watched[0][1:] = np.maximum(watched[0][1:], watched[1][:-1])
        watched = watched[0], np.maximum(*watched)
        stop = np.where(lives.dead, at(lives.upper) + exact, 2 * len(ends))
        opens = np.maximum(watched[0], at(lives.age) + 1 - exact)
        died = opens, np.maximum(opens, np.minimum(watched[1], stop))

        # Mass gains by moving right up to where a death's range ends or a window opens, and by
        # moving left up to where a range begins or a window closes.
        used, open_ = died[0] < died[1], watched[0] < watched[1]
        lefts = np.union1d(died[0][used], watched[1][open_])
        rights = np.union1d(died[1][used], watched[0][open_])
        lefts = lefts[lefts < rights[-1]]
        rights = rights[np.searchsorted(rights, lefts, side="right")]
        innermost = rights <= np.append(lefts[1:], rights[-1])
        covered = _spread(died, np.ones(len(lives)), 2 * len(ends) + 1)[lefts] > 0.5
        lefts, rights = lefts[innermost & covered], rights[innermost & covered]
        self.first, self.last = ends[lefts // 2], ends[np.minimum(rights // 2, len(ends) - 1)]
        self._died, self._watched = (
            (np.searchsorted(lefts, start), np.searchsorted(lefts, stop))
            for start, stop in (died, watched)
        )

    def log_likelihood(self, masses: Array) -> float:
        """Return the log-likelihood of masses on the cells."""
        return float(
            self.count @ np.log(_chance(self._died, masses) / _chance(self._watched, masses))
        )

    def improved(self, masses: Array) -> Array:
        """Return each cell's expected deaths over the people who could have died in it, scaled."""
        died, watched = (
            _spread(stretches, self.count / _chance(stretches, masses), len(masses))
            for stretches in (self._died, self._watched)
        )
        better = np.maximum(masses * died / np.maximum(watched, _LEAST), _LEAST)
        return better / better.sum()

    def errors(self, masses: Array, places: Index) -> Array:
        """Return the standard error of the mass from each of some cells on."""
        from scipy.sparse.linalg import LinearOperator, cg, splu

        # The unknowns are the survivals between cells that have mass; the first is 1, the last 0.
        unknown = np.append(0, np.cumsum(masses > 0))
        size = unknown[-1] - 1
        errors = np.full(len(places), np.nan)
        if size < 1:
            return errors
        died, watched = (self._curvature(s, masses, unknown) for s in (self._died, self._watched))
        guide = LinearOperator(died.shape, splu(died).solve)
        for i, place in enumerate(unknown[places] - 1):
            if 0 <= place < size:
                column, failed = cg(died - watched, 1.0 * (np.arange(size) == place), M=guide)
                errors[i] = np.sqrt(column[place]) if column[place] > 0 and not failed else np.nan
        return errors

    def faults(self, above: float) -> Iterator[str]:
        """Say where the data do not tie the deaths below an age to those above it.

        They are tied if someone who died above could have been seen to die below, and someone who
        died below could have been seen to die above.
        """
        used = self._died[0] < self._died[1]
        size, watched = len(self.first), self._watched[0] < self._watched[1]
        earliest = np.where(used, self._died[0], size).min(axis=0)
        latest = np.where(used, self._died[1], 0).max(axis=0)
        opens = np.where(watched, self._watched[0], size).min(axis=0)
        closes = np.where(watched, self._watched[1], 0).max(axis=0)
        ones = np.ones(len(opens))
        downwards = _spread((opens[None] + 1, earliest[None] + 1), ones, size)
        upwards = _spread((latest[None], closes[None]), ones, size)
        loose = np.flatnonzero(np.minimum(downwards, upwards)[1:] < 0.5)
        if len(loose):
            yield (
                f"The data do not identify survival beyond {above:g}: too few windows reach across "
                f"the age of {self.last[loose[0]]:.6g} to tie the deaths below it to those above. "
                "Try another threshold, or fit a law."
            )

    def _curvature(self, stretches: tuple[Index, Index], masses: Array, unknown: Index) -> Any:
        from scipy.sparse import coo_array

        places = unknown[np.stack(stretches)]
        root = np.sqrt(self.count) / _chance(stretches, masses)
        values = np.broadcast_to(np.array([1.0, -1.0])[:, None, None] * root, places.shape)
        rows = np.broadcast_to(np.arange(len(root)), places.shape)
        shape = len(root), unknown[-1] + 1
        matrix = coo_array((values.ravel(), (rows.ravel(), places.ravel())), shape).tocsc()[:, 1:-1]
        return (matrix.T @ matrix).tocsc()


def _chance(stretches: tuple[Index, Index], masses: Array) -> Array:
    later = np.append(np.cumsum(masses[::-1])[::-1], 0.0)
    return np.maximum((later[stretches[0]] - later[stretches[1]]).sum(axis=0), _LEAST)


def _spread(stretches: tuple[Index, Index], values: Array, size: int) -> Array:
    """Return for each cell the sum of the values of the rows whose stretches hold it."""
    weights = np.tile(values, len(stretches[0]))
    starts, stops = (np.bincount(end.ravel(), weights, size + 2) for end in stretches)
    return np.cumsum(starts - stops)[:size]
