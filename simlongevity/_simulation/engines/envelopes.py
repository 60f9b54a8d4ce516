"""The envelopes under which the jump engine proposes the next holder."""

from typing import Protocol

import numpy as np

from analytic._core import Array
from analytic._laws import Bound, Cohorts, ExponentialBirths, Tangent, tangent_of
from simlongevity._simulation.engines.holders import uniforms
from simlongevity._simulation.engines.plan import Plan, died_at

_FEW = 16  # while fewer than one point in so many is refused, those keep their envelopes


class Envelope(Protocol):
    """A bound on n(s) for each run, from its last point on."""

    def propose(self, rng: np.random.Generator, born: Array, date: Array) -> tuple[Array, Array]:
        """Return the next point's birth and death, for each run's place and date to outlive."""

    def settle(self, refused: np.ndarray, born: Array, date: Array) -> None:
        """Prepare the next step, given which runs' points were refused."""

    def keep(self, runs: np.ndarray) -> None:
        """Forget all other runs."""


def envelope_for(plan: Plan, born: Array, date: Array) -> Envelope:
    """Return the law's own tangent if births are exponential and it offers one, else the bands."""
    model, births = plan.model, plan.model.births
    if type(births) is not ExponentialBirths or model.min_lifespan is not None:
        return _Bands(plan, len(born))
    first = born.min() + model.entry_age
    cohorts = Cohorts(first, plan.end, model.entry_age, births.kappa, float(plan.height(0)))
    tangent = tangent_of(model.lifespan, cohorts)
    if tangent is None:
        return _Bands(plan, len(born))
    return _Exponential(plan, tangent, births.kappa, born, date)


class _Exponential:
    """The envelope ``n(s0) * exp(k * (s - s0))``, with the slope k from the law's tangent."""

    def __init__(
        self, plan: Plan, tangent: Tangent, kappa: float, born: Array, date: Array
    ) -> None:
        self._model, self._tangent, self._kappa = plan.model, tangent, kappa
        self._log_births = float(plan.model.log_birth_rate(0.0))
        self._height, self._bound = self._touch(born, date)

    def propose(self, rng: np.random.Generator, born: Array, date: Array) -> tuple[Array, Array]:
        # This is the inner loop of every bootstrap, so it works in place.
        slope, until = self._bound
        wait, mark = uniforms(rng, (2, len(born)))
        np.log(wait, out=wait)
        wait *= slope
        self._envelope = self._height - wait
        np.log(np.divide(self._envelope, self._height, out=wait), out=wait)
        wait /= slope
        born = born + wait
        mark *= self._envelope
        self._height = mark  # n at the new holder's own death
        h = born * self._kappa
        h += self._log_births
        h -= np.log(mark, out=wait)
        nobody = None if h.min() > 0 else h <= 0
        if nobody is not None:
            h[nobody] = 0.0
        died, self._next_bound = self._tangent.lives(h, born)
        died += born
        if nobody is not None:
            died[nobody] = -np.inf
        if until is not None:  # where the bound is spent, go on from its end
            spent = (born >= until).nonzero()[0]
            born[spent], died[spent] = until[spent], -np.inf
        return born, died

    def settle(self, refused: np.ndarray, born: Array, date: Array) -> None:
        old, self._bound = self._bound, self._next_bound
        if not len(refused):
            return
        if _FEW * len(refused) >= len(born):
            self._replace(refused, *self._touch(born[refused], date[refused]))
            return
        self._replace(refused, self._envelope[refused], _some(old, refused))
        if old.until is not None:
            spent = refused[born[refused] >= old.until[refused]]
            if len(spent):
                self._replace(spent, *self._touch(born[spent], date[spent]))

    def keep(self, runs: np.ndarray) -> None:
        self._height, self._bound = self._height[runs], _some(self._bound, runs)

    def _touch(self, born: Array, date: Array) -> tuple[Array, Bound]:
        """Return n itself at each run's place, and the bound from there."""
        h = self._model.cumulative_hazard(date - born, born)
        height = np.maximum(np.exp(self._model.log_birth_rate(born) - h), 1e-290)
        return height, self._tangent.bound(h, born)

    def _replace(self, runs: np.ndarray, height: Array, bound: Bound) -> None:
        self._height[runs], self._bound.slope[runs] = height, bound.slope
        if self._bound.until is not None:
            self._bound.until[runs] = bound.until


def _some(bound: Bound, runs: np.ndarray) -> Bound:
    return Bound(bound.slope[runs], None if bound.until is None else bound.until[runs])


class _Bands:
    """A safe envelope for any law: the lowest band that covers the run's next cohorts."""

    def __init__(self, plan: Plan, n: int) -> None:
        self._plan, self._band = plan, np.zeros(n, dtype=np.intp)

    def propose(self, rng: np.random.Generator, born: Array, date: Array) -> tuple[Array, Array]:
        plan, limit = self._plan, np.empty(len(born))
        for band in range(self._band.max() + 1):
            runs = (self._band == band).nonzero()[0]
            limit[runs] = plan.covered_until(band, date[runs])
        waits, marks = np.log(uniforms(rng, (2, len(born))))
        height = plan.height(self._band)
        point = born - waits / height
        beyond = point > limit  # the band is spent: go on from its limit, in the next
        self._band += beyond
        point = np.where(beyond, np.maximum(born, limit), point)
        return point, np.where(beyond, -np.inf, died_at(plan.model, point, np.log(height) + marks))

    def settle(self, refused: np.ndarray, born: Array, date: Array) -> None:
        bands, self._band = self._band, np.zeros_like(self._band)
        self._band[refused] = bands[refused]

    def keep(self, runs: np.ndarray) -> None:
        self._band = self._band[runs]
