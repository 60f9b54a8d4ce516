"""Time the fits against the paper's recipe: `quad` for each triple, in restarted Nelder-Mead."""

import math
from functools import partial
from statistics import median
from types import ModuleType

import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize

import simlongevity as sl
from benchmarks import Row, seconds

_RESTARTS, _EVALUATIONS = 10, 130
_RUNS = 4000
_ROUNDS = 3


def _recipe(history: sl.History, maths: ModuleType) -> float:
    """Return the maximum, with the formulas evaluated by `maths`: NumPy or the math module."""
    triples = list(zip(history.t.tolist(), history.y.tolist(), history.z.tolist(), strict=True))
    scale = np.array([1e-2, 1e-5, 1e-1])

    def loss(point: np.ndarray) -> float:
        alpha, level, gamma = (point * scale).tolist()
        if min(level, gamma) <= 0:
            return 1e30

        def survival(age: float, born: float) -> float:
            a = level * maths.exp(-alpha * (born - 2000))
            return (1 + a * gamma / 0.09 * (maths.exp(0.09 * age) - 1)) ** (-1 / gamma)

        def alive(age: float, t: float) -> float:
            return 6270 * maths.exp(0.004987 * (t - age)) * survival(age, t - age)

        total = maths.log(survival(triples[-1][2], triples[-1][0] - triples[-1][2]))
        for t, y, z in triples:
            total += maths.log(level) - alpha * (t - y - 2000) + 0.09 * y
            total += (1 + gamma) * maths.log(survival(y, t - y)) - quad(alive, z, y, (t,))[0]
            total += maths.log(6270) + 0.004987 * (t - z)
        return -total

    point = np.array([1.0, 3.0, 1.0])
    for _ in range(_RESTARTS):
        options = {"maxfev": _EVALUATIONS, "xatol": 0, "fatol": 0}
        point = minimize(loss, point, method="Nelder-Mead", options=options).x
    return -loss(point)


def measure() -> list[Row]:
    """Time `fit` on the paper's 63 triples, and `fit_many` on simulated runs."""
    history = sl.titleholders(until="2018-04-21", convention="paper")
    runs = sl.simulate(sl.published_model(), 1955, 2019, _RUNS, seed=1)
    fit, fit_many = partial(sl.fit, history, kind="paper"), partial(sl.fit_many, runs)
    many = fit_many()
    single = [sl.fit(run).log_likelihood for run in runs[:200]]
    apart = float(np.abs(many["log_likelihood"][:200] - single).max())
    missed = abs(_recipe(history, math) - fit().log_likelihood)
    rows: list[Row] = []
    for maths, words in ((np, "NumPy's exp"), (math, "math.exp")):
        rounds = [
            (
                seconds(fit, 300),
                seconds(partial(_recipe, history, maths)),
                seconds(fit_many) / _RUNS,
            )
            for _ in range(_ROUNDS)
        ]
        one, stacked = (median(timing[1] / timing[i] for timing in rounds) for i in (0, 2))
        rows.append((f"The recipe, with {words} / fit", one, "at least 2000", one >= 2000))
        rows.append(
            (
                f"The recipe, with {words} / a fit in fit_many",
                stacked,
                "at least 10000",
                stacked >= 10_000,
            )
        )
    return [
        *rows,
        ("Log-likelihood: the recipe's less fit's", missed, "at most 1e-6", missed <= 1e-6),
        ("Log-likelihood: fit_many's less fit's", apart, "at most 1e-6", apart <= 1e-6),
    ]
