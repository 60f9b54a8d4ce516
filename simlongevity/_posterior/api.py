"""`posterior`: the one way in to the posterior of any model."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import fields
from inspect import signature
from typing import Any, NamedTuple

import numpy as np

from analytic._core import (
    Array,
    BirthsWarning,
    DataWarning,
    InputError,
    one_of,
    round_up,
    whole,
)
from analytic._data import History, Lifetimes, Register, require_data, require_one_frame
from analytic._fitting import LAWS, fit, fit_quietly
from analytic._laws import TAIL_LAWS, tail_family_of
from analytic._life_tables import CountedBirths
from analytic._model import Draws, Ensemble
from simlongevity._posterior import laws, wandering
from simlongevity._posterior.cautions import wandering_cautions
from simlongevity._posterior.hazards import FamilyHazard, GompertzHazard, Hazard
from simlongevity._posterior.knots import choose_knots
from simlongevity._posterior.priors import Priors
from simlongevity._posterior.result import OnsetWarning, Posterior, PosteriorWarning
from simlongevity._posterior.sampler import LEAST_ESS, Sample, resample, sample
from simlongevity._posterior.sufficient_statistics import statistics
from simlongevity._posterior.tail_data import further_lives
from simlongevity._posterior.trends import trend_of
from simlongevity._runtime import Seed, choose_seed, generator, require_memory

WANDERING = "wandering"

_LAYOUT_ARGUMENTS = ("onset", "min_lifespan", "entry_age", "population")
_WANDERING_ARGUMENTS = (*_LAYOUT_ARGUMENTS, "tail_data", "tail", "tail_priors")
_CHECKED_DRAWS = 200
_BYTES_A_DRAW = 4000
_DEATHS_ABOVE_AN_ONSET = 100  # the fewest, for one that is raised
_PILOT_DRAWS = 1000


class _Drawn(NamedTuple):
    """What sampling either kind of model gives. The fields are as in `Posterior`."""

    law: str
    sample: Sample
    draws: Draws
    values: Mapping[str, Array]
    meanings: Mapping[str, tuple[str, str]]
    priors: Priors | Mapping[str, Any]
    settings: Mapping[str, float]
    faults: list[str]
    cautions: list[str]
    warnings: list[DataWarning]
    tail_priors: Mapping[str, Any]


def posterior(
    data: History | Register,
    law: Any = WANDERING,
    *,
    seed: Seed = None,
    n: int = 4000,
    priors: Priors | Mapping[str, Any] | None = None,
    refine: bool = True,
    population: CountedBirths | None = None,
    tail_data: Sequence[Register | Lifetimes] | None = None,
    **arguments: Any,
) -> Posterior:
    """Return the posterior distribution of a model, by adaptive importance sampling.

    In the wandering model, the log of the number who reach an onset age is a random walk with
    drift across cohorts, and the hazard from there is a plateau or rises as Gompertz's does. It
    needs no births, so it serves any population on any scale of time. But nothing holds that
    number down. Given a `population`, it is each cohort's count times ``exp(-exp(k))``, and k is
    the walk: Lee and Carter's model of mortality from the count to the onset.

    Args:
        data: A history, or a register, which gets the Poisson likelihood.
        law: "wandering", or any law that `fit` takes.
        seed: A whole number. Without one a fresh seed is drawn, and kept in the result.
        n: How many draws to make; at least 400.
        priors: For the wandering model, `Priors` or a mapping of its fields. For another law, a
            mapping from parameters' names to anything with a ``logpdf``, such as SciPy's frozen
            distributions. The rest are flat on the scale, and in the range, that `fit` searches.
        refine: Whether to try again, with richer proposals and up to five times the draws, while
            the weights cannot be trusted.
        population: Counts of the same people at one age below the onset, from `read_population`
            or `aged_90`. They may go on into the future.
        tail_data: Other registers or lifetimes, whose people are taken to have the same hazard
            above the onset. Anyone who is in the data too counts once.
        **arguments: For the wandering model: `onset`, the age in years from which the hazard is
            modelled; and `min_lifespan` and `entry_age`, as in `Model`. The onset is by default a
            little below a history's youngest accession, or the age from which a register looks
            complete. If a register's record belies the hazard from there, it is raised to where
            the hazard looks level. `tail` is any law of `fit_tail`, in place of the usual hazard,
            and `tail_priors` are SciPy's frozen distributions for its parameters. For another
            law, the arguments of `fit`.

    Warns:
        PosteriorWarning: If the result is not ``reliable``; `forecast` then refuses it.
        OnsetWarning: If a register's record does not suit the hazard fitted from the onset.
        PopulationWarning: If the counts cover too few of the data's cohorts, or cannot be theirs.
        BirthsWarning: As `fit` does.

    Example:
        >>> import simlongevity as sl
        >>> post = sl.posterior(sl.titleholders(), seed=1)
        >>> post.reliable, round(post.summary()["drift"]["median"], 1)
        (True, 0.1)
    """
    arguments |= {"population": population, "tail_data": tail_data}
    result = posterior_quietly(data, law, seed=seed, n=n, priors=priors, refine=refine, **arguments)
    for warning in result.warnings:
        warnings.warn(warning, stacklevel=2)
    if not result.reliable:
        warnings.warn(result.message, PosteriorWarning, stacklevel=2)
    return result


def posterior_quietly(
    data: History | Register,
    law: Any = WANDERING,
    *,
    seed: Seed = None,
    n: int = 4000,
    priors: Priors | Mapping[str, Any] | None = None,
    refine: bool = True,
    **arguments: Any,
) -> Posterior:
    """Do as `posterior` does, but leave the warnings in the result."""
    require_data("data", data)
    require_one_frame(data)
    arguments = {
        k: v for k, v in arguments.items() if v is not None or k not in _WANDERING_ARGUMENTS
    }
    if isinstance(law, str):
        one_of("law", law, [WANDERING, *LAWS | TAIL_LAWS])
    seed, n = choose_seed(seed), whole("n", n, at_least=LEAST_ESS)
    require_memory(
        n * _BYTES_A_DRAW, f"n = {n:,} draws", "A few thousand are nearly always enough."
    )
    rng = generator(seed)
    reasons: list[str] = []
    if isinstance(law, str) and law == WANDERING:
        chosen, onset = as_priors(priors), arguments.get("onset")
        if isinstance(data, Register) and onset is None and "tail" not in arguments:
            onset, reasons = _level_onset(data, chosen, arguments)
        drawn = _of_wandering(data, chosen, arguments | {"onset": onset}, n, rng, refine)
    else:
        given = {} if priors is None else priors
        drawn = _of_law(data, given, {"law": law, **arguments}, n, rng, refine)
    return Posterior(
        data=data,
        law=drawn.law,
        ensemble=Ensemble(drawn.draws, drawn.sample.weights),
        values=drawn.values,
        meanings=drawn.meanings,
        priors=drawn.priors,
        settings=drawn.settings,
        proposed=drawn.sample.proposed,
        pareto_k=drawn.sample.pareto_k,
        refinements=drawn.sample.refinements,
        faults=(*drawn.faults, *drawn.sample.faults),
        cautions=(*map(str, drawn.warnings), *reasons, *drawn.cautions),
        warnings=tuple(drawn.warnings),
        seed=seed,
        rows=resample(drawn.sample.weights, n, rng),
        arguments={"law": law, "priors": priors, **arguments},
        tail_priors=drawn.tail_priors,
    )


def as_priors(priors: Priors | Mapping[str, Any] | None) -> Priors:
    """Return the wandering model's priors, given in any of the ways that `posterior` takes."""
    if priors is None:
        return Priors()
    if isinstance(priors, Priors):
        return priors
    if not isinstance(priors, Mapping):
        raise InputError(f"priors must be Priors or a mapping, not {type(priors).__name__}")
    for name in priors:
        one_of("a prior's name", name, [field.name for field in fields(Priors)])
    return Priors(**priors)


