"""Quantities that any fitted law implies, and that mean the same under every law."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from analytic._core import Array
from analytic._fitting.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

_COHORTS = 21


def derived_frame(
    problem: Problem, values: Mapping[str, float], covariance: Array, z: float
) -> pd.DataFrame:
    """Return the growth and the hazard at the mean age at death, with the delta method's errors.

    `covariance` is that of all parameters, the positive ones as logs. One that has no standard
    error counts as known.
    """
    import pandas as pd

    at = [problem.names.index(name) for name in problem.free]
    spread, axes = np.linalg.eigh(np.nan_to_num(covariance[np.ix_(at, at)]))
    # Steps along the principal axes, since single parameters are too correlated to move alone.
    small = 1e-3
    moves = small * (axes * np.sqrt(np.maximum(spread, 0))).T
    moves = np.concatenate([np.zeros((1, len(at))), moves, -moves])
    best = np.array([values[name] for name in problem.free])
    logged = [problem.family.parameters[name].positive for name in problem.free]
    draws = problem.draws(np.where(logged, best * np.exp(moves), best + moves))

    extent, entry_age = problem.extent, problem.population.entry_age
    age = problem.moments.x[0] + entry_age
    born = np.linspace(extent.first_cohort[0], extent.last_cohort[0], _COHORTS) - entry_age
    ages, centred = np.full(_COHORTS, age), born - born.mean()
    slope = draws.log_survivors(ages, born) @ centred / (centred @ centred)
    log_hazard = np.log(draws.hazard(ages, born)[:, _COHORTS // 2])

    rows = []
    for name, linked, unlink, meaning in (
        ("growth", slope, math.expm1, f"the yearly growth in the number who reach {age:.4g}"),
        ("hazard", log_hazard, math.exp, f"the hazard at age {age:.4g}, in the middle cohort"),
    ):
        up, down = linked[1:].reshape(2, -1)
        error = float(np.linalg.norm(up - down)) / (2 * small)
        ends = unlink(linked[0] - z * error), unlink(linked[0] + z * error)
        rows.append((name, unlink(linked[0]), math.exp(linked[0]) * error, *ends, age, meaning))
    columns = ["quantity", "estimate", "stderr", "low", "high", "age", "meaning"]
    return pd.DataFrame(rows, columns=columns).set_index("quantity")
