"""The living at one moment, by age: the integrals from which the exact distributions are built."""

import math
from functools import cached_property

import numpy as np

from analytic._core import Array, InputError, Integral, as_year, mesh, reach
from analytic._model import Draws, Model, require_model

# Over so small a share of an age, a difference of cumulative hazards has lost half its digits.
_INSTANT = 1e-8


def with_hazard(density: Array, hazard: Array) -> Array:
    """Return a density of the living times their hazard, which may be infinite where none live."""
    return np.where(density > 0, density * hazard, 0.0)


def age_limit(model: Model) -> float:
    """Return the age in years that nobody passes; infinite for most laws."""
    return model.entry_age + getattr(model.lifespan, "limit", math.inf)


def highest_age(model: Model, t: float, top: float = math.inf) -> float:
    """Return an age, at most `top`, above which the living at `t` are too few for a float."""
    upper = min(top, reach(lambda x: model.log_survivors(x, t - x), model.entry_age))
    if math.isinf(upper):
        raise InputError(
            f"the model's integrals diverge: infinitely many people are alive at t = {t:.10g} "
            f"under {model.births} and {model.lifespan}"
        )
    return upper


def hazard_ahead(
    model: Model | Draws, age: Array, years: Array | float, born: Array, so_far: Array | None = None
) -> Array:
    """Return the hazard that one aged `age` accumulates in the next `years`, however few.

    `so_far` is the cumulative hazard at `age`, if it is at hand.
    """
    if so_far is None:
        so_far = model.cumulative_hazard(age, born)
    with np.errstate(invalid="ignore"):
        ahead = model.cumulative_hazard(age + years, born) - so_far
        instant = years < _INSTANT * age
        if instant.any():
            midway = years * model.hazard(age + years / 2, born)
            ahead = np.where(instant & np.isfinite(ahead), midway, ahead)
    return ahead


class LivingByAge:
    """Those alive at time `t` and younger than `top`.

    With ``n(x) = λ(t-x) S(x)``, `older` integrates n (the G of the formulas), `dying` integrates
    n times the hazard (D), and `peaks` integrates ``n * exp(-G)`` times the hazard.
    """

    def __init__(self, model: Model, t: float, top: float = math.inf) -> None:
        require_model(model)
        self.model, self.t = model, as_year("t", t)
        t, upper = self.t, highest_age(model, self.t, top)
        breaks = np.concatenate([model.age_breaks, t - model.cohort_breaks])
        self.older = Integral(self.alive, mesh(model.entry_age, upper, breaks))
        self.empty = math.exp(-self.older.total)

    def alive(self, x: Array) -> Array:
        """Return n(x), in people per year of age."""
        return np.exp(self.model.log_survivors(x, self.t - x))

    def oldest(self, x: Array) -> Array:
        """Return the density of the oldest age, ``n(x) * exp(-G(x))``."""
        return np.exp(self.model.log_survivors(x, self.t - x) - self.older.above(x))

    def deaths(self, x: Array) -> Array:
        """Return the rate, per year and year of age, at which people die at age `x`."""
        return with_hazard(self.alive(x), self.model.hazard(x, self.t - x))

    def heir(self, x: Array) -> Array:
        """Return the rate, per year and year of age, at which people take the title at age `x`."""
        return self.oldest(x) * self.dying.above(x)

    def peak(self, x: Array) -> Array:
        """Return the rate, per year and year of age, at which holders die at age `x`."""
        return with_hazard(self.oldest(x), self.model.hazard(x, self.t - x))

    @cached_property
    def dying(self) -> Integral:
        """The integral over age of the deaths a year."""
        return Integral(self.deaths, self.older.edges)

    @cached_property
    def peaks(self) -> Integral:
        """The integral of `peak`, whose total is the handover rate."""
        return Integral(self.peak, self.older.edges)


def holder_log_survival(model: Model, born: float, age: float, later: float) -> float:
    """Return log P(a holder aged `age` reaches `later`). At the entry age there is no holder."""
    if age == model.entry_age:
        return -math.inf
    now, then = model.cumulative_hazard(np.array([age, later]), born)
    if math.isinf(now):
        raise InputError(f"nobody reaches the holder's age, {age:.10g}, under {model.lifespan}")
    return min(float(now - then), 0.0)
