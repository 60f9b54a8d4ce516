"""Fit recovery: simulate from a known model, refit, and see how near the estimates come."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

import simlongevity as sl
from analytic._core import Array, InputError, Tabular, number, one_of, whole
from analytic._data import KINDS
from analytic._fitting import normal_quantile
from analytic._laws import Role, family_of
from analytic._model import parameters, require_model
from simlongevity._runtime import child_seed, choose_seed, generator
from simlongevity._simulation import RegisterPlan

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
    model: sl.Model,
    start: float = 1955,
    lengths: Sequence[float] = (16, 32, 64, 128),
    n: int = 2000,
    *,
    kinds: Sequence[str] = KINDS,
    min_age: float | None = None,
    lists_living: bool = False,
    confidence: float = 0.95,
    seed: int | None = None,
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
    kinds = _checked_kinds(kinds, min_age, lists_living)
    if not len(lengths) or not len(kinds):
        raise InputError("lengths and kinds must each hold at least one value")
    ends = [number("start", start) + number("a length", length, above=0) for length in lengths]
    fit_many = partial(
        sl.fit_many,
        law=model.lifespan,
        births=model.births,
        entry_age=model.entry_age,
        min_lifespan=model.min_lifespan,
        n_jobs=n_jobs,
    )
    rows: list[list[dict[str, Any]]] = [[] for _ in lengths]
    # The longest window comes first, so that one too large for memory is refused before any work.
    for i in np.argsort(ends)[::-1].tolist():
        length, end, fitters = lengths[i], ends[i], {}
        if min_age is not None:
            plan = RegisterPlan(model, start, end, min_age, lists_living)
            fitters[REGISTER] = partial(fit_many, plan.draw_many(generator(seed, i), n))
        if set(kinds) & set(KINDS):
            runs = sl.simulate(model, start, end, n, child_seed(seed, i), "jump", n_jobs)
            fitters |= {kind: partial(fit_many, runs, kind=kind) for kind in KINDS}
        for kind in kinds:
            found = _judge(fitters[kind], model, z)
            rows[i] += [{"years": length, "kind": kind} | row for row in found]
    return Recovery(pd.DataFrame(chain(*rows)), float(confidence), seed)


def _checked_kinds(kinds: Sequence[str], min_age: float | None, lists_living: bool) -> list[str]:
    for kind in kinds:
        one_of("kind", kind, KINDS)
    if min_age is not None:
        return [*kinds, REGISTER]
    if lists_living:
        raise InputError("lists_living is about registers, so it needs min_age")
    return list(kinds)


def _judge(
    fit_many: Callable[..., pd.DataFrame], model: sl.Model, z: float
) -> Iterator[dict[str, Any]]:
    """Yield a row for each estimated parameter."""
    truth, described = parameters(model.lifespan), family_of(model.lifespan).parameters
    # Nothing is left for the data to set, or the truth would refer to another origin.
    known = {name: truth[name] for name, each in described.items() if each.role is not Role.SMOOTH}
    every_fit = fit_many(fixed=known)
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
        held = fit_many(fixed=known | {name: truth[name]}).loc[fits.index]
        coverage = float((2 * (fits["log_likelihood"] - held["log_likelihood"]) <= z**2).sum()) / n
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
