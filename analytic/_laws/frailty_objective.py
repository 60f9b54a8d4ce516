"""The gamma-Gompertz log-likelihood with its exact gradient and Hessian.

Write G = a (exp(bx) - 1) / b, so that the cumulative hazard is H = log(1 + γG) / γ + cx. Then

    u = log G = w + ψ(γ) + Σ slope * (covariate - its value at the data's centre) + a known term.

The search moves (w, slopes, γ). With D the rough cumulative hazard at the centre,
ψ(γ) = log((exp(γD) - 1) / (γD)) straightens the curved valley between K and γ: without it Newton's
method needs several times as many steps.
"""

import math
from functools import cache
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from analytic._core import Array, Index
from analytic._laws.level_objective import LevelObjective, levelling_series
from analytic._laws.objective import Columns, Moments, Slopes, Terms

_SERIES_BELOW = 1e-4  # γD under which the closed forms of the γ-derivatives lose their digits
_STRETCH = 4096  # points that are summed at a time, so that a large register stays in the cache


class _Points(NamedTuple):
    """What stays the same during a search."""

    basis: Array
    growth: Array  # G, over the exponential of the rest of u
    linear: Array
    gap: Array  # with the Makeham term's survival
    death: Array
    log_rise: Array  # the log of the Gompertz hazard at the deaths, less the rest of u
    constant: Array
    depth: Array  # D
    straightened: Array  # D, or 0 if K is held
    c: Array

    def stretch(self, first: int) -> "_Points":
        """Return the next stretch of each row's points."""
        part = slice(first, first + _STRETCH)
        by_point = ("basis", "growth", "linear", "gap", "death", "log_rise")
        return self._replace(**{name: getattr(self, name)[..., part] for name in by_point})


class FrailtyObjective(LevelObjective):
    """The objective of a gamma-Gompertz law whose b and c are held."""

    def __init__(self, terms: Terms, moments: Moments, held: Columns) -> None:
        b, c = held["b"], held["c"]
        unit = np.log(np.expm1(b * moments.x) / b)  # log G - log a, at the centre
        super().__init__(terms, moments, held, ["gamma"], unit)
        depth = np.maximum(moments.depth - c * moments.x, 0.02 * moments.depth)
        guess = _first_guess(moments, depth, held, len(self._every))
        level = guess[:, 0]
        if "K" in held:
            level = level + _straightening(guess[:, -1], depth)[0]
        self._begin(guess, level, moments.hazard)

        bx, head = b[:, None] * terms.x, terms.head
        gap, constant = terms.gap, terms.constant
        self._makeham = bool(c.any())
        if self._makeham:
            gap = gap * np.exp(-c[:, None] * terms.x)
            constant = constant - c * (terms.linear * terms.x).sum(axis=1)
        self._points = _Points(
            basis=self.basis,
            growth=np.expm1(bx) * (np.exp(-unit) / b)[:, None],
            linear=terms.linear,
            gap=gap,
            death=terms.death[:, :head],
            log_rise=bx[:, :head] - unit[:, None],
            constant=constant,
            depth=depth,
            straightened=np.zeros_like(depth) if "K" in held else depth,
            c=c,
        )

    def __call__(self, theta: Array, rows: Index | None) -> Slopes:
        """Return values, gradients and Hessians."""
        points = self._points if rows is None else _Points(*(part[rows] for part in self._points))
        full, basis = self._complete(theta, rows), points.basis
        psi, psi_1, psi_2 = _straightening(full[:, -1], points.straightened)
        if basis.shape[2] <= _STRETCH:
            sums = self._sums(points, full, psi)
        else:
            stretches = map(points.stretch, range(0, basis.shape[2], _STRETCH))
            sums = np.sum([self._sums(stretch, full, psi) for stretch in stretches], axis=0)
        gradient_at, hessian_at = _positions(basis.shape[1])
        gradient, hessian = sums[:, gradient_at], sums[:, hessian_at]
        hessian[:, -1] += psi_1[:, None] * hessian[:, 0]
        hessian[:, :, -1] += psi_1[:, None] * hessian[:, :, 0]
        hessian[:, -1, -1] += psi_2 * gradient[:, 0]
        gradient[:, -1] += psi_1 * gradient[:, 0]
        return self._of_moving(sums[:, 0] + points.constant, gradient, hessian)

    def _sums(self, points: _Points, full: Array, psi: Array) -> Array:
        """Return the sums over the points of `_pointwise` times the basis."""
        terms = self._pointwise(points, full, psi)
        np.multiply(points.basis[:, 1:], terms[:, 5:6], out=terms[:, 6:])
        return (terms @ points.basis.transpose(0, 2, 1)).reshape(len(full), -1)

    def _pointwise(self, points: _Points, full: Array, psi: Array) -> Array:
        """Return each point's term and its derivatives in u, γ, uγ, γγ and uu, and spare rows."""
        gamma, head = full[:, -1:], points.death.shape[1]
        eta = (full[:, None, :-1] @ points.basis)[:, 0] + psi[:, None]

        # Derivatives of H: H_u = a, H_uu = a p, H_uγ = -a², and h_g, h_gg.
        g = np.exp(eta) * points.growth
        v = gamma * g
        log_v, p = np.log1p(v), 1 / (1 + v)
        a = g * p
        aa, over_gamma = a * a, 1 / gamma
        h = log_v * over_gamma
        h_g = (a - h) * over_gamma
        h_gg = (aa + 2 * h_g) * -over_gamma
        tiny = full[:, -1] * points.depth < _SERIES_BELOW
        if np.count_nonzero(tiny):
            h[tiny], h_g[tiny], h_gg[tiny] = levelling_series(g[tiny], v[tiny])

        terms = np.empty((len(full), 5 + points.basis.shape[1], g.shape[1]))
        value, d_u, d_g, d_ug, d_gg, d_uu = terms.transpose(1, 0, 2)[:6]
        alive = points.gap * np.exp(-h)
        pull = alive - points.linear  # the slope of the term in H; its curvature is -alive
        alive_g = alive * h_g
        np.subtract(-points.linear * h, alive, out=value)
        np.multiply(pull, a, out=d_u)
        np.multiply(pull, h_g, out=d_g)
        np.subtract(d_u * p, alive * aa, out=d_uu)
        np.multiply(alive_g + d_u, -a, out=d_ug)
        np.subtract(pull * h_gg, alive_g * h_g, out=d_gg)

        # The log hazard at the deaths. Its senescent part has the slopes p in u and -a in γ.
        log_hazard = (eta[:, :head] - log_v[:, :head]) + points.log_rise
        p, a, share = p[:, :head], a[:, :head], points.death
        if self._makeham:
            senescent = log_hazard
            log_hazard = np.logaddexp(senescent, np.log(points.c)[:, None])
            share = points.death * np.exp(senescent - log_hazard)
            spread = share * (1 - share)
            terms[:, 3:6, :head] += np.stack([-p * a, a * a, p * p], axis=1) * spread[:, None]
        sp, sa = share * p, share * a
        spa = sp * a
        at_deaths = [points.death * log_hazard, sp, -sa, -spa, sa * a, -gamma * spa]
        terms[:, :6, :head] += np.concatenate(at_deaths, axis=1).reshape(len(full), 6, head)
        return terms

    def alive(self, theta: Array) -> Array:
        """Return the terms ``gap * exp(-H)``."""
        points, full = self._points, self._complete(theta, None)
        gamma = np.maximum(full[:, -1:], 1e-100)
        psi = _straightening(full[:, -1], points.straightened)[0]
        eta = (full[:, None, :-1] @ points.basis)[:, 0] + psi[:, None]
        return points.gap * np.exp(np.log1p(gamma * np.exp(eta) * points.growth) / -gamma)

    def _linked(self, theta: Array) -> tuple[Array, Array]:
        full, jacobian = super()._linked(theta)
        psi, psi_1, _ = _straightening(full[:, -1], self._points.straightened)
        full[:, 0] += psi
        jacobian[:, 0, -1] = psi_1
        return full, jacobian

    def _at(self, theta: Array) -> Array:
        """Return `_pointwise` for every row."""
        full = self._complete(theta, None)
        psi = _straightening(full[:, -1], self._points.straightened)[0]
        return self._pointwise(self._points, full, psi)


