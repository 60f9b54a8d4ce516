"""A wrong value gets an InputError that names it."""

import dataclasses
from math import inf, nan

import numpy as np
import pandas as pd
import pytest

import simlongevity as sl
import validation
from tests.models import WORLD, Exponential

HISTORY = sl.titleholders()
AGELESS = sl.Model(sl.ExponentialBirths(1, -0.2), Exponential(0.1))  # its integrals diverge


class Negative:
    def rate(self, t):
        return np.full(np.shape(t), -3.0)


def holders(**columns):
    return sl.Runs.from_holders(pd.DataFrame(columns), 1955, 2019)


CASES = {
    "C must be above 0, not -1": lambda: sl.ExponentialBirths(-1),
    "kappa must be finite, not nan": lambda: sl.ExponentialBirths(1, nan),
    "counts must be above 0, not -5": lambda: sl.TableBirths([1900, 1901], [3, -5]),
    "years holds 1900 twice": lambda: sl.TableBirths([1900, 1900], [3, 5]),
    "K must be above 0, not 0": lambda: sl.GammaGompertz(0, 0.1, 0.1),
    "gamma must be at least 0, not -0.1": lambda: sl.GammaGompertz(1, 0.1, -0.1),
    "b must be a number, not '0.1'": lambda: sl.GammaGompertz(1, "0.1", 0.1),
    "xi must be at most 0, not 0.2": lambda: sl.GompertzPareto(1e-5, 0.1, 0, 100, 1, 0.2),
    "entry_age must be at least 0, not -1": lambda: dataclasses.replace(WORLD, entry_age=-1),
    "entry_age must be one of 0, 30, 60, not 45": lambda: sl.published_model(45),
    "births must be an object with a rate method": lambda: sl.Model(5, WORLD.lifespan),
    "diverge: with kappa = -2": lambda: sl.Model(sl.ExponentialBirths(1, -2), WORLD.lifespan),
    "diverge: infinitely many people are alive at t = 7": lambda: sl.oldest_age(AGELESS, 7),
    "diverge: infinitely many people are alive at 7": lambda: sl.simulate(AGELESS, 7, 8),
    "birth rate must be .* is -3": lambda: sl.oldest_age(sl.Model(Negative(), WORLD.lifespan), 0),
    "t must be finite, not nan": lambda: sl.oldest_age(WORLD, nan),
    "q must be between 0 and 1, not 1.5": lambda: sl.oldest_age(WORLD, 2000).ppf(1.5),
    r"x\[1\] must be a finite number": lambda: sl.oldest_age(WORLD, 2000).cdf([1, nan]),
    "time in given must be at most 2000": lambda: sl.oldest_age(WORLD, 2000, given=(2001, 110)),
    "holder_age must be below 120, not 121": lambda: sl.record_time(WORLD, 120, 2020, 121),
    r"end \(1950\) must be after start \(1955\)": lambda: sl.simulate(WORLD, 1955, 1950),
    "end must be finite, not inf": lambda: sl.simulate(WORLD, 1955, inf),
    "n must be at least 1, not 0": lambda: sl.simulate(WORLD, 1955, 2019, 0),
    "seed must be at least 0, not -1": lambda: sl.simulate(WORLD, 1955, 2019, seed=-1),
    "method must be one of .*'fast'": lambda: sl.simulate(WORLD, 1955, 2019, method="fast"),
    "n_jobs must be": lambda: sl.simulate(WORLD, 1955, 2019, n_jobs=0),
    "GB of memory.*simulate_to_file.*summarise": lambda: sl.simulate(WORLD, 1955, 2019, 10**11),
    "t = 2020 is outside the window": lambda: sl.simulate(WORLD, 1955, 2019).age_at(2020),
    "use a fit's .model": lambda: sl.simulate(sl.fit(HISTORY), 1955, 2019),
    "triples 1 and 2 disagree": lambda: sl.History([2000, 2001], [112, 111.03], [110, 109]),
    "z = 113.* is older": lambda: sl.History([2000], [112], [113]),
    r"y\[0\] must be a finite number": lambda: sl.History([2000], [nan], [110]),
    r"end \(1999\) is before": lambda: sl.History([2000], [112], [110], end=1999),
    "too few handovers to fit": lambda: sl.fit(HISTORY.until(1957)),
    "kind must be one of": lambda: sl.fit(HISTORY, kind="full"),
    "not 45: give births": lambda: sl.fit(HISTORY, entry_age=45),
    "has no parameter 'beta'": lambda: sl.fit(HISTORY, fixed={"beta": 1}),
    "below min_lifespan = 112": lambda: sl.fit(HISTORY, min_lifespan=112),
    "knot = 1700 is outside": lambda: sl.fit(HISTORY, law="bend", fixed={"knot": 1700}),
    "the year 2000 is before": lambda: sl.forecast(WORLD, [2000], history=HISTORY),
    "age = 100 is already reached": lambda: sl.forecast(WORLD, age=100, history=HISTORY),
    "too few handovers or deaths for a backtest": lambda: sl.backtest(HISTORY.until(1970)),
    "one column named died": lambda: holders(run=[0], born=[1850]),
    "row 1: died .* is before born": lambda: holders(run=[0], born=[1850], died=[1800]),
    "row 2.* cannot have held": lambda: holders(run=[0, 0], born=[1850, 1851], died=[1960, 1959]),
    "scenario must be one of": lambda: validation.run_suite(["mars"]),
    "need constant births and no trend": lambda: validation.identity_residuals(WORLD),
}


@pytest.mark.parametrize("message", CASES)
def test_refusal(message):
    with pytest.raises(ValueError, match=message) as error:
        CASES[message]()
    assert issubclass(error.type, sl.InputError)


def test_a_model_is_immutable():
    with pytest.raises(dataclasses.FrozenInstanceError):
        WORLD.lifespan.K = 1
