"""Simulating a register: everyone who dies above an age between two dates.

As in the engines, a person born at s has the mark v = λ(s) S(lifespan), and the points (s, v) are
a unit-rate Poisson process. Those in a register fill the strip λ(s) S(r) < v < λ(s) S(l), where l
and r are the shortest and longest lives that it takes from that cohort. Points are drawn under a
step function that is wider than the strip, and those outside it are dropped. Only the laws of
birth and lifespan are used.
"""

from typing import Any, NamedTuple

import numpy as np

from analytic._core import Array, InputError, When, number, whole, window
from analytic._data import Register
from analytic._model import Model, require_model
from simlongevity._runtime import Seed, choose_seed, generator, require_memory

_MARGIN = 1.1  # of the step function, over the widest that the strip is seen to be in a cell
_SPANS = np.geomspace(2.0**-20, 2.0**40, 2**14)  # years: no scale of life is assumed
_COARSE = 16
_WINDOW_CELLS = 4096
_LOG_NOBODY = -745.0  # people a year: below the smallest float
_POINTS = 2**16  # drawn at once
_BYTES_A_PERSON = 80  # at the peak, while the register is sorted and checked


class RegisterBlock(NamedTuple):
    """The people of several registers, one register after another.

    Attributes:
        counts: How many people each register has.
        born: Their dates of birth.
        died: Their dates of death, infinite for the living.
    """

    counts: np.ndarray
    born: Array
    died: Array


