"""Gauss-Legendre quadrature on panels, vectorised and accurate relative to each panel."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike, NDArray

from analytic._core.errors import Array, InputError

Index = NDArray[np.intp]

_ORDER = 16
# A panel is accepted when its two highest Legendre coefficients are this small beside its mean.
# For a smooth integrand the rule's own error is about the square of that.
_TOLERANCE = 1e-7
_TINY = 1e-300
_MAX_HALVINGS = 50
_LOG_UNDERFLOW = -740.0
_PROBES = 2.0 ** np.arange(-30, 40.1, 0.5)


@cache
def rule(order: int) -> tuple[Array, Array, Array]:
    """Return nodes and weights on [0, 1], and the map to the two highest Legendre coefficients."""
    x, w = legendre.leggauss(order)
    degrees = np.arange(order - 2, order)
    top = legendre.legvander(x, order - 1)[:, -2:] * w[:, None] * (degrees + 0.5)
    return (x + 1) / 2, w / 2, top


def panel_nodes(lo: Array, hi: Array, order: int = _ORDER) -> tuple[Array, Array]:
    """Return nodes and weights for each panel, along a new last axis."""
    nodes, weights, _ = rule(order)
    width = (hi - lo)[..., None]
    return lo[..., None] + width * nodes, width * weights


def pieces(counts: Index) -> tuple[Index, Index]:
    """For items cut into `counts` pieces, return each piece's item and its rank in the item."""
    owner = np.arange(len(counts)).repeat(counts)
    return owner, np.arange(len(owner)) - (counts.cumsum() - counts)[owner]


def totals(owner: Index, values: Array, size: int) -> Array:
    """Return the sum of the values that belong to each of `size` owners."""
    return np.asarray(np.bincount(owner, values, minlength=size), dtype=float)


def split(lo: Array, hi: Array, points: ArrayLike) -> tuple[Index, Array, Array]:
    """Cut intervals at sorted points. Return each piece's interval and its two ends."""
    cuts = np.concatenate([[-np.inf], np.asarray(points, dtype=float), [np.inf]])
    first = np.searchsorted(cuts, lo, side="right")
    owner, rank = pieces(np.maximum(np.searchsorted(cuts, hi) - first, 0) + 1)
    right = first[owner] + rank
    return owner, np.maximum(lo[owner], cuts[right - 1]), np.minimum(hi[owner], cuts[right])


def refine(
    f: Callable[[Array, Index], Array],
    lo: Array,
    hi: Array,
    negligible: float = 0.0,
    floor: float = 0.0,
) -> tuple[Index, Array, Array]:
    """Integrate ``f(x, interval) >= 0`` over intervals, halving panels until each is accurate.

    Panels that hold less than `floor`, or the share `negligible` of the total, are not refined.
    Returns each panel's interval, left end and integral, in no particular order.
    """
    nodes, weights, top = rule(_ORDER)
    owner = np.arange(len(lo))
    most = 4 * len(lo) + 20_000  # a noisy integrand would otherwise double the panels for ever
    done, settled = [], 0.0
    for halvings in range(_MAX_HALVINGS + 1):
        width = hi - lo
        x = lo[:, None] + width[:, None] * nodes
        with np.errstate(all="ignore"):
            values = f(x, owner)
            area = values @ weights * width
        if not np.isfinite(area).all():
            worst = np.argmax(~np.isfinite(values))
            raise InputError(
                f"the model's integrals diverge: the integrand is {values.flat[worst]} "
                f"at {x.flat[worst]:.6g} years"
            )
        error = np.abs(values @ top).sum(axis=1) * width
        least = max(_TINY, floor, negligible * (settled + area.sum()))
        rough = (error > _TOLERANCE * np.maximum(area, least)) & (width > 1e-8 * np.abs(lo))
        if halvings == _MAX_HALVINGS or len(lo) > most or not rough.any():
            done.append((owner, lo, area))
            break
        done.append((owner[~rough], lo[~rough], area[~rough]))
        settled += done[-1][2].sum()
        lo, hi, owner = lo[rough], hi[rough], owner[rough]
        middle = (lo + hi) / 2
        lo, hi = np.concatenate([lo, middle]), np.concatenate([middle, hi])
        owner = np.concatenate([owner, owner])
    owners, lefts, areas = zip(*done, strict=True)
    return np.concatenate(owners), np.concatenate(lefts), np.concatenate(areas)


