"""Laws of birth and lifespan, against mpmath and against their own definitions."""

import dataclasses
import math

import mpmath as mp
import numpy as np
import pytest

import simlongevity as sl
from tests.models import SCENARIOS, WORLD, Weibull


def exact_hazard_integral(law, x, t):
    a = law.K * mp.exp(-mp.mpf(law.alpha) * (t - 2000))
    g = a / law.b * mp.expm1(mp.mpf(law.b) * x)
    return law.c * x + (mp.log1p(law.gamma * g) / law.gamma if law.gamma else g)


@pytest.mark.parametrize("c", [0, 0.003])
@pytest.mark.parametrize("gamma", [0, 1e-200, 1e-14, 1e-7, 0.086, 3])
def test_gamma_gompertz_near_the_gompertz_limit_and_far_into_the_tail(gamma, c):
    law = sl.GammaGompertz(3e-5, 0.09, gamma, 0.0128, c)
    # At 20,000 years the Gompertz hazard is beyond a float; a frailty keeps it finite.
    for x in (1e-9, 1, 115, 1000, *([20_000] if gamma > 1e-100 else [])):
        with mp.workdps(60):
            h = float(exact_hazard_integral(law, x, 1880))
            mu = float(mp.diff(lambda u: exact_hazard_integral(law, u, 1880), x))
        assert law.cumulative_hazard(x, 1880) == pytest.approx(h, rel=1e-12, abs=0)
        assert law.hazard(x, 1880) == pytest.approx(mu, rel=1e-12, abs=0)
        assert law.inverse_cumulative_hazard(h, 1880) == pytest.approx(x, rel=1e-10, abs=0)


@pytest.mark.parametrize("name", SCENARIOS)
def test_hazard_and_inverse_follow_from_the_cumulative_hazard(name):
    model, start, _ = SCENARIOS[name]
    h, born = np.array([0.01, 1, 10, 22]), start - model.entry_age - 100
    age = model.age_at_hazard(h, born)
    assert model.cumulative_hazard(age, born) == pytest.approx(h, rel=1e-9)
    step = 1e-6 * age
    rise = model.cumulative_hazard(age + step, born) - model.cumulative_hazard(age - step, born)
    assert model.hazard(age, born) == pytest.approx(rise / (2 * step), rel=1e-6)


def test_a_bend_changes_the_slope_of_the_level_at_its_knot():
    law = sl.BentGammaGompertz(2e-5, 0.09, 0.07, alpha=0.02, alpha_after=0.005, knot=1880)
    assert np.diff(law.log_level([1870, 1880, 1890])) == pytest.approx([-0.2, -0.05])


def test_the_tails_have_their_closed_forms():
    shared = {"K": 2e-5, "b": 0.09, "alpha": 0.01, "onset": 108, "level": 0.6}
    plateau, pareto = sl.GompertzPlateau(**shared), sl.GompertzPareto(**shared, xi=-0.1)
    for law, five_more in ((plateau, math.exp(-3)), (pareto, (1 - 0.1 * 0.6 * 5) ** 10)):
        gained = np.diff(law.cumulative_hazard(np.array([108, 113]), 1890))
        assert np.exp(-gained) == pytest.approx(five_more)
    assert pareto.limit == pytest.approx(108 + 1 / 0.06)
    assert sl.oldest_age(sl.Model(WORLD.births, pareto), 2300).sf(pareto.limit) == 0


@pytest.mark.parametrize("x", [0, 40, 130])
@pytest.mark.parametrize("c", [0, 0.004, 0.1])
@pytest.mark.parametrize(("a", "gamma"), [(1e-4, 0), (1e-4, 0.005), (3e-5, 0.086), (0.5, 1.5)])
def test_the_survival_integral(a, gamma, c, x):
    law = sl.GammaGompertz(a, 0.1, gamma, c=c)
    first, scale = exact_hazard_integral(law, x, 2000), min(20, 1 / float(law.hazard(x, 2000)))
    points = [x + scale * k for k in (0, 1, 2, 3, 4, 5, 7, 12, 30, 100, 600)]
    points = [u for u in points if exact_hazard_integral(law, u, 2000) - first < 1e6]
    want = mp.exp(-first) * mp.quad(
        lambda u: mp.exp(first - exact_hazard_integral(law, u, 2000)), points
    )
    assert sl.survival_integral(law, x) == pytest.approx(float(want), rel=1e-9, abs=0)


def test_the_survival_integral_where_the_printed_form_overflows():
    law = sl.GammaGompertz(K=1e-4, b=0.1, gamma=0.005)
    with pytest.raises(OverflowError):
        (law.b / (law.K * law.gamma)) ** (1 / law.gamma)  # the printed form's first factor
    assert sl.survival_integral(law, 0) == pytest.approx(63.4037367158, abs=1e-9)


def test_births_from_a_series():
    years = np.arange(1900, 1950)
    births = sl.ExponentialBirths.from_series(years, 7 * np.exp(0.003 * (years + 0.5)))
    assert (births.C, births.kappa) == pytest.approx((7, 0.003))

    table = sl.TableBirths([1910, 1900], [400, 100], kappa=0.01)
    assert table.rate([1890.5, 1900.5, 1905.5]) == pytest.approx([100 * math.exp(-0.1), 100, 200])


@pytest.mark.parametrize(
    ("name", "age"), [("world", 60), ("makeham", 35), ("cut-off", 90), ("own-laws", 1)]
)
def test_a_later_entry_age_leaves_the_oldest_age_above_it_unchanged(name, age):
    model, _, t = SCENARIOS[name]
    before, after = sl.oldest_age(model, t), sl.oldest_age(model.with_entry_age(age), t)
    x = np.maximum(before.ppf([0.1, 0.7, 0.9, 0.9999]), age)
    assert after.sf(x) == pytest.approx(before.sf(x), rel=1e-9)
    assert after.empty_probability == pytest.approx(before.cdf(age), rel=1e-9)


def test_a_cut_off_list_is_a_thinned_process():
    cut, ages = dataclasses.replace(WORLD, min_lifespan=110), np.array([0, 100, 110, 113])
    want = WORLD.births.rate(1850) * WORLD.survival(np.maximum(ages, 110), 1850)
    assert np.exp(cut.log_survivors(ages, 1850)) == pytest.approx(want)


def test_a_law_needs_only_a_cumulative_hazard():
    model, ages = sl.Model(WORLD.births, Weibull(2, 3), entry_age=1), np.array([1.5, 3, 9])
    assert model.hazard(ages, 0) == pytest.approx(1.5 * ((ages - 1) / 2) ** 2, rel=1e-9)
    assert model.age_at_hazard(8, 0) == pytest.approx(5)
