"""The log-likelihood of a plateau or a Pareto tail, with its exact gradient and Hessian.

The cumulative hazard is B + T. The body B is log-linear in (w, alpha). With e = level * (the years
beyond the onset), the tail is T = log(1 + ξe) / ξ. The search moves (w, alpha, log level, ξ).
"""

from typing import NamedTuple

import numpy as np

from analytic._core import Array, Index
from analytic._laws.level_objective import LevelObjective, levelling_series
from analytic._laws.objective import Columns, DataSummary, Slopes, Terms

_SERIES_BELOW = 1e-4  # -ξ under which the closed forms of the ξ-derivatives lose their digits
_LEAST_ROOM = 1e-12  # of 1 + ξe, below which a point counts as beyond the limit of life


class _Points(NamedTuple):
    """What stays the same during a search."""

    basis: Array
    growth: Array  # B, over the exponential of its linear part
    excess: Array  # the years beyond the onset
    linear: Array
    gap: Array
    tail_deaths: Array
    body_pull: Array  # the slope of the body's deaths' log hazards in (w, alpha)
    constant: Array


class TailObjective(LevelObjective):
    """The objective of a law with a tail, whose b and onset are held."""

    def __init__(self, terms: Terms, data: DataSummary, held: Columns, shapes: list[str]) -> None:
        moments, b, onset = data.moments, held["b"], held["onset"]
        unit = np.log(np.expm1(b * np.maximum(onset, 1e-9)) / b)  # log B - log a, in the tail
        super().__init__(terms, moments, held, shapes, unit)
        guess = _first_guess(data, held)[:, : 2 + len(shapes)]
        self._begin(guess, guess[:, 0].copy(), moments.hazard)
        young = np.minimum(terms.x, onset[:, None])
        body_deaths = terms.death * (terms.x < onset[:, None])
        log_rise = b[:, None] * young - unit[:, None]
        self._head = terms.head
        self._points = _Points(
            basis=self.basis,
            growth=np.expm1(b[:, None] * young) * (np.exp(-unit) / b)[:, None],
            excess=terms.x - young,
            linear=terms.linear,
            gap=terms.gap,
            tail_deaths=(terms.death - body_deaths)[:, : terms.head],
            body_pull=(self.basis @ body_deaths[:, :, None])[:, :, 0],
            constant=terms.constant + (body_deaths * log_rise).sum(axis=1),
        )

    def __call__(self, theta: Array, rows: Index | None) -> Slopes:
        """Return values, gradients and Hessians."""
        points = self._points if rows is None else _Points(*(part[rows] for part in self._points))
        full = self._complete(theta, rows)
        size = full.shape[1]
        body, tail = _body(points, full), _Tail(points, full)
        h = body + tail.value
        alive = points.gap * np.exp(-h) * tail.possible
        pull = alive - points.linear  # the slope of the term in H; its curvature is -alive

        slopes = np.empty((len(full), size, h.shape[1]))  # of H
        np.multiply(points.basis, body[:, None], out=slopes[:, :2])
        slopes[:, 2] = tail.by_level
        if size > 3:
            slopes[:, 3] = tail.by_shape
        gradient = (slopes @ pull[:, :, None])[:, :, 0]
        hessian = (slopes * -alive[:, None]) @ slopes.transpose(0, 2, 1)
        hessian[:, 0, :2] += gradient[:, :2]
        hessian[:, 1, 0] += gradient[:, 1]
        hessian[:, 1, 1] += _dot(slopes[:, 1] * pull, points.basis[:, 1])

        deaths = points.tail_deaths.sum(axis=1)
        value = points.constant - _dot(points.linear, h) - alive.sum(axis=1)
        value += _dot(points.body_pull, full[:, :2]) + deaths * full[:, 2]
        gradient[:, :2] += points.body_pull
        if size > 3:
            self._add_shape(Slopes(value, gradient, hessian), points, tail, pull)
        else:
            hessian[:, 2, 2] += gradient[:, 2]
            gradient[:, 2] += deaths
        return self._of_moving(value, gradient, hessian)

    def _add_shape(self, total: Slopes, points: _Points, tail: "_Tail", pull: Array) -> None:
        """Add the curvature of T, and the tail's log hazard ``log level - log(1 + ξe)``."""
        value, gradient, hessian = total
        people, deaths = slice(self._head), points.tail_deaths
        a, p = tail.by_level, tail.rise
        at_deaths = deaths * a[:, people]
        value -= _dot(deaths, tail.log_room[:, people])
        gradient[:, 2] += _dot(deaths, p[:, people])
        gradient[:, 3] -= at_deaths.sum(axis=1)
        mixed = _dot(at_deaths, p[:, people])
        hessian[:, 2, 2] += _dot(pull * a, p) - tail.xi[:, 0] * mixed
        hessian[:, 2, 3] -= _dot(pull * a, a) + mixed
        hessian[:, 3, 2] = hessian[:, 2, 3]
        hessian[:, 3, 3] += _dot(pull, tail.by_shape_twice) + _dot(at_deaths, a[:, people])
        unreached = ~tail.possible[:, people] & (points.linear[:, people] != 0)
        value[unreached.any(axis=1)] = -np.inf

    def alive(self, theta: Array) -> Array:
        """Return the terms ``gap * exp(-H)``."""
        points, full = self._points, self._complete(theta, None)
        tail = _Tail(points, full)
        return points.gap * np.exp(-_body(points, full) - tail.value) * tail.possible


class _Tail:
    """T and its derivatives at every point. Those in ξ exist only for a Pareto tail."""

    def __init__(self, points: _Points, full: Array) -> None:
        e = np.exp(full[:, 2:3]) * points.excess
        self.possible: np.ndarray
        if full.shape[1] == 3:
            self.value, self.by_level, self.possible = e, e, np.ones((1, 1), dtype=bool)
            return
        self.xi = xi = full[:, 3:]
        v = xi * e
        self.possible = v > _LEAST_ROOM - 1
        v *= self.possible
        self.log_room, self.rise = np.log1p(v), 1 / (1 + v)
        self.by_level = a = e * self.rise
        self.value = self.log_room / xi
        self.by_shape = (a - self.value) / xi
        self.by_shape_twice = (a * a + 2 * self.by_shape) / -xi
        tiny = xi[:, 0] > -_SERIES_BELOW
        if tiny.any():
            series = levelling_series(e[tiny], v[tiny])
            self.value[tiny], self.by_shape[tiny], self.by_shape_twice[tiny] = series


def _body(points: _Points, full: Array) -> Array:
    return np.exp((full[:, None, :2] @ points.basis)[:, 0]) * points.growth


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("ij,ij->i", first, second)


def _first_guess(data: DataSummary, held: Columns) -> Array:
    """Start from the observed hazard and the trend in the ages."""
    moments, onset = data.moments, held["onset"]
    level, xi = moments.hazard, held.get("xi", np.zeros_like(onset))
    body = np.maximum(moments.depth - level * (moments.x - onset), 0.1 * moments.depth)
    if xi.any():  # the limit must lie beyond the data
        level = np.minimum(level, 0.9 / np.maximum(xi * (onset - data.extent.oldest), 1e-300))
    alpha = np.maximum(moments.gain / body, 0.0)
    return np.column_stack([np.log(body), alpha, np.log(held.get("level", level)), xi])
