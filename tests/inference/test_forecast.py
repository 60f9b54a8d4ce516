"""Forecasts, against simulated futures and against the distributions that they average."""

import math
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

import simlongevity as sl
from analytic._distributions import Ensemble
from analytic._model import ModelList
from tests.models import HISTORY, SCENARIOS, WORLD

GIVEN = HISTORY.end, HISTORY.holder_age


@cache
def replicates(law="gamma-gompertz", n=8):
    return sl.bootstrap(sl.fit(HISTORY, law=law), n, seed=1)


@cache
def posterior():
    return sl.posterior(HISTORY, seed=1)


def sampled(models, weights=None, data=HISTORY):
    """Return the least that counts as a posterior."""
    ensemble = Ensemble(ModelList(models), weights)
    return SimpleNamespace(ensemble=ensemble, data=data, reliable=True, message="")


def test_the_plug_in_forecast_agrees_with_runs_that_share_the_holders_age():
    runs = sl.simulate(WORLD, 2020, 2024, 100_000, seed=1, method="jump")
    alike = np.abs(runs.age_at(2020) - 118.5) < 0.05
    later, reached = runs.age_at(2021)[alike], runs.first_reached(121)[alike]
    history = sl.History([2019.0], [119.0], [117.5], end=2020)
    forecast = sl.forecast(WORLD, [2021], 121, history=history)
    tolerance = 4 * 0.5 / np.sqrt(alike.sum())

    def errors(age, date):
        return abs(age.cdf(118) - (later <= 118).mean()), abs(
            date.cdf(2023) - (reached <= 2023).mean()
        )

    assert max(errors(forecast.oldest_age(2021), forecast.record_time())) < tolerance
    # The control forgets the holder, and takes one of 117.
    younger = sl.oldest_age(WORLD, 2021, (2020, 116.9)), sl.record_time(WORLD, 121, 2020, 116.9)
    assert min(errors(*younger)) > tolerance


@pytest.mark.parametrize(
    ("law", "confidence"),
    [("gamma-gompertz", 0.9), ("bend", 0.5), ("plateau", 0.99), ("wandering", 0.8)],
)
def test_the_tables_average_the_draws_own_distributions(law, confidence):
    source = posterior() if law == "wandering" else replicates(law)
    forecast = sl.forecast(source, [2040, 2100], confidence=confidence, n_draws=8)
    draws, weights = forecast.ensemble.draws, forecast.ensemble.weights
    models = [draws.model(row) for row in range(len(draws))]
    levels = pytest.approx([0.5, (1 - confidence) / 2, (1 + confidence) / 2], abs=2e-6)
    assert forecast.age == pytest.approx(122.45, abs=0.01)

    def average(law, values, *arguments):
        return weights @ np.array([law(model, *arguments).cdf(values) for model in models])

    for row in forecast.by_year.itertuples():
        ages = [row.median, row.low, row.high, forecast.age]
        *quantiles, below = average(sl.oldest_age, ages, row.year, GIVEN)
        assert quantiles == levels
        assert row.p_above == pytest.approx(1 - below, abs=2e-6)
        own = sl.oldest_age(forecast.model, row.year, GIVEN).interval(confidence)
        assert (row.plug_in_low, row.plug_in_high) == pytest.approx(own, abs=1e-4)
    record, reign = forecast.events[["median", "low", "high"]].to_numpy()
    assert average(sl.record_time, record, forecast.age, *GIVEN) == levels
    assert average(sl.remaining_reign, reign, *GIVEN) == levels
    *_, last = forecast.by_age.itertuples()
    dates = [last.median, 2100]
    assert average(sl.record_time, dates, last.age, *GIVEN) == pytest.approx(
        [0.5, last.p_by_last_year], abs=2e-6
    )
    chances = forecast.chances([117, 126], [2026, 2027, 2100])
    exact = [average(sl.record_time, [2026, 2027, 2100], age, *GIVEN) for age in (117, 126)]
    assert chances["probability"].tolist() == pytest.approx(np.ravel(exact), abs=1e-7)


