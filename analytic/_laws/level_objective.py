"""The coordinates that the built-in laws' exact objectives share.

They are (w, slopes, shapes), with ``log a + unit = w + Σ slope * (covariate - its centre)``.
Centring removes the collinearity of K and alpha. If K is held there is nothing to centre.
"""

import numpy as np

from analytic._core import Array, Index
from analytic._laws.objective import Columns, Moments, Objective, Slopes, Terms

_SERIES_BELOW = 1e-3


class LevelObjective(Objective):
    """An objective whose level is linear in its slopes. Any of its parameters may be held.

    Attributes:
        basis: Ones and the centred covariates, of shape (rows, 1 + slopes, points).
        full: The start in all coordinates, the held ones included.
    """

    def __init__(
        self, terms: Terms, moments: Moments, held: Columns, shapes: list[str], unit: Array
    ) -> None:
        self._held, self._unit = held, unit
        self._at_centre = self._covariates(moments.t[:, None])
        self._every = ["K", *self._at_centre, *shapes]
        self._moving = [i for i, name in enumerate(self._every) if name not in held]
        self.names = [self._every[i] for i in self._moving]
        self._offsets = np.concatenate([*self._at_centre.values()], axis=1)
        if "K" in held:
            self._offsets = np.zeros_like(self._offsets)
        self.basis = np.ones((len(unit), 1 + len(self._at_centre), terms.t.shape[1]))
        for i, covariate in enumerate(self._covariates(terms.t).values()):
            np.subtract(covariate, self._offsets[:, i, None], out=self.basis[:, i + 1])

    def _covariates(self, t: Array) -> dict[str, Array]:
        """Return what each slope multiplies in the log level."""
        return {"alpha": self._held["reference"][:, None] - t}

    def _begin(self, guess: Array, level: Array, hazard: Array) -> None:
        """Start at `guess`, less what is held. `level` is the w that suits the data's centre."""
        held, self.full = self._held, guess
        for i, name in enumerate(self._at_centre, start=1):
            if name in held:
                guess[:, i] = held[name]
        if "K" in held:
            guess[:, 0] = np.log(held["K"]) + self._unit
        if "K" in held and "alpha" not in held:  # alpha must carry K to the right level
            levers = np.concatenate([*self._at_centre.values()], axis=1)
            reached = guess[:, 0] + (guess[:, 1 : 1 + levers.shape[1]] * levers).sum(axis=1)
            guess[:, 1] += (level - reached) * levers[:, 0] / (levers[:, 0] ** 2 + hazard**-2)
        self.start = guess[:, self._moving]

    def _complete(self, theta: Array, rows: Index | None) -> Array:
        if theta.shape[1] == self.full.shape[1]:
            return theta
        full = self.full.copy() if rows is None else self.full[rows]
        full[:, self._moving] = theta
        return full

    def _of_moving(self, value: Array, gradient: Array, hessian: Array) -> Slopes:
        if len(self._moving) == gradient.shape[1]:
            return Slopes(value, gradient, hessian)
        return Slopes(value, gradient[:, self._moving], self._block(hessian))

    def _block(self, matrices: Array) -> Array:
        return matrices[:, self._moving][:, :, self._moving]

    def _linked(self, theta: Array) -> tuple[Array, Array]:
        """Return (log K, slopes, shapes) and their Jacobian, the held ones included."""
        full, slopes = self._complete(theta, None).copy(), slice(1, self.basis.shape[1])
        full[:, 0] -= self._unit + (full[:, slopes] * self._offsets).sum(axis=1)
        jacobian = np.eye(full.shape[1])[None].repeat(len(full), axis=0)
        jacobian[:, 0, slopes] = -self._offsets
        return full, jacobian

    def linked(self, theta: Array) -> tuple[Array, Array]:
        """Return the free ones of (log K, slopes, shapes), and their Jacobian in `theta`."""
        full, jacobian = self._linked(theta)
        if theta.shape == full.shape:
            return full, jacobian
        return full[:, self._moving], self._block(jacobian)


def levelling_series(g: Array, v: Array) -> tuple[Array, Array, Array]:
    """Return ``log(1 + γg) / γ`` and its two γ-derivatives, by series where v = γg is small."""
    if not v.any():
        return g, -0.5 * g * g, 2 / 3 * g * g * g
    ratio = np.log1p(v) / v
    first = (1 / (1 + v) - ratio) / v
    second = -(1 / (1 + v) ** 2 + 2 * first) / v
    small = np.abs(v) < _SERIES_BELOW
    ratio = np.where(small, 1 - v * (1 / 2 - v * (1 / 3 - v * (1 / 4 - v / 5))), ratio)
    first = np.where(small, -1 / 2 + v * (2 / 3 - v * (3 / 4 - v * 4 / 5)), first)
    second = np.where(small, 2 / 3 - v * (3 / 2 - v * 12 / 5), second)
    return g * ratio, g * g * first, g * g * g * second
