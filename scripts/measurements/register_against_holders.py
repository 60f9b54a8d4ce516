"""Measure what a register adds to the succession of the same population.

Each population is about the size of France's. It is simulated once, with the living, to 2028. The
posterior of its deaths at 105 and over in 1987-2018 is compared with that of its titleholders in
those years, and both forecast 2028. The truths are drawn from priors that both posteriors share,
so right forecasts are calibrated.
"""

import argparse
import warnings

import numpy as np
from joblib import Parallel, delayed
from scipy import stats

import simlongevity as sl

START, KNOWN, TARGET, ONSET, SPACING = 1987, 2018, 2028, 105.0, 2.0
PRIORS = sl.Priors(
    walk=0.1,
    drift_mean=0.05,
    drift_sd=0.03,
    slope_spread=0.75,
    hazard_spread=0.25,
    arrivals=1000,
    arrivals_spread=0.5,
    spacing=SPACING,
    unit=1,
)
PARAMETERS = ("drift", "walk", "arrivals", "hazard", "slope")


def truth(rng: np.random.Generator) -> sl.Model:
    """Return a model drawn from `PRIORS`."""
    drift, walk = rng.normal(PRIORS.drift_mean, PRIORS.drift_sd), abs(rng.normal(0, PRIORS.walk))
    dates = KNOWN + SPACING * np.arange(-50, 11)
    path = np.cumsum(rng.normal(drift * SPACING, walk * SPACING**0.5, len(dates)))
    path += rng.normal(np.log(PRIORS.arrivals), PRIORS.arrivals_spread) - path[dates == KNOWN]
    level = rng.lognormal(np.log(PRIORS.hazard), PRIORS.hazard_spread)
    slope = rng.lognormal(np.log(PRIORS.slope), PRIORS.slope_spread)
    lifespan = sl.TailLifespan(level, slope if rng.random() < PRIORS.rising else 0.0)
    return sl.Model(sl.WanderingBirths(dates, path, drift), lifespan, ONSET)


def trial(seed: int) -> dict[str, float]:
    """Return the ranks of what happened in the forecasts, and ratios of the posteriors' widths."""
    rng = np.random.default_rng(seed)
    everyone = sl.simulate_register(truth(rng), START, TARGET, ONSET, seed=seed, lists_living=True)
    early = everyone.died <= KNOWN
    register = sl.Register(everyone.born[early], everyone.died[early], ONSET, START, KNOWN)
    with warnings.catch_warnings(action="ignore", category=sl.DataWarning):
        posts = [
            sl.posterior(data, seed=seed, n=2000, priors=PRIORS, onset=ONSET)
            for data in (register, everyone.succession().until(KNOWN))
        ]
    if not all(post.reliable for post in posts):
        return {}
    ages = [sl.forecast(post, [TARGET]).oldest_age(TARGET) for post in posts]
    oldest = everyone.ages[~everyone.dead].max()
    deaths = np.count_nonzero(everyone.dead & (everyone.died > TARGET - 1))
    count = sl.forecast(posts[0], [TARGET]).number_dying(TARGET - 1, TARGET, ONSET)
    summaries = [post.summary() for post in posts]
    widths = [np.diff(law.ppf([0.05, 0.95]))[0] for law in ages]
    return {
        "Oldest age in 2028, from the register": ages[0].cdf(oldest),
        "Deaths in 2027, from the register": rng.uniform(count.cdf(deaths - 1), count.cdf(deaths)),
        "Oldest age in 2028, from the holders": ages[1].cdf(oldest),
        "deaths": len(register),
        "handovers": len(posts[1].data),
        "oldest age in 2028": widths[1] / widths[0],
    } | {name: summaries[1][name]["sd"] / summaries[0][name]["sd"] for name in PARAMETERS}


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--n", type=int, default=500, help="populations")
parser.add_argument("--n-jobs", type=int, default=-1, help="processes")
args = parser.parse_args()

outcomes = Parallel(args.n_jobs)(delayed(trial)(seed) for seed in range(1, args.n + 1))
done = [outcome for outcome in outcomes if outcome]
found = {name: np.array([outcome[name] for outcome in done]) for name in done[0]}
print("| Forecast | 90% intervals cover | p of uniform ranks |\n|---|--:|--:|")
for name in list(found)[:3]:
    inside = np.mean(np.abs(found[name] - 0.5) <= 0.45)
    error = np.sqrt(inside * (1 - inside) / len(done))
    print(
        f"| {name} | {inside:.1%} ± {error:.1%} | {stats.kstest(found[name], 'uniform')[1]:.2f} |"
    )
print("\n| Quantity | Spread from the holders / from the register, median |\n|---|--:|")
for name in (*PARAMETERS, "oldest age in 2028"):
    print(f"| {name} | {np.median(found[name]):.3g} |")
print(
    f"\nThe median population has {np.median(found['deaths']):,.0f} deaths and "
    f"{np.median(found['handovers']):.0f} handovers. {args.n - len(done)} of {args.n} gave a "
    "posterior that could not be trusted."
)
