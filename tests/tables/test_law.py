import math
import pickle

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import kstest

import simlongevity as sl
from tests.models import WORLD

AGES, YEARS = [60, 61, 65, 70], [1950, 1951, 1956, 1960]
RATES = np.array(
    [[0.1, 0.3, 0.2, 0.05], [0.2, 0.0, 0.4, 0.1], [0.5, 0.3, 0.2, 0.6], [0.7, 0.9, 0.4, 0.8]]
)
BIRTHS = sl.ExponentialBirths(50)
OLD = np.arange(80, 111)


def looked_up(age, born, by):
    """The rate of RATES, found without the package."""
    date = born if by == "cohort" else born + age
    return RATES[sum(age >= a for a in AGES) - 1, max(sum(date >= y for y in YEARS) - 1, 0)]


@pytest.mark.parametrize("by", ["period", "cohort"])
@pytest.mark.parametrize("entry_age", [60, 62.3, 75])
def test_survival_is_the_integral_of_the_cells(by, entry_age):
    model = sl.LifeTable(AGES, YEARS, RATES, by).model(BIRTHS, entry_age)
    rng = np.random.default_rng(1)
    ages = entry_age + rng.exponential(15, 60)
    born = rng.uniform(1940, 1970, 60) - (0 if by == "cohort" else ages)
    ages[:3] += 60  # far into the open age
    for age, s in zip(ages, born, strict=True):
        corners = [x for x in [*AGES, *np.subtract(YEARS, s)] if entry_age < x < age]
        exact = quad(looked_up, entry_age, age, (s, by), points=corners or None)[0]
        assert model.cumulative_hazard(age, s) == pytest.approx(exact, abs=1e-9)
        assert model.hazard(age, s) == pytest.approx(looked_up(age, s, by))


@pytest.mark.parametrize("by", ["period", "cohort"])
@pytest.mark.parametrize("closure", ["last", "last-age:72", "gompertz:60-69+plateau:80"])
@pytest.mark.parametrize("entry_age", [60, 62.3])
def test_the_inverse_undoes_the_cumulative_hazard(by, closure, entry_age):
    rates = np.sort(RATES, axis=0) if "gompertz" in closure else RATES
    model = sl.LifeTable(AGES, YEARS, rates, by).model(BIRTHS, entry_age, closure)
    rng = np.random.default_rng(2)
    h, born = rng.exponential(10, 20_000), rng.uniform(1820, 1970, 20_000)
    h = np.minimum(h, 15) if "age" in closure else h
    assert model.cumulative_hazard(model.age_at_hazard(h, born), born) == pytest.approx(h, abs=1e-6)


@pytest.mark.parametrize(("ages", "years"), [([0], None), ([0, 0.5, 2], [1990, 2000, 2010])])
def test_a_constant_table_has_its_closed_form(ages, years):
    mu, rate = 0.4, 30.0
    table = sl.LifeTable(ages, years, np.full((len(ages), len(years or [0])), mu))
    oldest = sl.oldest_age(table.model(sl.ExponentialBirths(rate)), 2003.7)
    x = np.array([3.0, 9.5, 14.2, 60.0])
    assert oldest.sf(x) == pytest.approx(-np.expm1(-rate / mu * np.exp(-mu * x)), rel=1e-9)
    assert oldest.mean() == pytest.approx((math.log(rate / mu) + np.euler_gamma) / mu, rel=1e-9)


@pytest.mark.parametrize("by", ["period", "cohort"])
def test_a_table_of_the_published_model_gives_its_oldest_age(by):
    table = sl.LifeTable.from_model(WORLD, np.arange(131), np.arange(1820, 2021), by)
    for year in (1955, 2019):
        mean = sl.oldest_age(table.model(WORLD.births), year).mean()
        assert mean == pytest.approx(sl.oldest_age(WORLD, year).mean(), abs=0.03)


def hazards(rates, closure, ages=OLD, at=(95.5, 104.5, 120.5)):
    return sl.LifeTable(ages, None, rates).model(BIRTHS, 80, closure).hazard(np.array(at), 1900)


def test_curves_go_on_as_the_rates_that_they_were_fitted_to():
    at = np.array([95.5, 104.5, 120.5])
    for name, curve in (
        ("gompertz", lambda x: 0.05 * np.exp(0.1 * (x - 80))),
        ("kannisto", lambda x: 1 / (1 + 20 * np.exp(-0.12 * (x - 80)))),
    ):
        raw = np.where(OLD < 100, curve(OLD + 0.5), np.where(OLD % 2, 0.0, np.nan))
        assert hazards(raw, name) == pytest.approx(curve(at))
        groups = np.arange(80, 101, 5)
        assert hazards(curve(groups + 2.5), name, groups)[1:] == pytest.approx(curve(at[1:]))


def test_plateaus():
    assert hazards(OLD / 200, "last") == pytest.approx([0.475, 0.52, 0.55])
    assert hazards(OLD / 200, "plateau:100") == pytest.approx([0.475, 0.5, 0.5])
    assert hazards(OLD / 200, "plateau:105:0.7") == pytest.approx([0.475, 0.52, 0.7])


