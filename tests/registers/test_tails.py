"""Fits of a register's tail, against SciPy's laws, known truths and the French register."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import simlongevity as sl
from simlongevity import plots
from simlongevity._drawing import draw
from simlongevity._runtime import generator
from simlongevity._simulation import RegisterPlan
from tests.models import HISTORY, Exponential
from tests.samples import sample

SCIPY = {
    "exponential": lambda scale: stats.expon(scale=scale),
    "pareto": lambda scale, shape: stats.genpareto(shape, scale=scale),
    "gompertz": lambda scale, slope: stats.gompertz(1 / (scale * slope), scale=1 / slope),
}


def census(law, size=3000, lists_living=False, seed=1):
    """Return a register of 8 years, cut from a growing population whose lives SciPy draws."""
    rng = np.random.default_rng(seed)
    reached = 2008 - rng.exponential(6, size)
    died = reached + law.rvs(size, random_state=rng)
    listed = (died >= 2000) & (lists_living | (died <= 2008))
    died = np.where(died > 2008, np.nan, died)
    return sl.Register(reached[listed] - 105, died[listed], 105, 2000, 2008)


def scipy_likelihood(register, law, *params):
    frozen, reached = SCIPY[law](*params), register.born + 105
    lived, dead = register.ages - 105, register.dead
    missed = 0 if register.lists_living else frozen.sf(2008 - reached)
    listed = frozen.sf(np.maximum(2000 - reached, 0)) - missed
    if not (listed > 0).all():
        return -np.inf
    return (
        frozen.logpdf(lived[dead]).sum() + frozen.logsf(lived[~dead]).sum() - np.log(listed).sum()
    )


AGEING = census(SCIPY["pareto"](2.0, -0.2))
AGELESS = census(SCIPY["exponential"](2.0))


@pytest.mark.parametrize("lists_living", [False, True])
@pytest.mark.parametrize("law", SCIPY)
def test_estimates_and_intervals_match_scipys_likelihood(law, lists_living):
    # So many people keep the slope above 0, as SciPy needs.
    register = census(SCIPY["pareto"](2.0, -0.2), 3000, lists_living)
    tail = sl.fit_tail(register, law=law)
    best = np.array(list(tail.params.values()))

    def height(*params):
        return scipy_likelihood(register, law, *params)

    assert height(*best) == pytest.approx(tail.log_likelihood, abs=1e-8)
    steps = np.diag(list(tail.stderr.values())) / 100
    assert max(height(*best + step) for step in (*steps, *-steps)) < tail.log_likelihood
    hessian = [
        [
            sum(s * t * height(*best + s * a + t * b) for s in (1, -1) for t in (1, -1))
            for a in steps
        ]
        for b in steps
    ]
    assert np.linalg.inv(hessian).diagonal() == pytest.approx(-1e4 / 4, rel=0.01)
    for i, name in enumerate(tail.params):
        for end in tail.interval(name, 0.9):
            top = height(end) if len(best) == 1 else profile(height, best, steps, i, end)
            assert 2 * (tail.log_likelihood - top) == pytest.approx(stats.chi2.ppf(0.9, 1), 1e-3)


def profile(height, best, steps, held, value):
    other = 1 - held
    return -optimize.minimize_scalar(
        lambda x: min(-height(*((x, value) if held else (value, x))), 1e9),
        bounds=best[other] + 200 * steps[other, other] * np.array([-1, 1]),
        options={"xatol": 1e-4},
    ).fun


def test_the_lowest_limit_is_where_a_one_sided_test_begins_to_reject():
    tail = sl.fit_tail(AGEING, law="pareto")
    lowest = tail.lowest_limit(0.95)
    top = -optimize.minimize_scalar(
        lambda shape: -scipy_likelihood(AGEING, "pareto", shape * (105 - lowest), shape),
        bounds=(-0.5, -0.05),
    ).fun
    assert 2 * (tail.log_likelihood - top) == pytest.approx(stats.norm.ppf(0.95) ** 2, 1e-4)
    low, high = tail.interval("limit")
    assert AGEING.record < low < lowest < tail.limit < high < np.inf
    widest = tail.interval("limit", 0.9999)
    assert widest[0] < 115 < widest[1]
    assert sl.fit_tail(AGEING).lowest_limit() == lowest
    assert sl.fit_tail(AGELESS, law="pareto").interval("limit")[1] == np.inf


def test_intervals_cover_and_those_that_ignore_truncation_do_not():
    model = sl.Model(sl.ExponentialBirths(30, 0.15), Exponential(0.5))
    registers = RegisterPlan(model, 0, 8, 1).draw_many(generator(1), 200)
    low, high = np.transpose([sl.fit_tail(each).interval("scale") for each in registers])
    assert stats.binomtest(((low < 2) & (high > 2)).sum(), 200, 0.95).pvalue > 0.01
    plain = [abs(np.log((r.ages - 1).mean() / 2)) < 1.96 / np.sqrt(len(r)) for r in registers]
    assert np.mean(plain) < 0.3


def test_the_test_between_laws_tells_ageing_from_none():
    many = census(SCIPY["pareto"](2.0, -0.2), 15_000)
    ageing, ageless = (sl.fit_tail(each).test_laws() for each in (many, AGELESS))
    assert max(ageing.p_values.values()) < 1e-3 < min(ageless.p_values.values())
    assert ageing.best != "exponential"
    gain = ageless.fits["pareto"].log_likelihood - ageless.fits["exponential"].log_likelihood
    assert ageless.to_frame().loc["pareto", "p_value"] == pytest.approx(stats.chi2.sf(2 * gain, 1))


def joined(**parts):
    labels = np.repeat(list(parts), [len(part) for part in parts.values()])
    born, died = (np.concatenate([getattr(p, x) for p in parts.values()]) for x in ("born", "died"))
    labels = np.where(labels == "unknown", None, labels)
    return sl.Register(born, died, 105, 2000, 2008, groups={"sex": labels})


def test_the_test_between_groups_finds_a_difference_only_where_there_is_one():
    same, frail = (census(SCIPY["exponential"](scale), seed=2) for scale in (2.0, 1.5))
    assert sl.fit_tail(joined(F=AGELESS, M=same)).test_groups("sex").p_value > 0.01
    few = AGEING.select(np.arange(len(AGEING)) < 3)
    groups = sl.fit_tail(joined(F=AGELESS, M=frail, X=few, unknown=AGEING)).test_groups("sex")
    assert groups.p_value < 1e-3
    assert groups.left_out == {"X": 3, "(no label)": len(AGEING)}
    apart = sum(sl.fit_tail(part).log_likelihood for part in (AGELESS, frail))
    together = sl.fit_tail(joined(F=AGELESS, M=frail)).log_likelihood
    assert groups.statistic == pytest.approx(2 * (apart - together))
    assert groups.degrees_of_freedom == 1


def test_truncation_is_not_taken_for_a_difference_between_cohorts():
    groups = sl.fit_tail(AGELESS).test_groups("cohort", cuts=[1896, 1899])
    assert list(groups.fits) == ["born before 1896", "born 1896 to 1899", "born from 1899"]
    assert groups.p_value > 0.01
    early, _, late = (fit.register.ages for fit in groups.fits.values())
    assert stats.ttest_ind(early, late).pvalue < 1e-20  # the control
    frail = census(SCIPY["exponential"](0.8), seed=2)
    changed = joined(a=AGELESS.select(AGELESS.born < 1897), b=frail.select(frail.born >= 1897))
    assert sl.fit_tail(changed).test_groups("cohort").p_value < 1e-3


def test_the_hazard_by_age_finds_the_true_one_where_deaths_over_exposure_do_not():
    register = census(SCIPY["exponential"](2.0), 30_000)
    bands = sl.fit_tail(register).hazard_by_age(2, confidence=0.999)
    assert ((bands["low"] < 0.5) & (bands["high"] > 0.5)).all()
    assert bands["deaths"].sum() == len(register)
    assert bands["deaths"].min() >= 10
    crude = (register.ages < 107).sum() / (np.minimum(register.ages, 107) - 105).sum()
    assert crude > bands["high"][0]
    tail = sl.fit_tail(register)
    (one,) = tail.hazard_by_age(50).itertuples()
    assert (1 / one.high, 1 / one.low) == pytest.approx(tail.interval("scale"), rel=1e-3)


def test_quantiles_and_residuals_accept_the_true_law_only():
    def outside(tail):
        table = tail.quantiles(0.99)
        return ((table["observed"] < table["low"]) | (table["observed"] > table["high"])).mean()

    register = census(SCIPY["gompertz"](4.0, 0.5), 6000)
    right, wrong = sl.fit_tail(register, law="gompertz"), sl.fit_tail(register)
    assert outside(right) < 0.02 < 0.5 < outside(wrong)
    assert stats.kstest(right.residuals(), "uniform").pvalue > 0.01
    assert stats.kstest(wrong.residuals(), "uniform").pvalue < 1e-6
    assert right.hazard([105, 108]) == pytest.approx(np.exp([0, 1.5]) / 4, rel=0.15)


def test_stability_holds_the_fit_above_each_threshold():
    table = sl.fit_tail(AGEING).stability()
    age = table.index[3]
    assert table.loc[age, "scale"] == sl.fit_tail(AGEING, age).params["scale"]
    assert table.loc[age, "scale_high"] == sl.fit_tail(AGEING, age).interval("scale")[1]


def test_deaths_that_crowd_the_end_of_the_window_have_no_estimate():
    born = np.linspace(1895, 1902, 40)
    register = sl.Register(born, 2008 - 0.1 * (1903 - born), 105, 2000, 2008)
    for law in ("exponential", "pareto"):
        with pytest.warns(sl.TailWarning, match="no most likely"):
            tail = sl.fit_tail(register, law=law)
        assert tail.status is sl.Status.DEGENERATE
        assert np.isnan([*tail.interval("scale"), tail.stderr["scale"], tail.lowest_limit()]).all()
    assert np.isnan(tail.test_laws().p_values["pareto"])
    with pytest.raises(sl.InputError, match="did not converge"):
        plots.tail_qq(tail)


def test_a_short_window_sets_no_highest_scale():
    died = 2000 + np.array([0.1, 0.2, 0.3, 0.4, 0.6, 0.8])
    with pytest.warns(sl.TailWarning, match="Only 6 deaths"):
        tail = sl.fit_tail(sl.Register([1895] * 6, died, 105, 2000, 2001))
    assert tail.interval("scale")[1] == np.inf
    assert json.loads(json.dumps(tail.to_dict(), allow_nan=False)) == tail.to_dict()
    assert tail.to_dict()["parameters"]["scale"]["high"] is None


def test_ages_in_whole_years_are_warned_of():
    rounded = sl.Register(AGEING.died - np.floor(AGEING.ages), AGEING.died, 105, 2000, 2008)
    with pytest.warns(sl.TailWarning, match="look rounded"):
        sl.fit_tail(rounded)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sl.fit_tail(HISTORY), "must be a Register"),
        (lambda: sl.fit_tail(AGEING, 100), "above must be at least 105"),
        (lambda: sl.fit_tail(AGEING, 120), "at least 5 deaths"),
        (lambda: sl.fit_tail(AGEING, law="normal"), "must be one of"),
        (lambda: sl.fit_tail(AGEING).interval("limit"), "name must be one of"),
        (lambda: sl.fit_tail(AGEING).lowest_limit(0.4), "confidence"),
        (lambda: sl.fit_tail(AGEING).hazard(100), "at least the threshold"),
        (lambda: sl.fit_tail(AGEING).hazard_by_age(1e-6), "bands of age"),
        (lambda: sl.fit_tail(AGEING).test_groups("sex"), "by must be one of 'cohort'"),
        (lambda: sl.fit_tail(AGEING).test_groups("cohort", 1700), "two groups"),
    ],
)
def test_bad_arguments_are_refused(call, cause):
    with pytest.raises(sl.InputError, match=cause):
        call()


def test_the_figures_draw_the_fits_own_tables():
    tail = sl.fit_tail(AGEING, 106)
    tables = {
        plots.tail_hazard: tail.hazard_by_age()["hazard"],
        plots.tail_stability: tail.stability()["scale"],
        plots.tail_qq: tail.quantiles()["observed"],
    }
    for plot, values in tables.items():
        (ax,) = draw(lambda ax, plot=plot: plot(tail, ax=ax)).axes
        (points,) = (line for line in ax.lines if line.get_marker() == "o")
        assert np.array_equal(points.get_ydata(), values)


@cache
def french_register():
    table = pd.read_csv(sample("idl_france.txt"), sep=";")
    born, died = (
        pd.to_datetime(
            {part: table[f"{event}_{part.upper()}"] for part in ("year", "month", "day")}
        )
        for event in ("BIRTH", "DEATH")
    )
    born, died = (
        d.dt.year + (d.dt.day_of_year - 1) / (365 + d.dt.is_leap_year) for d in (born, died)
    )
    inside = died.between(1987, 2018, inclusive="left")
    return sl.Register(born[inside], died[inside], 105, 1987, 2018)


@pytest.mark.parametrize(
    ("above", "deaths", "scale", "log_likelihood"),
    [
        (105, 9798, 1.60974, -12585.414),
        (108, 1203, 1.41464, -1380.626),
        (110, 240, 1.38894, -258.056),
    ],
)
def test_the_french_register_gives_its_reference_fits(above, deaths, scale, log_likelihood):
    tail = sl.fit_tail(french_register(), above)
    assert tail.deaths == deaths
    assert tail.params["scale"] == pytest.approx(scale, abs=1e-5)
    assert tail.log_likelihood == pytest.approx(log_likelihood, abs=1e-3)


def test_the_french_register_shows_no_limit_above_108():
    tail = sl.fit_tail(french_register(), 108, "pareto")
    assert tail.params["shape"] == pytest.approx(-0.016, abs=0.001)
    assert tail.stderr["shape"] == pytest.approx(0.029, abs=0.001)
