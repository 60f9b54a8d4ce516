"""The jump engine: go from each holder straight to the next.

After a death at d, the next holder is the first point, after the old holder's birth, of a Poisson
process with intensity n(s) = λ(s) S_s(d - s). A point is proposed under an envelope of n, with a
mark uniform below the envelope. The mark gives a lifespan, and the point is accepted exactly when
that person outlives d: one draw serves both the thinning and the new holder's death.

Many runs are stepped at once. A few long ones are first cut into stretches of cohorts, which are
independent, and those are stepped at once.
"""

import itertools
from typing import NamedTuple

import numpy as np

from analytic._core import Array
from simlongevity._simulation.engines.envelopes import Envelope, envelope_for
from simlongevity._simulation.engines.holders import Block, People, holders_among, shifted
from simlongevity._simulation.engines.paths import PathEnvelope, Paths
from simlongevity._simulation.engines.plan import Plan, died_at

_WIDE = 4096  # lanes, at which NumPy's cost a call no longer matters
_SHORTEST_STRETCH = 48  # holders
_FEWEST_STRETCHES = 8
_WORTH_DROPPING = 0.93  # finished lanes are dropped once fewer than this share are going


class _Step(NamedTuple):
    """One point for each lane that is still going, and which of the points are holders."""

    lanes: np.ndarray
    born: Array
    died: Array
    accepted: np.ndarray


def jump_block(plan: Plan, rng: np.random.Generator, n: int) -> Block:
    """Return the holders of `n` runs."""
    born, date = plan.living.first(rng, n)
    empty = np.isinf(born)  # nobody is alive at the start: wait for the first to enter
    born[empty], date[empty] = plan.first_to_enter, plan.start
    first = _Step(np.arange(n), born, date, ~empty)
    stretches = int(min(_WIDE / n, plan.holders_per_run / _SHORTEST_STRETCH))
    if stretches >= _FEWEST_STRETCHES:
        return plan.finish(rng, _in_stretches(plan, rng, first, stretches))
    return plan.finish(rng, _walk(plan, rng, first))


def wandering_block(paths: Paths, rng: np.random.Generator, draw: np.ndarray) -> Block:
    """Return the holders of a run of each of some drawn models. Stand-ins are left in place."""
    born, died = paths.first(rng, draw)
    date = np.maximum(died, paths.start)
    first = _Step(np.arange(len(draw)), born, date, died > paths.start)
    return _steps(paths, PathEnvelope(paths, draw, born, date), rng, first)


def _walk(plan: Plan, rng: np.random.Generator, first: _Step, *limits: Array) -> Block:
    return _steps(plan, envelope_for(plan, first.born, first.died), rng, first, *limits)


def _steps(
    plan: Plan | Paths,
    envelope: Envelope,
    rng: np.random.Generator,
    first: _Step,
    until: Array | None = None,
    cap: Array | None = None,
) -> Block:
    """Step each lane from its first point until someone outlives the window.

    If they are given, only those count who are born by `until`, and who die by `cap`.
    """
    lanes, born, date, _ = first
    steps = [first]
    while True:
        going = date <= plan.end
        if until is not None:
            going &= born < until[lanes]
        count = np.count_nonzero(going)
        if count == 0:
            return _by_lane(steps)
        if count < _WORTH_DROPPING * len(date):
            still = going.nonzero()[0]
            lanes, born, date, going = lanes[still], born[still], date[still], going[still]
            envelope.keep(still)
        born, died = envelope.propose(rng, born, date)
        if born.max() > plan.last_born:  # a stand-in, which `Plan.finish` replaces
            died[born > plan.last_born] = np.inf
            born = np.minimum(born, plan.last_born)
        if until is not None:
            died[born >= until[lanes]] = -np.inf
        if cap is not None:
            died[died > cap[lanes]] = -np.inf
        accepted = (died > date) & going
        steps.append(_Step(lanes, born, died, accepted))
        date = np.maximum(date, died)
        envelope.settle((going ^ accepted).nonzero()[0], born, date)


def _in_stretches(plan: Plan, rng: np.random.Generator, first: _Step, stretches: int) -> Block:
    """Walk all stretches of all runs at once, and keep those who outlive all their elders.

    A stretch does not know the date that its first holder must outlive, so it starts from a guess.
    Where the guess proves too late, a second walk draws those whom the first passed over: people
    born before the stretch's first holder, who die by the guess. No region of births and deaths
    is drawn twice, so the runs are exact.
    """
    n = len(first.born)
    lanes = np.arange(n * stretches)
    run, leading = lanes // stretches, lanes % stretches == 0
    cuts = np.linspace(plan.first_born, plan.last_born, stretches + 1)
    usual = died_at(plan.model, cuts[:-1], np.log(np.full(stretches, plan.height(0))))
    guess = np.tile(np.clip(usual, plan.start, plan.end), n)
    cuts[0], cuts[-1] = -np.inf, np.inf
    begin, until = np.maximum(np.tile(cuts[:-1], n), first.born[run]), np.tile(cuts[1:], n)
    guess = np.where(leading, first.died[run], np.maximum(guess, first.died[run]))
    found = _walk(plan, rng, _Step(lanes, begin, guess, leading & first.accepted[run]), until)

    ends, anyone = found.counts.cumsum(), found.counts > 0
    latest = first.died[run]
    latest[anyone] = found.died[ends[anyone] - 1]
    latest = np.maximum.accumulate(latest.reshape(n, stretches), axis=1).ravel()
    known = shifted(latest, run, np.inf)  # the true date to outlive is no earlier
    until[anyone] = found.born[(ends - found.counts)[anyone]]
    until = np.minimum(until, plan.last_born)
    late = ((known < guess) & (begin < until)).nonzero()[0]
    people = People(run.repeat(found.counts), found.born, found.died)
    if len(late):
        again = _Step(np.arange(len(late)), begin[late], known[late], np.zeros(len(late), bool))
        missed = _walk(plan, rng, again, until[late], guess[late])
        lane = late.repeat(missed.counts)
        places = (ends - found.counts)[lane]
        more = run[lane], missed.born, missed.died
        people = People(
            *(np.insert(old, places, new) for old, new in zip(people, more, strict=True))
        )
    holders = people.take(holders_among(people, plan.start, plan.end))
    return holders.block(n)


def _by_lane(steps: list[_Step]) -> Block:
    """Turn steps into lanes, by writing each holder straight to their place."""
    stages = [list(stage) for _, stage in itertools.groupby(steps, lambda step: len(step.lanes))]
    counts = np.zeros(len(steps[0].lanes), dtype=np.intp)
    for stage in stages:
        counts[stage[0].lanes] += np.add.reduce([step.accepted for step in stage], dtype=np.int32)
    filled = counts.cumsum() - counts
    born, died = np.empty((2, counts.sum() + 1))  # place 0 takes the refused points
    for stage in stages:
        last = filled[stage[0].lanes]
        for step in stage:
            place = step.accepted.astype(np.intp)
            last += place
            place *= last
            born[place], died[place] = step.born, step.died
        filled[stage[0].lanes] = last
    return Block(counts, born[1:], died[1:])
