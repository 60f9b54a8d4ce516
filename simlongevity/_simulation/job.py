"""A simulation job: runs cut into blocks, each with its own stream of random numbers."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from analytic._core import InputError, When, keep_heap_warm, one_of, whole, window
from analytic._model import Ensemble, KnownState, Model, require_model
from simlongevity._files import describe_model
from simlongevity._runtime import (
    Seed,
    choose_seed,
    generator,
    in_order,
    memory_shortage,
    runs_here,
    track,
)
from simlongevity._simulation.conditions import Reaches, condition_of
from simlongevity._simulation.engines import (
    ENGINE_VERSION,
    Collector,
    Drawn,
    Questions,
    Sums,
    block_size_for,
    require_compiled,
)
from simlongevity._simulation.origin import Origin
from simlongevity._simulation.reduction import add_runs
from simlongevity._simulation.runs import Runs
from simlongevity._simulation.sources import METHODS, Request, futures_of, source_for
from simlongevity._version import __version__

MOST_RUNS = 10**15  # counts stay exact in a float, and so in any JSON reader

_MOST_RANKS = 1000
_BYTES_A_HOLDER = 20  # two dates, and room to spare


class TooManyRunsError(InputError):
    """Runs that were to be kept do not fit in memory."""

    @property
    def shortage(self) -> str:
        """The cause alone, for a caller who cannot stream the runs."""
        return self.args[0]

    def __str__(self) -> str:
        return (
            f"{self.shortage}. Ask for fewer, or stream plain runs: simulate_to_file writes them "
            "block by block, and summarise reduces them as they come."
        )


class Job:
    """Everything that decides the runs. Nothing about where they are computed does."""

    def __init__(
        self,
        model: Any,
        start: When,
        end: When,
        n: int,
        seed: Seed,
        method: str,
        given: Any = None,
        top: int = 1,
    ) -> None:
        one_of("method", method, METHODS)
        self.start, self.end = window(start, end)
        self.n, self.seed = whole("n", n, at_least=1), choose_seed(seed)
        if self.n > MOST_RUNS:
            raise InputError(f"n must be at most {MOST_RUNS:.0e}, not {n}")
        if (top := whole("top", top, at_least=1)) > _MOST_RANKS:
            raise InputError(f"top must be at most {_MOST_RANKS}: simulate a register for more")
        ensemble = getattr(model, "ensemble", None)
        self.model: Model | None = None if ensemble else model
        if ensemble:
            self.origin = Origin(_known_state(model, self.start, given), top, ensemble=ensemble)
            method = "jump" if method == "marked" else method
        else:
            _require_one_model(model)
            given = condition_of(given, model, self.start)
            chance = given.probability(model) if isinstance(given, Reaches) else 1.0
            self.origin = Origin(given, top, chance, tuple(model.populations))
        self.method = "marked" if top > 1 else method
        self.entry_age = (ensemble.draws if ensemble else model).entry_age
        if self.method == "compiled":
            require_compiled(ensemble.draws if ensemble else model)
        request = Request(self.start, self.end, self.method, top)
        with np.errstate(all="ignore"):
            make: Any = futures_of if ensemble else source_for
            self.source = make(ensemble or model, request, self.origin.given)
        self._block_size = block_size_for(self.source.people_per_run)
        self.blocks = range(-(-self.n // self._block_size))

    def block(self, index: int) -> Drawn:
        """Simulate one block."""
        keep_heap_warm()
        with np.errstate(all="ignore"):
            return self.source.draw(*self._stream(index))

    def sums(self, index: int, questions: Questions, total: Sums) -> Sums:
        """Simulate one block, and return `total` with its runs added."""
        with np.errstate(all="ignore"):
            sums = self.source.sums(*self._stream(index), questions)
        return (
            total.plus(sums) if sums else add_runs(total, self.runs(self.block(index)), questions)
        )

    def _stream(self, index: int) -> tuple[np.random.Generator, int]:
        return generator(self.seed, index), min(self._block_size, self.n - index * self._block_size)

    def runs(self, drawn: Drawn, provenance: dict[str, Any] | None = None) -> Runs:
        """Wrap people of this job as `Runs`."""
        origin = replace(self.origin, population=drawn.population, draw=drawn.draw)
        return Runs(
            drawn.block, self.start, self.end, self.entry_age, self.model, provenance, origin
        )

    def simulate(self, blocks: range | list[int], n_jobs: int) -> Iterator[Drawn]:
        """Simulate blocks in order."""
        return in_order(self.block, blocks, n_jobs, "Simulating", wave=6)

    def all_blocks(self, n_jobs: int) -> Drawn:
        """Simulate all blocks, and join them."""
        if len(self.blocks) == 1:
            return next(self.simulate(self.blocks, n_jobs))
        collector, labels = Collector(self.n), []
        if runs_here(n_jobs):
            keep_heap_warm()
            for index in track(self.blocks, "Simulating", len(self.blocks)):
                with np.errstate(all="ignore"):
                    labels.append(self.source.draw_into(*self._stream(index), collector)[1:])
        else:
            for drawn in self.simulate(self.blocks, n_jobs):
                collector.add(drawn.block)
                labels.append(drawn[1:])
        columns = zip(*labels, strict=True)
        return Drawn(
            collector.block(), *(None if c[0] is None else np.concatenate(c) for c in columns)
        )

    def provenance(self) -> dict[str, Any]:
        """Return what is needed to make these runs again."""
        origin = self.origin
        made_by = (
            {"model": describe_model(self.model)}
            if self.model
            else {"draws": len(origin.ensemble or ())}
        )
        return {
            **made_by,
            **origin.record(),
            "start": self.start,
            "end": self.end,
            "n": self.n,
            "seed": self.seed,
            "method": self.method,
            "engine_version": ENGINE_VERSION,
            "package_version": __version__,
            "numpy_version": np.__version__,
        }

    def record(self) -> dict[str, Any]:
        """Add a digest of the first block: it shows a change in a user's law, or in arithmetic."""
        digest = hashlib.sha256(b"".join(column.tobytes() for column in self.block(0).block))
        return self.provenance() | {"first_block": digest.hexdigest()}


