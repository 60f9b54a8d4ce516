"""Superposed and shocked models are ordinary models."""

import dataclasses
import math

import numpy as np
import pytest
from scipy import integrate

import simlongevity as sl
from tests.models import SCENARIOS, WORLD, Exponential, Weibull

PARETO, CUT_OFF = SCENARIOS["pareto"].model, SCENARIOS["cut-off"].model
SHOCKED = WORLD.with_shock(2020, 2021, factor=3)
THREE = sl.superpose({"world": WORLD, "pareto": PARETO, "cut off": CUT_OFF})
BUILT = {
    "shock": SHOCKED,
    "respite, to a last age": PARETO.with_shock("1990-01-01", "1995-07-01", 0.2),
    "two shocks": SHOCKED.with_shock(2020.5, 2030, 1.5),
    "shocked table": SCENARIOS["life-table"].model.with_shock(1990, 1991, 2),
    "superposed": THREE,
    "superposed and shocked": THREE.with_shock(2000, 2001, 2),
    "nested, other entry ages": sl.superpose({"three": THREE, "old": sl.published_model(60)}),
}


def test_a_year_of_tripled_hazards_gives_the_reference_value():
    assert sl.oldest_age(SHOCKED, 2021).cdf(117) == pytest.approx(0.72056088, abs=1e-8)
    assert sl.oldest_age(SHOCKED, 2020).cdf(117) == pytest.approx(
        sl.oldest_age(WORLD, 2020).cdf(117), rel=1e-10
    )


def test_a_shock_to_lives_that_do_not_age_has_a_closed_form():
    model = sl.Model(sl.ExponentialBirths(5), Exponential(0.5)).with_shock(0, 1, 3)
    at_its_end = 10 * math.exp(-1.5) + 5 / 1.5 * -math.expm1(-1.5)
    assert sl.expected_alive(model, 1) == pytest.approx(at_its_end, rel=1e-9)
    assert sl.expected_deaths(model, 0, 1) == pytest.approx(10 + 5 - at_its_end, rel=1e-9)


def test_nobody_is_older_only_if_nobody_is_in_any_population():
    ages, parts = np.array([112, 116, 120, 126]), (WORLD, PARETO, CUT_OFF)
    below = np.prod([sl.oldest_age(model, 2000).cdf(ages) for model in parts], axis=0)
    assert sl.oldest_age(THREE, 2000).cdf(ages) == pytest.approx(below, rel=1e-8)
    deaths = sum(sl.expected_deaths(model, 1990, 2000, ages) for model in parts)
    assert sl.expected_deaths(THREE, 1990, 2000, ages) == pytest.approx(deaths, rel=1e-8)


@pytest.mark.parametrize("name", BUILT)
def test_the_hazard_and_the_inverse_agree_with_the_cumulative_hazard(name):
    model = BUILT[name]
    born, h = np.array([[1880.0], [1905.3]]), np.array([1e-9, 0.3, 5, 14, 22, 40])
    ages = model.age_at_hazard(h, born)
    assert model.cumulative_hazard(ages, born) == pytest.approx(h + 0 * born, rel=1e-4)
    for s in born.ravel():
        corners = np.append(model.age_breaks, model.period_breaks - s)
        corners = corners[(corners > 100) & (corners < 118)]
        area = integrate.quad(model.hazard, 100, 118, args=(s,), points=corners, limit=200)[0]
        assert area == pytest.approx(np.ptp(model.cumulative_hazard([100, 118], s)), rel=1e-7)


@pytest.mark.parametrize("name", BUILT)
def test_built_models_save_load_and_print(name, tmp_path):
    sl.save_model(BUILT[name], tmp_path / "model.json")
    loaded = sl.load_model(tmp_path / "model.json")
    assert loaded == BUILT[name]
    assert list(loaded.populations) == list(BUILT[name].populations)
    assert {"kappa", "entry_age"} <= set(loaded.to_frame()["parameter"])


def test_what_is_done_to_a_superposition_is_done_to_each_population():
    assert THREE.with_shock(2020, 2021, 3).populations["world"] == SHOCKED
    assert THREE.with_entry_age(100).populations["pareto"] == PARETO.with_entry_age(100)
    cut = dataclasses.replace(THREE, min_lifespan=105).populations
    assert [model.min_lifespan for model in cut.values()] == [105, 105, 110]
    assert not dataclasses.replace(THREE, births=WORLD.births).populations


def test_a_law_of_ones_own_is_simulated_but_not_saved(tmp_path):
    own = sl.Model(sl.ExponentialBirths(3), Weibull(2.0, 1.5))
    for model in (own.with_shock(1, 2, 2), sl.superpose({"a": own, "b": own})):
        assert len(sl.simulate(model, 0, 5, 3, seed=1)) == 3
        with pytest.raises(sl.InputError, match="only built-in laws"):
            sl.save_model(model, tmp_path / "model.json")


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("models by name", lambda: sl.superpose([WORLD, PARETO])),
        ("not empty", lambda: sl.superpose({})),
        ("name as text", lambda: sl.superpose({1: WORLD})),
        ("must be a Model", lambda: sl.superpose({"a": WORLD.lifespan})),
        ("factor must be above 0", lambda: WORLD.with_shock(2020, 2021, 0)),
        ("must be after start", lambda: WORLD.with_shock(2021, 2020, 2)),
    ],
)
def test_refusals(message, call):
    with pytest.raises(sl.InputError, match=message):
        call()
