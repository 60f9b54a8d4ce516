"""One trial of calibration: a truth from the priors, data from the truth, and their posterior."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from analytic._core import Array, InputError, When, as_year, quantiles
from analytic._data import ListDesign, RegisterDesign
from analytic._distributions import expected_deaths
from analytic._fitting import FitResult, Problem, fit_quietly, require_converged
from analytic._laws import Parameter
from analytic._model import Model
from simlongevity._experiments import RandomTruth, Replicate, draw
from simlongevity._posterior import (
    WANDERING,
    CohortSizes,
    FlatPrior,
    Priors,
    as_priors,
    lifetimes_of,
    posterior_quietly,
    priors_for,
    wandering_prior,
)
from simlongevity._reading import titleholders
from simlongevity._runtime import child_seed, generator

Window = ListDesign | RegisterDesign
Ranks = dict[str, float]

RECORD = "log reaching the record"

_DRAWS = 1500
_ONSET = 105.0
_WIDTH = 2.0  # of a law's priors, in standard errors of its fit to the bundled list
_SIZE_SPREAD = 0.5  # the most that one sd of a prior moves the log of a register's size
_STEP = 1e-3  # of a derivative, in those sds
_MOST_TRIES = 100
_TIES = 1000  # the number of the stream that breaks ties, which the posterior does not use


def ranks_of(
    arguments: Mapping[str, Any], narrowing: float, trial: Replicate
) -> tuple[Ranks, Ranks]:
    """Return each quantity's rank in a trial's posterior, and in that posterior made too narrow.

    Args:
        arguments: Those of `posterior`, with priors that do not depend on the data.
        narrowing: The control's width, as a share of the posterior's.
        trial: The truth and its data.
    """
    if arguments.get("tail_data"):
        designs = [lives.design for lives in lifetimes_of(arguments["tail_data"])]
        drawn = [
            draw(each, trial.model, child_seed(trial.seed, i)) for i, each in enumerate(designs)
        ]
        for lives in drawn:
            lives.born = None  # they are other people than those of the data
        arguments = {**arguments, "tail_data": drawn}
    post = posterior_quietly(trial.data, **{"n": _DRAWS, "seed": trial.seed, **arguments})
    if not post.reliable:
        raise InputError(post.message)
    # A quantity that joins all the parameters, so that their dependence is checked too.
    age = np.array([post.data.record])
    point = age, post.data.end - age
    columns = {**post.values, RECORD: post.ensemble.draws.log_survivors(*point)[:, 0]}
    truth = {**trial.values, RECORD: float(trial.model.log_survivors(*point)[0])}
    weights, ranks, control = post.ensemble.weights, {}, {}
    rng = generator(trial.seed, _TIES)
    for name, column in columns.items():
        middle, tie = quantiles(column, weights, 0.5), rng.random()
        narrow = middle + narrowing * (column - middle)
        ranks[name] = _rank(truth[name], column, weights, tie)
        control[name] = _rank(truth[name], narrow, weights, tie)
    return ranks, control


def _rank(truth: float, column: Array, weights: Array, tie: float) -> float:
    """Return the weight below the truth, with the share `tie` of any that is equal to it."""
    return float(weights @ (column < truth) + tie * (weights @ (column == truth)))


def _wandering_truth(
    settled: Mapping[str, Any], end: float, rng: np.random.Generator
) -> tuple[Model, dict[str, float]]:
    priors, onset, population = settled["priors"], settled["onset"], settled.get("population")
    draws, values = wandering_prior(priors, onset, end, 1, rng, population)
    return draws.model(0), {name: float(column[0]) for name, column in values.items()}


def _law_truth(
    problem: Problem, priors: Mapping[str, Any], rng: np.random.Generator
) -> tuple[Model, dict[str, float]]:
    # The posterior gives no weight to values that make no model, so neither does the prior.
    for _ in range(_MOST_TRIES):
        values = {name: float(prior.rvs(random_state=rng)) for name, prior in priors.items()}
        try:
            return problem.model(values), values
        except (ValueError, OverflowError) as error:
            reason = error
    raise InputError(f"the priors give no model: {reason}")


def truth_and_arguments(
    law: Any, priors: Any, arguments: Mapping[str, Any], window: Window
) -> tuple[RandomTruth, dict[str, Any]]:
    """Return a law's priors as a truth, and its arguments of `posterior`. The priors are proper."""
    if isinstance(law, str) and law == WANDERING:
        if unknown := arguments.keys() - {"onset", "population", "tail_data"}:
            raise InputError(
                f"the wandering model takes only onset, population and tail_data: {min(unknown)}"
            )
        usual = _ONSET if window.min_age is None else window.min_age
        settled = {"priors": _wandering_priors(priors, window), "onset": usual, **arguments}
        if arguments.get("population") is not None:
            settled["priors"] = _for_cohorts(settled, priors, window)
        return RandomTruth(partial(_wandering_truth, settled, window.end)), settled
    best = fit_quietly(titleholders(), law=law, **arguments)
    problem, given = best.problem, {} if priors is None else priors
    chosen = priors_for(problem, given)
    for name, prior in chosen.items():
        if name not in given:
            require_converged(best)
            parameter = problem.family.parameters[name]
            sd = _WIDTH * best.stderr[name]
            if window.min_age is not None and sd > 0:
                sd = _keeping_size(best, name, sd, window)
            chosen[name] = _around(best.params[name], sd, name, parameter, prior)
        elif not hasattr(prior, "rvs"):
            raise InputError(f"the prior of {name} must have an rvs method, to draw truths from")
    # Whatever the bundled list has set, such as an onset, is the same in every trial.
    fixed = {name: float(values[0]) for name, values in problem.held.items()}
    settled = {**arguments, "law": law, "priors": chosen, "fixed": fixed}
    return RandomTruth(partial(_law_truth, problem, chosen)), settled


