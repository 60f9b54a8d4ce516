"""The marked-Poisson engine: draw the long-lived, and keep those who outlive their elders.

It draws everyone in the first band of marks. Wherever someone outside the band could still have
held the title, it adds the next band to that same run, until no such place is left. To keep the k
oldest, it keeps those who outlive all but k - 1 of their elders.

The first band's random numbers are laid out by run and by place in it, whatever the model does
with them. So nearby models with one seed give nearly the same runs.
"""

import math

import numpy as np

from analytic._core import Array
from simlongevity._simulation.engines.holders import (
    Block,
    Collector,
    People,
    accumulate,
    dates_to_outlive,
    holders_among,
    merged,
    rank_dates,
    shifted,
    uniforms,
)
from simlongevity._simulation.engines.plan import Plan, died_at

_RUNS = 4096  # drawn side by side
_POINTS = 32_768  # drawn at once: the arrays then stay in the processor's cache


def marked_block(plan: Plan, rng: np.random.Generator, n: int, top: int = 1) -> Block:
    """Return everyone who is among the `top` oldest in `n` runs."""
    band, collector = round(math.log2((top + 2 * math.sqrt(top)) / 3)), Collector(n)
    for first in range(0, n, _RUNS):
        elders, others, late = map(
            np.random.Generator, map(np.random.SFC64, rng.integers(2**63, size=3))
        )
        size = min(_RUNS, n - first)
        people = _first_band(plan, elders, others, size, top, band)
        people = _add_bands(plan, late, people, top, band)
        if top > 1:  # one stand-in is enough, and only where nobody is left
            spare = np.append(False, (people.died[:-1] > plan.end) & (np.diff(people.run) == 0))
            left = np.bincount(people.run, (people.died > plan.end) & (people.died < np.inf), size)
            spare |= left[people.run] > 0
            people = people.take((np.isfinite(people.died) | ~spare).nonzero()[0])
        counts = np.diff(np.searchsorted(people.run, np.arange(size + 1, dtype=np.int16)))
        collector.add(plan.finish(late, Block(counts, people.born, people.died)))
    return collector.block()


def _first_band(
    plan: Plan,
    elders: np.random.Generator,
    others: np.random.Generator,
    n: int,
    top: int,
    band: int,
) -> People:
    """Draw each run in order of birth, until enough people outlive the window."""
    latest, run, found = np.full((top, n), plan.start), np.arange(n, dtype=np.int16), []

    def keep(born: Array, died: Array) -> None:
        """Take the next points of each run, as arrays of (points, runs)."""
        date = rank_dates(died, latest)
        kept = died > date
        if date[-1].max() > plan.end:
            kept &= date <= plan.end
        points = People(run[None].repeat(len(born), axis=0), born, died)
        found.append(points.take(kept.ravel().nonzero()[0]))

    area = np.zeros(n)
    while area.min() < plan.past_mass:  # those born before the bands begin
        areas = area - accumulate(np.add, np.log(uniforms(elders, (3, n))))
        born, died = np.zeros_like(areas), np.full_like(areas, -np.inf)
        inside, heights = areas < plan.past_mass, uniforms(elders, areas.shape)
        born[inside], died[inside] = plan.living.people(areas[inside], heights[inside])
        keep(born, died)
        area = areas[-1]

    height, cohort = plan.height(band), np.full(n, plan.first_born)
    rows = min(_POINTS // n, 2 ** math.ceil(math.log2(plan.holders_per_run)))
    while len(going := (latest[-1] <= plan.end).nonzero()[0]):
        if 2 * len(going) < len(run):
            run, cohort, latest = run[going], cohort[going], latest[:, going]
        draws = uniforms(others, (2, rows, n))
        waits, marks = (
            np.log(draws, out=draws) if len(run) == n else np.log(draws.take(run, axis=2))
        )
        waits *= -1 / height
        marks += math.log(height)
        waits[0] += cohort
        born = accumulate(np.add, waits)
        cohort, died = (
            born[-1],
            died_at(plan.model, born.ravel(), marks.ravel()).reshape(born.shape),
        )
        if cohort.max() > plan.last_born:  # a stand-in, which `Plan.finish` replaces
            died[born > plan.last_born] = np.inf
            born = np.minimum(born, plan.last_born)
        keep(born, died)
    people = People.join(found)
    return people.take(np.argsort(people.run, kind="stable"))


def _add_bands(plan: Plan, rng: np.random.Generator, people: People, top: int, band: int) -> People:
    """Draw further bands in the gaps before those whom an outsider could forestall."""
    while True:
        if top == 1:
            date = shifted(people.died, people.run, plan.start)
        else:
            date = dates_to_outlive(people, plan.start, top)
        gaps = (plan.latest_death(band, people.born) > date).nonzero()[0]
        has_elder = (people.run[gaps - 1] == people.run[gaps]) & (gaps > 0)
        elder = np.where(has_elder, people.born[gaps - 1], -np.inf)
        heir, date, found = people.born[gaps], date[gaps], list[tuple]()
        while len(gaps):
            first = np.maximum(elder, plan.covered_until(band, date))
            width = np.maximum(heir - first, 0.0)
            # Merging shrinks the gaps but is costly, so it waits until the next band is large.
            if found and width.sum() * plan.height(band + 1) > len(people.run) / 4:
                break
            band += 1
            gap, born, died = _draw_band(plan, rng, band, first, width)
            better = (died > date[gap]).nonzero()[0]
            found.append((gaps[gap[better]], born[better], died[better]))
            still = (plan.latest_death(band, heir) > date).nonzero()[0]
            gaps, elder, heir, date = gaps[still], elder[still], heir[still], date[still]
        if found and top == 1:
            people = _merge(plan, people, *map(np.concatenate, zip(*found, strict=True)))
        elif found:
            people = merged([people, *(People(people.run[at], *dates) for at, *dates in found)])
            people = people.take(holders_among(people, plan.start, plan.end, top))
        if not len(gaps):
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


def _merge(plan: Plan, holders: People, place: np.ndarray, born: Array, died: Array) -> People:
    """Put in people who outlive the holder before `place`, and drop whoever they forestall."""
    order = np.argsort(place + 1j * born, kind="stable")
    new = People(holders.run[place], born, died).take(order)
    kept = holders_among(new, plan.start, plan.end)
    new, place = new.take(kept), place[order][kept]
    stays = np.ones(len(holders.run), dtype=bool)
    at, run, until = place, new.run, np.where(new.died > plan.end, np.inf, new.died)
    while len(at):
        beaten = (holders.run[at] == run) & (holders.died[at] <= until)
        stays[at[beaten]] = False
        beaten &= at + 1 < len(stays)
        at, run, until = at[beaten] + 1, run[beaten], until[beaten]
    place = place - np.searchsorted((~stays).nonzero()[0], place)
    merged = holders.take(np.insert(stays.nonzero()[0], place, 0))
    slots = place + np.arange(len(place))
    for column, extra in zip(merged, new, strict=True):
        column[slots] = extra
    return merged
