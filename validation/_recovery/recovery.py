"""Fit recovery: simulate from a known model, refit, and see how near the estimates come."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic._core import InputError, Tabular, When, number, one_of, whole
from analytic._data import KINDS
from analytic._distributions import expected_deaths
from analytic._fitting import normal_quantile
from analytic._laws import Role, family_of
from analytic._model import Model, parameters, require_model
from simlongevity._experiments import fit_many
from simlongevity._runtime import Seed, choose_seed
from validation._experiment import FIGURES, Batched, Experiment, experiment
from validation._recovery.calibration_trials import Window, window_of

if TYPE_CHECKING:
    import pandas as pd

REGISTER = "register"
_MOST_DEATHS = 1e6  # in each of thousands of registers


@dataclass(frozen=True, eq=False, repr=False)
class Recovery(Tabular):
    """How well fits recover a known model. `recover` makes one.

    Attributes:
        table: A row for each length of window (years), kind of likelihood and parameter: truth,
            bias, rmse, and the coverage of the profile interval, each with its Monte Carlo error
            (``_se``); the coverage of the Wald interval; and the numbers of fits that were used
            and that failed. Positive parameters are judged by their log. Failed fits are left out
            of bias and rmse, and count as misses in coverage.
        confidence: The level of the intervals.
        seed: The seed.
    """

    table: pd.DataFrame
    confidence: float
    seed: int

    def __repr__(self) -> str:
        return str(self)

    def to_frame(self) -> pd.DataFrame:
        """Return `table`."""
        return self.table

    def title(self) -> str:
        """Return the level of the intervals."""
        return f"Fit recovery, with the coverage of {self.confidence:.0%} intervals"


def recover(
    model: Model,
    start: When = 1955,
    lengths: Sequence[float] = (16, 32, 64, 128),
    n: int = 2000,
    *,
    kinds: Sequence[str] = KINDS,
    min_age: float | None = None,
    lists_living: bool = False,
    confidence: float = 0.95,
    seed: Seed = None,
    n_jobs: int = 1,
) -> Recovery:
    """Simulate data from a model, refit each set, and report bias, RMSE and interval coverage.

    Births, b, c, and any knot or onset are taken as known; the other parameters are estimated.

    Args:
        model: The truth.
        start: When every window opens, in decimal years.
        lengths: The windows' lengths in years.
        n: The histories, or registers, for each window.
        kinds: The likelihoods to try on the same histories: "conditional" and "paper".
        min_age: If given, registers of everyone from this age in years are fitted too, as the
            kind "register".
        lists_living: Whether the registers also list the living.
        confidence: The level of the intervals.
        seed, n_jobs: As in `simulate`.

    Example:
        >>> import simlongevity as sl
        >>> import validation
        >>> found = validation.recover(sl.published_model(), 1990, [20], 50, min_age=112, seed=1)
        >>> rmse = found.table.set_index(["parameter", "kind"]).loc["alpha", "rmse"]
        >>> bool(rmse["register"] < rmse["conditional"])
        True
    """
    import pandas as pd

    require_model(model)
    seed, n, z = choose_seed(seed), whole("n", n, at_least=2), normal_quantile(confidence)
    for kind in kinds:
        one_of("kind", kind, KINDS)
    if not len(lengths) or not (len(kinds) or min_age is not None):
        raise InputError("lengths and kinds must each hold at least one value")
    tables = []
    for years in lengths:
        years = number("a length", years, above=0)
        designs = [(window_of(start, years, None, False), kinds)]
        if min_age is not None or lists_living:
            designs.append((_register(model, start, years, min_age, lists_living), [REGISTER]))
        for design, names in designs:
            fits = {kind: Batched(partial(_fits, model, kind, z)) for kind in names}
            tables += [(years, design, fits)] if fits else []
    rows = []
    for years, design, fits in tables:
        cell = {"truth": model}, {f"{years:g} years": design}
        result = experiment(*cell, fits, _true_logs(model), None, n, seed, n_jobs)
        rows += [{"years": years} | row for row in _judged(result, confidence)]
    if not rows:
        raise InputError(f"every fit failed: {result.replicates['error'].iloc[0]}")
    return Recovery(pd.DataFrame(rows), float(confidence), seed)


def _register(model: Model, start: When, years: float, *watched: Any) -> Window:
    design = window_of(start, years, *watched)
    deaths = expected_deaths(model, design.start, design.end, design.min_age)
    if deaths > _MOST_DEATHS:
        raise InputError(f"each register would hold {deaths:.2g} deaths. Raise min_age")
    return design


def _true_logs(model: Model) -> dict[str, float]:
    return {f"log {k}": math.log(v) for k, v in parameters(model.lifespan).items() if v > 0}


def _fits(model: Model, kind: str, z: float, data: Sequence[Any]) -> Iterator[Any]:
    """Fit a batch. Each true value's p-value says whether the profile interval holds it."""
    truth, described = parameters(model.lifespan), family_of(model.lifespan).parameters
    known = {name: getattr(model, name) for name in ("births", "entry_age", "min_lifespan")}
    fit = partial(
        fit_many, data, kind=kind if kind in KINDS else KINDS[0], law=model.lifespan, **known
    )
    # Nothing is left for the data to set, or the truth would refer to another origin.
    fixed = {name: truth[name] for name, each in described.items() if each.role is not Role.SMOOTH}
    fits, columns = fit(fixed=fixed), {}
    for name in described.keys() - fixed.keys():
        value, error = fits[name], fits[f"stderr_{name}"]
        if described[name].positive:
            value, error = np.log(value), error / value
        fall = fits["log_likelihood"] - fit(fixed=fixed | {name: truth[name]})["log_likelihood"]
        p_value = [math.erfc(math.sqrt(max(x, 0.0))) for x in fall.fillna(math.inf)]
        columns[name] = np.column_stack(
            [value, value - z * error, value + z * error, error, p_value]
        )
    labels = {k: "log " * each.positive + k for k, each in described.items() if k in columns}
    for row, message in enumerate(fits["message"]):
        found = {
            label: dict(zip(FIGURES, columns[k][row], strict=True)) for k, label in labels.items()
        }
        yield InputError(message) if message else found


def _judged(result: Experiment, confidence: float) -> Iterator[dict[str, Any]]:
    """Yield a row for each kind and parameter. A failed fit counts as a miss."""
    for row in result.performance(1 - confidence).query("quantity != ''").itertuples():
        used = 1 - row.failed / row.n
        coverage = used * (1 - row.rejection)
        yield {
            "kind": row.estimator,
            "parameter": row.quantity,
            "truth": row.true,
            **{name: getattr(row, name) for name in ("bias", "bias_se", "rmse", "rmse_se")},
            "coverage": coverage,
            "coverage_se": math.sqrt(coverage * (1 - coverage) / row.n),
            "wald_coverage": used * row.coverage,
            "fits": row.n - row.failed,
            "failed": row.failed,
        }