def window_of(start: When, years: float, min_age: float | None, lists_living: bool) -> Window:
    """Return the design of a list or, given a lowest age, of a register."""
    first = as_year("start", start)
    if min_age is not None:
        return RegisterDesign(first, first + years, min_age, lists_living)
    if lists_living:
        raise InputError("lists_living is about registers, so it needs min_age")
    return ListDesign(first, first + years)


def _wandering_priors(priors: Any, window: Window) -> Priors:
    """Return the usual priors, but with sizes and hazards that can be simulated."""
    history = window.min_age is None
    usual = Priors(
        hazard_spread=0.4,
        arrivals=1000 if history else 20,
        arrivals_spread=1.5 if history else 1,
        drift_mean=0.05,
        drift_sd=0.05,
    )
    if isinstance(priors, Mapping):
        priors = usual.to_dict() | dict(priors)
    chosen = usual if priors is None else as_priors(priors)
    spacing = chosen.spacing or (4 if history else 2)
    return replace(chosen, unit=chosen.unit or 1.0, spacing=spacing)


def _for_cohorts(settled: Mapping[str, Any], given: Any, window: Window) -> Priors:
    """Return priors under which about as many of the counted reach the onset as without them."""
    priors, onset = settled["priors"], settled["onset"]
    if isinstance(given, Priors):
        return priors
    size = CohortSizes.of(settled["population"], onset).log_size(np.array(window.end - onset))
    hazard = max(float(size) - np.log(priors.arrivals), 1.0)
    usual = {
        "cohort_hazard": hazard,
        "cohort_hazard_spread": priors.arrivals_spread / hazard / 2,
        "cohort_walk": 0.1 / hazard,
        "cohort_drift_sd": 0.01 / hazard,
    }
    return replace(priors, **{k: v for k, v in usual.items() if k not in (given or ())})


def _keeping_size(best: FitResult, name: str, sd: float, window: Window) -> float:
    """Narrow a parameter's prior, so that it seldom makes a register empty or enormous."""
    estimates = {free: best.params[free] for free in best.problem.free}
    moved = estimates | {name: estimates[name] + _STEP * sd}
    before, after = (
        expected_deaths(best.problem.model(values), window.start, window.end, age=window.min_age)
        for values in (estimates, moved)
    )
    if not min(before, after) > 0:
        return sd
    effect = abs(np.log(after / before)) / _STEP
    return sd / max(1.0, effect / _SIZE_SPREAD)


def _around(value: float, sd: float, name: str, parameter: Parameter, flat: FlatPrior) -> Any:
    """Return a prior around an estimate, within the range of the flat one."""
    from scipy import stats

    if not sd > 0:
        if not np.isfinite([flat.low, flat.high]).all():
            raise InputError(f"the bundled list suggests no prior for {name}: give one in priors")
        return stats.uniform(flat.low, flat.high - flat.low)
    if parameter.positive:
        return stats.lognorm(sd / value, scale=value)
    return stats.truncnorm((flat.low - value) / sd, (flat.high - value) / sd, value, sd)
