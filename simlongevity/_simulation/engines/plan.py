"""Bounds, worked out once for a model and a window, on the marks of those who can matter.

A bound over a cell of cohorts is the highest value at its ends, at its middle and at any declared
break, times `_MARGIN`. That is a true bound unless a law has an undeclared spike narrower than a
cell. Wherever a point shows that a bound was too low, the simulation stops with an error.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from analytic._core import Array, InputError
from analytic._model import Model
from simlongevity._simulation.engines.holders import Block, uniforms

ENGINE_VERSION = 3  # it rises whenever a seed gives other runs than before

_MARGIN = 1.1
_GROWTH = 2.0  # from the top of one band to the top of the next
_BASE_COUNT = 2.7  # the first band holds about this many of the oldest people alive
_ELDERS = 1.5  # and about this many of them are born before the bands begin
_SURE = 1e4  # an expected count at which there is certainly someone
_SPANS = np.geomspace(2.0**-20, 2.0**40, 2**15)  # years: no scale of life is assumed
_COARSE = 16
_LOG_PROBE_WIDTHS = np.log(_SPANS[::_COARSE] * (1 - _SPANS[0] / _SPANS[_COARSE]))
_MOST_HOLDERS = 5e7  # in one run
_FARTHEST_DATE = 1e12  # beyond it, floats lie more than an hour apart
_MOST_LOG_BIRTHS = math.log(np.finfo(float).max)
_BLOCK_RUNS, _BLOCK_HOLDERS = 2**14, 3 * 2**19


def block_size_for(people: float) -> int:
    """Return how many runs of so many people each share one stream of random numbers."""
    return min(_BLOCK_RUNS, 2 ** int(math.log2(max(_BLOCK_HOLDERS / people, 1))))


def died_at(model: Model, born: Array, log_mark: Array) -> Array:
    """Return the date of death for each point; -inf for one above the birth rate, who is nobody."""
    h = model.log_birth_rate(born) - log_mark
    if not len(h) or h.min() > 0:
        return born + model.age_at_hazard(h, born)
    return np.where(h > 0, born + model.age_at_hazard(np.maximum(h, 0.0), born), -np.inf)


class Ceiling:
    """A step function of the date of birth, above the marks of all who live until a date."""

    def __init__(self, model: Model, edges: Array, until: float) -> None:
        self._model, self.until = model, until
        youngest = np.maximum(until - edges[1:], model.entry_age)
        inset = 1e-9 * np.diff(edges)  # a jump at an edge belongs to one side only
        points = edges[:-1] + inset, (edges[:-1] + edges[1:]) / 2, edges[1:] - inset
        logs = np.max([model.log_survivors(youngest, born) for born in points], axis=0)
        heights = _MARGIN * np.nan_to_num(np.exp(logs), nan=0.0, posinf=1e300)
        mass = np.append(0.0, np.cumsum(heights * np.diff(edges)))
        first = min(max(int(np.searchsorted(mass, 0.0, side="right")) - 1, 0), len(heights) - 1)
        last = max(int(np.searchsorted(mass, _SURE)), first + 1)
        self.edges, self.mass = edges[first : last + 1], mass[first : last + 1]
        self.heights = heights[first:last]

    def people(self, at: Array, share: Array) -> tuple[Array, Array]:
        """Return birth and death of points at these areas so far, a `share` of the way up."""
        cell = np.searchsorted(self.mass[1:-1], at, side="right")
        born = self.edges[cell] + (at - self.mass[cell]) / self.heights[cell]
        log_height = np.log(self.heights[cell])
        escapes = self._model.log_survivors(self.until - born, born) > log_height
        if escapes.any():
            raise InputError(
                "births or mortality change too abruptly around the cohort of "
                f"{born[escapes][0]:.6g} to be simulated exactly: declare the dates as the law's "
                "breaks or cohort_breaks"
            )
        return born, died_at(self._model, born, log_height + np.log(share))

    def first(self, rng: np.random.Generator, n: int, edge: int = -1) -> Array:
        """Return birth and death of each run's first-born who lives until the date.

        They are infinite for a run that has nobody born before ``edges[edge]``.
        """
        found = np.full((2, n), np.inf)
        waiting, at = np.arange(n), np.zeros(n)
        while len(waiting):
            at = at - np.log(uniforms(rng, len(at)))
            inside = at < self.mass[edge]
            waiting, at = waiting[inside], at[inside]
            points = np.array(self.people(at, uniforms(rng, len(at))))
            alive = points[1] > self.until
            found[:, waiting[alive]] = points[:, alive]
            waiting, at = waiting[~alive], at[~alive]
        return found


class Plan:
    """What the engines need to know about a model in a window.

    Marks are cut into bands: band j holds those below ``height(j)``. The bands cover the cohorts
    from `first_born` to `last_born`; earlier ones lie under the ceiling `living`.

    Attributes:
        first_to_enter: The first cohort that enters within the window.
        last_born: The last cohort that enters within the window.
        holders_per_run: A rough estimate.
        block_size: How many runs share one stream of random numbers.

    Args:
        born_after: The population is only those born after this date.
        is_a_part: Whether more people are to join its runs, so that even one without a holder
            needs its next to enter.
    """

    def __init__(
        self,
        model: Model,
        start: float,
        end: float,
        born_after: float = -math.inf,
        is_a_part: bool = False,
    ) -> None:
        self.model, self.start, self.end, self._is_a_part = model, start, end, is_a_part
        self.last_born = end - model.entry_age
        with np.errstate(all="ignore"):
            _require_within_reach(model, "start", start)
            _require_within_reach(model, "end", end)
            self.living = self._living_at(start)
            bases, rates = zip(*map(_scales, (self.living, self._living_at(end))), strict=True)
            self.first_to_enter = max(start - model.entry_age, born_after)
            if born_after > self.living.edges[0]:
                self.living = self._living_after(born_after)
        self._base = max(*bases, 0.1 / (end - start))
        self.holders_per_run = max(rates) * (end - start) + 2
        if self.holders_per_run > _MOST_HOLDERS:
            raise InputError(
                f"the window from start = {start:.10g} to end = {end:.10g} is too long: one run "
                f"would have about {self.holders_per_run:.2g} holders"
            )
        self.block_size = block_size_for(self.holders_per_run)
        crowded = np.flatnonzero(self.living.heights > self._base)
        # It moves smoothly with the model, so that nearby models give nearly the same runs.
        usual = np.interp(_ELDERS, self.living.mass, self.living.edges)
        self.first_born = float(min(usual, self.living.edges[crowded[0] if len(crowded) else -1]))
        span = self.last_born - self.first_born
        self._cells = int(min(max(16 * self._base * span, 4096), 2**22))
        self._cell = span / self._cells
        self._latest: dict[int, Array] = {}
        self._covered: dict[int, Array] = {}

    def likely_ages(self, t: float) -> Array:
        """Return two ages in years, between which the oldest age at `t` all but surely lies."""
        with np.errstate(all="ignore"):
            living = self._living_at(t)
        low, high = t - np.interp([30.0, 1e-9], living.mass, living.edges)
        return np.array([low if living.mass[-1] > 30 else self.model.entry_age, high])

    def height(self, band: int | np.ndarray) -> float | Array:
        """Return the top of a band, in people a year."""
        return self._base * _GROWTH**band

    def latest_death(self, band: int, born: Array) -> Array:
        """Return a date by which all outside the band who were born up to `born` are dead."""
        cell = ((born - self.first_born) * (1 / self._cell)).astype(np.intp)
        return self._latest_deaths(band).take(cell, mode="clip")

    def covered_until(self, band: int, date: Array) -> Array:
        """Return a cohort up to which all who outlive `date` lie within the band."""
        step = (self.end - self.start) / self._cells
        if band not in self._covered:  # a table by date is much faster than a search
            dates = self.start + step * np.arange(self._cells + 1)
            cells = np.searchsorted(self._latest_deaths(band), dates, side="right")
            self._covered[band] = np.where(
                cells < self._cells, self.first_born + cells * self._cell, np.inf
            )
        return self._covered[band].take(
            ((date - self.start) * (1 / step)).astype(np.intp), mode="clip"
        )

    def finish(self, rng: np.random.Generator, block: Block) -> Block:
        """Replace the stand-ins, who never die, that end the runs with nobody alive at the end.

        After a death the stand-in becomes the next person to enter, if anyone ever does.
        """
        counts, born, died = block
        last = counts.cumsum() - 1
        runs = np.isinf(died[last]).nonzero()[0]
        if not len(runs):
            return block
        heirs = last[runs[counts[runs] > (not self._is_a_part)]]
        born[heirs], died[heirs] = self.unborn.first(rng, len(heirs))
        nobody = np.isinf(died)
        return Block(counts - nobody[last], born[~nobody], died[~nobody])

    @cached_property
    def past_mass(self) -> float:
        """The area under `living` before `first_born`."""
        return float(np.interp(self.first_born, self.living.edges, self.living.mass))

    @cached_property
    def unborn(self) -> Ceiling:
        """The ceiling over those who enter after the window."""
        return Ceiling(self.model, self._edges(self.last_born + np.append(0.0, _SPANS)), self.end)

    def _edges(self, dates: Array) -> Array:
        breaks = self.model.cohort_breaks
        return np.union1d(dates, breaks[(breaks > dates.min()) & (breaks < dates.max())])

    def _living_after(self, cohort: float) -> Ceiling:
        youngest = self.first_to_enter
        edges = np.append(cohort + _SPANS, youngest - _SPANS)
        edges = np.append([cohort, youngest], edges[(edges > cohort) & (edges < youngest)])
        edges = self._edges(edges) if cohort < youngest else np.full(2, youngest)
        return Ceiling(self.model, edges, self.start)

    def _living_at(self, t: float) -> Ceiling:
        youngest, entry_age = t - self.model.entry_age, self.model.entry_age
        # A coarse look first, to skip the ages at which nobody is left, even in a float, and
        # those below which someone older is certain.
        probes = _SPANS[::_COARSE]
        logs = self.model.log_survivors(entry_age + probes, youngest - probes)
        seen = np.flatnonzero(logs > -745)
        spans = np.append(0.0, _SPANS[: (seen[-1] + 2) * _COARSE] if len(seen) else _SPANS)
        crowded = np.flatnonzero(logs + _LOG_PROBE_WIDTHS > math.log(2 * _SURE))
        skipped = max(crowded[-1] - 2, 0) * _COARSE if len(crowded) else 0
        ceiling = Ceiling(self.model, self._edges(youngest - spans[skipped:]), t)
        if skipped and ceiling.mass[-1] < _SURE:  # the coarse look was misled by a spike
            ceiling = Ceiling(self.model, self._edges(youngest - spans), t)
        endless = ceiling.edges[0] == youngest - _SPANS[-1] and ceiling.mass[1] > 1e-12
        if endless or ceiling.mass[-1] > 1e250:
            raise InputError(
                f"the model's integrals diverge: infinitely many people are alive at {t:.10g} "
                f"under {self.model.births} and {self.model.lifespan}"
            )
        return ceiling

    def _latest_deaths(self, band: int) -> Array:
        if band not in self._latest:
            log_mark = np.log(self.height(band) / _MARGIN)
            longest = self._over_cells(lambda born: died_at(self.model, born, log_mark) - born)
            ends = self.first_born + self._cell * np.arange(1, self._cells + 1)
            self._latest[band] = np.maximum.accumulate(ends + longest)
        return self._latest[band]

    def _over_cells(self, f: Callable[[Array], Array]) -> Array:
        """Return the highest value of `f` in each cell."""
        values = f(np.linspace(self.first_born, self.last_born, 2 * self._cells + 1))
        highest = np.maximum(np.maximum(values[:-1:2], values[1::2]), values[2::2])
        breaks = self.model.cohort_breaks
        breaks = breaks[(breaks > self.first_born) & (breaks < self.last_born)]
        for born in (breaks - 1e-9 * self._cell, breaks + 1e-9 * self._cell):
            cell = np.clip((born - self.first_born) // self._cell, 0, self._cells - 1)
            np.maximum.at(highest, cell.astype(np.intp), f(born))
        return highest


def _require_within_reach(model: Model, name: str, date: float) -> None:
    """Refuse an end of the window at which floats cannot hold the dates, or the population."""
    if abs(date) > _FARTHEST_DATE:
        raise InputError(f"{name} = {date:.10g} must lie within {_FARTHEST_DATE:g} years of 0")
    if model.log_birth_rate(date - model.entry_age) > _MOST_LOG_BIRTHS:
        raise InputError(
            f"{name} = {date:.10g} is beyond the model's reach: {model.births} gives more births "
            "a year then than a float can hold"
        )


def _scales(living: Ceiling) -> tuple[float, float]:
    """Return a height for the first band, and a rough number of handovers a year."""
    cells = int(np.searchsorted(living.mass, _BASE_COUNT))
    middles = (living.mass[:-1] + living.mass[1:]) / 2
    earlier = living.heights[: max(cells - 1, 1)].max()
    height = float(max(np.interp(_BASE_COUNT, middles, living.heights), earlier))
    return height, height / min(max(living.mass[-1], 1.0), _BASE_COUNT)
