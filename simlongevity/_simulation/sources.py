"""Sources of runs: a model, joined populations, many models, and any of them given something.

Independent groups of people can be drawn apart, since whoever is among the oldest of all is among
the oldest of their own group. Every condition is met by choosing the groups.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from analytic._core import Array
from analytic._model import Ensemble, KnownState, Model, WanderingDraws
from simlongevity._simulation import engines
from simlongevity._simulation.conditions import Condition, Reachers, Reaches
from simlongevity._simulation.engines import Block, Collector, Drawn, People, Plan, Questions, Sums

Generator = np.random.Generator
_ENGINES = {"jump": engines.jump_block, "compiled": engines.compiled_block}
METHODS = ("marked", *_ENGINES)


class Request(NamedTuple):
    """The window, the engine, and how many of the oldest to keep."""

    start: float
    end: float
    method: str
    top: int


class Source(ABC):
    """Something that draws runs.

    Attributes:
        people_per_run: A rough estimate.
    """

    people_per_run: float

    @abstractmethod
    def draw(self, rng: Generator, n: int) -> Drawn:
        """Return `n` runs."""

    def draw_into(self, rng: Generator, n: int, collector: Collector) -> Drawn:
        """Add the same runs' people to a collector, and return their labels."""
        drawn = self.draw(rng, n)
        collector.add(drawn.block)
        return drawn

    def sums(self, rng: Generator, n: int, questions: Questions) -> Sums | None:
        """Return the sums of the same runs, if they can be had without keeping the runs."""
        return None


def source_for(model: Model, request: Request, given: Condition, is_a_part: bool = False) -> Source:
    """Return the source of a model's runs. More people may join those of one that `is_a_part`."""
    if isinstance(given, Reaches):
        return _GivenReaches(model, request, given)
    known = given or KnownState(request.start)
    paths = engines.as_wandering(model)
    if paths and request.method != "marked" and request.top == 1:
        return _Wandering(paths, None, request, known, is_a_part)
    if known.has_holder:
        return _GivenHolder(model, request, known)
    if model.populations:
        return _Superposed(model, request, known)
    return OneModel(model, request, known.born, is_a_part)


def futures_of(ensemble: Ensemble, request: Request, known: KnownState) -> Source:
    """Return the source of runs that each have their own model."""
    paths = engines.as_wandering(ensemble.draws)
    if paths and request.top == 1:
        return _Wandering(paths, ensemble.weights, request, known, False)
    return _ModelByModel(ensemble, request, known)


class OneModel(Source):
    """The runs of an engine, as they are."""

    def __init__(self, model: Model, request: Request, *part: Any) -> None:
        self.plan, self._request = Plan(model, request.start, request.end, *part), request
        self.people_per_run = request.top * self.plan.holders_per_run
        self._is_compiled = request.method == "compiled" and request.top == 1

    def draw(self, rng: Generator, n: int) -> Drawn:
        """Return `n` runs. Only the marked engine knows of more than the holders."""
        _, _, method, top = self._request
        if method == "marked" or top > 1:
            return Drawn(engines.marked_block(self.plan, rng, n, top))
        return Drawn(_ENGINES[method](self.plan, rng, n))

    def draw_into(self, rng: Generator, n: int, collector: Collector) -> Drawn:
        """The compiled engine writes straight to the collector."""
        if not self._is_compiled:
            return super().draw_into(rng, n, collector)
        engines.compiled_into(self.plan, rng, n, collector)
        return Drawn(collector.block())

    def sums(self, rng: Generator, n: int, questions: Questions) -> Sums | None:
        """The compiled engine keeps no runs."""
        if not self._is_compiled:
            return None
        batches = engines.plan_batches(self.plan, rng, n)
        return engines.sums_of(batches, self.plan.end, self.plan.model.entry_age, questions)