def _of_wandering(
    data: History | Register,
    priors: Priors,
    arguments: Mapping[str, Any],
    n: int,
    rng: np.random.Generator,
    refine: bool,
) -> _Drawn:
    for name in arguments:
        if name not in _WANDERING_ARGUMENTS:
            raise InputError(
                f"the wandering model takes {', '.join(_WANDERING_ARGUMENTS)}, not {name}: it "
                "needs no births and holds no parameter. For one of fit's laws, give law="
            )
    layout, modelled = choose_knots(
        data, priors, **{name: arguments[name] for name in _LAYOUT_ARGUMENTS if name in arguments}
    )
    sums, trend = statistics(modelled, layout), trend_of(layout, priors)
    further, sentences = further_lives(arguments.get("tail_data"), modelled, layout.onset)
    hazard: Hazard = GompertzHazard(sums, priors, further)
    if "tail" in arguments:
        family = tail_family_of(arguments["tail"])
        hazard = FamilyHazard(sums, family, arguments.get("tail_priors", {}), further)
    elif "tail_priors" in arguments:
        raise InputError("tail_priors go with tail=; the usual hazard's are among the priors")
    drawn = sample(wandering.branches(sums, trend, hazard), n, rng, refine)
    values = wandering.split_values(drawn.values, layout)
    draws, named = wandering.models(layout, trend, values, hazard.tails(values.hazard), rng)
    some = resample(drawn.weights, _CHECKED_DRAWS, rng)
    cautions, found = wandering_cautions(
        data, sums, trend.path(values.walk[some]), draws.tails.take(some)
    )
    meanings = wandering.FREE_WALK if layout.sizes is None else wandering.COUNTED_COHORTS
    return _Drawn(
        WANDERING,
        drawn,
        draws,
        {name: column.copy() for name, column in (named | hazard.named(values.hazard)).items()},
        {**meanings, **hazard.meanings},
        priors,
        {"onset": layout.onset, "unit": layout.unit, "spacing": layout.spacing},
        [],
        cautions + sentences,
        found,
        getattr(hazard, "priors", {}),
    )