def test_an_infinite_rate_is_a_last_age():
    model = sl.LifeTable([100, 101, 102], None, [0.5, 0.5, np.inf]).model(BIRTHS, 100)
    assert model.survival([102, 102.75, 103], 1900) == pytest.approx(
        np.array([1, 0.25, 0]) / math.e
    )
    assert sl.oldest_age(model, 2000).ppf(1) == 103
    assert sl.simulate(model, 2000, 2005, n=50, seed=1).to_frame().eval("died - born").max() < 103


def test_rates_outside_the_years():
    table = sl.LifeTable([0], [2000, 2001], [[0.5, 0.4]])
    dates = np.array([1990.5, 2000.5, 2001.5, 2011.5, 2201.5, 2900.0])

    def rates(**options):
        return table.model(BIRTHS, **options).hazard(1, dates - 1)

    assert rates() == pytest.approx([0.5, 0.5, 0.4, 0.4, 0.4, 0.4])
    later = [0.4 * 0.99**n for n in (0, 10, 200, 200)]
    assert rates(improvement=0.01) == pytest.approx([0.5 / 0.99**10, 0.5, *later])
    assert rates(improvement=0.01, past_improvement=0) == pytest.approx([0.5, 0.5, *later])
    assert rates(improvement=0.01, closure="plateau:1:0.7") == pytest.approx([0.7] * 6)


def test_ages_that_a_cohort_has_not_reached_take_the_nearest_cohort():
    rates = [[np.nan, 0.2, 0.3], [0.4, 0.5, np.nan]]
    model = sl.LifeTable([0, 1], [1900, 1901, 1902], rates, "cohort").model(BIRTHS, improvement=0.1)
    assert model.hazard([0.5, 1.5], [1900.5, 1902.5]) == pytest.approx([0.2 / 0.9, 0.5 * 0.9])


def test_a_table_survives_a_model_file_and_a_pickle(tmp_path):
    rates = np.where(OLD < 105, OLD / 200, np.nan)
    model = sl.LifeTable(OLD, 2020, rates).model(BIRTHS, 90, "kannisto", improvement=0.01)
    sl.save_model(model, tmp_path / "model.json")
    for copy in sl.load_model(tmp_path / "model.json"), pickle.loads(pickle.dumps(model)):
        assert copy == model
        assert copy.survival(112, 1930) == model.survival(112, 1930)
    assert model != model.lifespan.model(BIRTHS, 90, "gompertz")


@pytest.mark.parametrize(("by", "closure"), [("period", "last"), ("cohort", "last-age:72")])
def test_both_engines_follow_the_formulas(by, closure):
    model = sl.LifeTable(AGES, YEARS, RATES, by).model(BIRTHS, 60, closure)
    start = 1950 if by == "period" else 2018
    other = sl.LifeTable(AGES, YEARS, RATES * 1.1, by).model(BIRTHS, 60, closure)
    for method in ("marked", "jump"):
        ages = sl.simulate(model, start, start + 15, n=3000, seed=3, method=method).age_at(
            start + 12
        )
        assert kstest(ages.ravel(), sl.oldest_age(model, start + 12).cdf).pvalue > 0.001
        assert kstest(ages.ravel(), sl.oldest_age(other, start + 12).cdf).pvalue < 0.001


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sl.LifeTable([0, 1], [2000], [0.1, -0.2]), "age 1 in 2000 is negative"),
        (lambda: sl.LifeTable([1, 0], None, [0.1, 0.2]), "ages must rise"),
        (lambda: sl.LifeTable([0, 1], [1, 2, 3], np.ones((3, 2))), "a row for each age"),
        (lambda: sl.LifeTable([20], None, [0.1]).model(BIRTHS), "begins at age 20"),
        (lambda: sl.LifeTable([0], None, [0.1], improvement=0.01), "it has none"),
        (lambda: sl.LifeTable([0], 2000, [0.1], improvement=1.5), "0.01 for 1%"),
        (lambda: hazards(OLD / 200, "logistic"), "closure must be 'last'"),
        (lambda: hazards(np.where(OLD < 108, 0.5, 0), "last"), "110 is 0.*closure from below"),
        (lambda: hazards(np.where(OLD < 88, 0.5, np.nan), "plateau:105"), "88 is missing"),
        (
            lambda: hazards(np.where(OLD == 85, np.nan, 0.5), "last"),
            "85 is missing or infinite; fill it in",
        ),
        (lambda: hazards(50 / OLD, "gompertz"), "fall with age"),
        (lambda: hazards(OLD / 200, "gompertz:110-120"), "two usable rates"),
        (
            lambda: sl.LifeTable(AGES, YEARS, RATES).model(
                sl.TableBirths([2000, 2010], [5, 6]), 60
            ),
            "covers none of the table's cohorts",
        ),
    ],
)
def test_bad_tables(make, message):
    with pytest.raises(sl.InputError, match=message):
        make()