class _Wandering(Source):
    """Wandering models, all stepped at once. Without weights there is only one."""

    def __init__(
        self,
        draws: WanderingDraws,
        weights: Array | None,
        request: Request,
        known: KnownState,
        is_a_part: bool,
    ) -> None:
        self._draws, self._weights, self._is_a_part = draws, weights, is_a_part
        self._paths = engines.Paths(draws, request.start, request.end, known)
        self._is_compiled, self.people_per_run = (
            request.method == "compiled",
            self._paths.holders_per_run,
        )

    def draw(self, rng: Generator, n: int) -> Drawn:
        if self._is_compiled:
            return self.draw_into(rng, n, Collector(n))
        draw = _chosen(self._weights, rng, n)
        block = self._with_heirs(engines.wandering_block(self._paths, rng, draw), draw, rng)
        return Drawn(block, draw=None if self._weights is None else draw)

    def draw_into(self, rng: Generator, n: int, collector: Collector) -> Drawn:
        if not self._is_compiled:
            return super().draw_into(rng, n, collector)
        draw = _chosen(self._weights, rng, n)
        if engines.pack_into(collector, engines.path_batches(self._paths, rng, draw)):
            collector.add(self._with_heirs(collector.take_back(n), draw, rng))
        return Drawn(collector.block(), draw=None if self._weights is None else draw)

    def sums(self, rng: Generator, n: int, questions: Questions) -> Sums | None:
        if not self._is_compiled:
            return None
        batches = engines.path_batches(self._paths, rng, _chosen(self._weights, rng, n))
        return engines.sums_of(batches, self._paths.end, self._draws.entry_age, questions)

    def _with_heirs(self, block: Block, draw: np.ndarray, rng: Generator) -> Block:
        """Replace the stand-ins, as `Plan.finish` does, by inverting the arrivals to come."""
        counts, born, died = block
        last = counts.cumsum() - 1
        stand_ins = np.isinf(died[last])
        if not stand_ins.any():
            return block
        runs = (stand_ins & (counts > (not self._is_a_part))).nonzero()[0]
        if len(runs):
            draws = self._draws.take(draw[runs])
            born[last[runs]], died[last[runs]] = engines.next_to_enter(
                draws, self._paths.last_born, rng
            )
        nobody = np.isinf(died)
        return Block(counts - nobody[last], born[~nobody], died[~nobody])


class _ModelByModel(Source):
    """Any models with weights, each simulated in its turn."""

    def __init__(self, ensemble: Ensemble, request: Request, known: KnownState) -> None:
        self._ensemble, self._request, self._known = ensemble, request, known
        self.people_per_run = self._source(0).people_per_run

    def draw(self, rng: Generator, n: int) -> Drawn:
        draw, groups = _chosen(self._ensemble.weights, rng, n), []
        for row in np.unique(draw).tolist():
            runs = np.flatnonzero(draw == row)
            block = self._source(row).draw(rng, len(runs)).block
            groups.append(People(runs.repeat(block.counts), block.born, block.died))
        people = People.join(groups)
        return Drawn(people.take(np.argsort(people.run, kind="stable")).block(n), draw=draw)

    @lru_cache(maxsize=1)  # noqa: B019  (a forecast from one model has only the one)
    def _source(self, row: int) -> Source:
        return source_for(self._ensemble.draws.model(row), self._request, self._known)


class _Superposed(Source):
    """Each population's own runs, side by side."""

    def __init__(self, model: Model, request: Request, known: KnownState) -> None:
        self._parts = [
            source_for(part, request, known, True) for part in model.populations.values()
        ]
        self.people_per_run = sum(part.people_per_run for part in self._parts)

    def draw(self, rng: Generator, n: int) -> Drawn:
        groups = [part.draw(rng, n).block.people() for part in self._parts]
        people = People.join(groups)
        order = engines.order_of(people)
        population = np.arange(len(groups)).repeat([len(group.run) for group in groups])
        return Drawn(people.take(order).block(n), population[order])


class _GivenHolder(Source):
    """A holder who lives on by their own law, and those born later, who are untouched."""

    def __init__(self, model: Model, request: Request, known: KnownState) -> None:
        self._model, self._request, self._known = model, request, known
        self._others = source_for(model, request, known._replace(has_holder=False), True)
        self.people_per_run = self._others.people_per_run + 1

    def draw(self, rng: Generator, n: int) -> Drawn:
        others = _Group.of(self._others.draw(rng, n))
        born = np.full(n, self._known.born)
        holders = _survivors(self._model, rng, np.arange(n), born, self._known.age)
        return _together([holders, others], n, self._model, self._request)


