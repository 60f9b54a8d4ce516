"""Fit recovery: simulate from a known model, refit, and see how near the estimates come."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic._core import Array, InputError, Tabular, When, number, one_of, whole
from analytic._data import KINDS
from analytic._fitting import normal_quantile
from analytic._laws import Role, family_of
from analytic._model import Model, parameters, require_model
from simlongevity._experiments import Replicates, block_size, draw, fit_many, replicate
from simlongevity._runtime import Seed, child_seed, choose_seed
from validation._recovery.calibration_trials import window_of

if TYPE_CHECKING:
    import pandas as pd

REGISTER = "register"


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
    cases = []
    for i, years in enumerate(lengths):
        for kind in kinds if min_age is None and not lists_living else [*kinds, REGISTER]:
            watched = (min_age, lists_living) if kind == REGISTER else (None, False)
            design = window_of(start, number("a length", years, above=0), *watched)
            block = min(n, block_size(draw(design, model, seed)))  # which refuses one too large
            cases.append((years, kind, Replicates(model, design, child_seed(seed, i), block)))
    rows = []
    for years, kind, data in cases:
        estimator = partial(_fits, KINDS[0] if kind == REGISTER else kind)
        fits = pd.concat(replicate(data, estimator, data.batches(n, n), n_jobs, "Recovering"))
        rows += [{"years": years, "kind": kind} | row for row in _judge(fits, model, z)]
    return Recovery(pd.DataFrame(rows), float(confidence), seed)


def _fits(kind: str, replicates: Replicates, rows: range) -> pd.DataFrame:
    """Fit a batch, and add what it costs in twice the log-likelihood to hold each true value."""
    model, data = replicates.truth, replicates.data(rows)
    truth, described = parameters(model.lifespan), family_of(model.lifespan).parameters
    known = {
        "births": model.births,
        "entry_age": model.entry_age,
        "min_lifespan": model.min_lifespan,
    }
    fit = partial(fit_many, data, kind=kind, law=model.lifespan, **known)
    # Nothing is left for the data to set, or the truth would refer to another origin.
    fixed = {name: truth[name] for name, each in described.items() if each.role is not Role.SMOOTH}
    fits = fit(fixed=fixed)
    for name in described:
        if f"stderr_{name}" in fits:
            held = fit(fixed=fixed | {name: truth[name]})
            fits[f"deviance_{name}"] = 2 * (fits["log_likelihood"] - held["log_likelihood"])
    return fits


def _judge(every_fit: pd.DataFrame, model: Model, z: float) -> Iterator[dict[str, Any]]:
    """Yield a row for each estimated parameter."""
    truth, described = parameters(model.lifespan), family_of(model.lifespan).parameters
    fits, n = every_fit[every_fit["converged"]], len(every_fit)
    for name in described:
        if f"stderr_{name}" not in fits:
            continue
        estimates, stderr = fits[name].to_numpy(), fits[f"stderr_{name}"].to_numpy()
        label, true_value = name, truth[name]
        if described[name].positive:
            label, true_value = f"log {name}", math.log(true_value)
            estimates, stderr = np.log(estimates), stderr / estimates
        errors = estimates - true_value
        # The profile interval holds the truth exactly when holding it there costs little enough.
        coverage = float((fits[f"deviance_{name}"] <= z**2).sum()) / n
        bias, bias_se = _mean_and_error(errors)
        square, square_se = _mean_and_error(errors**2)
        yield {
            "parameter": label,
            "truth": true_value,
            "bias": bias,
            "bias_se": bias_se,
            "rmse": math.sqrt(square),
            "rmse_se": square_se / (2 * math.sqrt(square)),
            "coverage": coverage,
            "coverage_se": math.sqrt(coverage * (1 - coverage) / n),
            "wald_coverage": np.sum(np.abs(errors) <= z * stderr) / n,
            "fits": len(fits),
            "failed": n - len(fits),
        }


def _mean_and_error(values: Array) -> tuple[float, float]:
    if len(values) < 2:
        return math.nan, math.nan
    return float(values.mean()), float(values.std(ddof=1)) / math.sqrt(len(values))
