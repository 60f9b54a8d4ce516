"""Cheap parts of a study whose truth is known, from which its sentences are made."""

import math
from functools import cache

import numpy as np
import pandas as pd

import simlongevity as sl
from simlongevity._forecast import Sensitivity
from simlongevity._study.options import Options
from simlongevity._study.parts import Parts
from tests.models import Exponential

# RATE people a year reach 100, and from then on die with the hazard MU.
MU, RATE = 0.5, 100.0
FLAT = sl.Model(sl.ExponentialBirths(RATE), Exponential(MU), entry_age=100)
# Bea holds the record, 116, and Cai is 112 when 2020 begins.
HISTORY = sl.History(
    [2010.5, 2016.25], [111.0, 116.0], [110.25, 108.25], 2020.0, names=["Ada", "Bea", "Cai"]
)
YEARS = np.array([2030.0, 2050.0, 2070.0])


def oldest_age_of_flat(q):
    """Long after the data end, the number alive above an age is Poisson: a Gumbel law."""
    return 100 + math.log(RATE / MU / -math.log(q)) / MU


def chance_of_flat(age, t):
    """Cai reaches the age herself, or else the younger people do, as a Poisson process."""
    delay = age - 112
    others = RATE * math.exp(-MU * (age - 100)) * (t - 2020 - delay)
    return 1 - (1 - math.exp(-MU * delay)) * math.exp(-others)


def parts_of(data=HISTORY, years=YEARS, age=116.0, confidence=0.9, **parts):
    """Return a study that has only the given parts."""
    population = {"births": None}
    options = Options(1, 0, 0, 1, np.asarray(years), age, confidence, {}, population)
    return Parts(data, options, **parts)


def forecast_by(model=FLAT, data=HISTORY, years=YEARS, age=116.0, confidence=0.9, **parts):
    """Return a study whose leading forecast is that of a known model."""
    ahead = _forecast(model, data, tuple(years), age, confidence)
    if "backtest" not in parts:
        parts["missing"] = {"backtest": "it is too short"}
    return parts_of(data, years, age, confidence, forecast=ahead, **parts)


@cache
def _forecast(model, data, years, age, confidence):
    return sl.forecast(model, years, age, history=data, confidence=confidence)


def backtest_of(models, origins=10, reach=25):
    """Return a backtest, given for each model its score and the shares covered near and far.

    The origins lie a century apart, so that their forecasts are independent.
    """
    rows = []
    for name, (score, near, far) in models.items():
        for ahead, i in np.ndindex(reach, origins):
            first, size, share = (0, min(reach, 10), near) if ahead < 10 else (10, reach - 10, far)
            covered = (ahead - first) * origins + i < round(share * size * origins)
            origin = 1000.0 + 100 * i
            rows.append((name, origin, origin + ahead + 1, ahead + 1.0, score, float(covered)))
    columns = ["model", "origin", "t", "ahead", "log_score", "covered"]
    table = pd.DataFrame(rows, columns=columns).assign(failed_replicates=0, message="")
    return sl.Backtest(table[table["ahead"] <= 10], 0.9, 1.0, table[table["ahead"] > 10])


def sensitivity_of(**variants):
    """Return other assumptions' medians, as (age, date), about an age of 111 and a date of 2040."""
    own = {"low": 108, "high": 116, "date_low": 2025, "date_high": 2110}
    rows = [
        {"variant": name, "median": age, "date_median": date, "reliable": not math.isnan(age)} | own
        for name, (age, date) in ({"As given": (111.0, 2040.5)} | variants).items()
    ]
    return Sensitivity(pd.DataFrame(rows), 2050.0, 116.0, 0.9)
