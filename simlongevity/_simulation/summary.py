"""Runs reduced as they come, so that memory does not grow with their number."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, Tabular, When, as_years, number, round_up
from analytic._model import Model
from simlongevity._files import (
    Checkpoint,
    checkpoint,
    is_format,
    read_json,
    require_ours,
    stamp,
    to_json,
    unfinished_record,
    write_text,
)
from simlongevity._runtime import Seed, checked_jobs, generator, in_order
from simlongevity._simulation.engines import Questions, Sums
from simlongevity._simulation.job import Job
from simlongevity._simulation.sources import OneModel

if TYPE_CHECKING:
    import pandas as pd

_MOST_TIMES = 1000
_BINS = 500  # at most; the width is rounded up to 1, 2 or 5 times a power of ten
_BLOCKS_A_TASK = 2
_PILOT_RUNS = 500
_SAVE_EVERY = 1.0  # seconds


@dataclass(frozen=True, eq=False, repr=False)
class Summary(Tabular):
    """What many runs show. Every column ending in ``se`` is a Monte Carlo standard error.

    Each share has Clopper and Pearson's 95% interval, share_low to share_high. Use that where few
    runs are counted: a share of 0 has a standard error of 0, but is not known to be 0.

    Attributes:
        n: The number of runs.
        handovers, handovers_se: The mean number of handovers in a run.
        oldest: By time, the oldest age's mean, mean_se and sd, in years.
        histogram: By time and bin [low, high) of the oldest age: runs, share and se. Bins that
            no run fell in are left out.
        exceedance: By age and time, the runs whose oldest age is then at least that age.
        records: By age and time, the runs whose oldest age has been at least that age at some
            moment since the start.
        provenance: The model, seed, method and versions.
    """

    n: int
    handovers: float
    handovers_se: float
    oldest: pd.DataFrame
    histogram: pd.DataFrame
    exceedance: pd.DataFrame
    records: pd.DataFrame
    provenance: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Summary: {self.title()}>"

    def to_frame(self) -> pd.DataFrame:
        """Return `oldest`."""
        return self.oldest

    def to_dict(self) -> dict[str, Any]:
        """Return everything as it is stored in a results file."""
        tables = {name: value for name, value in vars(self).items() if name != "provenance"}
        return stamp("results") | {"command": "simulate"} | self.provenance | tables

    def title(self) -> str:
        return (
            f"{self.n:,} runs, with {self.handovers:.3f} ± {self.handovers_se:.3f} handovers each"
        )


def summarise(
    model: Model,
    start: When,
    end: When,
    n: int,
    *,
    seed: Seed = None,
    method: str = "marked",
    n_jobs: int = 1,
    times: ArrayLike | None = None,
    ages: Sequence[float] = (),
    path: str | PathLike[str] | None = None,
    resume: bool = False,
    given: Any = None,
) -> Summary:
    """Reduce the runs of `simulate` as they come, and keep none of them.

    Args:
        model, start, end, n, seed, method, n_jobs, given: As in `simulate`.
        times: When to look at the oldest age, in decimal years; by default every whole year, or
            101 even steps in a window that has too few or too many of those.
        ages: The ages in years whose exceedance and record times are wanted.
        path: A .json file to write the summary to. The job can then be resumed.
        resume: As in `simulate_to_file`.

    Example:
        >>> import simlongevity as sl
        >>> summary = sl.summarise(sl.published_model(), 1990, 2000, 2000, seed=1, times=[2000])
        >>> int(summary.oldest["mean"].iloc[0])  # the oldest age in 2000, in years
        115
    """
    checked_jobs(n_jobs)
    if path is not None:
        path = Path(path)
        require_ours(path, _is_summary)
    elif resume:
        raise InputError("resume needs the path (--out) that the broken job was writing")
    if path is not None and resume:
        begun = unfinished_record(path)
        seed = begun.get("seed") if seed is None else seed
    job = Job(model, start, end, n, seed, method, given)
    dates = _times(job.start, job.end, times)
    thresholds = np.unique([number("age", age, above=job.entry_age) for age in np.ravel(ages)])
    questions = Questions(dates, thresholds, _edges(job, dates))
    if path is None:
        return _summary(job, questions, _total(job, questions, n_jobs, None))
    task = {"task": "summary", "times": dates, "ages": thresholds}
    with checkpoint(path, job.record() | task, resume) as store:
        summary = _summary(job, questions, _total(job, questions, n_jobs, store))
        write_text(path, to_json(summary.to_dict()) + "\n", store.folder, is_ours=_is_summary)
    return summary


def _is_summary(path: Path) -> bool:
    data = read_json(path)
    return is_format(data, "results") and data.get("command") == "simulate"


def _times(start: float, end: float, times: ArrayLike | None) -> Array:
    if times is None:
        if 4 <= end - start <= 300:
            return np.arange(math.ceil(start), math.floor(end) + 1, dtype=float)
        return np.linspace(start, end, 101)
    dates = np.unique(as_years("times", times))
    if not 0 < len(dates) <= _MOST_TIMES:
        raise InputError(f"times must hold 1 to {_MOST_TIMES} dates, not {len(dates)}")
    outside = dates[(dates < start) | (dates > end)]
    if len(outside):
        raise InputError(
            f"times (--years): the time {outside[0]:.10g} is outside the window, "
            f"{start:g} to {end:g}"
        )
    return dates


def _edges(job: Job, times: Array) -> Array:
    """Place the bins where ages are to be expected. The two open bins catch all others."""
    looks = np.unique(times[[0, len(times) // 2, -1]])
    if isinstance(job.source, OneModel):
        ranges = np.array([job.source.plan.likely_ages(t) for t in looks])
    else:
        with np.errstate(all="ignore"):
            ages = job.runs(job.source.draw(generator(0), _PILOT_RUNS)).age_at(times)
        ranges = np.maximum(
            [ages.min(), ages.max()] + np.ptp(ages) * np.array([-0.3, 1]), job.entry_age
        )
    low, high = ranges.min(), max(ranges.max(), ranges.min() + 1e-3)
    width = round_up((high - low) / _BINS)
    return np.arange(math.floor(low / width), math.ceil(high / width) + 1) * width


def _task_sums(job: Job, questions: Questions, task: int) -> Sums:
    total = questions.no_runs()
    for index in job.blocks[task * _BLOCKS_A_TASK : (task + 1) * _BLOCKS_A_TASK]:
        total = job.sums(index, questions, total)
    return total


def _total(job: Job, questions: Questions, n_jobs: int, store: Checkpoint | None) -> Sums:
    """Add up the tasks in order, so that even the rounding is the same however they were run."""
    done, total = _progress(store, questions)
    tasks = range(done, -(-len(job.blocks) // _BLOCKS_A_TASK))
    saved = -math.inf
    for sums in in_order(partial(_task_sums, job, questions), tasks, n_jobs, "Simulating"):
        done, total = done + 1, total.plus(sums)
        if store and time.monotonic() - saved > _SAVE_EVERY:
            store.save("sums", total._asdict() | {"done": done, "edges": questions.edges})
            saved = time.monotonic()
    return total


def _progress(store: Checkpoint | None, questions: Questions) -> tuple[int, Sums]:
    """Return the number of finished tasks, and their sums. Sums in other bins are of no use."""
    stored = store.load("sums") if store else None
    if stored is None or not np.array_equal(stored["edges"], questions.edges):
        return 0, questions.no_runs()
    return int(stored["done"]), Sums(*(stored[name] for name in Sums._fields))


def _summary(job: Job, questions: Questions, total: Sums) -> Summary:
    import pandas as pd

    n, (times, ages, edges) = job.n, questions
    mean, sd = _mean_and_sd(total.moments, n)
    handovers, handovers_sd = _mean_and_sd(total.handovers, n)
    limits = np.concatenate([[-np.inf], edges.round(12), [np.inf]])
    low, high = np.tile(limits[:-1], len(times)), np.tile(limits[1:], len(times))
    seen = total.histogram.ravel() > 0
    bins = {"time": times.repeat(len(edges) + 1)[seen], "low": low[seen], "high": high[seen]}
    by_age = {"age": ages.repeat(len(times)), "time": np.tile(times, len(ages))}
    oldest = {"time": times, "mean": edges[0] + mean, "mean_se": sd / math.sqrt(n), "sd": sd}
    return Summary(
        n=n,
        handovers=float(handovers),
        handovers_se=float(handovers_sd / math.sqrt(n)),
        oldest=pd.DataFrame(oldest),
        histogram=_shares(total.histogram.ravel()[seen], n, **bins),
        exceedance=_shares(total.exceedance, n, **by_age),
        records=_shares(total.records, n, **by_age),
        provenance=job.provenance(),
    )


def _mean_and_sd(sums: Array, n: int) -> tuple[Any, Any]:
    """Return the mean and s.d. from the sums of values and of squares. One run has no s.d."""
    mean = sums[0] / n
    if n == 1:
        return mean, mean * math.nan
    return mean, np.sqrt(np.maximum(sums[1] - n * mean**2, 0) / (n - 1))


def _shares(runs: np.ndarray, n: int, **keys: Array) -> pd.DataFrame:
    import pandas as pd
    from scipy.special import betaincinv

    runs = runs.ravel()
    share = runs / n
    low = np.where(runs > 0, betaincinv(np.maximum(runs, 1), n - runs + 1, 0.025), 0.0)
    high = np.where(runs < n, betaincinv(runs + 1, np.maximum(n - runs, 1), 0.975), 1.0)
    errors = {"se": np.sqrt(share * (1 - share) / n), "share_low": low, "share_high": high}
    return pd.DataFrame(keys | {"runs": runs, "share": share} | errors)
