"""Gamma-Gompertz lifespans whose trend changes at one cohort, the knot."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError
from analytic._laws.ageing import ALPHA, USUAL_B, log_of
from analytic._laws.envelopes import frailty_tangent
from analytic._laws.family import Family, Parameter, Role
from analytic._laws.frailty_objective import FrailtyObjective
from analytic._laws.gamma_gompertz import (
    USUAL,
    GammaGompertz,
    GammaGompertzFamily,
    GammaGompertzFormulas,
    with_frailty,
)
from analytic._laws.lifespan import REFERENCE_YEAR, Lifespan
from analytic._laws.objective import Columns, DataSummary, Moments, Objective, Terms
from analytic._laws.registry import name_family
from analytic._laws.stored import stored_as


class _BendFormulas(GammaGompertzFormulas):
    alpha_after: float
    knot: float

    parameters: ClassVar[Mapping[str, Parameter]] = {
        "alpha": ALPHA,
        "alpha_after": Parameter("per year", "how fast mortality falls after the knot"),
        "knot": Parameter("year", "the date of entry at which the trend bends", role=Role.ROUGH),
        **GammaGompertzFormulas.parameters,
    }
    tangent = frailty_tangent

    @property
    def slopes(self) -> tuple[float, ...]:
        """The rates per year at which the log level falls, before the knot and after it."""
        return self.alpha, self.alpha_after

    @property
    def cohort_breaks(self) -> tuple[float]:
        """The date of entry at which the level has a corner."""
        return (self.knot,)

    def log_level(self, t: ArrayLike) -> Array:
        """Return log a, the log hazard per year at entry, for entry at the dates `t`."""
        before = np.minimum(t, self.knot)
        level = log_of(self.K) + self.alpha * (self.reference - before)
        return level + self.alpha_after * (before - t)


@stored_as("lifespan", "bend")
@dataclass(frozen=True)
class BentGammaGompertz(_BendFormulas):
    """Gamma-Gompertz lifespans whose trend changes at one cohort.

    ``log a = log K - alpha * (min(t, knot) - reference) - alpha_after * max(t - knot, 0)``, so K
    and alpha describe the earlier cohorts as in `GammaGompertz`.

    Attributes:
        alpha_after: The rate at which the level falls after the knot, per year.
        knot: The date of entry at which the trend bends; with entry age 0, a date of birth.
    """

    K: float
    b: float
    gamma: float
    alpha: float
    alpha_after: float
    knot: float
    c: float = 0.0
    reference: float = field(default=REFERENCE_YEAR, kw_only=True)


class _Columns(_BendFormulas, SimpleNamespace):
    """The formulas, with arrays for parameters."""


@dataclass(frozen=True, eq=False)
class BendFamily(GammaGompertzFamily):
    """The bend. Its knot is sought among the middle cohorts."""

    def columns(self, values: Columns) -> Lifespan:
        """Return the formulas."""
        return _Columns(**with_frailty(values))

    def check(self, data: DataSummary, held: Mapping[str, float]) -> None:
        """Refuse a knot with nobody on one side of it."""
        if "knot" not in held:
            return
        first, last = data.extent.first_cohort.min(), data.extent.last_cohort.max()
        if not first < held["knot"] < last:
            raise InputError(
                f"knot = {held['knot']:g} is outside the dates of entry of those who died, "
                f"{first:.1f} to {last:.1f}"
            )

    def grid(self, name: str, data: DataSummary) -> Array | None:
        """Try knots that leave enough people on each side."""
        if name == "knot":
            return np.linspace(data.extent.early_cohort, data.extent.late_cohort, 17, axis=1)
        return super().grid(name, data)

    def corners(self, held: Columns) -> tuple[list[Array], list[Array]]:
        """Return the knot, if it is held."""
        return [], [held["knot"]] if "knot" in held else []

    def objective(self, terms: Terms, data: DataSummary, held: Columns) -> Objective | None:
        """Return exact derivatives if b and c are held."""
        exact = "b" in held and "c" in held and terms.ranges is None
        return _BendObjective(terms, data.moments, held) if exact else None

    def reduced_to(self, simpler: Family) -> Mapping[str, float] | None:
        """With equal slopes the trend is straight, wherever the knot is."""
        return {} if type(simpler.example) is GammaGompertz else super().reduced_to(simpler)


class _BendObjective(FrailtyObjective):
    """The objective for a given knot, which can also foresee the fit at other knots."""

    def __init__(self, terms: Terms, moments: Moments, held: Columns) -> None:
        self._centre = moments.t[:, None]
        self._cohorts = terms.t - self._centre
        super().__init__(terms, moments, held)

    def _covariates(self, t: Array) -> dict[str, Array]:
        before = np.minimum(t, self._held["knot"][:, None])
        return {"alpha": self._held["reference"][:, None] - before, "alpha_after": before - t}

    def screen(self, theta: Array, name: str, grid: Array) -> Array | None:
        """Maximise, for each knot k, the likelihood's quadratic expansion about `theta`.

        The old hinge is taken out of the level. A new one, ``max(t - k, 0)``, then competes with
        the level, the slope and γ, and its gain is a Schur complement.
        """
        if name != "knot" or {"K", "alpha", "alpha_after"} & self._held.keys():
            return None
        t, full = self._cohorts, self._complete(theta, None)
        value, d_u, d_g, d_ug, d_gg, d_uu = self._at(theta).transpose(1, 0, 2)[:6]
        hinge = np.maximum(t - (self._held["knot"][:, None] - self._centre), 0)
        undo = (full[:, 2] - full[:, 1])[:, None] * hinge
        pull = d_u + d_uu * undo
        height = (value + undo * (d_u + pull) / 2).sum(axis=1) + self._points.constant
        moves = ((full[:, -1] > 0) & ("gamma" not in self._held))[:, None]  # whether γ does
        d_ug = d_ug * moves

        knots = grid - self._centre
        weights = [pull, pull * t, d_uu, d_uu * t, d_uu * t * t, d_ug, d_ug * t]
        beyond, total = _sums_beyond(t, knots, weights)
        gradient = np.stack([total[0], total[1], (d_g * moves + d_ug * undo).sum(axis=1)], axis=1)
        gamma_gamma = np.where(moves[:, 0], d_gg.sum(axis=1), -1.0)
        hessian = np.array(
            [
                [total[2], total[3], total[5]],
                [total[3], total[4], total[6]],
                [total[5], total[6], gamma_gamma],
            ]
        ).transpose(2, 0, 1)
        inverse = np.linalg.inv(np.where(np.isfinite(hessian), hessian, -np.eye(3)))
        step = (inverse @ gradient[:, :, None])[:, :, 0]

        cross = np.stack([beyond[i + 1] - knots * beyond[i] for i in (2, 3, 5)], axis=1)
        slope = beyond[1] - knots * beyond[0] - (step[:, None] @ cross)[:, 0]
        curvature = cross[:, 1] - knots * cross[:, 0] - (cross * (inverse @ cross)).sum(axis=1)
        gain = np.where(curvature < 0, slope * slope / (-2 * curvature), np.nan)
        return (height - (step * gradient).sum(axis=1) / 2)[:, None] + gain


def _sums_beyond(t: Array, knots: Array, weights: list[Array]) -> tuple[Array, Array]:
    """Sum each weight over the points after each of some evenly spaced knots, and over all."""
    rows, size = knots.shape
    spacing = np.maximum(knots[:, 1:2] - knots[:, :1], 1e-300)
    cell = np.clip(np.ceil((t - knots[:, :1]) / spacing), 0, size).astype(np.intp)
    cell = (size - cell + (size + 1) * np.arange(rows)[:, None]).ravel()
    sums = np.array([np.bincount(cell, w.ravel(), rows * (size + 1)) for w in weights])
    sums = sums.reshape(len(weights), rows, size + 1).cumsum(axis=2)
    return sums[:, :, -2::-1], sums[:, :, -1]


_EXAMPLE = BentGammaGompertz(K=1.0, b=USUAL_B, gamma=0.0, alpha=0.0, alpha_after=0.0, knot=0.0)
name_family(BendFamily("bend", _EXAMPLE, _EXAMPLE.parameters, usual=USUAL))