class RegisterPlan:
    """What is worked out once, to draw any number of registers. See `simulate_register`.

    Attributes:
        points: The mean number of points drawn for a register, a little above its mean size.
    """

    def __init__(
        self, model: Model, start: float, end: float, min_age: float, lists_living: bool = False
    ) -> None:
        require_model(model)
        self.model, self.lists_living = model, bool(lists_living)
        self.start, self.end = window(start, end)
        self.min_age = number("min_age", min_age)
        if self.min_age < model.entry_age:
            raise InputError(
                f"min_age must be at least the model's entry age, {model.entry_age:g}, "
                f"not {self.min_age:g}: the model says nothing of younger people"
            )
        with np.errstate(all="ignore"):
            self._edges = self._cohort_edges()
            self._widths = self._widest_in_cells()
            self._area = np.append(0.0, np.cumsum(self._widths * np.diff(self._edges)))
        self.points = float(self._area[-1])
        endless = self._edges[0] <= self.start - self.min_age - _SPANS[-1] and self._area[1] > 1e-12
        if endless or not np.isfinite(self.points):
            raise InputError(
                "the model's integrals diverge: infinitely many people are in the register "
                f"under {model.births} and {model.lifespan}"
            )

    def draw(self, rng: np.random.Generator) -> Register:
        """Return one register."""
        return self.draw_many(rng, 1)[0]

    def draw_many(self, rng: np.random.Generator, n: int) -> list[Register]:
        """Return `n` independent registers, each in order of death."""
        block = self.people(rng, n)
        ends = block.counts.cumsum()[:-1]
        return list(map(self._register, np.split(block.born, ends), np.split(block.died, ends)))

    def people(self, rng: np.random.Generator, n: int) -> RegisterBlock:
        """Return the people of `n` independent registers as plain arrays, in no order of dates."""
        require_memory(
            n * self.points * _BYTES_A_PERSON,
            f"about {n * self.points / _MARGIN:.2g} people aged {self.min_age:g} or over",
            "Raise min_age or shorten the window.",
        )
        ends = rng.poisson(self.points, n).cumsum()
        counts = np.zeros(n, dtype=np.intp)
        births, deaths = [np.empty(0)], [np.empty(0)]
        for first in range(0, ends[-1], _POINTS):
            kept, born, died = self._points(rng, min(_POINTS, ends[-1] - first))
            counts += np.bincount(np.searchsorted(ends, first + kept, side="right"), minlength=n)
            births.append(born)
            deaths.append(died)
        return RegisterBlock(counts, np.concatenate(births), np.concatenate(deaths))

    def _points(self, rng: np.random.Generator, size: int) -> tuple[np.ndarray, Array, Array]:
        """Draw points under the step function. Return which are people, and their dates."""
        area = self.points * rng.random(size)
        cell = np.searchsorted(self._area[1:-1], area, side="right")
        bound = self._widths[cell]
        born = self._edges[cell] + (area - self._area[cell]) / bound
        shortest, longest = self._shortest(born), self.end - born
        floor, width = self._strip(born, shortest, longest)
        escaped = width > bound
        if escaped.any():
            raise InputError(
                f"births or mortality change too abruptly around the cohort of "
                f"{born[escaped][0]:.6g} to be simulated exactly: declare the dates as the law's "
                "breaks or cohort_breaks"
            )
        height = bound * (1 - rng.random(size))
        kept = np.flatnonzero(height < width)
        born = born[kept]
        hazard = self.model.log_birth_rate(born) - np.log(floor[kept] + height[kept])
        ages = np.maximum(self.model.age_at_hazard(np.maximum(hazard, 0.0), born), self.min_age)
        died = np.maximum(born + ages, self.start)  # the limits mend rounding, and nothing else
        return (
            kept,
            born,
            np.where(died > self.end, np.inf if self.lists_living else self.end, died),
        )

    def _shortest(self, born: Array) -> Array:
        """Return the shortest life that the register takes from each cohort."""
        return np.maximum(self.start - born, self.min_age)

    def _strip(self, born: Array, shortest: Array, longest: Array) -> tuple[Array, Array]:
        """Return the lowest mark of a life between two lengths, and the width of such marks."""
        top = np.exp(self.model.log_survivors(shortest, born))
        if self.lists_living:
            return np.zeros_like(top), top
        floor = np.exp(self.model.log_survivors(longest, born))
        return floor, top - floor

    def _cohort_edges(self) -> Array:
        """Return cells of cohorts: even ones for those who reach `min_age` within the window."""
        first, last = self.start - self.min_age, self.end - self.min_age
        probes = _SPANS[::_COARSE]
        seen = np.flatnonzero(
            self.model.log_survivors(self.min_age + probes, first - probes) > _LOG_NOBODY
        )
        spans = _SPANS[: (seen[-1] + 2) * _COARSE] if len(seen) else _SPANS
        edges = np.append(first - spans, np.linspace(first, last, _WINDOW_CELLS + 1))
        breaks = self.model.cohort_breaks
        return np.union1d(edges, breaks[(breaks > edges.min()) & (breaks < last)])

    def _widest_in_cells(self) -> Array:
        """Return a bound on the strip's width in each cell, from its ends and its middle."""
        early, late = self._edges[:-1], self._edges[1:]
        inset = 1e-9 * (late - early)  # a jump at an edge belongs to one side only
        widths = [
            self._strip(born, self._shortest(late), self.end - early)[1]
            for born in (early + inset, (early + late) / 2, late - inset)
        ]
        return _MARGIN * np.nan_to_num(np.max(widths, axis=0), nan=0.0, posinf=np.inf)

    def _register(self, born: Array, died: Array) -> Register:
        order = np.lexsort((born, died))
        return Register(
            born[order],
            died[order],
            self.min_age,
            self.start,
            self.end,
            lists_living=self.lists_living,
        )


def simulate_register(
    model: Model,
    start: When,
    end: When,
    min_age: float,
    seed: Seed = None,
    *,
    lists_living: bool = False,
    n: int | None = None,
) -> Any:
    """Simulate everyone who dies at `min_age` or over from `start` to `end`, exactly.

    Args:
        model: The population.
        start, end: The window, in decimal years or as dates.
        min_age: The lowest age in years, at least the model's entry age.
        seed: A whole number. The same arguments give the same register.
        lists_living: Also list those who are alive at `end` and have reached `min_age`.
        n: If given, a list of so many independent registers is returned.

    Returns:
        The register, in order of death. It may be empty. `Register.succession` gives its holders.

    Example:
        >>> import simlongevity as sl
        >>> register = sl.simulate_register(sl.published_model(), 1987, 2018, min_age=112, seed=1)
        >>> bool(register.ages.min() >= 112), bool(register.died.max() <= 2018)
        (True, True)
    """
    plan = RegisterPlan(model, *window(start, end), min_age, lists_living)
    rng = generator(choose_seed(seed))
    return plan.draw(rng) if n is None else plan.draw_many(rng, whole("n", n, at_least=1))
