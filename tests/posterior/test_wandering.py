"""The wandering model: its laws, its likelihood, and its posterior."""

import dataclasses
import pickle
from functools import cache

import numpy as np
import pytest
from scipy import integrate, stats

import simlongevity as sl
import validation
from analytic._model import GompertzTails
from simlongevity._posterior.knots import choose_knots
from simlongevity._posterior.sufficient_statistics import statistics
from tests.posterior.independent import WanderingDensity, differences, wandering_chains
from tests.samples import sample

WORLD = sl.titleholders()
COUNTRY = sl.Model(sl.ExponentialBirths(60 * np.exp(-100), 0.05), sl.TailLifespan(0.5, 0.1), 105)
SMALL = sl.Model(sl.ExponentialBirths(1.0), sl.TailLifespan(0.8), 110)  # often nobody is alive


@cache
def world():
    return sl.posterior(WORLD, seed=1)


def deaths(lists_living=False):
    return sl.simulate_register(COUNTRY, 1987, 2018, 105, seed=1, lists_living=lists_living)


def cut_off():
    return sl.simulate(SMALL, 1950, 2010, seed=1)[0]


def test_the_laws_follow_their_definitions():
    births = sl.WanderingBirths([2000, 2004, 2010], [1.0, 3.0, 0.0], drift=0.1)
    assert births.log_rate([1900, 2001, 2008, 2030]) == pytest.approx([1, 1.5, 1, 2])
    for slope in (0.0, 0.2):
        law = sl.TailLifespan(0.7, slope, onset=3)
        assert law.hazard([2.9, 5], 0) == pytest.approx([0, 0.7 * np.exp(2 * slope)])
        area = integrate.quad(law.hazard, 0, 9, (0,), points=[3])[0]
        assert law.cumulative_hazard(9, 0) == pytest.approx(area)
        assert law.inverse_cumulative_hazard(area, 0) == pytest.approx(9)


def cut_off_while_the_holder_is_listed():
    history = cut_off()
    return history.until(history.t[-1] - 1e-3)


@pytest.mark.parametrize(
    ("make", "arguments"),
    [
        (lambda: WORLD, {}),
        (lambda: WORLD, {"onset": 109}),
        (cut_off_while_the_holder_is_listed, {"min_lifespan": 110}),
        (deaths, {}),
        (deaths, {"onset": 107}),
        (lambda: deaths(lists_living=True), {}),
    ],
)
def test_the_sums_give_the_likelihood_of_the_drawn_models(make, arguments):
    data = make()
    post = sl.posterior(data, seed=1, n=600, priors={"rising": 0.9}, **arguments)
    (layout, seen), draws = choose_knots(data, post.priors, **arguments), post.ensemble.draws
    rows = np.array([0, 1, len(draws) - 2, len(draws) - 1])  # plateaus come first
    draws, unit, sums = draws.take(rows), layout.unit, statistics(seen, layout)
    path = draws.paths[:, : layout.pieces + 1].T + np.log(unit)
    level, slope = draws.tails.level * unit, draws.tails.slope * unit
    unseen = (np.exp(sums.shares @ path) * sums.exposure(draws.tails)).sum(axis=0)
    ours = sums.counts @ path + sums.log_lives(level, slope) - unseen
    ours -= (sums.deaths + sums.counts.sum()) * np.log(unit)
    if isinstance(data, sl.History):
        assert data.holder_age > layout.onset
    assert ours == pytest.approx(
        [sl.log_likelihood(draws.model(i), seen) for i in range(4)], abs=1e-3
    )
    ages, born = np.linspace(100, 125, 40), np.linspace(1700, 5000, 40)
    for formula in ("log_birth_rate", "cumulative_hazard", "hazard"):
        at = (born,) if formula == "log_birth_rate" else (ages, born)
        for i, row in enumerate(getattr(draws, formula)(*at)):
            assert row == pytest.approx(getattr(draws.model(i), formula)(*at))


def test_an_onset_above_some_deaths_leaves_those_holders_out():
    kept = np.flatnonzero(WORLD.y >= 112)
    t, born = WORLD.t[kept], np.append(WORLD.born[kept], WORLD.born[-1])
    thinned = sl.History(t, t - born[:-1], t - born[1:], WORLD.end)
    layout, _ = choose_knots(WORLD, sl.Priors(), onset=112)
    whole, part = statistics(WORLD, layout), statistics(thinned, layout)
    level, slope = np.array([0.5, 1.0]), np.array([0.1, 0.02])
    # The whole list also shows the birth of the second of those who reach the onset.
    assert (whole.deaths, whole.counts.sum()) == (part.deaths, pytest.approx(part.counts.sum() + 1))
    assert whole.log_lives(level, slope) == pytest.approx(part.log_lives(level, slope))
    later = whole.cohorts > layout.cohort(born[1])
    passed_over = whole.exposure(GompertzTails(level, slope))[later].sum(axis=0)
    assert passed_over == pytest.approx(
        part.exposure(GompertzTails(level, slope)).sum(axis=0), rel=1e-5
    )