@pytest.mark.parametrize("name", SCENARIOS)
def test_two_weighted_models_mix_their_exact_laws_far_into_the_tails(name):
    model, start, _ = SCENARIOS[name]
    models, weights = [model, replace(model, births=sl.ExponentialBirths(1.5))], [0.7, 0.3]
    if name == "wandering":  # An ensemble cuts only at the knots that all its models have.
        models[1] = replace(
            model,
            births=replace(model.births, drift=0.05),
            lifespan=replace(model.lifespan, level=0.7),
        )
    age = sl.peak_age(model, start).median()
    deaths = sl.Register([start - age], [start], model.entry_age, start - age, start)
    forecast, t = sl.forecast(sampled(models, weights, deaths)), start + age / 20
    pairs = [
        (forecast.oldest_age(t), lambda m: sl.oldest_age(m, t)),
        (forecast.oldest_age(t, rank=3), lambda m: sl.oldest_age(m, t, rank=3)),
        (forecast.oldest_death(start, t), lambda m: sl.oldest_death(m, start, t)),
        (forecast.record_time(age), lambda m: sl.record_time(m, age, start)),
    ]
    for mixed, exact in pairs:
        laws = [exact(each) for each in models]
        x = laws[0].ppf([0.1, 0.5, 0.9, 1 - 1e-10])
        x = x[~np.isin(x, list(laws[0].atoms))]
        for method, tolerance in (("cdf", 1e-5), ("sf", 1e-5), ("pdf", 1e-3)):
            expected = np.dot(weights, [getattr(law, method)(x) for law in laws])
            assert getattr(mixed, method)(x) == pytest.approx(expected, rel=tolerance, abs=1e-15)
    means = [[sl.expected_alive(m, t, age), sl.expected_deaths(m, start, t, age)] for m in models]
    ours = forecast.number_alive(t, age).mean(), forecast.number_dying(start, t, age).mean()
    assert ours == pytest.approx(np.dot(weights, means), rel=1e-6)


def test_crowds_after_a_known_holder_agree_with_simulated_people():
    holder_born, rng, n = HISTORY.born[-1], np.random.default_rng(1), 4000
    start, end, age = 2026, 2027.5, 116.3
    # Each run's cohorts are the holder and a Poisson crowd born later, drawn from the age of 114.
    cohorts = np.linspace(holder_born, end - 114, 2001)
    rates = np.exp(WORLD.log_survivors(114, (cohorts[1:] + cohorts[:-1]) / 2)) * np.diff(cohorts)
    sizes = rng.poisson(rates.sum(), n)
    born = rng.choice(cohorts[:-1], (n, sizes.max() + 1), p=rates / rates.sum())
    born += rng.random(born.shape) * (cohorts[1] - cohorts[0])
    born[:, 0] = holder_born
    reached = np.where(born == holder_born, HISTORY.holder_age, 114)
    hazard = WORLD.cumulative_hazard(reached, born) + rng.exponential(size=born.shape)
    lives = np.where(
        np.arange(born.shape[1]) <= sizes[:, None], WORLD.age_at_hazard(hazard, born), 0
    )
    living = np.where(born + lives > start, start - born, 0)
    dying = np.where((born + lives > start) & (born + lives <= end), lives, 0)

    def errors(history):
        ahead = sl.forecast(sampled([WORLD, WORLD], data=history))
        pairs = [
            (ahead.number_alive(start, age).cdf(0), (living >= age).sum(axis=1) <= 0),
            (ahead.number_dying(start, end, age).cdf(5), (dying >= age).sum(axis=1) <= 5),
            (ahead.oldest_age(start, rank=2).cdf(116.25), np.sort(living)[:, -2] <= 116.25),
            (ahead.oldest_death(start, end).cdf(117.4), dying.max(axis=1) <= 117.4),
        ]
        return [abs(exact - seen.mean()) / (0.5 / math.sqrt(n)) for exact, seen in pairs]

    assert max(errors(HISTORY)) < 4
    # The control does not know the holder.
    assert min(errors(sl.Register([1905], [2020], 110, 2000, HISTORY.end))) > 4


def test_the_highest_age_at_death_has_the_density_of_its_distribution():
    law = sl.forecast(replicates()).oldest_death(2026, 2028)
    x = np.array([116.2, 117, 118])
    assert law.pdf(x) == pytest.approx((law.cdf(x + 1e-5) - law.cdf(x - 1e-5)) / 2e-5, rel=1e-5)


def test_the_tables_of_counts_hold_the_quantiles_of_a_mixed_poisson_law():
    from scipy.stats import poisson

    deaths = sl.Register([1905], [2020], 110, 2000, 2025)
    models = [replace(WORLD, births=sl.ExponentialBirths(c, WORLD.births.kappa)) for c in (1, 6e3)]
    forecast = sl.forecast(sampled(models, [1, 3], deaths), [2050], confidence=0.8)
    tables = forecast.alive([112, 120]), forecast.deaths([112, 120])
    means = (
        [sl.expected_alive(m, 2050, [112, 120]) for m in models],
        [sl.expected_deaths(m, 2050, 2051, [112, 120]) for m in models],
    )
    for table, (few, many) in zip(tables, means, strict=True):
        n = np.arange(10_000)[:, None]
        below = 0.25 * poisson.cdf(n, few) + 0.75 * poisson.cdf(n, many)
        for column, level in (("low", 0.1), ("median", 0.5), ("high", 0.9)):
            assert table[column].tolist() == (below >= level).argmax(axis=0).tolist()


