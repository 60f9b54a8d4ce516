"""An importance sampler's proposal: a mixture of Student's t laws, fitted to weighted draws."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from analytic._core import Array, effective_size

_FREEDOM = 6  # tails heavier than those of any posterior whose tails are exponential
_EM_STEPS = 15
_DRAWS_A_DIMENSION = 15  # the effective draws that each component needs


@dataclass(frozen=True, eq=False)
class Proposal:
    """A mixture of multivariate t laws.

    Attributes:
        shares: The components' probabilities.
        centres: Their centres, of shape (components, dimensions).
        roots: The lower Cholesky factors of their scale matrices.
    """

    shares: Array
    centres: Array
    roots: Array

    @classmethod
    def around(cls, centre: Array, covariance: Array) -> Proposal:
        """Return a single t law."""
        return cls(np.ones(1), centre[None], np.linalg.cholesky(covariance).astype(float)[None])

    @classmethod
    def fitted(
        cls, points: Array, weights: Array, components: int, rng: np.random.Generator
    ) -> Proposal:
        """Return a mixture of at most `components` laws that follows weighted points.

        It takes steps of expectation and maximisation, from points picked by their weights.
        """
        dimensions, size = points.shape[1], effective_size(weights)
        centre = weights @ points
        spread = (points - centre).T * weights @ (points - centre)
        spread += np.diag(1e-10 * np.diag(spread) + 1e-300)
        whole = cls.around(centre, spread)
        count = min(components, int(size / (_DRAWS_A_DIMENSION * dimensions)))
        if count < 2:
            return whole
        seeds = points[rng.choice(len(points), count, replace=False, p=weights)]
        mixture = cls(np.full(count, 1 / count), seeds, np.repeat(whole.roots, count, axis=0) / 2)
        for _ in range(_EM_STEPS):
            mixture = mixture._improved(points, weights, spread / size)
        # The single law stays as a defence against whatever the components have missed.
        return cls(
            np.append(0.9 * mixture.shares, 0.1),
            np.concatenate([mixture.centres, whole.centres]),
            np.concatenate([mixture.roots, whole.roots]),
        )

    @property
    def spread(self) -> Array:
        """A square root of the whole mixture's scale matrix."""
        offsets = self.centres - self.shares @ self.centres
        parts = np.concatenate([self.roots, offsets[:, :, None]], axis=2)
        stacked = np.hstack(list(parts * np.sqrt(self.shares)[:, None, None]))
        return np.transpose(np.linalg.qr(stacked.T, "r"))

    def widened(self, factor: float) -> Proposal:
        """Return the mixture with every component wider."""
        return Proposal(self.shares, self.centres, self.roots * factor)

    def growth_from(self, earlier: Proposal) -> float:
        """Return the most by which the variance in any direction exceeds another mixture's."""
        step = np.linalg.solve(earlier.spread, self.spread)
        return float(np.linalg.norm(step, 2) ** 2)

    def draw(self, n: int, rng: np.random.Generator) -> Array:
        """Return `n` points, a row each."""
        chosen = rng.choice(len(self.shares), n, p=self.shares)
        steps = rng.standard_normal((n, self.centres.shape[1]))
        steps /= np.sqrt(rng.chisquare(_FREEDOM, (n, 1)) / _FREEDOM)
        return self.centres[chosen] + np.einsum("nij,nj->ni", self.roots[chosen], steps)

    def log_density(self, points: Array) -> Array:
        """Return the log of the density at each point."""
        return np.logaddexp.reduce(self._log_parts(points), axis=0)

    def _log_parts(self, points: Array) -> Array:
        """Return the log of each component's share times its density."""
        dimensions = points.shape[1]
        power = (_FREEDOM + dimensions) / 2
        constant = math.lgamma(power) - math.lgamma(_FREEDOM / 2)
        constant -= dimensions / 2 * math.log(_FREEDOM * math.pi)
        volumes = np.log(np.diagonal(self.roots, axis1=1, axis2=2)).sum(axis=1)
        steps = np.linalg.inv(self.roots) @ (points.T - self.centres[:, :, None])
        heights = np.log(self.shares) + constant - volumes
        return heights[:, None] - power * np.log1p((steps**2).sum(axis=1) / _FREEDOM)

    def _improved(self, points: Array, weights: Array, ridge: Array) -> Proposal:
        """Take one step. Each component also gets about one draw's worth of the whole spread."""
        parts = self._log_parts(points)
        # Sharpened, since heavy tails would otherwise pull all the components together.
        owned = np.exp(2 * (parts - parts.max(axis=0)))
        owned *= weights / owned.sum(axis=0)
        shares = owned.sum(axis=1) + 1e-12
        centres = owned @ points / shares[:, None]
        offsets = points - centres[:, None]
        scatter = (offsets * owned[:, :, None]).transpose(0, 2, 1) @ offsets
        kept = shares > 1e-3
        roots = np.linalg.cholesky((scatter[kept] + ridge) / shares[kept, None, None])
        return Proposal(shares[kept] / shares[kept].sum(), centres[kept], roots)
