"""The compiled engine: the jump algorithm for the paper's and wandering models, in numba.

This module says which models the kernel takes, and feeds it. It imports numba only when used.
"""

import importlib
import math
import pickle
from collections.abc import Iterator
from types import ModuleType
from typing import Any, cast

import numpy as np

from analytic._core import InputError
from analytic._laws import ExponentialBirths, GammaGompertz
from analytic._model import Draws, Model
from simlongevity._simulation.engines.constants import Constants
from simlongevity._simulation.engines.holders import Block, Collector, People
from simlongevity._simulation.engines.paths import Paths, as_wandering
from simlongevity._simulation.engines.plan import Plan
from simlongevity._simulation.engines.sums import Questions, Sums

_LEAST_GAMMA = 1e-30  # in place of 0: it changes no survival that a float can hold
_HEAD_START = 0.02  # the expected number alive at the start who are drawn outside the kernel
Batches = Iterator[tuple[np.ndarray, People]]
_SPARE = 1.25  # room for holders, over the plan's estimate


def require_compiled(model: Model | Draws) -> None:
    """Refuse models that the kernel does not take, or an installation without numba."""
    if obstacle := _obstacle(model):
        raise InputError(
            "the compiled engine takes gamma-Gompertz lifespans with exponential births, and "
            f'wandering models, and not {obstacle}: use method="jump" or "marked" (--method jump), '
            "which take any model"
        )
    _kernel()


def why_not_compiled(model: Model) -> str:
    """Return why the compiled engine cannot simulate a model here, or else ""."""
    if _obstacle(model):
        return "the compiled engine takes only the paper's family and wandering models"
    try:
        _kernel()
    except InputError as error:
        return str(error)
    return ""


def compiled_block(plan: Plan, rng: np.random.Generator, n: int) -> Block:
    """Return the holders of `n` runs."""
    collector = Collector(n)
    compiled_into(plan, rng, n, collector)
    return collector.block()


def compiled_into(plan: Plan, rng: np.random.Generator, n: int, collector: Collector) -> None:
    """Write the runs of `compiled_block` straight to their place."""
    if pack_into(collector, plan_batches(plan, rng, n)):
        collector.add(plan.finish(rng, collector.take_back(n)))


def pack_into(collector: Collector, batches: Batches) -> bool:
    """Write runs to their place, and say whether any ends with a stand-in."""
    pack, stand_ins = _kernel().pack, False
    for counts, people in batches:
        stand_ins |= _call(pack, *people, counts, *collector.room(len(counts), len(people.run)))
    return stand_ins


def sums_of(batches: Batches, end: float, entry_age: float, questions: Questions) -> Sums:
    """Return the sums of some runs, and keep none of them."""
    accumulate, sums = _kernel().accumulate, questions.no_runs()
    for counts, people in batches:
        _call(accumulate, *people, len(counts), end, entry_age, tuple(questions), tuple(sums))
    return sums


def plan_batches(plan: Plan, rng: np.random.Generator, n: int) -> Batches:
    """Return the runs of a model of the paper's family."""
    # The kernel starts at a cohort before which few runs have anyone. Those few are drawn here.
    edge = min(int(np.searchsorted(plan.living.mass, _HEAD_START)), len(plan.living.mass) - 1)
    born, died = plan.living.first(rng, n, edge)
    nobody = np.isinf(born)
    born[nobody], died[nobody] = plan.living.edges[edge], -np.inf
    shared = (_constants(plan, born.min()),)
    return _batches(_kernel().walk, shared, rng, (born, died), plan.holders_per_run)


def path_batches(paths: Paths, rng: np.random.Generator, draw: np.ndarray) -> Batches:
    """Return a run of each of some wandering models."""
    lines = np.stack([paths.logs, paths.slopes], axis=2).ravel()
    tables = np.append(paths.knots, np.inf), paths.guides.astype(np.uint64), paths.scale, lines
    window = paths.start, paths.end, paths.onset, paths.last_born
    shared = window, tables, np.column_stack([paths.level, paths.slope, paths.growth])
    firsts = draw, *paths.first(rng, draw)
    return _batches(_kernel().wander, shared, rng, firsts, paths.holders_per_run)


