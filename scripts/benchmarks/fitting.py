"""Time the fits against the baseline's, and against the paper's recipe."""

import math
from collections.abc import Iterator
from functools import partial
from statistics import median

import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize

import simlongevity as sl
from benchmarks import Row, at_least, at_most, seconds
from benchmarks.baseline import compare, no_slower

_RESTARTS, _EVALUATIONS = 10, 130
_RUNS = 4000
_ROUNDS = 3


def _recipe(history: sl.History) -> float:
    """Return the maximum by `quad` for each triple, inside restarted Nelder-Mead."""
    triples = list(zip(history.t.tolist(), history.y.tolist(), history.z.tolist(), strict=True))
    scale = np.array([1e-2, 1e-5, 1e-1])

    def loss(point: np.ndarray) -> float:
        alpha, level, gamma = (point * scale).tolist()
        if min(level, gamma) <= 0:
            return 1e30

        def survival(age: float, born: float) -> float:
            a = level * math.exp(-alpha * (born - 2000))
            return (1 + a * gamma / 0.09 * (math.exp(0.09 * age) - 1)) ** (-1 / gamma)

        def alive(age: float, t: float) -> float:
            return 6270 * math.exp(0.004987 * (t - age)) * survival(age, t - age)

        total = math.log(survival(triples[-1][2], triples[-1][0] - triples[-1][2]))
        for t, y, z in triples:
            total += math.log(level) - alpha * (t - y - 2000) + 0.09 * y
            total += (1 + gamma) * math.log(survival(y, t - y)) - quad(alive, z, y, (t,))[0]
            total += math.log(6270) + 0.004987 * (t - z)
        return -total

    point = np.array([1.0, 3.0, 1.0])
    for _ in range(_RESTARTS):
        options = {"maxfev": _EVALUATIONS, "xatol": 0, "fatol": 0}
        point = minimize(loss, point, method="Nelder-Mead", options=options).x
    return -loss(point)


def measure() -> Iterator[Row]:
    """Time `fit` on the paper's 63 triples, `fit_many` on simulated runs, and bootstraps."""
    yield from _against_the_recipe()
    history = "history = sl.titleholders(until='2018-04-21', convention='paper')"
    yield no_slower("A fit", compare("sl.fit(history, kind='paper')", history, times=100, rounds=9))
    runs = f"runs = sl.simulate(sl.published_model(), 1955, 2019, {_RUNS}, seed=1)"
    yield no_slower("`fit_many`", compare("sl.fit_many(runs)", runs))
    for law in ("bend", "plateau"):
        fitted = f"result = sl.fit(sl.titleholders(), law={law!r})"
        timing = compare("sl.bootstrap(result, 200, seed=1)", fitted)
        yield at_least(f"200 bootstrap fits of the {law}: the baseline / now", timing.speedup, 4)


def _against_the_recipe() -> Iterator[Row]:
    history = sl.titleholders(until="2018-04-21", convention="paper")
    runs = sl.simulate(sl.published_model(), 1955, 2019, _RUNS, seed=1)
    fit, fit_many = partial(sl.fit, history, kind="paper"), partial(sl.fit_many, runs)
    single = [sl.fit(run).log_likelihood for run in runs[:200]]
    apart = float(np.abs(fit_many()["log_likelihood"][:200] - single).max())
    missed = abs(_recipe(history) - fit().log_likelihood)
    alone, stacked = [], []
    for _ in range(_ROUNDS):
        recipe = seconds(partial(_recipe, history))
        alone.append(recipe / seconds(fit, 300))
        stacked.append(recipe / seconds(fit_many) * _RUNS)
    yield "The recipe / `fit`", median(alone), "none", True
    yield "The recipe / a fit in `fit_many`", median(stacked), "none", True
    yield at_most("Log-likelihood: the recipe's less that of `fit`", missed, 1e-6)
    yield at_most("Log-likelihood: that of `fit_many` less that of `fit`", apart, 1e-6)
