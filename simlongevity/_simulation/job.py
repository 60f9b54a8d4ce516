"""A simulation job: runs cut into blocks, each with its own stream of random numbers."""

import hashlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from analytic._core import InputError, When, keep_heap_warm, one_of, whole, window
from analytic._model import Model, require_model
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
from simlongevity._simulation.engines import (
    ENGINE_VERSION,
    Block,
    Collector,
    Plan,
    Questions,
    Sums,
    can_compile,
    compiled_block,
    compiled_into,
    compiled_sums,
    jump_block,
    marked_block,
    require_compiled,
)
from simlongevity._simulation.reduction import add_runs
from simlongevity._simulation.runs import Runs
from simlongevity._version import __version__

MOST_RUNS = 10**15  # counts stay exact in a float, and so in any JSON reader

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


class _Engine(NamedTuple):
    """What an engine offers. Only the first is needed.

    Attributes:
        block: Returns the holders of a number of runs.
        require: Refuses a model that the engine does not take.
        into: Writes the same runs straight to their place.
        sums: Returns the sums of the same runs, without keeping them.
    """

    block: Callable[[Plan, np.random.Generator, int], Block]
    require: Callable[[Model], None] | None = None
    into: Callable[[Plan, np.random.Generator, int, Collector], None] | None = None
    sums: Callable[[Plan, np.random.Generator, int, Questions], Sums] | None = None


_ENGINES = {
    "marked": _Engine(marked_block),
    "jump": _Engine(jump_block),
    "compiled": _Engine(compiled_block, require_compiled, compiled_into, compiled_sums),
}
METHODS = tuple(_ENGINES)


def methods_for(model: Model) -> list[str]:
    """Return the names of the engines that take a model, and are installed."""
    return [method for method in METHODS if method != "compiled" or can_compile(model)]


class Job:
    """Everything that decides the runs. Nothing about where they are computed does."""

    def __init__(
        self, model: Model, start: When, end: When, n: int, seed: Seed, method: str
    ) -> None:
        require_model(model)
        one_of("method", method, METHODS)
        self.n, self.seed, self.method = whole("n", n, at_least=1), choose_seed(seed), method
        if self.n > MOST_RUNS:
            raise InputError(f"n must be at most {MOST_RUNS:.0e}, not {n}")
        self._engine = _ENGINES[method]
        if self._engine.require:
            self._engine.require(model)
        with np.errstate(all="ignore"):
            self.plan = Plan(model, *window(start, end))
        self.blocks = range(-(-self.n // self.plan.block_size))

    def block(self, index: int) -> Block:
        """Simulate one block."""
        keep_heap_warm()
        with np.errstate(all="ignore"):
            return self._engine.block(self.plan, generator(self.seed, index), self._size(index))

    def sums(self, index: int, questions: Questions, total: Sums) -> Sums:
        """Simulate one block, and return `total` with its runs added."""
        if self._engine.sums is None:
            return add_runs(total, self.runs(self.block(index)), questions)
        with np.errstate(all="ignore"):
            rng = generator(self.seed, index)
            return total.plus(self._engine.sums(self.plan, rng, self._size(index), questions))

    def _size(self, index: int) -> int:
        return min(self.plan.block_size, self.n - index * self.plan.block_size)

    def runs(self, block: Block, provenance: dict[str, Any] | None = None) -> Runs:
        """Wrap holders of this job as `Runs`."""
        plan = self.plan
        return Runs(block, plan.start, plan.end, plan.model.entry_age, plan.model, provenance)

    def simulate(self, blocks: range | list[int], n_jobs: int) -> Iterator[Block]:
        """Simulate blocks in order."""
        return in_order(self.block, blocks, n_jobs, "Simulating", wave=6)

    def all_blocks(self, n_jobs: int) -> Block:
        """Simulate all blocks, and join them."""
        collector = Collector(self.n)
        if self._engine.into and runs_here(n_jobs):
            for index in track(self.blocks, "Simulating", len(self.blocks)):
                with np.errstate(all="ignore"):
                    rng = generator(self.seed, index)
                    self._engine.into(self.plan, rng, self._size(index), collector)
            return collector.block()
        for block in self.simulate(self.blocks, n_jobs):
            if len(self.blocks) == 1:
                return block
            collector.add(block)
        return collector.block()

    def provenance(self) -> dict[str, Any]:
        """Return what is needed to make these runs again."""
        return {
            "model": describe_model(self.plan.model),
            "start": self.plan.start,
            "end": self.plan.end,
            "n": self.n,
            "seed": self.seed,
            "method": self.method,
            "engine_version": ENGINE_VERSION,
            "package_version": __version__,
            "numpy_version": np.__version__,
        }

    def record(self) -> dict[str, Any]:
        """Add a digest of the first block: it shows a change in a user's law, or in arithmetic."""
        digest = hashlib.sha256(b"".join(column.tobytes() for column in self.block(0)))
        return self.provenance() | {"first_block": digest.hexdigest()}


def simulate(
    model: Model,
    start: When,
    end: When,
    n: int = 1,
    seed: Seed = None,
    method: str = "marked",
    n_jobs: int = 1,
) -> Runs:
    """Simulate the titleholders of a population exactly, with no cut-off age and no burn-in.

    Args:
        model: The population.
        start, end: The window, in decimal years or as dates.
        n: The number of independent runs.
        seed: A whole number. The same arguments give the same runs, whatever `n_jobs` or the back
            end. Without one a fresh seed is drawn, and kept in ``runs.provenance``.
        method: "marked" draws people and their lifespans; "jump" steps from holder to holder, and
            is faster. "compiled" is the fastest: it needs the extra ``fast``, and takes
            gamma-Gompertz lifespans with exponential births. All are exact.
        n_jobs: The number of processes; -1 for every core.

    Example:
        >>> import simlongevity as sl
        >>> runs = sl.simulate(sl.published_model(), 1955, 2019, n=1000, seed=1)
        >>> round(float(runs.age_at(2019).mean()))  # the oldest age, in years
        118
    """
    job = Job(model, start, end, n, seed, method)
    needed = job.n * (job.plan.holders_per_run * _BYTES_A_HOLDER + 32)
    if shortage := memory_shortage(needed, f"{job.n:,} runs"):
        raise TooManyRunsError(shortage)
    return job.runs(job.all_blocks(n_jobs), job.provenance())