class _GivenReaches(Source):
    """Runs in which someone reaches an age, with no rejection of runs.

    A plain run in which that happens is kept. Any other is a run of everyone else, and those who
    reach the age are added: a Poisson number, without its zero. The first of them always shows as
    a holder, unless someone older than the age is alive when the period begins. In such runs the
    later born are drawn apart, where it does show.
    """

    def __init__(self, model: Model, request: Request, event: Reaches) -> None:
        self._model, self._request, self._event = model, request, event
        self._wide = request._replace(
            start=min(request.start, event.start), end=max(request.end, event.end)
        )
        self._everyone = source_for(model, self._wide, None, True)
        self._reachers, self.people_per_run = (
            Reachers(model, event),
            self._everyone.people_per_run + 1,
        )

    def draw(self, rng: Generator, n: int) -> Drawn:
        event, reachers = self._event, self._reachers
        groups = [_Group.of(self._everyone.draw(rng, n))]
        run, born, died = groups[0].people
        shadowed = np.unique(run[(born <= reachers.first) & (died > event.start)])
        if len(shadowed):
            groups[0] = groups[0].take(
                ((born <= reachers.first) | ~np.isin(run, shadowed)).nonzero()[0]
            )
            later = _Group.of(self._later_born.draw(rng, len(shadowed)))
            groups.append(
                later._replace(people=later.people._replace(run=shadowed[later.people.run]))
            )
        lacking = np.ones(n, dtype=bool)
        for (run, born, died), _ in groups:
            reach = (died - born >= event.age).nonzero()[0]
            reach = reach[(born[reach] > reachers.first) & (born[reach] <= reachers.last)]
            lacking[run[reach]] = False
        run, born = reachers.at_least_one(rng, int(lacking.sum()))
        groups.append(_survivors(self._model, rng, lacking.nonzero()[0][run], born, event.age))
        return _together(groups, n, self._model, self._request)

    @cached_property
    def _later_born(self) -> Source:
        nobody_older = KnownState(self._event.start, self._event.age)
        return source_for(self._model, self._wide, nobody_older, True)


class _Group(NamedTuple):
    people: People
    population: np.ndarray | None

    @classmethod
    def of(cls, drawn: Drawn) -> _Group:
        return cls(drawn.block.people(), drawn.population)

    def take(self, which: np.ndarray) -> _Group:
        return _Group(
            self.people.take(which), None if self.population is None else self.population[which]
        )


def _chosen(weights: Array | None, rng: Generator, n: int) -> np.ndarray:
    """Return independent draws by their weights. A shuffle is quicker than a search."""
    if weights is None:
        return np.zeros(n, dtype=np.intp)
    return rng.permutation(np.arange(len(weights)).repeat(rng.multinomial(n, weights)))


def _survivors(model: Model, rng: Generator, run: np.ndarray, born: Array, age: float) -> _Group:
    """Return people who have reached an age, with their deaths and any population."""
    parts = list(model.populations.values()) or [model]
    population = np.zeros(len(run), dtype=np.intp)
    if len(parts) > 1:
        logs = np.array([part.log_survivors(age, born) for part in parts])
        population = (logs + rng.gumbel(size=logs.shape)).argmax(axis=0)
    died, more = np.empty(len(run)), rng.standard_exponential(len(run))
    for i, part in enumerate(parts):
        own = population == i
        hazard = part.cumulative_hazard(age, born[own]) + more[own]
        died[own] = born[own] + np.maximum(part.age_at_hazard(hazard, born[own]), age)
    return _Group(People(run, born, died), population if model.populations else None)


def _together(groups: list[_Group], n: int, model: Model, request: Request) -> Drawn:
    """Return the oldest among groups of people, or the oldest of each population among them."""
    start, end, _, top = request
    people = People.join([group.people for group in groups])
    if not model.populations:
        people = people.take(engines.order_of(people))
        people = people.take(engines.holders_among(people, start, end, top))
        return Drawn(people.take(engines.in_window(people, end - model.entry_age)).block(n))
    population = np.concatenate([group.population for group in groups])
    apart = people._replace(run=people.run * len(model.populations) + population)
    order = engines.order_of(apart)
    kept = order[engines.holders_among(apart.take(order), start, end, top)]
    kept = kept[engines.order_of(people.take(kept))]
    return Drawn(people.take(kept).block(n), population[kept])
