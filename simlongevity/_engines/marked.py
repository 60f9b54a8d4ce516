"""The marked-Poisson engine: draw the long-lived, and keep those who outlive all their elders.

It draws everyone in the first band of marks. Wherever someone outside the band could still have
held the title, it adds the next band to that same run, until no such place is left.
"""

import itertools

import numpy as np

from analytic._errors import Array
from simlongevity._engines.holders import Block, People, exponentials, holders_among, shifted
from simlongevity._engines.plan import Plan, died_at

_POINTS = 12_288  # drawn at once: the arrays then stay in the processor's cache


def simulate_block(plan: Plan, rng: np.random.Generator, n: int) -> Block:
    """Return the holders of `n` runs."""
    elders = _elders(plan, rng, n)
    people = People.join([elders, *_first_band(plan, rng, n, elders)])
    holders = people.take(np.argsort(people.run, kind="stable"))
    for band in itertools.count():
        before = shifted(holders.died, holders.run, plan.start)
        gaps = (plan.latest_death(band, holders.born) > before).nonzero()[0]
        if not len(gaps):
            break
        holders = _add_band(plan, rng, band + 1, holders, gaps, before[gaps])
    counts = np.diff(np.searchsorted(holders.run, np.arange(n + 1, dtype=np.int16)))
    return plan.finish(rng, Block(counts, holders.born, holders.died))


def _elders(plan: Plan, rng: np.random.Generator, n: int) -> People:
    """Return the holders born before the bands begin, drawn from all who are alive at the start."""
    run = np.arange(n, dtype=np.int16).repeat(rng.poisson(plan.past_mass, n))
    born, died = plan.living.people(rng, plan.past_mass * rng.random(len(run)))
    alive = People(run, born, died).take((died > plan.start).nonzero()[0])
    return holders_among(_in_order(alive, alive.run)[0], plan.start, plan.end)


def _in_order(people: People, group: np.ndarray) -> tuple[People, np.ndarray]:
    order = np.argsort(people.born)
    order = order[np.argsort(group[order], kind="stable")]
    return people.take(order), group[order]


def _first_band(plan: Plan, rng: np.random.Generator, n: int, elders: People) -> list[People]:
    """Draw each run's band in order of birth, until someone outlives the window."""
    latest = np.full(n, plan.start)
    np.maximum.at(latest, elders.run, elders.died)
    run, cohort = np.arange(n, dtype=np.int16), np.full(n, plan.first_born)
    height, found = plan.height(0), []
    while len(going := (latest <= plan.end).nonzero()[0]):
        run, cohort, latest = run[going], cohort[going], latest[going]
        rows = min(_POINTS // len(run), int(plan.holders_per_run))
        waits, marks = exponentials(rng, (2, rows, len(run)))
        waits *= 1 / height
        waits[0] += cohort
        born = _accumulate(np.add, waits)
        died = died_at(plan.model, born.ravel(), np.log(height) - marks.ravel()).reshape(born.shape)
        if born[-1].max() > plan.last_born:  # a stand-in, which `Plan.finish` replaces
            died[born > plan.last_born] = np.inf
            born = np.minimum(born, plan.last_born)
        before = _accumulate(np.maximum, np.concatenate([latest[None], died]))
        kept = ((died > before[:-1]) & (before[:-1] <= plan.end)).ravel().nonzero()[0]
        found.append(People(np.tile(run, rows), born.ravel(), died.ravel()).take(kept))
        cohort, latest = born[-1], before[-1]
    return found


def _accumulate(operation: np.ufunc, rows: Array) -> Array:
    """Accumulate down the rows, in place. NumPy's own does not vectorise across a wide row."""
    if rows.shape[1] < 128:
        return operation.accumulate(rows, axis=0, out=rows)
    for above, row in itertools.pairwise(rows):
        operation(above, row, out=row)
    return rows


def _add_band(
    plan: Plan, rng: np.random.Generator, band: int, holders: People, gaps: np.ndarray, date: Array
) -> People:
    """Draw a band before each holder at `gaps`, whose predecessor dies at `date`."""
    has_elder = (holders.run[gaps - 1] == holders.run[gaps]) & (gaps > 0)
    first = np.where(has_elder, holders.born[gaps - 1], -np.inf)
    first = np.maximum(first, plan.covered_until(band - 1, date))
    width = np.maximum(holders.born[gaps] - first, 0.0)
    low, high = plan.height(band - 1), plan.height(band)
    gap = np.arange(len(gaps)).repeat(rng.poisson((high - low) * width))
    across, up = rng.random((2, len(gap)))
    born = first[gap] + width[gap] * across
    died = died_at(plan.model, born, np.log(low + (high - low) * up))
    better = (died > date[gap]).nonzero()[0]
    if not len(better):
        return holders
    place = gaps[gap[better]]
    new, place = _in_order(People(holders.run[place], born[better], died[better]), place)
    merged = People(
        *(np.insert(old, place, extra) for old, extra in zip(holders, new, strict=True))
    )
    return holders_among(merged, plan.start, plan.end)