def test_it_agrees_with_an_independent_sampler():
    history, priors = WORLD.until(1972), sl.Priors(rising=0.5, slope=0.1, slope_spread=1)
    post = sl.posterior(history, seed=1, priors=priors)
    density = WanderingDensity(post)
    draws = post.ensemble.draws.take(np.array([len(post.ensemble) - 1]))
    theirs = density.log_likelihood(draws.paths[:, : len(density.knots)], *draws.tails)
    assert theirs[0] == pytest.approx(sl.log_likelihood(draws.model(0), history), abs=0.02)
    chains = wandering_chains(post, walkers=150, steps=1400, seed=2)
    assert max(differences(post, chains).values()) < 4
    wrong = sl.posterior(history, seed=1, priors=dataclasses.replace(priors, walk=0.4))
    assert max(differences(wrong, chains).values()) > 4


def test_the_walk_goes_on_after_the_data():
    post = world()
    last, weights = WORLD.end - post.settings["onset"], post.ensemble.weights
    knots = post.ensemble.draws.cohort_breaks
    assert knots[-1] > 3000
    for later in knots[knots > last + 1][[0, 20, -1]]:
        rise = np.diff(post.ensemble.draws.log_birth_rate(np.array([last, later])))[:, 0]
        noise = (rise - post.values["drift"] * (later - last)) / post.values["walk"]
        assert stats.kstest(noise / np.sqrt(later - last), "norm").pvalue > 0.001
        assert stats.kstest(noise / np.sqrt(0.7 * (later - last)), "norm").pvalue < 0.001
    assert post.draws["drift"].mean() == pytest.approx(weights @ post.values["drift"], abs=1e-3)


@pytest.mark.parametrize(("scale", "shift"), [(1 / 1000, 2000.0), (8.0, -20_000.0)])
def test_the_answer_is_free_of_the_scale_and_the_origin_of_time(scale, shift):
    t, end = shift + scale * WORLD.t, shift + scale * WORLD.end
    moved = sl.posterior(sl.History(t, scale * WORLD.y, scale * WORLD.z, end), seed=1).summary()
    for name, power in {"drift": 1, "walk": 0.5, "hazard": 1, "arrivals": 1, "rising": 0}.items():
        assert moved[name]["mean"] * scale**power == pytest.approx(
            world().summary()[name]["mean"], rel=1e-4
        )


def test_a_register_recovers_its_model_and_the_evidence_finds_the_slope():
    found = sl.posterior(deaths(), seed=1, n=1000).summary(0.999)
    arrivals = float(COUNTRY.births.rate(2018))
    for name, truth in {"drift": 0.05, "hazard": 0.5, "slope": 0.1, "arrivals": arrivals}.items():
        assert found[name]["low"] < truth < found[name]["high"]
    assert found["rising"]["mean"] > 0.99
    level = dataclasses.replace(COUNTRY, lifespan=sl.TailLifespan(0.5))
    flat = sl.posterior(sl.simulate_register(level, 1987, 2018, 105, seed=1), seed=1, n=1000)
    # Under a plateau, odds of 19 to 1 for a rise need a slope 3.5 errors from the truth.
    assert flat.summary()["rising"]["mean"] < 0.95


def test_a_list_that_is_cut_off_is_seen_to_be():
    history = cut_off()
    post = sl.posterior(history, seed=1, n=600)
    assert history.z.min() < 108 < 109.5 < post.settings["onset"] < history.y.min()
    assert post.model().min_lifespan == post.settings["onset"]
    assert "only people who reach" in post.cautions[0]
    assert (world().model().min_lifespan, world().cautions) == (None, ())


def test_a_register_is_used_from_the_age_at_which_it_is_complete():
    with pytest.warns(sl.DataWarning):
        american = sl.read_register(sample("idl_usa.txt"), min_age=105)
    assert sl.posterior(american, seed=1, n=600).settings["onset"] == 110