def test_uncertainty_widens_the_forecast():
    for source in (replicates(n=100), posterior()):
        forecast = sl.forecast(source, [2075], n_draws=200)
        last, (record, reign) = forecast.by_year.iloc[-1], forecast.events.itertuples()
        assert last["low"] < last["plug_in_low"] < last["plug_in_high"] < last["high"]
        assert record.high - record.low > record.plug_in_high - record.plug_in_low
        born, age = HISTORY.born[-1], HISTORY.holder_age
        now, then = forecast.model.survival([age, age + reign.plug_in_median], born)
        assert then / now == pytest.approx(0.5)


def test_thinning_a_posterior_keeps_its_forecast():
    whole, thinned = (sl.forecast(posterior(), [2060], n_draws=n) for n in (10**6, 1000))
    assert len(thinned.ensemble) <= 1000 < len(whole.ensemble)
    columns = ["low", "median", "high"]
    quantiles = thinned.by_year[columns].iloc[0]
    assert whole.oldest_age(2060).cdf(quantiles) == pytest.approx([0.05, 0.5, 0.95], abs=0.01)


def test_thinning_keeps_the_weighted_distribution_of_its_key():
    rng = np.random.default_rng(1)
    rates, weights = rng.uniform(1, 2, 400), rng.exponential(size=400)
    draws = ModelList([replace(WORLD, births=sl.ExponentialBirths(rate)) for rate in rates])
    few = Ensemble(draws, weights).thinned(50, key=rates)
    kept = np.array([few.draws.model(row).births.C for row in range(len(few))])
    gaps = few.weights @ (kept[:, None] <= rates) - weights @ (rates[:, None] <= rates) / sum(
        weights
    )
    assert np.abs(gaps).max() <= 1 / 100 + 1e-12


def test_replicates_that_the_data_rule_out_get_no_weight():
    history = sl.titleholders(since=2000)
    draws = sl.bootstrap(sl.fit(history, law="pareto"), 200, seed=1)
    limits = np.array([model.lifespan.limit for model in draws.models])
    # Some allow the current holder, but not an earlier one.
    assert ((limits > history.holder_age) & (limits < history.record)).any()
    forecast = sl.forecast(draws)
    assert (
        forecast.refuted == np.sum(limits < history.record) == len(limits) - len(forecast.ensemble)
    )
    assert f"{forecast.refuted} ruled out by the data" in forecast.title()
    kept = [draws.models[row] for row in np.flatnonzero(limits > history.record)]
    low, high = forecast.events[["low", "high"]].iloc[0]
    given = history.record, history.end, history.holder_age
    exact = np.mean(
        [sl.record_time(model, *given).cdf([low, high, 2080]) for model in kept], axis=0
    )
    assert exact[:2] == pytest.approx([0.05, 0.95], abs=1e-5)
    # Rounding can change the replicates, so the forecast is held to those that it was made from.
    chance = forecast.chances([history.record], [2080]).probability.item()
    assert chance == pytest.approx(exact[2], abs=1e-5)


def test_an_unreliable_posterior_is_refused():
    with pytest.raises(sl.InputError, match=r"no forecast is made .* too few draws"):
        sl.forecast(replace(posterior(), faults=("too few draws",)))


@pytest.mark.parametrize(("origin", "scale"), [(0, 1), (0, 1 / 2000), (2000, 1 / 2000), (-5e4, 30)])
def test_a_forecast_is_the_same_for_any_origin_and_unit_of_time(origin, scale):
    def moved(times):
        return origin + scale * (np.asarray(times) - 2000)

    def models(shift, unit):
        # The trend lies in the births, since a law's own is reckoned from the year 2000.
        return [
            sl.Model(
                sl.WanderingBirths(
                    shift + unit * np.array([-50, 0, 20]),
                    np.array([0, 5, last]) - math.log(unit),
                    drift / unit,
                ),
                sl.TailLifespan(0.6 / unit, 0.03 / unit),
                107 * unit,
            )
            for last, drift in ((6, 0.05), (7, -0.01), (5, 0.1))
        ]

    history = sl.History(moved(HISTORY.t), scale * HISTORY.y, scale * HISTORY.z, moved(HISTORY.end))
    years = np.array([2026, 2030, 2100])
    plain = sl.forecast(sampled(models(2000, 1)), years)
    other = sl.forecast(sampled(models(origin, scale), data=history), moved(years))
    ends = ["median", "low", "high"]
    assert other.by_year[ends].to_numpy() / scale == pytest.approx(plain.by_year[ends], abs=1e-4)
    (record, reign), (own_record, own_reign) = (f.events[ends].to_numpy() for f in (other, plain))
    assert record == pytest.approx(moved(own_record), abs=1e-3 * scale)
    assert reign == pytest.approx(scale * own_reign, rel=1e-6)


