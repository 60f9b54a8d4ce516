"""Fitting many histories or registers at once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from analytic._core import InputError, one_of
from analytic._data import KINDS, Data, Observations, observations_of
from analytic._fitting import (
    DEFAULT_B,
    DEFAULT_C,
    DEFAULT_LAW,
    Estimates,
    Problem,
    estimate,
    make_problem,
)
from analytic._laws import Births, DataclassFamily, Lifespan, Role
from simlongevity._experiments.replication import Replicates, replicate
from simlongevity._runtime import in_order
from simlongevity._simulation import Runs, batch_of

if TYPE_CHECKING:
    import pandas as pd

# Deaths in one task for a worker: about half a second of work.
_QUICK_BATCH = 280_000
_SLOW_BATCH = 20_000


def fit_many(
    runs: Runs | Iterable[Data],
    b: float | None = DEFAULT_B,
    entry_age: float | None = None,
    kind: str = "conditional",
    *,
    births: Births | None = None,
    law: str | Lifespan = DEFAULT_LAW,
    c: float | None = DEFAULT_C,
    fixed: Mapping[str, float] | None = None,
    min_lifespan: float | None = None,
    n_jobs: int = 1,
) -> pd.DataFrame:
    """Fit every run, history or register as `fit` would, many at a time.

    The arguments are those of `fit`. For simulated runs, `entry_age` and `min_lifespan` default
    to those of their model, and so do `births` if the entry age is unchanged.

    Returns:
        A row for each run, none left out: the parameters, log_likelihood, converged, a
        ``stderr_`` column for each estimated parameter, n_triples (the number of deaths), and a
        message for each fit that did not converge.

    Example:
        >>> import simlongevity as sl
        >>> runs = sl.simulate(sl.published_model(), 1955, 2019, n=50, seed=1)
        >>> int(sl.fit_many(runs)["converged"].sum())
        50
    """
    if isinstance(runs, Runs):
        entry_age = runs.entry_age if entry_age is None else entry_age
        if runs.model is not None:
            if births is None and entry_age == runs.entry_age:
                births = runs.model.births
            if min_lifespan is None and runs.model.safe_age > max(entry_age, runs.entry_age):
                min_lifespan = runs.model.min_lifespan
    population = {"births": births, "entry_age": entry_age or 0, "min_lifespan": min_lifespan}
    problem = make_problem(_observed(runs, kind), law=law, b=b, c=c, fixed=fixed, **population)  # type: ignore[arg-type]
    with_deaths = problem.observations.counts.nonzero()[0]
    if len(with_deaths):
        problem.family.check(problem.take(with_deaths), problem.fixed)
    return _frame(problem, refit(problem, n_jobs))


def _observed(runs: Runs | Iterable[Data], kind: str) -> Observations:
    if isinstance(runs, Runs):
        one_of("kind", kind, KINDS)
        return replace(batch_of(runs), kind=kind)
    data = list(runs) if isinstance(runs, Iterable) else [runs]
    if not data:
        raise InputError("runs holds no history to fit")
    return observations_of(data, kind)


def _frame(problem: Problem, fits: Estimates) -> pd.DataFrame:
    import pandas as pd

    values = dict(zip(problem.names, fits.values.T, strict=True))
    errors = dict(zip(problem.names, fits.stderr(problem).T, strict=True))
    for name, parameter in problem.family.parameters.items():
        absent = (values[name] == parameter.absent) | np.isnan(values[name])
        if parameter.absent is not None and name not in problem.free and absent.all():
            del values[name]
    frame = pd.DataFrame(
        values
        | {"log_likelihood": fits.log_likelihood, "converged": fits.converged}
        | {f"stderr_{name}": errors[name] for name in problem.free}
        | {"n_triples": problem.observations.counts, "message": fits.message}
    )
    return frame.rename_axis("run")


def refit(problem: Problem, n_jobs: int) -> Estimates:
    """Fit all of a problem's data sets, in batches whose size does not depend on `n_jobs`."""
    size = _batch_size(problem)
    batches = np.split(np.arange(len(problem)), range(size, len(problem), size))
    parts = [problem.take(rows) for rows in batches]
    return _joined(in_order(estimate, parts, n_jobs, "Fitting"))


def refit_replicates(
    problem: Problem, replicates: Replicates, n: int, n_jobs: int, label: str
) -> Estimates:
    """Ask of each of `n` replicates what a problem asks of its own data."""

    def estimator(replicates: Replicates, rows: range) -> Estimates:
        return estimate(posed_on(problem, replicates.data(rows)))

    batches = replicates.batches(n, _batch_size(problem))
    return _joined(replicate(replicates, estimator, batches, n_jobs, label))


def posed_on(problem: Problem, data: Runs | Iterable[Data]) -> Problem:
    """Return the same question, with the same kind of likelihood, about other data."""
    kind = problem.observations.kind
    return problem.on(_observed(data, kind if kind in KINDS else KINDS[0]))


def _batch_size(problem: Problem) -> int:
    all_smooth = len(problem.with_role(Role.SMOOTH)) == len(problem.free)
    quick = all_smooth and not isinstance(problem.family, DataclassFamily)
    deaths = problem.observations.counts.mean()
    return max(int((_QUICK_BATCH if quick else _SLOW_BATCH) / (deaths + 10)), 1)


def _joined(parts: Iterable[Estimates]) -> Estimates:
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    return Estimates(*map(np.concatenate, columns))