def mesh(lower: float, upper: float, breaks: Sequence[float] | Array = ()) -> Array:
    """Return first panel edges: geometric from `lower`, so that no scale is assumed, and breaks."""
    # However far a heavy tail reaches, the first panel is short enough to see the bulk.
    halvings = 12 + max(math.frexp(upper - lower)[1] - 9, 0) * 2
    edges = np.concatenate([lower + (upper - lower) * 2.0 ** np.arange(-halvings, 0), breaks])
    return np.unique(np.concatenate([[lower, upper], edges[(edges > lower) & (edges < upper)]]))


def reach(log_f: Callable[[Array], Array], lower: float) -> float:
    """Return a point beyond which ``exp(log_f)`` adds nothing to its integral, or infinity."""
    with np.errstate(all="ignore"):
        mass = log_f(lower + _PROBES) + np.log(_PROBES)
    seen = np.flatnonzero(mass > _LOG_UNDERFLOW)
    if not len(seen):
        return lower + float(_PROBES[0])
    if seen[-1] < len(_PROBES) - 1:
        return lower + float(_PROBES[seen[-1] + 1])
    power_law_has_died_out = mass[-1] < min(mass[seen].max() - 25, mass[-2])
    return lower + float(_PROBES[-1]) if power_law_has_died_out else np.inf


class Integral:
    """The integral of ``f >= 0`` over a mesh, to be cut at any point.

    Both parts are accurate relative to their own size, down to 1e-300, so tails need no
    subtraction.
    """

    def __init__(self, f: Callable[[Array], Array], edges: Array, negligible: float = 0.0) -> None:
        self._f = f
        if len(edges) == 1:
            edges = np.repeat(edges, 2)
        _, left, area = refine(lambda x, _: f(x), edges[:-1], edges[1:], negligible)
        order = np.argsort(left)
        self.edges = np.append(left[order], edges[-1])
        self.areas = area[order]
        self._below = np.append(0.0, np.cumsum(self.areas))
        self._above = np.append(np.cumsum(self.areas[::-1])[::-1], 0.0)
        self.total = float(self._above[0])

    def below(self, x: ArrayLike) -> Array:
        """Return the integral from the lower end to `x`."""
        inside, panel = self._locate(x)
        return self._below[panel] + self._between(self.edges[panel], inside)

    def above(self, x: ArrayLike) -> Array:
        """Return the integral from `x` to the upper end."""
        inside, panel = self._locate(x)
        return self._above[panel + 1] + self._between(inside, self.edges[panel + 1])

    def _locate(self, x: ArrayLike) -> tuple[Array, Index]:
        inside = np.asarray(np.clip(x, self.edges[0], self.edges[-1]))
        return inside, np.searchsorted(self.edges[1:-1], inside, side="right")

    def _between(self, lo: Array, hi: Array) -> Array:
        flat_lo, flat_hi = np.ravel(lo), np.ravel(hi)
        result = np.zeros(len(flat_lo))
        wide = np.flatnonzero(flat_hi > flat_lo)
        for first in range(0, len(wide), 512):  # keeps nested integrals within the cache
            part = wide[first : first + 512]
            x, w = panel_nodes(flat_lo[part], flat_hi[part])
            with np.errstate(all="ignore"):
                result[part] = np.einsum("ij,ij->i", self._f(x), w)
        return result.reshape(np.shape(lo))
