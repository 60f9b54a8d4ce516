"""The likelihood and its maximum, against plain quadrature and finite differences."""

import dataclasses
import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import chi2

import simlongevity as sl
from tests.models import HISTORY, SCENARIOS, WORLD, Exponential, Weibull

LAWS = ["gamma-gompertz", "gompertz", "no-trend", "bend", "plateau", "pareto"]


def plain_log_likelihood(model, history, kind, last_term_as_printed=False):
    """Write out the formula for gamma-Gompertz-Makeham lives, with `quad` for each triple."""
    law, entry = model.lifespan, model.entry_age

    def survival_and_hazard(age, born):
        a, x = law.K * math.exp(-law.alpha * (born + entry - 2000)), max(age - entry, 0)
        frail = 1 + a * law.gamma / law.b * math.expm1(law.b * x)
        return math.exp(-law.c * x) * frail ** (-1 / law.gamma), law.c + a * math.exp(
            law.b * x
        ) / frail

    def rate(born):
        return model.births.C * math.exp(model.births.kappa * (born + entry))

    def log_survival(age, born):
        return math.log(survival_and_hazard(age, born)[0])

    def term(t, y, z):
        corner = [entry] if z < entry else None
        gap = quad(lambda u: rate(t - u) * survival_and_hazard(u, t - u)[0], z, y, points=corner)[0]
        return math.log(math.prod(survival_and_hazard(y, t - y)) * rate(t - z)) - gap

    terms, born = list(map(term, history.t, history.y, history.z)), history.t - history.z
    if last_term_as_printed:
        return sum(terms) + log_survival(history.z[-1] + 2 * entry, born[-1] - 2 * entry)
    if kind == "paper":
        return sum(terms) + log_survival(history.z[-1], born[-1])
    ends = log_survival(history.end - born[-1], born[-1]) - log_survival(history.z[0], born[0])
    return sum(terms[1:]) + ends


@pytest.mark.parametrize("kind", ["conditional", "paper"])
@pytest.mark.parametrize("name", ["world-60", "makeham", "often-empty", "colony"])
def test_the_likelihood_follows_its_formula(name, kind):
    model, history = SCENARIOS[name].model, sl.simulate(*SCENARIOS[name], seed=1)[0]
    want = plain_log_likelihood(model, history, kind)
    assert sl.log_likelihood(model, history, kind) == pytest.approx(want, abs=1e-8)


def test_the_last_term_as_printed_misses_the_papers_own_table():
    model, history = sl.published_model(30), sl.titleholders("2018-04-21", "paper")
    assert plain_log_likelihood(model, history, "paper") == pytest.approx(-117.68, abs=0.006)
    assert plain_log_likelihood(model, history, "paper", last_term_as_printed=True) < -150


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"kind": "paper", "entry_age": 30},
        {"c": 0.005},
        {"min_lifespan": 109},
        {"fixed": {"K": 3e-5}},
        {"law": "gompertz"},
        {"law": "no-trend"},
        {"law": "bend", "fixed": {"knot": 1880}},
        {"law": "plateau"},
        {"law": "pareto"},
        {"births": SCENARIOS["births-table"].model.births},
    ],
    ids=str,
)
def test_the_estimate_is_the_maximum_and_the_errors_are_its_curvature(options):
    result = sl.fit(HISTORY, **options)
    assert result.converged
    best, axes = result.params, np.linalg.cholesky(result.covariance)

    def height(step):
        moved = {name: best[name] + d for name, d in zip(result.free, axes @ step, strict=True)}
        law = dataclasses.replace(result.model.lifespan, **moved)
        return sl.log_likelihood(
            dataclasses.replace(result.model, lifespan=law), HISTORY, result.kind
        )

    # In units of the covariance's own axes, the gradient is 0 and the Hessian is minus one.
    h, unit = 1e-4, np.eye(len(result.free))
    assert height(0 * unit[0]) == pytest.approx(result.log_likelihood, abs=1e-7)
    slopes = [(height(h * u) - height(-h * u)) / (2 * h) for u in unit]
    assert slopes == pytest.approx(np.zeros(len(unit)), abs=1e-3)
    bends = [
        [sum(i * j * height(h * (i * u + j * v)) for i in (-1, 1) for j in (-1, 1)) for u in unit]
        for v in unit
    ]
    assert np.divide(bends, 4 * h * h) == pytest.approx(-unit, abs=0.01)
    errors = [result.stderr[name] for name in result.free]
    assert errors == pytest.approx(np.sqrt(np.diag(result.covariance)))


def test_an_estimated_knot_beats_every_given_one():
    result = sl.fit(HISTORY, law="bend")
    given = result.profile("knot", np.arange(1862, 1898, 1.5))
    assert result.log_likelihood >= given["log_likelihood"].max()
    low, high = result.interval("knot")
    assert low < result.params["knot"] < high
    assert math.isnan(result.stderr["knot"])


@pytest.mark.parametrize("name", ["alpha", "K", "gamma"])
def test_a_profile_interval_ends_where_the_likelihood_has_fallen_enough(name):
    result = sl.fit(HISTORY)
    for end in result.interval(name, 0.9):
        fall = result.log_likelihood - sl.fit(HISTORY, fixed={name: end}).log_likelihood
        assert 2 * fall == pytest.approx(chi2.ppf(0.9, 1), rel=1e-5)


