"""The jump engine: go from each holder straight to the next.

After a death at d, the next holder is the first point, after the old holder's birth, of a Poisson
process with intensity n(s) = λ(s) S_s(d - s). A point is proposed under an envelope of n, with a
mark uniform below the envelope. The mark gives a lifespan, and the point is accepted exactly when
that person outlives d: one draw serves both the thinning and the new holder's death.
"""

from typing import Protocol

import numpy as np

from analytic._births import ExponentialBirths
from analytic._errors import Array
from analytic._gamma_gompertz import BentGammaGompertz, GammaGompertz
from simlongevity._engines.holders import Block, exponentials
from simlongevity._engines.plan import Plan, died_at


class _Envelope(Protocol):
    def propose(self, rng: np.random.Generator, born: Array, date: Array) -> tuple[Array, Array]:
        """Return the next point's birth and death, for each run's place and date to outlive."""

    def settle(self, refused: np.ndarray, born: Array, date: Array) -> None:
        """Prepare the next step, given which runs' points were refused."""

    def keep(self, runs: np.ndarray) -> None:
        """Forget all other runs."""


def simulate_block(plan: Plan, rng: np.random.Generator, n: int) -> Block:
    """Return the holders of `n` runs."""
    born, date = plan.living.first(rng, n)
    empty = np.isinf(born)  # nobody is alive at the start: wait for the first to enter
    born[empty], date[empty] = plan.start - plan.model.entry_age, plan.start
    envelope: _Envelope = (
        _Tangent(plan, born, date)
        if _Tangent.holds_for(plan, float(born.min()))
        else _Bands(plan, n)
    )
    table = _Table(n, int(1.4 * plan.holders_per_run) + 12)
    table.write(born, date, ~empty)
    while (count := np.count_nonzero(going := date <= plan.end)) > 0:
        if count < 0.8 * len(date):
            runs = going.nonzero()[0]
            born, date, going = born[runs], date[runs], going[runs]
            envelope.keep(runs)
            table.keep(runs)
        born, died = envelope.propose(rng, born, date)
        if born.max() > plan.last_born:  # a stand-in, which `Plan.finish` replaces
            died[born > plan.last_born] = np.inf
            born = np.minimum(born, plan.last_born)
        accepted = died > date
        table.write(born, died, accepted & going)
        date = np.maximum(date, died)
        envelope.settle((going & ~accepted).nonzero()[0], born, date)
    return plan.finish(rng, table.block())


class _Table:
    """A padded row of holders for each run. A refused point is overwritten by the next."""

    def __init__(self, n: int, width: int) -> None:
        self._cells = np.empty((2, n, width))
        self._runs, self._counts = np.arange(n), np.zeros(n, dtype=np.intp)
        self._next, self._room = self._runs * width, width

    def write(self, born: Array, died: Array, accepted: np.ndarray) -> None:
        if not self._room:
            self._make_room()
        all_born, all_died = self._cells.reshape(2, -1)
        all_born[self._next], all_died[self._next] = born, died
        self._next += accepted
        self._room -= 1

    def keep(self, runs: np.ndarray) -> None:
        self._count()
        self._runs, self._next = self._runs[runs], self._next[runs]

    def block(self) -> Block:
        self._count()
        used = np.arange(self._cells.shape[2]) < self._counts[:, None]
        return Block(self._counts, self._cells[0][used], self._cells[1][used])

    def _count(self) -> None:
        self._counts[self._runs] = self._next - self._runs * self._cells.shape[2]

    def _make_room(self) -> None:
        self._count()
        if self._counts.max() == self._cells.shape[2]:
            self._cells = np.concatenate([self._cells, self._cells], axis=2)
            self._next = self._runs * self._cells.shape[2] + self._counts[self._runs]
        self._room = self._cells.shape[2] - int(self._counts.max())


