"""Runs that are given something, futures, ranks, joined populations and weights."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import simlongevity as sl
import validation
from simlongevity import plots
from simlongevity._drawing import draw
from tests.models import HISTORY, SCENARIOS, WORLD

METHODS = ("marked", "jump", "compiled")
RARE = sl.Reaches(130, 1990, 2000)
ALPHA = 1e-4  # of each check here


def share_is(hits, chance):
    return stats.binomtest(int(hits.sum()), len(hits), chance).pvalue > ALPHA


@pytest.fixture(scope="module")
def ahead():
    return sl.forecast(sl.posterior(sl.titleholders(as_of="2025-08-21"), seed=1), [2050])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("name", "before", "age"),
    [
        ("world", 0, 112.5),
        ("world", 3, 103),
        ("often-empty", 5, 20),
        ("often-empty", 0, 0),
        ("wandering", 1, 106),
    ],
)
def test_runs_begin_from_a_known_state(name, before, age, method):
    model, start, end = SCENARIOS[name]
    runs = sl.simulate(
        model, start, (start + end) / 2, 1500, 1, method, given=(start - before, age)
    )
    assert validation.check(runs, model, ALPHA).verdict != "failed"
    assert runs.age_at(start).max() <= age + before + 1e-9


def test_a_history_with_a_130_year_old_has_the_reference_law():
    runs = sl.simulate(WORLD, 1980, 2010, 40_000, seed=1, given=RARE)
    assert runs.probability == pytest.approx(5.316586e-7, rel=1e-6)
    for age, chance in zip(
        (115, 120, 127, 131), (0.154240, 0.244630, 0.575150, 0.974866), strict=True
    ):
        assert share_is(runs.age_at(1995) < age, chance)
    assert (runs.first_reached(130) <= 2000).all()


@pytest.mark.parametrize(
    ("name", "event", "method"),
    [
        ("world", sl.Reaches(115, 1990, 1990.5), "compiled"),  # someone older often hides them
        ("world", sl.Reaches(112, 1950, 1957), "marked"),
        ("often-empty", sl.Reaches(70, 100, 150), "jump"),
        ("often-empty", sl.Reaches(30, 390, 450), "marked"),
        ("wandering", sl.Reaches(110, 2000, 2001), "jump"),
    ],
)
def test_events_that_are_not_rare_are_given_exactly(name, event, method):
    model, start, end = SCENARIOS[name]
    runs = sl.simulate(model, start, end, 4000, 1, method, given=event)
    assert validation.check(runs, model, ALPHA).passed


def test_long_reigns_and_wide_gaps_have_their_reference_chances():
    assert sl.reign_length(WORLD, 1988).sf(12) == pytest.approx(2.15824e-5, rel=1e-5)
    runs = sl.simulate(WORLD, 1997.5, 1997.6, 200_000, seed=1, top=2)
    assert share_is(runs.age_at(1997.589) - runs.age_at(1997.589, rank=2) > 5.519, 3.8489e-3)
    shocked = sl.simulate(WORLD.with_shock(2020, 2021, factor=3), 2018, 2021, 20_000, seed=1)
    assert share_is(shocked.age_at(2021) < 117, 0.72056088)


@pytest.mark.parametrize("name", ["world", "often-empty", "shrinking", "life-table"])
def test_the_oldest_few_follow_the_laws_of_their_ranks(name):
    model, start, end = SCENARIOS[name]
    runs = sl.simulate(model, start, (3 * start + end) / 4, 1500, seed=1, top=4)
    assert validation.check(runs, model, ALPHA).verdict != "failed"


@pytest.mark.parametrize("method", ["jump", "compiled"])
def test_futures_agree_with_their_forecast(ahead, method):
    runs = ahead.simulate(20_000, until=2050, seed=1, method=method)
    assert validation.check(runs, ahead, ALPHA).passed
    falls = runs.first_reached(ahead.age) <= 2050
    assert share_is(falls, float(ahead.record_time().cdf(2050)))
    # The reference is from another sample of this posterior, whose draws are worth some 1,000.
    counts, both = runs.handovers(), falls & (runs.longest_reign() > 5)
    assert abs(counts.mean() - 22.5) < 4 * counts.std() / np.sqrt(1000)
    assert abs(both.mean() - 0.141) < 4 * np.sqrt(0.141 * 0.859 / 1000)
    hazards = ahead.ensemble.draws.tails.level[runs.draw]
    assert stats.spearmanr(hazards, counts).statistic > 0.1
    forgetful = sl.simulate(ahead.model, ahead.start, 2050, 1000, seed=1)
    assert not validation.check(forgetful, ahead, ALPHA).passed


def test_futures_of_a_bootstrap_a_register_and_counted_cohorts():
    register = sl.simulate_register(SCENARIOS["wandering"].model, 1990, 2010, 105, seed=1)
    cohorts = sl.posterior(HISTORY, population=sl.aged_90(), seed=1)
    for source, top in (
        (sl.bootstrap(sl.fit(HISTORY), 8, seed=1), 2),
        (sl.posterior(register, seed=1), 1),
        (cohorts, 1),
    ):
        forecast = sl.forecast(source, [2040])
        assert validation.check(forecast.simulate(3000, seed=1, top=top), forecast, ALPHA).passed
    assert sl.simulate(cohorts, 2030, 2040, 10, seed=1).age_at(2030).max() < HISTORY.holder_age + 6
    with pytest.raises(sl.InputError, match=r"forecast\(...\).simulate"):
        sl.simulate(cohorts, 1955, 2019)


BOTH = sl.superpose(
    {"world": WORLD, "more": sl.Model(sl.ExponentialBirths(3 * 6270, 0.004987), WORLD.lifespan)}
)


def test_superposed_runs_name_each_holder_and_keep_each_succession():
    runs = sl.simulate(BOTH, 2000, 2015, 2000, seed=1, method="jump")
    assert share_is(runs.population_at(2010) == "world", 0.25)
    assert validation.check(runs, BOTH, ALPHA).passed
    assert validation.check(runs.of_population("world"), WORLD, ALPHA).passed
    oldest = np.maximum(*(runs.of_population(name).age_at(2010) for name in runs.populations))
    assert runs.age_at(2010) == pytest.approx(oldest)
    known = sl.simulate(BOTH, 2000, 2005, 2000, seed=1, given=(2000, 118))
    assert share_is(known.population_at(2000) == "world", 0.25)


@pytest.mark.parametrize("ending", [".parquet", ".csv"])
def test_every_kind_of_runs_streams_and_reads_back(ahead, ending, tmp_path):
    path = tmp_path / f"runs{ending}"
    for model, options in (
        (ahead, {}),
        (BOTH, {"top": 2}),
        (WORLD, {"given": sl.Reaches(130, 2030, 2040)}),
    ):
        runs = sl.simulate(model, 2030, 2040, 50, seed=1, **options)
        sl.simulate_to_file(model, 2030, 2040, 50, path, seed=1, **options)
        streamed = sl.read_runs(path)
        sl.save_runs(runs[np.arange(50) < 20], path)
        for read in (streamed[:20], sl.read_runs(path)):
            assert read == runs[:20]
            assert (read.given, read.top, read.probability) == (
                runs.given,
                runs.top,
                runs.probability,
            )
            assert read.holders().equals(runs[:20].holders())
            assert runs.draw is None or np.array_equal(read.draw, runs.draw[:20])
    for method in ("jump", "compiled"):
        summary = sl.summarise(ahead, ahead.start, 2050, 500, seed=1, times=[2040], method=method)
        kept = ahead.simulate(500, 2050, 1, method)
        assert summary.oldest["mean"][0] == pytest.approx(kept.age_at(2040).mean())


@settings(max_examples=25)
@given(
    st.sampled_from(["world", "often-empty", "shrinking", "wandering"]),
    st.sampled_from(["state", "reaches", "nothing"]),
    st.integers(1, 3),
    st.integers(0, 99),
)
def test_handovers_chain_and_ranks_are_in_order(name, kind, top, seed):
    model, start, end = SCENARIOS[name]
    age = float(sl.oldest_age(model, start).ppf(0.9))
    condition = {"state": (start - 1, age), "reaches": sl.Reaches(age + 5, start, end)}.get(kind)
    runs = sl.simulate(model, start, end, 20, seed, "jump", given=condition, top=top)
    for _, steps in runs.triples().groupby("run"):
        t, y, z = (steps[column].to_numpy() for column in "tyz")
        assert (t - z)[:-1] == pytest.approx((t - y)[1:], abs=1e-9)
    ages = np.array([runs.age_at(np.linspace(start, end, 30), rank + 1) for rank in range(top)])
    assert ((ages[1:] < ages[:-1]) | (ages[1:] == model.entry_age)).all()


def test_nearby_models_with_one_seed_give_nearly_the_same_runs():
    law = WORLD.lifespan
    other = sl.Model(WORLD.births, sl.GammaGompertz(1.001 * law.K, law.b, law.gamma, law.alpha))
    ours, theirs = (
        sl.simulate(m, 1955, 2019, 3000, seed=1).age_at([1955, 1990, 2019]) for m in (WORLD, other)
    )
    assert min(np.corrcoef(a, b)[0, 1] for a, b in zip(ours.T, theirs.T, strict=True)) > 0.9


def test_the_density_of_a_path_is_its_likelihood_and_its_first_state():
    runs = sl.simulate(WORLD, 1990, 2010, 3, seed=1)
    for history, density in zip(runs, runs.log_density(WORLD), strict=True):
        born = history.born[0]
        first = np.log(
            sl.oldest_age(WORLD, 1990).pdf(1990 - born) / WORLD.survival(1990 - born, born)
        )
        last = history.born[-1]
        stays = WORLD.survival(2010 - last, last) / WORLD.survival(history.z[-1], last)
        assert density == pytest.approx(
            first + sl.log_likelihood(WORLD, history, "paper") + np.log(stays)
        )


@pytest.mark.parametrize("condition", [None, (-5, 20)])
def test_weights_carry_runs_to_another_model(condition):
    model = SCENARIOS["often-empty"].model
    other = sl.Model(sl.ExponentialBirths(0.025), sl.GammaGompertz(0.008, 0.09, 0.2))
    runs = sl.simulate(model, 0, 60, 8000, seed=1, given=condition)
    weights = np.exp(runs.log_density(other) - runs.log_density(model))
    assert abs(weights.mean() - 1) < 4 * weights.std() / np.sqrt(len(runs))
    found, plain = (runs.estimate(runs.age_at(60) > 25, each) for each in (other, None))
    right = sl.oldest_age(other, 60, condition).sf(25)
    assert abs(found.estimate - right) < 4 * found.stderr < abs(plain.estimate - right)
    hits = weights * (runs.age_at(60) > 25)
    jackknife = (hits.sum() - hits) / (weights.sum() - weights)
    assert found.stderr == pytest.approx(jackknife.std() * np.sqrt(len(runs)), rel=0.01)
    assert found.ess < plain.ess == pytest.approx(len(runs))
    with pytest.warns(sl.WeightsWarning):
        runs.estimate(runs.handovers(), sl.Model(sl.ExponentialBirths(0.3), other.lifespan))


def test_the_density_of_a_run_that_dies_out_holds_the_births_that_never_came():
    rate, fall, hazard = 0.4, 0.3, 0.6
    model = sl.Model(sl.ExponentialBirths(rate, -fall), sl.TailLifespan(hazard))
    runs = sl.simulate(model, 0, 3, 400, seed=1)
    alone = runs.holders().drop_duplicates("run", keep=False).query("born < 0 and died < 3")
    born, died, net = alone["born"].to_numpy(), alone["died"].to_numpy(), hazard - fall
    elders = np.exp(net * born) / net
    heirs = np.exp(-hazard * died) * (np.exp(net * died) / net - elders)
    unborn = np.exp(-fall * died) / fall
    life = np.log(rate * hazard) - fall * born - hazard * (died - born)
    assert len(alone)
    assert runs.log_density(model)[alone["run"]] == pytest.approx(
        life - rate * (elders + heirs + unborn)
    )


def test_reigns_masks_and_joining():
    runs = sl.simulate(WORLD, 1990, 2010, 50, seed=np.random.default_rng(1), top=2)
    reigns = runs.reigns(1995, 2005).groupby("run")
    assert reigns["length"].sum().to_numpy() == pytest.approx(10)
    assert reigns["length"].max().tolist() == runs.longest_reign(1995, 2005).tolist()
    assert (reigns.size() - 1).tolist() == runs.handovers(1995, 2005).tolist()
    old = runs.age_at(2000) > 115
    joined = sl.Runs.concat([runs[old], runs[~old]])
    assert joined[np.argsort(np.argsort(~old, kind="stable"))] == runs
    (ax,) = draw(lambda ax: plots.lexis(runs[0], ax=ax)).axes
    others, holders = (len(lines.get_segments()) for lines in ax.collections[:2])
    assert (holders, others + holders) == (len(runs[0]) + 1, len(runs[:1].people()))


def test_registers_give_their_succession_and_distributions_their_values():
    registers = sl.simulate_register(WORLD, 1990, 2000, 111, seed=1, lists_living=True, n=300)
    ages = [register.succession().holder_age for register in registers]
    law = sl.oldest_age(WORLD, 2000)
    assert stats.kstest(ages, law.cdf).pvalue > ALPHA
    assert stats.ks_2samp(ages, law.rvs(300, seed=1)).pvalue > ALPHA


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        (WORLD, {"given": (1995, 115)}, "after the start"),
        (WORLD, {"given": 115}, "a pair"),
        (SCENARIOS["pareto"].model, {"given": (1990, 130)}, "nobody is aged 130"),
        (SCENARIOS["pareto"].model, {"given": RARE}, "cannot happen"),
        (sl.published_model(60), {"given": (1990, 50)}, "at least 60"),
        (WORLD, {"top": 0}, "top must be"),
    ],
)
def test_contradictions_are_refused(model, options, cause):
    with pytest.raises(sl.InputError, match=cause):
        sl.simulate(model, 1990, 2000, **options)
