"""Running integrals of many draws at once, on panels that the draws share.

`Integral` serves one model, to 300 decimal orders. An average over a thousand models needs less of
each: a panel is refined only while its errors, weighted by the draws that they could mislead,
would show in the answer. Between its nodes the integrand is a polynomial, so reading a count off
calls no model.
"""

import warnings
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from analytic._core import Array, DataWarning, Index, InputError

# Takes points and the line of each, both (points,), and returns (draws, points).
Rate = Callable[[Array, Index], Array]
# Takes the counts at the left and right ends of panels, both (draws, panels), and the panels'
# lines. Returns what an error of 1 in each count would cost, where a cost of 1 is acceptable.
Stakes = Callable[[Array, Array, Index], Array]

_ORDER = 9
_INSET = 1e-7  # keeps the end nodes on their own side of a jump
_LARGEST = 1e200  # a rate at which any event is sure, and sums do not overflow
_VALUES_AT_ONCE = 2**17
_MOST_VALUES = 2**25  # a noisy integrand would otherwise double the panels for ever
_MOST_ROUNDS = 60
_MOST_CUTS = 8  # breaks at which one round cuts a panel
_ALARMING = 100.0  # a cost at which errors may show in the digits that people read
_UNSETTLED = (
    "The forecast's integrals did not settle, so its numbers may be imprecise: the models are too "
    "rough, or differ too much so far ahead."
)


class Panels(NamedTuple):
    """Intervals, each on a numbered line. A line's panels are adjacent, and lines are in order."""

    line: Index
    lo: Array
    hi: Array

    @classmethod
    def whole(cls, lo: Array, hi: Array) -> "Panels":
        """Return one panel for each line."""
        return cls(np.arange(len(lo)), lo, np.maximum(hi, lo))

    @classmethod
    def between(cls, edges: Array) -> "Panels":
        """Return the panels between the edges in each row, which is a line."""
        lines, count = edges.shape
        return cls(np.arange(lines).repeat(count - 1), edges[:, :-1].ravel(), edges[:, 1:].ravel())


class _Rule(NamedTuple):
    nodes: Array  # on [0, 1]
    coefficients: Array  # from values at the nodes to Legendre coefficients
    integrated: Array  # from values at the nodes to the coefficients of the running integral


@cache
def _rule() -> _Rule:
    """Return Lobatto's rule. Its nodes at the ends see a mass that is packed against one."""
    inner = legendre.Legendre.basis(_ORDER - 1).deriv().roots().real  # complex in NumPy 2.5
    x = np.concatenate([[_INSET - 1], inner, [1 - _INSET]])
    coefficients = np.linalg.inv(legendre.legvander(x, _ORDER - 1))
    return _Rule((x + 1) / 2, coefficients, legendre.legint(coefficients, lbnd=-1) / 2)


