"""The public entry to fitting one history or register."""

import warnings
from collections.abc import Mapping
from typing import Any

from analytic._core import InputError, one_of
from analytic._data import Data
from analytic._fitting.arguments import DEFAULT_B, DEFAULT_C, DEFAULT_LAW, problem_for
from analytic._fitting.cautions import cautions_for
from analytic._fitting.estimation import estimate
from analytic._fitting.result import FitResult
from analytic._laws import Births, Lifespan


def fit(
    history: Data,
    b: float | None = DEFAULT_B,
    entry_age: float = 0,
    kind: str = "conditional",
    *,
    births: Births | None = None,
    law: str | Lifespan = DEFAULT_LAW,
    c: float | None = DEFAULT_C,
    fixed: Mapping[str, float] | None = None,
    min_lifespan: float | None = None,
    optimizer: str = "newton",
) -> FitResult:
    """Fit a law of lifespan by maximum likelihood. No starting values are needed.

    Args:
        history: The handovers, or a register.
        b: The rate of ageing per year, held fixed; None estimates it. Titleholders of a large
            population cannot fix it, and the result is then flagged as degenerate.
        entry_age: The age in years at which people enter the population.
        kind: For a history, "conditional" or "paper"; see `log_likelihood`.
        births: The rate of entry, which is taken as known. By default the world's, as published.
        law: "gamma-gompertz", "gompertz", "no-trend", "bend", "plateau", "pareto", or a name from
            `register_law`. Or an instance of your own dataclass, whose numeric fields are the
            starting values. Or a built-in law, which gives its b, c, knot and onset to the fit.
            A `b` or `c` that you give overrides the instance's.
        c: The Makeham hazard per year, held fixed; None estimates it, with the same caveat as b.
        fixed: Other parameters to hold, such as ``{"knot": 1880}``. A bend's knot is otherwise
            estimated, and a tail's onset is put at the youngest age seen.
        min_lifespan: The age in years below which a list of holders leaves people out, if it does.
        optimizer: "newton", or the paper's restarted "nelder-mead", which is far slower.

    Warns:
        BirthsWarning: The births do not suit the data.
        ShortHistoryWarning: There are fewer than 20 deaths.

    Example:
        >>> import simlongevity as sl
        >>> result = sl.fit(sl.titleholders())
        >>> result.status, round(result.params["alpha"], 4)
        (<Status.CONVERGED: 'converged'>, 0.0118)
    """
    law_and_held = {"law": law, "b": b, "c": c, "fixed": fixed}
    population = {"births": births, "entry_age": entry_age, "min_lifespan": min_lifespan}
    result = fit_quietly(history, kind=kind, optimizer=optimizer, **law_and_held, **population)
    for warning in result.warnings:
        warnings.warn(warning, stacklevel=2)
    return result


def fit_quietly(data: Data, optimizer: str = "newton", **arguments: Any) -> FitResult:
    """Do as `fit` does, but leave the warnings about the data in the result."""
    one_of("optimizer", optimizer, ("newton", "nelder-mead"))
    problem = problem_for(data, **arguments)
    deaths, noun = problem.observations.counts[0], problem.observations.noun
    if deaths < problem.fewest:
        raise InputError(
            f"too few {noun} to fit: the {type(data).__name__.lower()} has {deaths}, and "
            f"{len(problem.free)} parameters need at least {problem.fewest}"
        )
    estimates = estimate(problem, simplex=optimizer == "nelder-mead")
    found = cautions_for(data, problem, births_given=arguments.get("births") is not None)
    return FitResult(data, problem, estimates, found)