def _batches(
    walk: Any, shared: tuple, rng: np.random.Generator, firsts: tuple, holders: float
) -> Batches:
    """Yield some runs' counts at a time, and their holders step after step, in reused arrays."""
    lanes, streams, n = _kernel().LANES, _kernel().new_streams(rng), len(firsts[0])
    space = _space(int(_SPARE * min(n, lanes) * (holders + 1)))
    for first in range(0, n, lanes):
        own, before = [column[first : first + lanes] for column in firsts], streams.copy()
        counts = np.empty(len(own[0]), dtype=np.intp)
        while (found := _call(walk, *shared, streams, *own, counts, *space)) < 0:
            # Again with the same draws: fresh ones would favour runs with few holders.
            space, streams = _space(2 * len(space.run)), before.copy()
        yield counts, People(space.run[:found], space.born[:found], space.died[:found])


def _call(function: Any, *arguments: Any) -> Any:
    """Call a kernel. If numba's cache of it is damaged or cannot be written, do without."""
    try:
        return function(*arguments)
    except (OSError, EOFError, pickle.UnpicklingError):
        return _kernel().uncached(function)(*arguments)


def _space(holders: int) -> People:
    return People(np.empty(holders, dtype=np.uint16), np.empty(holders), np.empty(holders))


def _constants(plan: Plan, first_born: float) -> Constants:
    model, entry_age = plan.model, plan.model.entry_age
    law, kappa = cast(GammaGompertz, model.lifespan), cast(ExponentialBirths, model.births).kappa
    gamma, pace = max(law.gamma, _LEAST_GAMMA), float(plan.height(0))
    highest_level = float(np.exp(law.log_level([first_born + entry_age, plan.end]).max()))
    return Constants(
        log_births=float(model.log_birth_rate(0.0)),
        kappa=kappa,
        log_scale=math.log(law.b / gamma) - float(law.log_level(entry_age)),
        alpha=law.alpha,
        b=law.b,
        gamma=gamma,
        c=law.c,
        entry_age=entry_age,
        start=plan.start,
        end=plan.end,
        last_born=plan.last_born,
        ageing=(law.b + law.alpha) / gamma,
        steady=max(kappa + highest_level, 1e-4 * pace),
        flattest=1e-4 * pace,
        always_touch=law.c > 0 or highest_level > 0.1 * pace,
    )


def _obstacle(model: Model | Draws) -> str | None:
    """Name what the kernel does not take in a model."""
    if as_wandering(model):
        return None
    if isinstance(model, Draws):
        return _obstacle(model.model(0))
    if model.populations:
        return next(filter(None, map(_obstacle, model.populations.values())), None)
    law = model.lifespan
    if not isinstance(law, GammaGompertz) or not _has_the_papers_formulas(type(law)):
        return type(law).__name__
    if type(model.births) is not ExponentialBirths:
        return type(model.births).__name__
    if model.min_lifespan is not None:
        return "a min_lifespan"
    if law.b + law.alpha < 0:
        return "an alpha below -b"
    return None


def _has_the_papers_formulas(kind: type) -> bool:
    names = "cumulative_hazard", "inverse_cumulative_hazard", "log_level"
    return all(getattr(kind, name) is getattr(GammaGompertz, name) for name in names)


def _kernel() -> ModuleType:
    try:
        importlib.import_module("numba")
    except Exception as error:  # one that is built for another NumPy fails in many ways
        raise InputError(
            'the compiled engine needs numba, which comes with the extra "fast" (pip install '
            f'".[fast]"); or use method="jump" (--method jump). Python says: {error}'
        ) from None
    from simlongevity._simulation.engines import kernel

    return kernel
