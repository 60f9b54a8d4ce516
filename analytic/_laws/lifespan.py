"""The protocol for laws of lifespan, and what is derived from a cumulative hazard alone."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any, Protocol

import numpy as np

from analytic._core import Array, InputError, number, solve_increasing

REFERENCE_YEAR = 2000.0  # the cohort whose mortality level is K

_LONGEST_LIFE = 2.0**60


class Lifespan(Protocol):
    """What a law of lifespan must provide.

    A law sees only the time since entry and the date of entry; with entry age 0 these are the age
    and the date of birth. It may add:

    - ``hazard(x, t)`` and ``inverse_cumulative_hazard(h, t)``, which are otherwise numerical;
    - ``age_breaks`` and ``cohort_breaks``, the x and t at which the hazard jumps or has a corner;
    - ``period_breaks``, the calendar dates ``t + x`` at which it jumps;
    - ``tangent(cohorts)``, a bound that makes the jump engine faster;
    - ``positive``, the names of parameters that `fit` moves on a log scale;
    - ``bounds``, a mapping from other parameters' names to (lowest, highest);
    - ``parameters``, a mapping from names to `Parameter`, for units, meanings and roles.

    To be fitted it must be a dataclass, whose numeric fields are the parameters.
    """

    def cumulative_hazard(self, x: Array, t: Array, /) -> Array:
        """Return -log P(alive `x` years after entry) for entry at the dates `t`."""


def check_fields(law: Any, limits: Mapping[str, Mapping[str, float]]) -> None:
    """Turn a frozen dataclass's fields into finite floats within their limits."""
    for field in fields(law):
        value = number(field.name, getattr(law, field.name), **limits.get(field.name, {}))
        object.__setattr__(law, field.name, value)


def cumulative_hazard_of(law: Lifespan, x: Array, t: Array) -> Array:
    """Return any law's cumulative hazard, in the broadcast shape of `x` and `t`."""
    with np.errstate(all="ignore"):
        return _shaped(law.cumulative_hazard(x, t), x, t)


def hazard_of(law: Lifespan, x: Array, t: Array) -> Array:
    """Return any law's hazard per year, and refuse a cumulative hazard that falls."""
    hazard = signed_hazard_of(law, x, t)
    if hasattr(law, "hazard"):
        return hazard
    falling = hazard * np.maximum(x, 1e-9) < -2.5e-5  # more than the rounding of a difference
    if falling.any():
        raise InputError(
            "the cumulative hazard must not fall, but does "
            f"{np.broadcast_to(x, falling.shape)[falling][0]:.6g} years after entry"
        )
    return np.maximum(hazard, 0.0)


def signed_hazard_of(law: Lifespan, x: Array, t: Array) -> Array:
    """Return the slope of any law's cumulative hazard: its own, or a fourth-order difference."""
    with np.errstate(all="ignore"):
        if hasattr(law, "hazard"):
            return _shaped(law.hazard(x, t), x, t)
        # The step is relative, and shrinks so as not to straddle a declared break.
        step = 2e-5 * np.maximum(x, 1e-9)
        for point in getattr(law, "age_breaks", ()):
            step = np.maximum(np.minimum(step, np.abs(x - point) / 2), 1e-4 * step)
        centre = np.maximum(x, 2 * step)
        near, far = (
            law.cumulative_hazard(centre + k * step, t)
            - law.cumulative_hazard(centre - k * step, t)
            for k in (1, 2)
        )
        hazard = np.where(np.isfinite(far), (8 * near - far) / (12 * step), near / (2 * step))
        if not np.isfinite(hazard).all():  # a limit of life lies within a step
            here, before = (law.cumulative_hazard(x - k * step, t) for k in (0, 1))
            at_limit = np.isfinite(here) & ~np.isfinite(hazard)
            hazard = np.where(at_limit, (here - before) / step, hazard)
        return _shaped(hazard, x, t)


def inverse_of(law: Lifespan, h: Array, t: Array) -> Array:
    """Return the years after entry at which any law's cumulative hazard reaches `h`."""
    with np.errstate(all="ignore"):
        if hasattr(law, "inverse_cumulative_hazard"):
            return _shaped(law.inverse_cumulative_hazard(h, t), h, t)
        hi = np.ones(np.broadcast(h, t).shape)
        while (short := law.cumulative_hazard(hi, t) < h).any():
            hi = np.where(short, 4 * hi, hi)
            if hi.max() > _LONGEST_LIFE:
                raise InputError(
                    "the model's integrals diverge: its cumulative hazard stays below "
                    f"{np.broadcast_to(h, hi.shape)[short].min():.4g}, so some people never die"
                )

        def log_excess(x: Array) -> tuple[Array, Array]:
            value = law.cumulative_hazard(x, t)
            slope = (law.cumulative_hazard(x * (1 + 1e-7), t) - value) / (1e-7 * x)
            return np.log(value / h), slope / value

        return solve_increasing(log_excess, np.where(hi > 1, hi / 4, 0.0), np.where(h > 0, hi, 0.0))


def _shaped(values: Any, x: Array, t: Array) -> Array:
    shape = np.broadcast(values, x, t).shape
    return values if np.shape(values) == shape else np.broadcast_to(values, shape)


def parameters(law: Any) -> dict[str, float]:
    """Return the numeric fields of a dataclass, and nothing for any other object."""
    values = {f.name: getattr(law, f.name) for f in fields(law)} if is_dataclass(law) else {}
    return {
        name: float(value)
        for name, value in values.items()
        if isinstance(value, int | float | np.number) and not isinstance(value, bool)
    }


def left_at_default(law: Any) -> set[str]:
    """Return a dataclass's keyword-only fields that have their default, and need no mention."""
    values = {f.name: getattr(law, f.name) for f in fields(law)}
    plain = {k: v for k, v in values.items() if isinstance(v, int | float | np.number | str | None)}
    return {f.name for f in fields(law) if f.kw_only and plain.get(f.name, math.nan) == f.default}


def require_method(name: str, law: Any, method: str) -> None:
    """Refuse a law that lacks the one method of its protocol."""
    if isinstance(law, type) or not callable(getattr(law, method, None)):
        raise InputError(f"{name} must be an object with a {method} method, not {law!r}")