def _level_onset(
    data: Register, priors: Priors, arguments: Mapping[str, Any]
) -> tuple[float | None, list[str]]:
    """Return the age from which the hazard is level, and why, if the usual onset belies the record.

    The mass of deaths just above a low onset sets the slope of the hazard, whatever it does higher
    up. The answer is None if the usual onset suits the record, or if no higher one does. The pilot
    samples have a seed of their own, so that the user's seed never changes the choice of model.
    """

    def pilot(onset: float | None) -> _Drawn:
        given = {**arguments, "onset": onset}
        return _of_wandering(data, priors, given, _PILOT_DRAWS, generator(0), refine=True)

    drawn = usual = pilot(None)
    while _belies_record(usual):
        step = round_up(drawn.settings["unit"] / 2)
        onset = step * (math.floor(drawn.settings["onset"] / step + 1e-9) + 1)
        if np.count_nonzero(data.dead & (data.ages >= onset)) < _DEATHS_ABOVE_AN_ONSET:
            break
        drawn = pilot(onset)
        if not _belies_record(drawn) and drawn.sample.weights @ drawn.values["rising"] < 0.5:
            reason = (
                f"The hazard fitted from the age of {usual.settings['onset']:.5g} does not suit "
                f"the record, so the model begins at {onset:.5g}, where the hazard looks level."
            )
            return onset, [reason]
    return None, []


def _belies_record(drawn: _Drawn) -> bool:
    return any(isinstance(warning, OnsetWarning) for warning in drawn.warnings)


def _of_law(
    data: History | Register,
    given: Any,
    arguments: Mapping[str, Any],
    n: int,
    rng: np.random.Generator,
    refine: bool,
) -> _Drawn:
    for name in arguments:
        one_of("an argument for one of fit's laws", name, list(signature(fit).parameters)[1:])
    best = fit_quietly(data, **arguments)
    problem = best.problem
    if not problem.free:
        raise InputError("every parameter is held, so there is no posterior to draw")
    priors, faults = laws.priors_for(problem, given), laws.faults_of(best, given)
    drawn = sample([laws.LawTarget(problem, priors).branch(best)], n, rng, refine and not faults)
    described = problem.family.parameters
    return _Drawn(
        best.law,
        drawn,
        problem.draws(drawn.values),
        dict(zip(problem.free, drawn.values.T, strict=True)),
        {name: (described[name].unit, described[name].meaning) for name in problem.free},
        priors,
        {name: value for name, value in best.params.items() if name not in problem.free},
        faults or laws.unconfined(best, priors, drawn),
        best.cautions[len(best.warnings) :],
        [warning for warning in best.warnings if isinstance(warning, BirthsWarning)],
        {},
    )
