"""The posterior with counted cohorts, with further lifetimes, and with any tail."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simlongevity as sl
import validation
from simlongevity._posterior import posterior_quietly as quietly
from simlongevity._posterior.cohorts import CohortSizes
from tests.posterior.independent import differences, wandering_chains
from tests.samples import sample

WORLD, PEOPLE, FRENCH = sl.titleholders(as_of="2025-08-21"), sl.aged_90(), sl.french_deaths()
COHORTS = {"cohorts": {"law": "wandering", "population": PEOPLE}}
COUNTRY = sl.Model(sl.ExponentialBirths(60 * np.exp(-100), 0.05), sl.TailLifespan(0.6), 105)


def scaled(people, factor, after=0):
    return replace(
        people, counts=tuple(np.where(np.greater(people.dates, after), factor, 1) * people.counts)
    )


@settings(max_examples=6)
@given(st.floats(1e-3, 10), st.integers(1985, 2025), st.integers(0, 99))
def test_no_draw_has_more_arrivals_than_its_cohort(factor, year, seed):
    people = scaled(PEOPLE, factor)
    post = quietly(WORLD.until(year), population=people, n=500, seed=seed)
    born = np.arange(1860.0, 2010, 0.3)
    counted = np.interp(born, np.subtract(people.dates, 90.5), np.log(people.counts))
    assert (post.ensemble.draws.log_birth_rate(born) <= counted + 1e-9).all()
    assert (post.model(0).log_birth_rate(born) <= counted + 1e-9).all()


def test_it_agrees_with_an_independent_sampler():
    post = sl.posterior(WORLD.until(2000), population=PEOPLE, seed=1, priors={"spacing": 12})
    chains = wandering_chains(post, 40, 3000, seed=1)
    assert max(differences(post, chains).values()) < 4.5
    other = sl.posterior(
        post.data, population=PEOPLE, seed=1, priors={"spacing": 12, "cohort_drift_sd": 0.003}
    )
    assert differences(other, chains)["drift"] > 4.5


def test_it_is_calibrated_with_counts_and_further_lifetimes():
    further = [FRENCH.until(1993)]
    assert validation.calibrate(
        n=25, seed=1, years=30, population=PEOPLE, tail_data=further, alpha=1e-3
    ).passed


def test_the_bundled_list_is_backtested_as_well_as_was_asked():
    result = sl.backtest(WORLD, COHORTS, origins=range(1980, 2021, 5), seed=1)
    near, far = result.by_horizon().query("model == 'cohorts'").itertuples()
    assert near.log_score > -1.89 and far.log_score > -2.20
    assert min(near.coverage, far.coverage) > 0.8  # a seed moves it by a forecast or two


def test_a_backtest_sees_neither_later_counts_nor_later_deaths():
    def forecasts(people, further):
        return sl.backtest(
            WORLD,
            {"m": {"law": "wandering"}},
            origins=[2000],
            seed=1,
            population=people,
            tail_data=[further],
        ).forecasts

    usual = forecasts(PEOPLE, FRENCH)
    assert usual.equals(forecasts(scaled(PEOPLE, 5, after=2000), FRENCH.until(2005)))
    assert not usual.equals(forecasts(scaled(PEOPLE, 5, after=1985), FRENCH))
    assert not usual.equals(forecasts(PEOPLE, FRENCH.until(1995)))


def test_a_registers_backtest_scores_its_yearly_deaths():
    register = sl.simulate_register(COUNTRY, 1990, 2020, 105, seed=1)
    result = sl.backtest(register, origins=[2005, 2015], seed=1)
    rows = result.counts.query("model == 'wandering'")
    assert rows["t"].tolist() == [*range(2005, 2015), *range(2015, 2020)]
    assert rows["deaths"].tolist() == [(register.died // 1 == year).sum() for year in rows["t"]]
    direct = sl.forecast(sl.posterior(register.until(2015), seed=2)).deaths(105, [2019])
    assert rows["median"].iloc[-1] == pytest.approx(direct["median"][0], rel=0.03)
    assert result.count_scores().loc["wandering", "forecasts"] == 15


def test_the_small_cohorts_of_the_first_world_war_are_foreseen():
    with warnings.catch_warnings(action="ignore"):
        register = sl.read_register(sample("idl_france.txt"), start=1987, end=2014)
        people = sl.read_population(sample("hmd_france_exposures_1x1.txt"), 90).until(2014)
    counted, free = (
        sl.forecast(sl.posterior(register, population=each, seed=1)).deaths(105, [2022]).iloc[0]
        for each in (people, None)
    )
    assert counted["low"] < 662 < counted["high"]
    assert free["low"] > 662


@pytest.mark.parametrize(
    ("people", "cause"),
    [
        (PEOPLE.until(1960), "covers only"),
        (scaled(PEOPLE, 1e-2), "too few people"),
        (scaled(PEOPLE, 1e4), "too many people"),
    ],
)
def test_counts_that_do_not_suit_the_data_are_warned_of(people, cause):
    found = [w for w in quietly(WORLD, population=people, seed=1).warnings if cause in str(w)]
    assert isinstance(found[0], sl.PopulationWarning)


def test_further_lifetimes_fix_the_hazard():
    post = sl.posterior(WORLD, tail_data=[FRENCH.above(108)], priors={"rising": 0}, seed=1)
    hazard, french = post.summary()["hazard"], sl.fit_tail(FRENCH, 108)
    assert hazard["sd"] == pytest.approx(
        french.stderr["scale"] / french.params["scale"] ** 2, rel=0.15
    )
    assert hazard["median"] == pytest.approx(0.73, abs=0.015)


def test_someone_who_is_in_both_counts_once():
    register, other = sl.simulate_register(COUNTRY, 1990, 2020, 105, seed=1, n=2)

    def spread(*further):
        post = sl.posterior(register, tail_data=further, priors={"rising": 0}, seed=1)
        return post.summary()["hazard"]["sd"]

    assert spread(register) == spread()
    assert spread(other, other) == spread(other) == pytest.approx(spread() / 2**0.5, rel=0.12)
    holders = sl.posterior(register.succession(), tail_data=[register], onset=105, seed=1)
    # The list begins with its first death, which tells it nothing about the hazard.
    assert f"{len(holders.data) - 1} more are left out" in holders.cautions[-1]


@dataclass(frozen=True)
class Constant:
    rate: float = 0.7
    positive = ("rate",)

    def cumulative_hazard(self, x, t):
        return self.rate * x


def test_any_family_serves_as_the_tail(tmp_path):
    sl.register_law("constant", Constant)
    own = sl.posterior(WORLD, tail="constant", seed=1)
    usual = sl.posterior(WORLD, priors={"rising": 0, "hazard": 0.7 * own.settings["unit"]}, seed=2)
    for ours, theirs in (("rate", "hazard"), ("drift", "drift")):
        a, b = own.summary()[ours], usual.summary()[theirs]
        assert abs(a["mean"] - b["mean"]) < 4 * a["sd"] * np.sqrt(1 / own.ess + 1 / usual.ess)
    pareto = sl.posterior(WORLD, tail="pareto", population=PEOPLE, seed=1)
    sl.save_model(pareto.model(0), tmp_path / "model.json")
    assert sl.load_model(tmp_path / "model.json") == pareto.model(0)
    assert 118 < sl.forecast(pareto, [2060]).by_year["median"][0] < 122


def test_sensitivity_varies_the_population():
    table = (
        sl.posterior(WORLD, population=PEOPLE, seed=1).sensitivity(2075).table.set_index("variant")
    )
    halved, doubled = (
        table.loc[f"Projected counts {how}", "median"] for how in ("halved", "doubled")
    )
    assert doubled - halved == pytest.approx(np.log(4) / 0.93, abs=0.3)  # the hazard is about 0.93
    assert {"Population: world", "No counts of cohorts: the free walk"} < set(table.index)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"population": [1, 2]}, "read_population"),
        ({"population": replace(PEOPLE, entry_age=110)}, "lower age"),
        ({"tail_data": [WORLD]}, "registers or lifetimes"),
        ({"tail": "pareto", "tail_priors": {"slope": 1}}, "scale, shape"),
    ],
)
def test_bad_arguments_are_refused(options, cause):
    with pytest.raises(sl.InputError, match=cause):
        sl.posterior(WORLD, **options)


def test_cohorts_beyond_the_counts_follow_their_trend():
    dates = np.arange(1980.5, 2020)
    counts = 1000 * np.exp(0.03 * (dates - 1980.5))
    people = replace(PEOPLE, dates=tuple(dates), counts=tuple(counts), kappa=None, width=1.0)
    born = np.array([1850.0, 1900, 1960])  # before, among and after those counted
    sizes = CohortSizes.of(people, 105).log_size(born)
    assert sizes == pytest.approx(np.log(1000) + 0.03 * (born + 90.5 - 1980.5))
