"""The marked-Poisson engine: draw the long-lived, and keep those who outlive their elders.

It draws everyone in the first band of marks. Wherever someone outside the band could still have
held the title, it adds the next band to that same run, until no such place is left. To keep the k
oldest, it keeps those who outlive all but k - 1 of their elders.

The first band's random numbers are laid out by run and by place in it, whatever the model does
with them. So nearby models with one seed give nearly the same runs.
"""

import math
from collections.abc import Iterator

import numpy as np

from analytic._core import Array
from simlongevity._simulation.engines.holders import (
    Block,
    People,
    accumulate,
    dates_to_outlive,
    merged,
    rank_dates,
    uniforms,
)
from simlongevity._simulation.engines.plan import Plan, died_at

_RUNS = 1024  # drawn side by side
_POINTS = 16_384  # drawn at once: the arrays then stay in the processor's cache


def marked_block(plan: Plan, rng: np.random.Generator, n: int, top: int = 1) -> Block:
    """Return everyone who is among the `top` oldest in `n` runs."""
    band = round(math.log2((top + 2 * math.sqrt(top)) / 3))
    blocks = []
    for first in range(0, n, _RUNS):
        elders, others, late = (
            np.random.Generator(np.random.SFC64(s)) for s in rng.integers(2**63, size=3)
        )
        size = min(_RUNS, n - first)
        people, date = _first_band(plan, (elders, others), size, top, band)
        people = _add_bands(plan, late, people, date, top, band)
        if top > 1:  # one stand-in is enough, and only where nobody is left
            alive = np.append(False, (people.died[:-1] > plan.end) & (np.diff(people.run) == 0))
            left = np.bincount(people.run, (people.died > plan.end) & (people.died < np.inf), size)
            people = people.take(
                (np.isfinite(people.died) | ~(alive | (left[people.run] > 0))).nonzero()[0]
            )
        blocks.append(plan.finish(late, people.block(size)))
    return Block(*map(np.concatenate, zip(*blocks, strict=True)))


def _first_band(
    plan: Plan, streams: tuple[np.random.Generator, ...], n: int, top: int, band: int
) -> tuple[People, Array]:
    """Draw each run in order of birth, until enough people outlive the window.

    Returns those who are kept, and the date that each had to outlive.
    """
    latest = np.full((top, n), plan.start)
    found = []
    for born, died in _points(plan, streams, n, band):
        date = rank_dates(died, latest)
        kept = died > date
        if date[-1].max() > plan.end:
            kept &= date <= plan.end
        at = kept.ravel().nonzero()[0]
        found.append(((at % n).astype(np.int16), born.take(at), died.take(at), date.take(at)))
        if latest[-1].min() > plan.end:
            break
    run, *columns = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(run, kind="stable")
    born, died, date = (column.take(order) for column in columns)
    return People(run.take(order), born, died), date


def _points(
    plan: Plan, streams: tuple[np.random.Generator, ...], n: int, band: int
) -> Iterator[tuple[Array, Array]]:
    """Yield the births and deaths of each run's next points, as arrays of (points, runs)."""
    elders, others = streams
    area = np.zeros(n)
    while area.min() < plan.past_mass:  # those born before the bands begin
        areas = area - accumulate(np.add, np.log(uniforms(elders, (4, n))))
        born, died = plan.living.people(elders, np.minimum(areas, plan.past_mass).ravel())
        yield born.reshape(4, n), np.where(areas < plan.past_mass, died.reshape(4, n), -np.inf)
        area = areas[-1]
    height, cohort = plan.height(band), np.full(n, plan.first_born)
    rows = min(_POINTS // n, 2 ** math.ceil(math.log2(plan.holders_per_run)))
    while True:
        draws = uniforms(others, (rows, 2, n))
        waits, marks = np.log(draws[:, 0]), np.log(draws[:, 1])
        waits *= -1 / height
        marks += math.log(height)
        waits[0] += cohort
        born = accumulate(np.add, waits)
        cohort, died = born[-1], died_at(plan.model, born.ravel(), marks.ravel()).reshape(rows, n)
        if cohort.max() > plan.last_born:  # a stand-in, which `Plan.finish` replaces
            died[born > plan.last_born] = np.inf
            born = np.minimum(born, plan.last_born)
        yield born, died


def _add_bands(
    plan: Plan, rng: np.random.Generator, people: People, date: Array, top: int, band: int
) -> People:
    """Draw further bands in the gaps before those whom an outsider could forestall."""
    while True:
        gaps = (plan.latest_death(band, people.born) > date).nonzero()[0]
        has_elder = (people.run[gaps - 1] == people.run[gaps]) & (gaps > 0)
        elder = np.where(has_elder, people.born[gaps - 1], -np.inf)
        run, heir, date, found = people.run[gaps], people.born[gaps], date[gaps], []
        while len(run):
            first = np.maximum(elder, plan.covered_until(band, date))
            width = np.maximum(heir - first, 0.0)
            # Merging shrinks the gaps but is costly, so it waits until the next band is large.
            if found and width.sum() * plan.height(band + 1) > len(people.run) / 2:
                break
            band += 1
            gap, born, died = _draw_band(plan, rng, band, first, width)
            found.append(People(run[gap], born, died).take((died > date[gap]).nonzero()[0]))
            still = (plan.latest_death(band, heir) > date).nonzero()[0]
            run, elder, heir, date = run[still], elder[still], heir[still], date[still]
        if found:
            people = merged([people, *found])
            date = dates_to_outlive(people, plan.start, top)
            kept = ((people.died > date) & (date <= plan.end)).nonzero()[0]
            people, date = people.take(kept), date.take(kept)
        if not len(run):
            return people


def _draw_band(
    plan: Plan, rng: np.random.Generator, band: int, first: Array, width: Array
) -> tuple[np.ndarray, Array, Array]:
    """Return the gap, birth and death of everyone in a band, on gaps that are laid end to end."""
    low, high = plan.height(band - 1), plan.height(band)
    ends = width.cumsum()
    count = rng.poisson((high - low) * ends[-1])
    # Sums of exponentials, scaled by one more, are sorted uniforms with no sort.
    sums, up = np.log(uniforms(rng, count + 1)).cumsum(), rng.random(count)
    places = sums[:-1] * (ends[-1] / sums[-1])
    # Both are sorted, so this is one merge: each point's rank counts the gaps that end before it.
    order = np.argsort(np.concatenate([ends[:-1], places]), kind="stable")
    gap = (order >= len(ends) - 1).nonzero()[0] - np.arange(len(places))
    born = places + (first + width - ends)[gap]
    return gap, born, died_at(plan.model, born, np.log(low + (high - low) * up))
