"""The compiled engine: the jump algorithm for the paper's family, in a numba kernel.

This module says which models the kernel takes, and feeds it. It imports numba only when used.
"""

import importlib
import math
from collections.abc import Iterator
from importlib.util import find_spec
from types import ModuleType
from typing import NamedTuple, cast

import numpy as np

from analytic._core import InputError
from analytic._laws import ExponentialBirths, GammaGompertz
from analytic._model import Model
from simlongevity._simulation.engines.holders import Block, Collector, People
from simlongevity._simulation.engines.plan import Plan
from simlongevity._simulation.engines.sums import Questions, Sums

_LEAST_GAMMA = 1e-30  # in place of 0: it changes no survival that a float can hold
_HEAD_START = 0.02  # the expected number alive at the start who are drawn outside the kernel
_SPARE = 1.25  # room for holders, over the plan's estimate


class Constants(NamedTuple):
    """A model and a window as the kernel reads them. Both logs are for those born at time 0."""

    log_births: float
    kappa: float
    log_scale: float  # log(b / (γ a))
    alpha: float
    b: float
    gamma: float
    c: float
    entry_age: float
    start: float
    end: float
    last_born: float
    ageing: float  # (b + α) / γ
    steady: float  # the part of the envelope's slope that is the same for everyone
    flattest: float
    always_touch: bool  # whether each step needs an envelope of its own


def require_compiled(model: Model) -> None:
    """Refuse a model that the kernel does not take, or an installation without numba."""
    if obstacle := _obstacle(model):
        raise InputError(
            "the compiled engine takes gamma-Gompertz lifespans with exponential births, and not "
            f'{obstacle}: use method="jump" or "marked" (--method jump), which take any model'
        )
    _kernel()


def can_compile(model: Model) -> bool:
    """Say whether the kernel takes a model, and numba is installed. This does not import it."""
    return _obstacle(model) is None and find_spec("numba") is not None


def compiled_block(plan: Plan, rng: np.random.Generator, n: int) -> Block:
    """Return the holders of `n` runs."""
    collector = Collector(n)
    compiled_into(plan, rng, n, collector)
    return collector.block()


def compiled_into(plan: Plan, rng: np.random.Generator, n: int, collector: Collector) -> None:
    """Write the runs of `compiled_block` straight to their place."""
    pack, stand_ins = _kernel().pack, False
    for counts, people in _batches(plan, rng, n):
        room = collector.room(len(counts), len(people.run))
        stand_ins |= pack(*people, counts, *room)
    if stand_ins:
        collector.add(plan.finish(rng, collector.take_back(n)))


def compiled_sums(plan: Plan, rng: np.random.Generator, n: int, questions: Questions) -> Sums:
    """Return the sums of the runs that `compiled_block` would give, and keep none of them."""
    accumulate, sums = _kernel().accumulate, questions.no_runs()
    for counts, people in _batches(plan, rng, n):
        accumulate(
            *people, len(counts), plan.end, plan.model.entry_age, tuple(questions), tuple(sums)
        )
    return sums


def _batches(plan: Plan, rng: np.random.Generator, n: int) -> Iterator[tuple[np.ndarray, People]]:
    """Yield some runs' counts at a time, and their holders step after step, in reused arrays."""
    kernel = _kernel()
    # The kernel starts at a cohort before which few runs have anyone. Those few are drawn here.
    edge = min(int(np.searchsorted(plan.living.mass, _HEAD_START)), len(plan.living.mass) - 1)
    born, died = plan.living.first(rng, n, edge)
    nobody = np.isinf(born)
    born[nobody], died[nobody] = plan.living.edges[edge], -np.inf
    constants, streams = _constants(plan, born.min()), kernel.new_streams(rng)
    space = _space(int(_SPARE * min(n, kernel.LANES) * (plan.holders_per_run + 1)))
    for first in range(0, n, kernel.LANES):
        runs, before = slice(first, first + kernel.LANES), streams.copy()
        firsts, counts = (born[runs], died[runs]), np.empty(len(born[runs]), dtype=np.intp)
        while (found := kernel.walk(constants, streams, *firsts, counts, *space)) < 0:
            # Again with the same draws: fresh ones would favour runs with few holders.
            space, streams = _space(2 * len(space.run)), before.copy()
        yield counts, People(space.run[:found], space.born[:found], space.died[:found])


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


def _obstacle(model: Model) -> str | None:
    """Name what the kernel does not take in a model."""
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
    except ImportError as error:
        raise InputError(
            'the compiled engine needs numba: install simlongevity with its extra "fast" '
            f'(pip install ".[fast]"), or use method="jump" (--method jump). Python says: {error}'
        ) from None
    from simlongevity._simulation.engines import kernel

    return kernel
