"""Measure how often 90% forecasts hold the oldest age 30 years ahead.

The histories are of the published model, known from 1955 to 2019. The estimate is each interval's
exact probability under that model, given the holder, which has far less noise than a hit or a miss.
"""

import argparse

import simlongevity as sl
import validation

WORLD, KNOWN, TARGET = sl.published_model(), 2019, 2049


def judged(history: sl.History, source: object) -> dict[str, float]:
    """Return the true probability of the forecast's interval and the plug-in's, and the width."""
    row = sl.forecast(source, [TARGET]).by_year.iloc[0]  # type: ignore[arg-type]
    truth = sl.oldest_age(WORLD, TARGET, given=(KNOWN, history.holder_age))
    return {
        "coverage": truth.cdf(row.high) - truth.cdf(row.low),
        "plug-in coverage": truth.cdf(row.plug_in_high) - truth.cdf(row.plug_in_low),
        "width": row.high - row.low,
    }


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--n", type=int, default=500, help="synthetic histories")
estimators = {
    "bootstrap": lambda data, seed: judged(data, sl.bootstrap(sl.fit(data), 200, seed)),
    "the law's posterior": lambda data, seed: judged(
        data, sl.posterior(data, "gamma-gompertz", seed=seed)
    ),
    "free walk": lambda data, seed: judged(data, sl.posterior(data, seed=seed)),
}
cell = {"published": WORLD}, {"list": sl.ListDesign(1955, KNOWN)}
targets = {"coverage": 0.9, "plug-in coverage": 0.9, "width": 0}
result = validation.experiment(*cell, estimators, targets, None, parser.parse_args().n, 1, -1)
print(result.performance()[["estimator", "quantity", "n", "failed", "mean", "bias_se"]].round(3))