class _Tangent:
    """The envelope ``n(s0) * exp(k * (s - s0))``, for exponential births and gamma-Gompertz lives.

    Proof that it dominates. Let G = a (exp(bx) - 1) / b and A = G / (1 + γG). Along the cohorts
    that must outlive d, the slope of log n is κ + c + (b + α) A + a / (1 + γG) before d - E, and κ
    after. If b + α >= 0, then G and so A fall as s grows. Also A = (1 - exp(-γH)) / γ at the
    senescent part of the cumulative hazard H, and A grows with H. So from s0 on the slope is at
    most k = κ + c + (b + α) A(H(s0)) + the highest a. With a bend, take the larger α.
    """

    @staticmethod
    def holds_for(plan: Plan, first_born: float) -> bool:
        """Say whether the proof applies, and the bound on a is low enough to be of use."""
        model = plan.model
        law = model.lifespan
        return (
            type(model.births) is ExponentialBirths
            and type(law) in (GammaGompertz, BentGammaGompertz)
            and model.min_lifespan is None
            and vars(law)["b"] + min(_slopes(law)) >= 0
            and _highest_level(plan, first_born) < 10 * plan.height(0)
        )

    def __init__(self, plan: Plan, born: Array, date: Array) -> None:
        self._model, law = plan.model, vars(plan.model.lifespan)
        self._gamma = max(law["gamma"], 1e-100)
        self._ageing = law["b"] + max(_slopes(plan.model.lifespan))
        steady = vars(plan.model.births)["kappa"] + law["c"] + _highest_level(plan, born.min())
        self._steady = max(steady, 1e-100)
        self._log_height, self._slope = self._touch(born, date)

    def propose(self, rng: np.random.Generator, born: Array, date: Array) -> tuple[Array, Array]:
        waits, marks = exponentials(rng, (2, len(born)))
        rise = np.log1p(waits * self._slope / np.exp(self._log_height))
        born = born + rise / self._slope
        self._log_envelope = self._log_height + rise
        self._log_height = self._log_envelope - marks  # n at the new holder's own death
        self._h = h = self._model.log_birth_rate(born) - self._log_height
        died = born + self._model.age_at_hazard(np.maximum(h, 0.0), born)
        return born, died if h.min() > 0 else np.where(h > 0, died, -np.inf)

    def settle(self, refused: np.ndarray, born: Array, date: Array) -> None:
        before, self._slope = self._slope, self._slope_at(np.maximum(self._h, 0.0))
        if 16 * len(refused) < len(born):  # few: it is cheaper to go on under the same envelope
            fresh = self._log_envelope[refused], before[refused]
        else:
            fresh = self._touch(born[refused], date[refused])
        self._log_height[refused], self._slope[refused] = fresh

    def keep(self, runs: np.ndarray) -> None:
        self._log_height, self._slope = self._log_height[runs], self._slope[runs]

    def _touch(self, born: Array, date: Array) -> tuple[Array, Array]:
        h = self._model.cumulative_hazard(date - born, born)
        return self._model.log_birth_rate(born) - h, self._slope_at(h)

    def _slope_at(self, h: Array) -> Array:
        return self._steady - (self._ageing / self._gamma) * np.expm1(-self._gamma * h)


def _slopes(law: object) -> list[float]:
    return [value for name, value in vars(law).items() if name.startswith("alpha")]


def _highest_level(plan: Plan, first_born: float) -> float:
    """Return the highest hazard at entry among the cohorts that enter by the window's end."""
    entry_age, law = plan.model.entry_age, plan.model.lifespan
    ends = first_born + entry_age, plan.end
    dates = np.clip([*ends, *getattr(law, "cohort_breaks", ())], *ends)
    return float(np.exp(law.log_level(dates).max()))  # type: ignore[attr-defined]


class _Bands:
    """A safe envelope for any law: the lowest band that covers the run's next cohorts."""

    def __init__(self, plan: Plan, n: int) -> None:
        self._plan, self._band = plan, np.zeros(n, dtype=np.intp)

    def propose(self, rng: np.random.Generator, born: Array, date: Array) -> tuple[Array, Array]:
        plan, limit = self._plan, np.empty(len(born))
        for band in range(self._band.max() + 1):
            runs = (self._band == band).nonzero()[0]
            limit[runs] = plan.covered_until(band, date[runs])
        waits, marks = exponentials(rng, (2, len(born)))
        height = plan.height(self._band)
        point = born + waits / height
        beyond = point > limit  # the band is spent: go on from its limit, in the next
        self._band += beyond
        point = np.where(beyond, np.maximum(born, limit), point)
        return point, np.where(beyond, -np.inf, died_at(plan.model, point, np.log(height) - marks))

    def settle(self, refused: np.ndarray, born: Array, date: Array) -> None:
        bands, self._band = self._band, np.zeros_like(self._band)
        self._band[refused] = bands[refused]

    def keep(self, runs: np.ndarray) -> None:
        self._band = self._band[runs]