def test_flies_dated_from_zero_are_forecast_as_those_dated_from_2000():
    births = sl.ExponentialBirths(1460)
    flies = sl.simulate(sl.Model(births, sl.GammaGompertz(2, 73, 0.1)), 2000, 2000.5, seed=1)[0]
    early = sl.History(flies.t - 2000, flies.y, flies.z, flies.end - 2000)
    tables = []
    for history in (flies, early):
        forecast = sl.forecast(sl.fit(history, b=73, births=births), n_boot=30, seed=1)
        assert forecast.bootstrap.failed == 0
        date = forecast.events["median"].iloc[0] - history.end
        tables.append([*forecast.by_year.drop(columns="year").to_numpy().ravel(), date])
    assert tables[0] == pytest.approx(tables[1], rel=1e-3, abs=1e-6)


def test_a_register_is_forecast_from_what_it_shows_of_the_living():
    born, t = [1905.0, 1909.0], 2025.5

    def forecast(died, **options):
        register = sl.Register(born, died, 110, 2000, 2025, **options)
        return sl.forecast(sampled([WORLD, WORLD], data=register), [t])

    deaths, living = forecast([2020, 2021]), forecast([2020, np.nan])
    assert (deaths.holder_age, living.holder_age) == (None, 116)
    for ours, given in ((deaths, None), (living, (2025, 116))):
        assert ours.by_year["low"][0] == pytest.approx(sl.oldest_age(WORLD, t, given).ppf(0.05))
    unknown_holder = sl.remaining_reign(WORLD, 2025).ppf([0.05, 0.5, 0.95])
    assert deaths.remaining_reign().ppf([0.05, 0.5, 0.95]) == pytest.approx(
        unknown_holder, rel=1e-4
    )
    nobody_left = forecast([2020, 2021], lists_living=True)
    assert 110.4 < nobody_left.by_year["high"][0] < 110.5
    assert nobody_left.record_time(115).cdf(2029.9) == 0


def test_a_forecast_assumes_no_human_ages():
    model, start, end = SCENARIOS["colony"]
    history = sl.simulate(model, start, end, seed=1)[0]
    result = sl.fit(history, b=2, births=model.births, law="no-trend")
    last = sl.forecast(result, n_boot=50, seed=1).by_year.iloc[-1]
    assert last["low"] < sl.oldest_age(model, last["year"]).median() < last["high"] < 5


def test_what_cannot_be_forecast_is_refused():
    ahead = sl.forecast(posterior(), n_draws=10)
    short_lived = replace(WORLD, lifespan=sl.GompertzPareto(3e-5, 0.09, 0.01, 100, 0.5, -0.2))
    cut_off = replace(WORLD, min_lifespan=110)
    refusals = {
        "2000 is before the end": lambda: sl.forecast(WORLD, [2000], history=HISTORY),
        "115 is already reached": lambda: sl.forecast(WORLD, age=115, history=HISTORY),
        "nobody reaches the holder's age": lambda: sl.forecast(short_lived, history=HISTORY),
        "nobody reaches 122.4": lambda: sl.forecast(sampled([short_lived])),
        "history must be a History or a Register": lambda: sl.forecast(WORLD),
        "source must be a posterior": lambda: sl.forecast(HISTORY),
        "2020 is before the end": lambda: ahead.chances([125], [2020]),
        "110 is already reached": lambda: ahead.chances([110, 125]),
        "100 is below 10": lambda: ahead.number_alive(2050, 100),
        "105 is below 110": lambda: sl.forecast(cut_off, history=HISTORY).deaths(105),
        "must be after start": lambda: ahead.oldest_death(2050, 2040),
    }
    for message, call in refusals.items():
        with pytest.raises(sl.InputError, match=message):
            call()