def _require_one_model(model: Any) -> None:
    if hasattr(model, "converged") or hasattr(model, "models"):
        raise InputError(
            f"model must be a Model, not {type(model).__name__}; use a fit's .model or, for "
            "futures from the real holder, forecast(...).simulate(n, until)"
        )
    require_model(model)


def _known_state(source: Any, start: float, given: Any) -> KnownState:
    """Return the state from which a forecast's or a posterior's futures begin."""
    ensemble: Ensemble = source.ensemble
    if not getattr(source, "reliable", True):
        raise InputError(f"no futures are drawn from this posterior. {source.message}")
    if start < source.data.end or given is not None:
        raise InputError(
            f"futures begin when the data end, at {source.data.end:.10g}, and are given those data "
            "alone: use forecast(...).simulate(n, until). For other runs, simulate one drawn "
            "model, such as posterior.model(0), or make it a truth of validation.experiment"
        )
    return source.data.known_state(ensemble.draws.entry_age)


def simulate(
    model: Model,
    start: When,
    end: When,
    n: int = 1,
    seed: Seed = None,
    method: str = "marked",
    n_jobs: int = 1,
    *,
    given: tuple[When, float] | Reaches | None = None,
    top: int = 1,
) -> Runs:
    """Simulate the titleholders of a population exactly, with no cut-off age and no burn-in.

    Args:
        model: The population. A forecast or a posterior gives futures, as `Forecast.simulate` does.
        start, end: The window, in decimal years or as dates.
        n: The number of independent runs.
        seed: A whole number or a NumPy generator. The same arguments give the same runs, whatever
            `n_jobs` or the back end. In the marked engine, nearby models give nearly the same.
            Without one a fresh seed is drawn, and kept in ``runs.provenance``.
        method: "marked" draws people and their lifespans; "jump" steps from holder to holder, and
            is faster. "compiled" is the fastest: it needs the extra ``fast``, and takes
            gamma-Gompertz lifespans with exponential births, and wandering models. All are exact.
        n_jobs: The number of processes; -1 for every core.
        given: The pair (time, oldest age), for a time not after the start; or a `Reaches`.
        top: How many of the oldest to keep at every moment. Above 1 the engine is the marked one.

    Example:
        >>> import simlongevity as sl
        >>> runs = sl.simulate(sl.published_model(), 1955, 2019, n=1000, seed=1)
        >>> round(float(runs.age_at(2019).mean()))  # the oldest age, in years
        118
    """
    job = Job(model, start, end, n, seed, method, given, top)
    needed = job.n * (job.source.people_per_run * _BYTES_A_HOLDER + 32)
    if shortage := memory_shortage(needed, f"{job.n:,} runs"):
        raise TooManyRunsError(shortage)
    return job.runs(job.all_blocks(n_jobs), job.provenance())
