"""The log-likelihood of a hazard that is constant in bands of age, with exact derivatives.

The cumulative hazard is linear in the bands' rates, so people enter only through their deaths and
their years at risk. The search moves the log of each band's scale, which is one over its rate.
"""

import numpy as np

from analytic._core import Array, Index
from analytic._laws.objective import Objective, Slopes, Terms

_VALUES = 40_000  # at a time, which fit in the processor's cache


class StepObjective(Objective):
    """The objective of people and ranges, for bands that begin at `edges` years after entry."""

    def __init__(self, terms: Terms, edges: Array, names: list[str]) -> None:
        self.names, self._ranges = names, terms.ranges
        self._edges, self._widths = edges[:, None], np.diff(edges, append=np.inf)[:, None]
        self._deaths, self._exposure = np.zeros((2, len(terms.x), len(edges)))
        for part in self._stretches(terms.head):
            x, death, linear = terms.x[:, part], terms.death[:, part], terms.linear[:, part]
            band = np.searchsorted(edges[1:], x, side="right")
            self._deaths += np.vecdot(
                band[:, None] == np.arange(len(edges))[:, None], death[:, None]
            )
            self._exposure += np.vecdot(self._years(x), linear[:, None])
        self.start = np.log(self._crude_scales())[:, None].repeat(len(edges), axis=1)

    def __call__(self, theta: Array, rows: Index | None) -> Slopes:
        """Return values, gradients and Hessians."""
        chosen = slice(None) if rows is None else rows
        rates, deaths, exposure = np.exp(-theta), self._deaths[chosen], self._exposure[chosen]
        value = -np.vecdot(deaths, theta) - np.vecdot(exposure, rates)
        # Derivatives in the rates, but for the deaths' own logs.
        first, second = -exposure, np.zeros((*theta.shape, theta.shape[1]))
        for part in self._stretches(0 if self._ranges is None else self._ranges.t.shape[1]):
            more = self._of_ranges(rates, chosen, part)
            value, first, second = value + more.value, first + more.gradient, second + more.hessian
        hessian = second * rates[:, :, None] * rates[:, None]
        hessian += (first * rates)[:, None] * np.eye(theta.shape[1])
        return Slopes(value, -deaths - first * rates, hessian)

    def linked(self, theta: Array) -> tuple[Array, Array]:
        """Return the log scales, and their Jacobian."""
        return theta, np.tile(np.eye(theta.shape[1]), (len(theta), 1, 1))

    def _of_ranges(self, rates: Array, rows: Index | slice, items: slice) -> Slopes:
        """Return ``Σ weight * log Σ (S(low) - S(high))`` and its derivatives in the rates.

        Each range is a part of a mixture. Its log chance is ``-H(low) + log(1 - exp(-W))``, where
        W is the hazard within it.
        """
        assert self._ranges is not None
        low, high, closed, _, weight = self._ranges.part(rows, items)
        before = self._years(low)
        within = self._years(high) - before
        at_low, inside = ((rates[:, None, None] @ years)[:, :, 0] for years in (before, within))
        dying = np.where(closed, -np.expm1(-inside), 1.0)
        odds = (1 - dying) / np.maximum(dying, 1e-150)  # of outliving the range
        slopes, shares = within * odds[:, :, None] - before, weight[:, None]
        if low.shape[1] == 1:
            logs, mean, hessian = np.log(dying[:, 0]) - at_low[:, 0], slopes[:, 0], 0.0
        else:
            chances = np.exp(at_low[:, :1] - at_low) * dying
            total = chances.sum(axis=1, keepdims=True)
            logs, mean = (
                np.log(total[:, 0]) - at_low[:, 0],
                (slopes * (chances / total)[:, :, None]).sum(1),
            )
            shares, apart = shares * chances / total, slopes - mean[:, None]
            hessian = ((apart * shares[:, :, None]) @ apart.swapaxes(2, 3)).sum(axis=1)
        curved = within * (shares * odds * (1 + odds))[:, :, None]
        hessian = hessian - (curved @ within.swapaxes(2, 3)).sum(axis=1)
        return Slopes(np.vecdot(weight, logs), np.vecdot(mean, weight[:, None]), hessian)

    def _crude_scales(self) -> Array:
        """Return years at risk over deaths, with each death in the middle of its range."""
        deaths, years = self._deaths.sum(axis=1), self._exposure.sum(axis=1)
        if self._ranges is not None:
            low, high, closed, _, weight = self._ranges
            ranged = np.maximum(weight, 0) * closed[:, 0]
            deaths = deaths + ranged.sum(axis=1)
            years = years + np.vecdot(weight, low[:, 0]) + np.vecdot(ranged, (high - low)[:, 0]) / 2
        return years / deaths

    def _years(self, x: Array) -> Array:
        """Return the years lived in each band by `x`, along a new axis before the last."""
        if len(self._edges) == 1:
            return x[..., None, :]
        return np.clip(x[..., None, :] - self._edges, 0.0, self._widths)

    def _stretches(self, stop: int) -> list[slice]:
        step = max(_VALUES // self._deaths.size, 500)
        return [slice(first, min(first + step, stop)) for first in range(0, stop, step)]
