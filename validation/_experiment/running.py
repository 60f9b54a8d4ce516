"""`experiment`: crossing truths, designs and estimators, on cores or a cluster, with resuming."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from analytic._core import DataWarning, InputError, number, whole
from simlongevity._experiments import Distortion
from simlongevity._runtime import Seed, child_seed, in_order, memory_shortage
from simlongevity._simulation import TooManyRunsError
from validation._experiment.cells import Cell, replicates_for, stream
from validation._experiment.estimators import Batched
from validation._experiment.result import Experiment
from validation._experiment.storage import Store, opened
from validation._experiment.tables import Part, joined

if TYPE_CHECKING:
    import pandas as pd

_BATCHES = 64  # of a cell, so that progress shows and cores share the work

_BYTES_A_REPLICATE = 300


class _Task(NamedTuple):
    cell: Cell
    estimators: Mapping[str, Any]
    rows: range

    def run(self) -> list[Part]:
        found = self.cell.rows(self.estimators, self.rows)
        return [Part.of((*self.cell.labels, name), rows) for name, rows in found.items()]


def experiment(
    truths: Mapping[str, Any],
    designs: Mapping[str, Any],
    estimators: Mapping[str, Callable[..., Any] | Batched],
    targets: Mapping[str, Any] | None = None,
    distort: Distortion | Sequence[Distortion] | Mapping[str, Any] | None = None,
    n: int = 1000,
    seed: Seed = None,
    n_jobs: int = 1,
    path: str | PathLike[str] | None = None,
    resume: bool = False,
    *,
    confidence: float = 0.95,
) -> Experiment:
    """Draw `n` data sets for each truth and design, and give each to every estimator.

    A replicate's data depend only on the seed, its number, and the names of its truth and design.
    So more replicates, or another estimator, leave the earlier results as they were.

    Args:
        truths: By name: models, fits, or posteriors or bootstraps, which give each replicate a
            model of its own.
        designs: By name: a `ListDesign`, a `RegisterDesign`, or the `design` of any data.
        estimators: By name: functions of a data set. One returns a fit, a tail, a posterior or a
            test; or, for each quantity, an estimate, ``(estimate, low, high)``, or a mapping with
            some of estimate, low, high, stderr and p_value. A number named "p_value" is one. An
            estimator with an argument `seed` is given one. Exceptions and warnings are recorded.
        targets: For each quantity, a function of the true model, or a number. The model's own
            parameters need none.
        distort: A function ``(data, rng)`` that makes data dirty, or a list of them to apply in
            turn. A mapping of such by name, with None for clean data, tries each on the same data.
        n: The replicates in each cell.
        seed, n_jobs: As in `simulate`.
        path: A Parquet file for the replicates. Progress is kept beside it.
        resume: Whether to go on from an unfinished or a finished `path`, and make only what it
            lacks. The first replicate is made again, and must be the same.
        confidence: The level of the intervals of our own results.

    Example:
        >>> import simlongevity as sl
        >>> import validation
        >>> truths, designs = {"paper": sl.published_model()}, {"list": sl.ListDesign(1955, 2019)}
        >>> result = validation.experiment(truths, designs, {"fit": sl.fit}, n=5, seed=1)
        >>> result.performance()["quantity"].tolist()
        ['alpha', 'K', 'gamma']
    """
    n, confidence = whole("n", n, at_least=1), number("confidence", confidence, above=0, below=1)
    for what, given in (("truths", truths), ("designs", designs), ("estimators", estimators)):
        _require_named(what, given)
    for name, estimator in estimators.items():
        if not (callable(estimator) or isinstance(estimator, Batched)):
            raise InputError(f"the estimator {name!r} must be a function, not {estimator!r}")
    distortions = _distortions(distort)
    rows = n * len(truths) * len(designs) * len(distortions) * len(estimators)
    if shortage := memory_shortage(rows * _BYTES_A_REPLICATE, f"{rows:,} replicates"):
        raise TooManyRunsError(shortage)
    with opened(path, seed, resume) as store:
        cells = []
        for truth, design in itertools.product(truths, designs):
            own_seed = child_seed(store.seed, stream(truth), stream(design))
            data = replicates_for(truths[truth], designs[design], own_seed)
            for name, steps in distortions.items():
                cells.append(Cell((truth, design, name), data, steps, targets or {}, confidence))
        keys = [(*cell.labels, name) for cell in cells for name in estimators]
        store.require_within(keys, n)
        tasks = [task for cell in cells for task in _tasks(cell, estimators, n, store)]
        for parts in in_order(_Task.run, tasks, n_jobs, "Experiment", wave=4):
            store.add(parts)
        result = Experiment(joined(store.parts, keys), store.seed, confidence, cells)
        store.finish(result)
    _warn_of_failures(result.replicates)
    return result


def _require_named(what: str, given: Any) -> None:
    if not (isinstance(given, Mapping) and given and all(isinstance(k, str) and k for k in given)):
        raise InputError(f'{what} must be given by name, as in {{"first": ...}}, not {given!r:.80}')


def _distortions(distort: Any) -> dict[str, list[Distortion]]:
    if isinstance(distort, Mapping):
        _require_named("distort", distort)
    found = {}
    for name, given in distort.items() if isinstance(distort, Mapping) else [("", distort)]:
        found[name] = [*given] if isinstance(given, Sequence) else [] if given is None else [given]
        if not all(map(callable, found[name])):
            raise InputError(f"a distortion must be a function of (data, rng), not {given!r}")
    return found


def _tasks(cell: Cell, estimators: Mapping[str, Any], n: int, store: Store) -> Iterator[_Task]:
    """Yield the batches that some estimator has yet to see."""
    done = {name: store.done((*cell.labels, name), n) for name in estimators}
    for name in estimators:
        if done[name][0]:
            store.require_same(_Task(cell, {name: estimators[name]}, range(1)).run()[0])
    batched = all(isinstance(estimator, Batched) for estimator in estimators.values())
    for rows in cell.replicates.batches(n, n if batched else max(n // _BATCHES, 1)):
        states = np.array([flags[rows.start : rows.stop] for flags in done.values()])
        cuts = np.flatnonzero((states[:, 1:] != states[:, :-1]).any(axis=0)) + 1
        for first, stop in itertools.pairwise([0, *cuts.tolist(), len(rows)]):
            wanted = {name: estimators[name] for name in done if not done[name][rows[first]]}
            if wanted:
                yield _Task(cell, wanted, rows[first:stop])


def _warn_of_failures(table: pd.DataFrame) -> None:
    failed = table[table["error"] != ""]
    for name, errors in failed.groupby("estimator", sort=False)["error"]:
        if len(errors) == (table["estimator"] == name).sum():
            message = f"The estimator {name!r} failed on every replicate: {errors.iloc[0]}"
            warnings.warn(message, DataWarning, stacklevel=3)