def _first_guess(moments: Moments, depth: Array, held: Columns, size: int) -> Array:
    """Match the hazard at the centre, ``b (1 - exp(-γD)) / γ``, and the trend in the ages."""
    hazard = np.maximum(moments.hazard - held["c"], 0.02 * moments.hazard)
    ratio = np.maximum(held["b"] * depth / hazard, 1.0)
    guess = np.empty((len(depth), size))
    guess[:, 0] = np.log(depth)
    guess[:, 1:-1] = (moments.gain * ratio / depth)[:, None]
    guess[:, -1] = held["gamma"] if "gamma" in held else (ratio - np.exp(1 - ratio)) / depth
    return guess


def _straightening(gamma: Array, depth: Array) -> Array:
    """Return three rows: ψ and its first two derivatives in γ."""
    if len(gamma) == 1 and 1e-3 < (one := gamma.item() * depth.item()) < math.inf:
        # Plain numbers are many times faster than arrays of one.
        psi, first, second = _closed_forms(one, math)
        scale = depth.item()
        return np.array([[psi], [first * scale], [second * scale * scale]])
    v = gamma * depth
    tiny = v < 1e-3
    series = v / 2 + v * v / 24, 0.5 + v / 12, np.full(len(v), 1 / 12)
    psi, first, second = np.where(tiny, series, _closed_forms(np.where(tiny, 1.0, v), np))
    return np.array([psi, first * depth, second * depth * depth])


def _closed_forms(v: Any, library: ModuleType) -> tuple[Any, Any, Any]:
    """Return ``log((exp(v) - 1) / v)`` and its first two derivatives."""
    kept = -library.expm1(-v)
    return v + library.log(kept / v), 1 / kept - 1 / v, 1 / (v * v) + (1 - 1 / kept) / kept


@cache
def _positions(size: int) -> tuple[Index, Index]:
    """Return where the gradient and the Hessian lie among the sums of terms times basis."""
    at = np.arange((5 + size) * size).reshape(5 + size, size)
    hessian = np.block([[at[5:], at[3][:, None]], [at[3][None], at[4, :1][None]]])
    return np.append(at[1], at[2, 0]), hessian