@pytest.mark.parametrize("free", [{"b": None}, {"c": None}, {"b": None, "c": None}], ids=str)
def test_the_worlds_holders_cannot_fix_b_or_c(free):
    result = sl.fit(sl.titleholders("2018-04-21", "paper"), kind="paper", **free)
    assert result.degenerate
    assert not result.converged
    assert "NOT CONVERGED" in result.summary()
    with pytest.raises(ValueError, match="did not converge"):
        sl.forecast(result)


def test_the_profile_in_b_rises_for_ever():
    result = sl.fit(sl.titleholders("2018-04-21", "paper"), kind="paper")
    profile = result.profile("b", [0.09, 0.15, 0.3, 1.0])
    assert profile["log_likelihood"].is_monotonic_increasing
    last = profile.iloc[-1]
    assert (round(last["log_likelihood"], 3), round(last["b"] / last["gamma"], 3)) == (
        -119.178,
        0.844,
    )


def test_b_is_found_where_the_data_can_fix_it():
    model = sl.Model(sl.ExponentialBirths(0.3), sl.GammaGompertz(K=0.03, b=2, gamma=0.2))
    history = sl.simulate(model, 1000, 3000, seed=1)[0]
    assert (history.z < 0).any()
    result = sl.fit(history, b=None, births=model.births, law="no-trend")
    assert result.converged
    for name in result.free:
        assert abs(result.params[name] - getattr(model.lifespan, name)) < 4 * result.stderr[name]
    assert result.stderr["b"] < 0.3


def test_gamma_stays_on_its_bound_and_says_so():
    model = dataclasses.replace(WORLD, lifespan=dataclasses.replace(WORLD.lifespan, gamma=0))
    results = [sl.fit(run) for run in sl.simulate(model, 1990, 2019, 20, seed=1)]
    on_bound = [result for result in results if result.at_bound]
    assert all(result.converged for result in results)
    assert 3 <= len(on_bound) <= 17  # about half
    for result in on_bound:
        assert "gamma on its bound" in result.message
        low, high = result.interval("gamma")
        assert result.params["gamma"] == low == 0 < high


def test_a_users_law_is_fitted_from_its_cumulative_hazard():
    model = SCENARIOS["own-laws"].model
    result = sl.fit(sl.simulate(model, 0, 400, seed=1)[0], births=model.births, law=Weibull(1, 1))
    assert result.converged
    for name, truth in vars(model.lifespan).items():
        assert abs(result.params[name] - truth) < 4 * result.stderr[name] < 0.3 * truth


@pytest.mark.parametrize("law", LAWS)
def test_fit_many_agrees_with_fit(law):
    runs, fixed = sl.simulate(WORLD, 1955, 2019, 6, seed=1), {"onset": 107}
    options = {"law": law, "fixed": fixed if law in ("plateau", "pareto") else None}
    for run, (_, row) in zip(runs, sl.fit_many(runs, **options).iterrows(), strict=True):
        result = sl.fit(run, **options)
        assert row["converged"] == result.converged
        assert row["log_likelihood"] == pytest.approx(result.log_likelihood, abs=1e-7)
        assert dict(row[list(result.params)]) == pytest.approx(result.params, rel=1e-4)


def test_fit_many_keeps_the_runs_that_it_cannot_fit():
    runs = sl.simulate(WORLD, 1955, 1960, 300, seed=1)
    table, short = sl.fit_many(runs), runs.handovers() < 4
    assert len(table) == 300
    assert short.any()
    assert table["message"][short].str.contains("too few handovers").all()
    assert ((table["message"] == "") == table["converged"]).all()


def test_the_worlds_births_on_a_filtered_list_give_a_warning():
    source = sl.Source("men.csv", 100, filters={"sex": "M"})
    history = sl.History(HISTORY.t, HISTORY.y, HISTORY.z, source=source)
    with pytest.warns(sl.DataWarning, match="sex = M.*world's births"):
        sl.fit(history)
    assert sl.fit(history, births=sl.ExponentialBirths(3200, 0.005)).converged


@pytest.mark.parametrize("law", ["gamma-gompertz", "plateau"])
def test_with_everything_held_the_fit_is_the_likelihood(law):
    model = sl.fit(HISTORY, law=law).model
    result = sl.fit(HISTORY, law=law, fixed=vars(model.lifespan))
    assert (result.converged, result.free) == (True, ())
    assert result.log_likelihood == pytest.approx(sl.log_likelihood(model, HISTORY), abs=1e-7)


def test_a_single_parameter_has_a_profile_interval():
    model = sl.Model(sl.ExponentialBirths(3), Exponential(0.5))
    history = sl.simulate(model, 0, 500, seed=1)[0]
    for result, name in (
        (sl.fit(history, births=model.births, law=Exponential(1)), "mu"),
        (sl.fit(HISTORY, fixed={"alpha": 0.012, "gamma": 0.08}), "K"),
    ):
        wald = result.interval(name, method="wald")
        assert result.interval(name) == pytest.approx(wald, rel=0.01)


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({}, "c"),
        ({"b": None}, "b"),
        ({"law": "gompertz"}, "gamma"),
        ({"law": "no-trend"}, "alpha"),
        ({"law": "plateau"}, "onset"),
        ({"law": "bend", "fixed": {"knot": 1880}}, "knot"),
    ],
    ids=str,
)
def test_a_held_or_degenerate_parameter_has_a_profile_of_its_own_range(options, name):
    result = sl.fit(HISTORY, **options)
    profile = result.profile(name)
    assert profile[name].min() <= getattr(result.model.lifespan, name) <= profile[name].max()
    assert profile["converged"].mean() > 0.8
    assert profile["log_likelihood"].max() > result.log_likelihood - 0.1