class RunningIntegrals:
    """Each draw's integral of a rate of 0 or more, from the left end of each of several lines.

    Args:
        rate: The integrand.
        panels: The first panels. Every line has at least one.
        breaks: A row for each line, of the points at which the rate is not smooth.
        stakes: What errors cost.

    Attributes:
        panels: The final panels, in order.
        before, after: The integrals up to each panel's two ends, as (draws, panels).
        totals: The integrals over whole lines, as (draws, lines).
    """

    def __init__(self, rate: Rate, panels: Panels, breaks: Array, stakes: Stakes) -> None:
        breaks = np.sort(breaks, axis=1)
        self.panels = panels
        batches = [_evaluate(rate, panels)]
        rows = np.arange(len(panels.line))  # where each panel's values lie among the batches
        summary = _summarise(batches[0], panels)
        for _ in range(_MOST_ROUNDS):
            self._accumulate(summary[0])
            cost = self._cost(summary, breaks, stakes)
            rough = cost > 1
            if not rough.any():
                break
            if sum(batch.size for batch in batches) > _MOST_VALUES:
                if cost.max() > _ALARMING:
                    warnings.warn(_UNSETTLED, DataWarning, stacklevel=2)
                break
            line, lo, hi = self.panels
            parts = _cut(Panels(line[rough], lo[rough], hi[rough]), breaks)
            stored = sum(batch.shape[1] for batch in batches)
            batches.append(_evaluate(rate, parts, len(summary[0])))
            order = self._replace(rough, parts)
            rows = np.append(rows, stored + np.arange(len(parts.line)))[order]
            summary = np.concatenate([summary, _summarise(batches[-1], parts)], axis=2)[:, :, order]
        else:
            self._accumulate(summary[0])
        self._values, self._rows = np.concatenate(batches, axis=1), rows

    def read(self, line: Index, x: Array) -> tuple[Array, Array]:
        """Return the integrals up to points on given lines, and the rates there.

        Both are (draws, points). Beyond a line's ends the rate is taken as 0.
        """
        panel = self._locate(line, x)
        lo, width = self.panels.lo[panel], (self.panels.hi - self.panels.lo)[panel]
        share = np.clip((x - lo) / np.where(width > 0, width, 1.0), 0.0, 1.0)
        basis, rule = legendre.legvander(2 * share - 1, _ORDER), _rule()
        running = basis @ rule.integrated * (width * (share > 0))[:, None]
        inside = (x >= lo) & (x <= self.panels.hi[panel])
        current = basis[:, :-1] @ rule.coefficients * inside[:, None]
        values = self._values[:, self._rows[panel]].transpose(1, 0, 2)
        gained, rate = (values @ np.stack([running, current], axis=2)).T
        before = self.before[:, panel]
        return np.clip(before + gained, before, self.after[:, panel]), np.maximum(rate, 0.0)

    def nodes(self) -> tuple[Array, Array, Index]:
        """Return the nodes of all panels, their weights, and the line of each."""
        line, lo, hi = self.panels
        width, rule = (hi - lo)[:, None], _rule()
        x, weights = lo[:, None] + width * rule.nodes, width * rule.coefficients[0]
        return x.ravel(), weights.ravel(), line.repeat(_ORDER)

    def _locate(self, line: Index, x: Array) -> Index:
        # Complex numbers sort by their real part first: by line, and then by place.
        keys = self.panels.line + 1j * self.panels.lo
        found = np.searchsorted(keys, line + 1j * np.clip(x, -_LARGEST, _LARGEST), side="right")
        return np.maximum(found - 1, self._first[line])

    def _accumulate(self, areas: Array) -> None:
        line = self.panels.line
        self._first = np.searchsorted(line, np.arange(line[-1] + 1))
        place = np.arange(len(line)) - self._first[line]
        running = np.zeros((place.max() + 2, len(self._first), len(areas)))
        running[place + 1, line] = areas.T
        np.cumsum(running, axis=0, out=running)
        self.before, self.after = running[place, line].T, running[place + 1, line].T
        self.totals = running[-1].T

    def _cost(self, summary: Array, breaks: Array, stakes: Stakes) -> Array:
        """Return what each panel's error costs. Across a break, all its area may be wrong."""
        area, error = summary
        broken = _breaks_inside(self.panels, breaks).any(axis=1)
        error = np.minimum(np.where(broken, area, error), 1 + self.before)
        cost = (error * stakes(self.before, self.after, self.panels.line)).sum(axis=0)
        _, lo, hi = self.panels
        return np.where(hi - lo > 1e-11 * np.maximum(np.abs(lo), np.abs(hi)), cost, 0.0)

    def _replace(self, rough: np.ndarray, parts: Panels) -> Index:
        """Put parts in place of the rough panels. Return each panel's place among old and new."""
        line, lo, hi = (np.append(old, new) for old, new in zip(self.panels, parts, strict=True))
        kept = np.flatnonzero(np.append(~rough, np.ones(len(parts.line), dtype=bool)))
        order = kept[np.lexsort((hi[kept], lo[kept], line[kept]))]
        self.panels = Panels(line[order], lo[order], hi[order])
        return order


def _evaluate(rate: Rate, panels: Panels, draws: int = 256) -> Array:
    """Return the rate as (draws, panels, nodes), in parts that fit the processor's cache."""
    x = (panels.lo[:, None] + (panels.hi - panels.lo)[:, None] * _rule().nodes).ravel()
    line, step = panels.line.repeat(_ORDER), max(_VALUES_AT_ONCE // draws, _ORDER)
    with np.errstate(all="ignore"):
        parts = [rate(x[i : i + step], line[i : i + step]) for i in range(0, len(x), step)]
    values = np.concatenate(parts, axis=1)
    if np.isnan(values).any():
        raise InputError("the model's integrals diverge: a draw gives a rate that is not a number")
    return np.minimum(values, _LARGEST, out=values).reshape(len(values), -1, _ORDER)


def _summarise(values: Array, panels: Panels) -> Array:
    """Return the areas and their likely errors, as (2, draws, panels)."""
    chosen = _rule().coefficients[[0, -2, -1]]
    mean, second_last, last = (chosen @ values.reshape(-1, _ORDER).T).reshape(3, len(values), -1)
    # The integral of the Legendre polynomial of degree n stays below about 1/(4n) of the width.
    error = (np.abs(second_last) + np.abs(last)) / (4 * _ORDER)
    return np.stack([mean, error]) * (panels.hi - panels.lo)


def _breaks_inside(panels: Panels, breaks: Array) -> np.ndarray:
    """Flag, for each panel, those breaks of its line that lie between its end nodes."""
    own, margin = breaks[panels.line], (panels.hi - panels.lo) * _INSET / 2
    return (own > (panels.lo + margin)[:, None]) & (own < (panels.hi - margin)[:, None])


def _cut(panels: Panels, breaks: Array) -> Panels:
    """Cut each panel at some of the breaks inside it or, if there is none, in the middle."""
    inside = _breaks_inside(panels, breaks)
    count = inside.sum(axis=1)
    stride = count // (_MOST_CUTS + 1) + 1
    owner, column = np.nonzero(inside & (inside.cumsum(axis=1) % stride[:, None] == 0))
    smooth = np.flatnonzero(count == 0)
    lo = np.concatenate(
        [panels.lo, breaks[panels.line[owner], column], (panels.lo + panels.hi)[smooth] / 2]
    )
    owner = np.concatenate([np.arange(len(count)), owner, smooth])
    order = np.lexsort((lo, owner))
    owner, lo = owner[order], lo[order]
    is_last = np.append(owner[1:] != owner[:-1], True)
    return Panels(panels.line[owner], lo, np.where(is_last, panels.hi[owner], np.roll(lo, -1)))