def test_an_onset_too_low_for_the_tail_is_warned_of_or_by_default_raised():
    model = sl.Model(sl.ExponentialBirths(30_000), sl.GammaGompertz(2e-5, 0.1, 0.25))
    register = sl.simulate_register(model, 1980, 2020, 75, seed=1)
    with pytest.warns(sl.OnsetWarning, match="too low"):
        low = sl.posterior(register, seed=1, n=600, onset=75)
    raised = sl.posterior(register, seed=1, n=600)
    assert "does not suit the record, so the model begins at" in raised.cautions[0]
    assert sl.posterior(register, seed=2, n=600).settings == raised.settings
    assert "taken to go on rising" in low.cautions[1]
    truth = sl.oldest_age(model, 2025).median()
    for post, covers in ((low, False), (raised, True)):
        row = sl.forecast(post, [2025]).by_year.iloc[0]
        assert (row.low < truth < row.high) == covers


@pytest.mark.parametrize("make", [world, lambda: sl.posterior(cut_off(), seed=1, n=600)])
def test_a_drawn_model_simulates_validates_and_saves(make, tmp_path):
    post = make()
    model = post.model(7)
    assert model.lifespan.level == post.draws["hazard"][7]
    sl.save_model(model, tmp_path / "model.json")
    assert sl.load_model(tmp_path / "model.json") == model
    runs = sl.simulate(model, 1990, 2030, 400, seed=1)
    assert validation.check(runs, model).passed


def test_a_posterior_repeats_pickles_and_shows_itself():
    post = world()
    again = pickle.loads(pickle.dumps(sl.posterior(WORLD, seed=1)))
    assert again.draws.equals(post.draws)
    assert again.to_dict() == post.to_dict() != sl.posterior(WORLD, seed=2, n=600).to_dict()
    assert post.to_frame().loc["walk", "unit"] == "per √year"
    assert post.message in str(post)
    assert (post.reliable, post.refinements) == (True, 0)
    assert post.ess > 2500


def test_the_sensitivity_changes_one_thing_at_a_time():
    post = sl.posterior(WORLD.until(1975), seed=1, n=600)
    table = post.sensitivity(2010, 118).to_frame().set_index("variant")
    own = sl.forecast(post, [2010], 118).by_year.iloc[0]
    assert list(table.iloc[0, :3]) == pytest.approx([own["median"], own.low, own.high], abs=0.01)
    width = table["high"] - table["low"]
    assert width["Trend wanders half as much"] < width["Trend wanders twice as much"]
    assert table.loc["Hazard rises", "high"] < table.loc["Hazard is a plateau", "high"]
    assert (table["reliable"].all(), table.index.str.startswith("Onset").sum()) == (True, 2)
    refused = post.sensitivity(variants={"Too old": {"onset": 130}}).to_dict()["rows"][1]
    assert (refused["reliable"], np.isnan(refused["median"])) == (False, True)
    assert "at least 3 deaths" in refused["note"]


BAD = {
    "data must be a History or a Register": lambda: sl.posterior("list.csv"),
    "law must be one of 'wandering'": lambda: sl.posterior(WORLD, "wondering"),
    "n must be at least 400": lambda: sl.posterior(WORLD, n=10),
    "GB of memory": lambda: sl.posterior(WORLD, n=10**12),
    "needs no births": lambda: sl.posterior(WORLD, births=sl.world_births()),
    "at least 3 deaths, not 1": lambda: sl.posterior(WORLD.until(1956)),
    "onset must be at least 105": lambda: sl.posterior(deaths(), onset=100),
    "above the last holder's age": lambda: sl.posterior(WORLD, onset=117),
    "below min_lifespan": lambda: sl.posterior(WORLD, min_lifespan=110),
    "no scale of time": lambda: sl.posterior(sl.History([1, 2, 3], [9, 9, 9], [8, 8, 8])),
    "rising must be at most 1": lambda: sl.Priors(rising=2),
    "walk must be a number": lambda: sl.Priors(walk=None),
    "a prior's name must be one of": lambda: sl.posterior(WORLD, priors={"drift": 1}),
    "row must be below 4000": lambda: world().model(4000),
    "dates must rise": lambda: sl.WanderingBirths([2, 1], [0, 0]),
    "slope must be at least 0": lambda: sl.TailLifespan(1, -0.1),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input_is_named(message):
    with pytest.raises(sl.InputError, match=message):
        BAD[message]()


def test_a_large_register_whose_cohorts_swing_is_sampled_well():
    dates = np.arange(1950.0, 1990, 2)
    births = sl.WanderingBirths(dates, 7 + 1.5 * (np.arange(len(dates)) % 2))
    register = sl.simulate_register(sl.Model(births, sl.TailLifespan(0.8), 105), 1960, 1984, 105, 1)
    post = sl.posterior(register, seed=1, n=2000, priors={"unit": 1, "spacing": 2}, refine=False)
    assert len(register) > 50_000
    assert post.reliable
