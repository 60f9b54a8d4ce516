"""Lifetimes with ranges, counts, the living and windows, against R's longevity and plain sums."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import simlongevity as sl
from analytic._data import LifetimesBatch
from analytic._data.likelihood import log_likelihood_of
from analytic._laws import TAIL_LAWS
from simlongevity import plots
from simlongevity._drawing import draw
from tests.models import HISTORY
from tests.samples import sample

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "tails.json").read_text())
FRENCH = sl.french_deaths()


@cache
def reference_data(name):
    """Return a data set as the reference says that it was read, with no help from our reader."""
    if name.startswith("data/"):
        return FRENCH
    table = pd.read_csv(sample(name.removeprefix("samples/")))
    if "count" in table:
        last = 2020 - table["bcohort"].str[:4].astype(int)
        table, last = table[table["count"] > 0], last[table["count"] > 0]
        return sl.Lifetimes(table["age"], table["age"] + 1, table["count"], [(None, last)])
    ends = ["1", "2"] if "ltrunc1" in table else [""]
    table = table if "ltrunc1" in table else table[table["valid"] == "A"]
    windows = [(table[f"ltrunc{i}"] / 365.25, table[f"rtrunc{i}"] / 365.25) for i in ends]
    return sl.Lifetimes(table["ndays"] / 365.25, windows=windows)


@pytest.mark.parametrize(
    ("name", "known"),
    [(name, fit) for name, entry in REFERENCE.items() for fit in entry["fits"]],
    ids=lambda value: value if isinstance(value, str) else f"{value['law']}-{value['above']}",
)
def test_reference_fits(name, known):
    tail = sl.fit_tail(reference_data(name), known["above"], known["law"])
    assert tail.deaths == known["deaths"]
    assert tail.log_likelihood == pytest.approx(known["log_likelihood"], abs=0.002)
    for parameter in known.keys() & tail.params.keys():
        assert tail.params[parameter] == pytest.approx(known[parameter], abs=5e-5)


def test_the_dutch_limit_and_survival_curve():
    lives, known = reference_data("samples/dutch_100.csv"), REFERENCE["samples/dutch_100.csv"]
    row = sl.fit_tail(lives, 102, "pareto").to_frame().loc["limit"]
    for column, value in known["limit_above_102"].items():
        assert row[column] == pytest.approx(value, abs=0.02)
    curve = sl.survival_curve(lives, above=108)
    for age, survival in known["nonparametric_survival_above_108"].items():
        assert curve.sf(float(age)) == pytest.approx(survival, abs=1e-4)


def mixed(size=400, seed=1):
    """Return exact ages, ranges, counts and living people, in one window or two."""
    rng = np.random.default_rng(seed)
    age = 105 + stats.gompertz(4, scale=8).rvs(size, random_state=rng)
    kind, gap = rng.integers(3, size=size), 106 + rng.integers(3, size=size)
    seen = (age < gap) | (age > gap + 1) | (kind == 2)
    age, kind, gap = age[seen], kind[seen], gap[seen]
    alive = (kind == 2) & (age > 108)
    lower = np.where(kind == 1, np.floor(age), np.where(alive, 108, age))
    upper = np.where(kind == 1, lower + 1, np.where(alive, np.inf, age))
    second = np.where(kind == 2, np.nan, gap + 1), np.where(kind == 2, np.nan, 140)
    windows = [(105, np.where(kind == 2, np.inf, gap)), second]
    return sl.Lifetimes(lower, upper, 1 + rng.integers(3, size=len(age)), windows)


def plain_likelihood(lives, survival, density):
    total = 0.0
    for i in range(len(lives)):
        age, upper = lives.age[i] - 105, lives.upper[i] - 105
        own = density(age) if age == upper else survival(age) - survival(upper)
        ends = [(low[i] - 105, high[i] - 105) for low, high in lives.windows if low[i] == low[i]]
        total += lives.count[i] * np.log(own / sum(survival(a) - survival(b) for a, b in ends))
    return total


HAZARDS = {
    "exponential": lambda x, scale: 1 / scale,
    "pareto": lambda x, scale, shape: 1 / (scale + shape * x),
    "gompertz": lambda x, scale, slope: np.exp(slope * x) / scale,
    "weibull": lambda x, scale, shape: shape / scale * (x / scale) ** (shape - 1),
    "makeham": lambda x, scale, slope, c: c + np.exp(slope * x) / scale,
    "perks": lambda x, scale, slope: 1 / (1 + (scale - 1) * np.exp(-slope * x)),
    "beard": lambda x, scale, slope, damping: (
        np.exp(slope * x) / (scale + damping * np.expm1(slope * x))
    ),
    "extended-pareto": lambda x, scale, shape, slope: (
        np.exp(slope * x) / (scale + shape * np.expm1(slope * x) / slope)
    ),
}
VALUES = {"scale": 1.8, "shape": 0.9, "slope": 0.07, "c": 0.1, "damping": 0.6}


@pytest.mark.parametrize("name", TAIL_LAWS)
def test_each_law_has_the_likelihood_of_its_stated_hazard(name, tmp_path):
    values = {key: VALUES[key] for key in TAIL_LAWS[name].parameters}

    def hazard(x):
        return HAZARDS[name](x, **values)

    @cache
    def survival(x):
        return np.exp(-integrate.quad(hazard, 0, x)[0]) if x < np.inf else 0.0

    lives = mixed(60)
    expected = plain_likelihood(lives, survival, lambda x: hazard(x) * survival(x))
    tail = sl.fit_tail(lives, law=name, fixed=values)
    assert tail.log_likelihood == pytest.approx(expected, abs=1e-6)
    assert sl.log_likelihood(tail.model, lives) == pytest.approx(expected, abs=1e-6)
    assert tail.model.age_at_hazard(-np.log(survival(3.0)), 1900) == pytest.approx(108)
    sl.save_model(tail.model, tmp_path / "model.json")
    assert sl.load_model(tmp_path / "model.json") == tail.model


def test_exact_derivatives_find_the_maximum_of_the_plain_likelihood():
    lives = mixed()
    tail = sl.fit_tail(lives)
    best, step = tail.params["scale"], tail.stderr["scale"] / 50
    laws = [stats.expon(scale=best + k * step) for k in (-1, 0, 1)]
    below, top, above = (plain_likelihood(lives, law.sf, law.pdf) for law in laws)
    assert top == pytest.approx(tail.log_likelihood, abs=1e-8)
    assert [top - below, top - above] == pytest.approx([1 / 5000] * 2, rel=0.01)


def test_events_add_and_carry_weights():
    model, edges = sl.published_model(), np.empty(0)
    holders, lives = sl.fit(HISTORY).posed.observations.events(), LifetimesBatch([mixed()]).events()
    apart = sl.log_likelihood(model, HISTORY), sl.log_likelihood(model, mixed())
    together = log_likelihood_of(model, 0.5 * holders + 3 * lives, edges)
    assert together == pytest.approx(0.5 * apart[0] + 3 * apart[1])


def test_counts_are_repeated_rows():
    lives = mixed()
    each = lives.take(np.arange(len(lives)).repeat(lives.count.astype(int)))
    each.count = np.ones(len(each))
    counted, repeated = (sl.fit_tail(data, law="gompertz") for data in (lives, each))
    assert counted.params == pytest.approx(repeated.params, abs=1e-6)
    assert counted.stderr == pytest.approx(repeated.stderr, rel=1e-3)


def test_nested_tests_allow_for_a_parameter_at_its_bound():
    laws = sl.fit_tail(FRENCH).test_laws("all")
    tests = laws.tests.set_index(["null", "alternative"])
    bound, inside = tests.loc["gompertz", "beard"], tests.loc["perks", "beard"]
    assert bound["p_value"] == pytest.approx(stats.chi2.sf(bound["statistic"], 1) / 2)
    assert inside["p_value"] == pytest.approx(stats.chi2.sf(inside["statistic"], 1))
    assert ("exponential", "makeham") not in tests.index  # c has no meaning at a constant hazard


def test_the_threshold_test_finds_where_the_shape_changes():
    rng = np.random.default_rng(1)
    early = stats.genpareto(-0.3, scale=2).rvs(30_000, random_state=rng)
    years = np.where(early < 2, early, 2 + rng.exponential(1.4, len(early)))
    tail = sl.fit_tail(sl.Lifetimes(100 + years))
    table = tail.test_threshold([100, 102, 103, 104])
    assert table["degrees_of_freedom"].tolist() == [3, 2, 1]
    assert table.loc[100, "p_value"] < 1e-6 < 1e-3 < table.loc[102, "p_value"]
    pieces = sl.fit_tail(tail.data, law="piecewise-pareto", thresholds=[102])
    for name, truth in {"scale": 2, "shape_1": -0.3, "shape_2": 0}.items():
        assert abs(pieces.params[name] - truth) < 4 * pieces.stderr[name]


def test_covariates_multiply_a_hazard_of_one_shape():
    rng = np.random.default_rng(1)
    sex, born = rng.choice(["F", "M"], 6000, p=[0.8, 0.2]), rng.uniform(1880, 1910, 6000)
    ratio = np.exp(0.3 * (sex == "M") - 0.02 * (born - 1895))
    age = 105 + stats.gompertz(ratio / (0.1 * 1.7), scale=10).rvs(random_state=rng)
    seen = born + age < 2016
    windows, groups = [(105, 2016 - born[seen])], {"sex": sex[seen]}
    lives = sl.Lifetimes(age[seen], windows=windows, groups=groups, born=born[seen])
    tail = sl.fit_tail(lives, law="gompertz", covariates=["sex", "born"])
    for name, truth in {"slope": 0.1, "sex: M": 0.3, "born": -0.02}.items():
        assert abs(tail.params[name] - truth) < 4 * tail.stderr[name] < abs(truth)
    test = sl.likelihood_ratio_test(sl.fit_tail(lives, law="gompertz"), tail)
    assert (test.method, test.p_value < 1e-10) == ("chi-squared", True)
    alone, by_sex = sl.fit_tail(lives, covariates="sex"), sl.fit_tail(lives).test_groups("sex")
    apart = by_sex.fits["F"].params["scale"] / by_sex.fits["M"].params["scale"]
    assert np.exp(alone.params["sex: M"]) == pytest.approx(apart, rel=1e-5)


def rising(slope, size, seed=1):
    rng = np.random.default_rng(seed)
    law = stats.gompertz(1 / (1.5 * slope), scale=1 / slope) if slope else stats.expon(scale=1.5)
    return sl.fit_tail(sl.Lifetimes(105 + law.rvs(size, random_state=rng), windows=[(105, None)]))


def test_the_verdict_is_level_only_where_a_rise_is_ruled_out():
    assert rising(0.1, 10_000).plateau().verdict == "rises"
    level = rising(0, 60_000).plateau(confidence=0.999)
    assert (level.verdict, level.within < level.matters) == ("level", True)
    few = rising(0.02, 150).plateau(confidence=0.999)
    assert few.verdict == "cannot tell"
    # The slope's standard error is about the hazard over the root of the deaths.
    assert few.detectable == pytest.approx((3.29 + 0.84) / 1.5 / 150**0.5, rel=0.5)
    french = sl.fit_tail(FRENCH).plateau().to_frame()["verdict"]
    assert (french[105], french[108]) == ("rises", "cannot tell")


def test_a_law_under_which_people_never_die_is_cautioned():
    ages = 108 + np.random.default_rng(1).exponential(1.0, 300)
    lives = sl.Lifetimes(ages[ages < 110], windows=[(108, 110)])
    with pytest.warns(sl.TailWarning, match="never die"):
        tail = sl.fit_tail(lives, law="gompertz", fixed={"slope": -0.68})
    share = np.exp(-1 / (0.68 * tail.params["scale"]))
    assert f"{100 * share:.2g}% would never die" in tail.cautions[0]


def test_the_oldest_person_can_be_left_out():
    tail = sl.fit_tail(FRENCH, 108, "pareto")
    fewer = tail.without_oldest()
    assert (fewer.deaths, fewer.data.record) == (tail.deaths - 1, np.sort(FRENCH.age)[-2])
    assert fewer.lowest_limit() < 125 < 130 < tail.lowest_limit()


@pytest.mark.parametrize("lives", [FRENCH.above(109), mixed()], ids=["counts", "mixed"])
def test_a_bootstrap_of_a_tail_has_the_spread_of_its_likelihood(lives):
    tail, n = sl.fit_tail(lives), 300
    draws = sl.bootstrap(tail, n, seed=1)
    row = draws.to_frame().loc["scale"]
    assert draws.failed == 0
    assert row["stderr"] == pytest.approx(tail.stderr["scale"], rel=4 / np.sqrt(2 * n))
    assert abs(row["bias"]) < 4 * row["stderr"] / np.sqrt(n) + row["estimate"] / tail.deaths
    with pytest.raises(sl.InputError, match="tail_data"):
        sl.forecast(draws)


def test_diagnostics_work_on_counts():
    tail = sl.fit_tail(FRENCH, law="gompertz")
    bands = tail.hazard_by_age(confidence=0.999)
    assert (bands["age"] % 1 == 0).all()
    assert (bands["low"] < tail.hazard(bands["age"] + 0.5))[:5].all()
    assert stats.kstest(tail.residuals(), "uniform").pvalue > 0.01
    assert stats.kstest(sl.fit_tail(FRENCH, fixed={"scale": 1.5}).residuals(), "uniform")[1] < 1e-4
    assert tail.stability().index.tolist() == [
        a for a in range(105, 120) if FRENCH.above(a).deaths >= 60
    ]
    (ax,) = draw(lambda ax: plots.tail_forest(tail, "sex", ax=ax)).axes
    slopes = [fit.params["slope"] for fit in tail.test_groups("sex").fits.values()]
    assert ax.lines[0].get_xdata().tolist() == slopes


def test_lifetimes_can_be_taken_as_they_were_known_at_a_date():
    known = FRENCH.until(2000.0)
    assert (known.born + 0.5 + known.high[0] <= 2000).all()
    assert known.deaths == FRENCH.count[FRENCH.born + 0.5 + FRENCH.upper <= 2000].sum() > 1000


@dataclass(frozen=True)
class Linear:
    level: float = 0.5
    rise: float = 0.01
    positive = ("level",)

    def cumulative_hazard(self, x, t):
        return self.level * x + self.rise * x**2 / 2


def test_any_law_serves_as_a_tail():
    sl.register_law("linear", Linear)
    gompertz, own = (sl.fit_tail(FRENCH, law=law) for law in ("gompertz", "linear"))
    assert own.hazard(107) == pytest.approx(gompertz.hazard(107), rel=0.01)
    held = {"alpha": 0.0, "b": 0.2}
    frailty = sl.fit_tail(FRENCH, law="gamma-gompertz", fixed=held)
    beard = sl.fit_tail(FRENCH, law="beard", fixed={"slope": 0.2})
    assert frailty.log_likelihood == pytest.approx(beard.log_likelihood, abs=1e-6)


def test_results_look_alike():
    fit, tail = sl.fit(HISTORY), sl.fit_tail(FRENCH, 110)
    post = sl.posterior(HISTORY, n=1000, seed=1)
    for result in (fit, tail, sl.bootstrap(tail, 20, seed=1), post):
        frame = result.to_frame(0.8)
        name, row = frame.index[0], frame.iloc[0]
        assert row["low"] < row["estimate"] < row["high"] and row["stderr"] > 0
        assert result.interval(name, 0.8) == (row["low"], row["high"])
        assert result.summary()[name]["estimate"] == row["estimate"]
        assert str(result.summary()) == str(result)
        stored = json.loads(json.dumps(result.to_dict(0.8), allow_nan=False))
        assert stored["parameters"][name]["low"] == row["low"]


def test_ages_that_begin_far_above_their_windows_set_the_threshold():
    lives = sl.Lifetimes(100 + np.random.default_rng(1).exponential(2, 200))
    assert sl.fit_tail(lives).above == 100
    with pytest.warns(sl.TailWarning, match="Nobody dies between 95 and 100"):
        sl.fit_tail(lives, 95)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sl.Lifetimes([106], [105]), "row 1.*upper is below"),
        (lambda: sl.Lifetimes([106, 111], windows=[(105, 110)]), "row 2.*none of the row's"),
        (lambda: sl.Lifetimes([106], windows=[(105, np.nan)]), "only one end"),
        (lambda: sl.Lifetimes([106], windows=[(107, 105)]), "ends before"),
        (lambda: sl.Lifetimes([106], windows=(105, 110)), "list of pairs"),
        (lambda: sl.Lifetimes([106], count=[-1]), "count is negative"),
        (lambda: sl.Lifetimes([106], count=[1, 2]), "one entry for each"),
        (lambda: sl.Lifetimes([106], [np.inf], windows=[(105, 110)]), "alive"),
        (lambda: sl.fit_tail(FRENCH, 105.5), "between 105 and 106"),
        (lambda: sl.fit_tail(FRENCH, covariates=["height"]), "one of 'sex', 'born'"),
        (lambda: sl.fit_tail(FRENCH, thresholds=[108]), "piecewise-pareto"),
        (lambda: sl.fit(FRENCH), "fit_tail"),
        (lambda: mixed().until(2000), "no dates of birth"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(sl.InputError, match=cause):
        call()


def test_an_interval_with_an_unknown_end_is_drawn_beyond_the_others():
    tail = sl.fit_tail(sl.read_lifetimes(sample("england_wales_105.csv")), 105, "gompertz")
    assert np.isnan(tail.stability([105, 111])["slope_low"].iloc[1])
    (ax,) = draw(lambda ax: plots.tail_stability(tail, [105, 111], ax=ax)).axes
    known, unknown = (ends[:, 1] for ends in ax.collections[0].get_segments())
    assert unknown[0] < known[0] < known[1] < unknown[1]
