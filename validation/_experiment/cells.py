"""One cell of an experiment: a truth and a design, their numbered data sets, and the estimates."""

from __future__ import annotations

import math
import warnings
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from analytic._core import InputError
from analytic._model import Model, parameters
from simlongevity._experiments import (
    Bootstrap,
    Distortion,
    RandomTruth,
    Replicates,
    block_size,
    draw,
)
from simlongevity._posterior import Posterior
from simlongevity._runtime import child_seed, generator
from validation._experiment.estimators import FIGURES, Batched, quantities, takes_a_seed

COLUMNS = ("replicate", "quantity", *FIGURES, "true", "error", "warning")
Row = tuple[Any, ...]
_FAILED = [("", (math.nan,) * len(FIGURES))]


def stream(name: str) -> int:
    """Return the number of a name's stream, so that no seed depends on the order of names."""
    return zlib.crc32(name.encode())


def replicates_for(truth: Any, design: Any, seed: int) -> Replicates:
    """Return the data sets of anything that can be a truth, under a design."""
    if isinstance(truth, Posterior | Bootstrap):
        return Replicates(RandomTruth(partial(_one_draw, truth)), design, seed)
    model = truth if isinstance(truth, Model) else getattr(truth, "model", None)
    if not isinstance(model, Model):
        raise InputError(
            f"a truth must be a Model, fit, posterior or bootstrap, not {type(truth).__name__}"
        )
    return Replicates(model, design, seed, block_size(draw(design, model, seed)))


def _one_draw(source: Any, rng: np.random.Generator) -> tuple[Model, dict[str, float]]:
    if isinstance(source, Bootstrap):
        return source.draws.model(int(rng.integers(len(source.draws)))), {}
    row = int(rng.choice(source.rows))
    return source.ensemble.draws.model(row), {k: float(v[row]) for k, v in source.values.items()}


@dataclass(frozen=True, eq=False)
class Cell:
    """What is needed to make any of a cell's rows, anywhere.

    Attributes:
        labels: The names of its truth, design and distortion.
        distortions: Applied in turn to each data set.
        targets: For each quantity, its true value or a function of the true model.
        confidence: The level asked of our own results' intervals.
    """

    labels: tuple[str, str, str]
    replicates: Replicates
    distortions: Sequence[Distortion]
    targets: Mapping[str, Any]
    confidence: float

    def data(self, row: int) -> Any:
        """Return one replicate's data, as the estimators see them."""
        return self._distorted(self.replicates[row].data, row)

    def rows(self, estimators: Mapping[str, Any], rows: range) -> dict[str, list[Row]]:
        """Return each estimator's rows of `COLUMNS`, for some replicates."""
        if isinstance(self.replicates.truth, RandomTruth):
            drawn = [_caught(self.replicates.__getitem__, row) for row in rows]
            data = [getattr(each, "data", each) for each in drawn]
            truths = [self._true(x.model, x.values) if hasattr(x, "model") else {} for x in drawn]
        else:
            data, truths = self.replicates.data(rows), [self._fixed_truth] * len(rows)  # type: ignore[assignment]
        if self.distortions or not all(isinstance(x, Batched) for x in estimators.values()):
            data = list(data)
        if self.distortions:
            data = [_caught(self._distorted, *pair) for pair in zip(data, rows, strict=True)]
        return {name: self._of(each, data, truths, rows) for name, each in estimators.items()}

    def _of(self, estimator: Any, data: Sequence, truths: list[dict], rows: range) -> list[Row]:
        seeded, first_seed = takes_a_seed(estimator), self.replicates.first_seed
        table: list[Row] = []
        with warnings.catch_warnings(record=True, action="always") as caught:
            assert caught is not None
            outputs = _of_batch(estimator, data) if isinstance(estimator, Batched) else None
            for row, true, each in zip(rows, truths, outputs or data, strict=True):
                error, found = "", list[Any](_FAILED)
                try:
                    if outputs is None and not isinstance(each, Exception):
                        each = estimator(each, seed=first_seed + row) if seeded else estimator(each)
                    found = quantities(each, self.confidence)
                    if not found:
                        raise InputError("the estimator gave nothing")
                except Exception as failure:  # it is the user's, and is what is being studied
                    error, found = f"{type(failure).__name__}: {failure}", _FAILED
                warning = f"{caught[0].category.__name__}: {caught[0].message}" if caught else ""
                caught.clear()
                for name, figures in found:
                    table.append((row, name, *figures, true.get(name, math.nan), error, warning))
        return table

    def _distorted(self, data: Any, row: int) -> Any:
        if self.distortions and not isinstance(data, Exception):
            rng = generator(child_seed(self.replicates.seed, stream(self.labels[2])), row)
            for distortion in self.distortions:
                data = distortion(data, rng)
        return data

    @cached_property
    def _fixed_truth(self) -> dict[str, float]:
        return self._true(self.replicates.truth, {})

    def _true(self, model: Model, values: Mapping[str, float]) -> dict[str, float]:
        given = {k: float(v(model) if callable(v) else v) for k, v in self.targets.items()}
        return {**parameters(model.births), **parameters(model.lifespan), **values, **given}


def _of_batch(estimator: Batched, data: Sequence) -> list[Any]:
    """Return an output for each data set, or the exception that took its place."""
    lost = (
        {i: x for i, x in enumerate(data) if isinstance(x, Exception)} if type(data) is list else {}
    )
    usable = [each for i, each in enumerate(data) if i not in lost] if lost else data
    outputs = _caught(lambda: list(estimator.estimate(usable)))
    each = iter([outputs] * len(data) if isinstance(outputs, Exception) else outputs)
    return [lost.get(i) or next(each) for i in range(len(data))]


def _caught(work: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return work(*arguments)
    except Exception as failure:  # kept as the replicate's result
        return failure
